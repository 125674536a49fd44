"""What is known of the nodes beforehand: groups that are given, and annotations."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.special import gammaln, logsumexp

from gt_wsbm.engine.edge_models.draws import choose
from gt_wsbm.engine.pair_codes import Labels
from gt_wsbm.models.support import Floats

CONCENTRATIONS = 2.0 ** np.arange(-4, 12)
"""How many nodes' worth of the overall shares a group starts from, if it has shares of its own."""
UNRELATED = 1e6
"""The concentration at which all groups have the overall shares."""


@dataclass(frozen=True, eq=False)
class Known:
    """A label for some of the nodes. Pickles name its subclasses, so they stay here."""

    codes: Labels
    """Each node's position in ``names``, or -1."""
    names: tuple[Any, ...]

    def counts(self, groups: Labels) -> sparse.csr_array:
        """How many nodes of each group (rows) have each label (columns)."""
        known = self.codes >= 0
        cells = np.ones(np.count_nonzero(known)), (groups[known], self.codes[known])
        return sparse.csr_array(cells, shape=(groups.max() + 1, len(self.names)))

    def filled(self, sides: Labels | None, rng: np.random.Generator, values: Labels) -> Labels:
        """``values``, where each node without a label copies one that has one, on its own side."""
        sides = np.zeros_like(self.codes) if sides is None else sides
        labelled = np.flatnonzero(self.codes >= 0)
        copying = np.flatnonzero((self.codes < 0) & np.isin(sides, sides[labelled]))
        values = values.copy()
        values[copying] = values[labelled[choose(sides[labelled], sides[copying], rng)]]
        return values

    def named(self, codes: Labels) -> NDArray[Any]:
        """The label of each code, and None for -1."""
        return np.fromiter((*self.names, None), object)[codes]


@dataclass(frozen=True, eq=False)
class Fixed(Known):
    """Nodes share a group of level 0 if they have the same label, and do not if they differ."""

    def of_groups(self, groups: Labels) -> Labels:
        """The code of each group, or -1."""
        codes = np.full(groups.max() + 1, -1)
        codes[groups[self.codes >= 0]] = self.codes[self.codes >= 0]
        return codes

    def holds_in(self, groups: Labels) -> bool:
        cells = self.counts(groups).tocoo()
        return len(set(cells.row)) == cells.nnz == len(self.names)

    def imposed(self, groups: Labels) -> Labels:
        """Each label takes a group where many of its nodes are, or a new one, and they move."""
        counts, homes = self.counts(groups), np.full(len(self.names), -1)
        hosts = np.flatnonzero(counts.sum(axis=1))
        votes = counts[hosts].toarray()
        rows, labels = linear_sum_assignment(votes, maximize=True)
        homes[labels] = np.where(votes[rows, labels] > 0, hosts[rows], -1)
        homes[homes < 0] = groups.max() + 1 + np.arange(np.count_nonzero(homes < 0))
        moved = np.where(self.codes >= 0, homes[self.codes], groups)
        return np.unique(moved, return_inverse=True)[1].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Annotations(Known):
    """Each group draws its labels with shares of its own, which scatter about the overall ones."""

    concentration: float | None = None
    """None until it is fitted to a partition."""

    @cached_property
    def shares(self) -> Floats:
        counts = np.bincount(self.codes[self.codes >= 0], minlength=len(self.names))
        return np.asarray(counts / counts.sum())

    @property
    def prior(self) -> Floats:
        """The Dirichlet prior's count for each label, as the core reads it."""
        return (self.concentration or UNRELATED) * self.shares

    @property
    def closing_cost(self) -> float:
        """The nats that say which concentration it is, beyond whether there is one."""
        return 0.0 if self.concentration in (None, UNRELATED) else math.log(len(CONCENTRATIONS))

    @property
    def unrelated_cost(self) -> float:
        return float(-np.log(self.shares[self.codes[self.codes >= 0]]).sum())

    def costs(self, groups: Labels) -> Floats:
        """Of the labels, given the groups, under each of ``CONCENTRATIONS``."""
        counts = self.counts(groups)
        sizes, shares = counts.sum(axis=1), self.shares[counts.indices]

        def rising(start: Any, steps: Floats) -> float:
            return float((gammaln(start + steps) - gammaln(start)).sum())

        return np.array(
            [rising(c, sizes) - rising(c * shares, counts.data) for c in CONCENTRATIONS]
        )

    def related_cost(self, groups: Labels) -> float:
        """Averaged over the concentrations."""
        return float(math.log(len(CONCENTRATIONS)) - logsumexp(-self.costs(groups)))

    def at(self, concentration: float | None) -> Annotations:
        return dataclasses.replace(self, concentration=concentration)

    def fitted(self, groups: Labels) -> Annotations:
        costs = self.costs(groups)
        best = self.at(float(CONCENTRATIONS[costs.argmin()]))
        return best if costs.min() + best.closing_cost < self.unrelated_cost else self.at(UNRELATED)
