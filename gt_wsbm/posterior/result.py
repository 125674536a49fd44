"""What :func:`sample` returns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.partitions import closed, project
from gt_wsbm.engine.problem import Labels
from gt_wsbm.posterior.alignment import Consensus, align, find_consensus
from gt_wsbm.posterior.chain import Draw
from gt_wsbm.posterior.diagnostics import effective_size, split_r_hat
from gt_wsbm.states import access


class Posterior:
    """Samples of the hierarchy, and their summaries. :func:`sample` makes one.

    Attributes
    ----------
    entropy : ndarray, shape (chains, samples)
        The description length of each sample.
    groups : ndarray, shape (chains, samples, levels)
        The number of groups on each level of each sample; 1 above a sample's top.
    consensus : NestedWeightedState or WeightedState
        The hierarchy that puts each node, and each group, where most samples do.
    r_hat, ess : float
        The split R-hat and the effective sample size of ``entropy``; NaN below four samples.
    """

    def __init__(self, state: Any, chains: Sequence[Sequence[Draw]]) -> None:
        problem, nested = access.problem_of(state), access.is_nested(state)
        self._samples = [draw.partitions for chain in chains for draw in chain]
        self.entropy = np.array([[draw.entropy for draw in chain] for chain in chains])
        self.r_hat, self.ess = split_r_hat(self.entropy), effective_size(self.entropy)

        depth = max(map(len, self._samples))
        groups = np.ones((len(self._samples), depth), np.int64)
        for counts, levels in zip(groups, self._samples, strict=True):
            counts[: len(levels)] = [int(labels.max()) + 1 for labels in levels]
        self.groups = groups.reshape(*self.entropy.shape, depth)

        self._levels, partitions = self._agree(access.memberships(state), problem.clabel)
        self.consensus = access.make_state(state.g, problem, partitions, nested)

    @cached_property
    def confidence(self) -> NDArray[np.float64]:
        """For each node, the probability of its group in the consensus."""
        groups, probabilities = self._levels[0]
        return np.asarray(probabilities[np.arange(len(groups)), groups])

    def confidence_in(self, state: Any) -> NDArray[np.float64]:
        """For each node, the probability of its group in ``state``, such as the sampled fit."""
        if not np.array_equal(access.problem_of(state).vertices, self._vertices):
            raise ValueError("the state has other nodes than the network that was sampled")
        groups = access.partitions(state)[0]
        agreeing = sum(align(levels[0], groups) == groups for levels in self._samples)
        return np.asarray(agreeing) / len(self._samples)

    @property
    def membership(self) -> gt.VertexPropertyMap:
        """The rows of ``table()`` as a property map, such as ``vertex_pie_fractions`` takes."""
        g, probabilities = self.consensus.g, self._levels[0].probabilities
        fractions = g.new_vp("vector<double>")
        for vertex, row in zip(self._vertices.tolist(), probabilities.toarray(), strict=True):
            fractions[vertex] = row
        return fractions

    def table(self, level: int = 0) -> pd.DataFrame:
        """The probability of each group (columns) for each node (rows, by vertex index).

        The groups of the consensus on that level come first, under its labels. Further columns
        are groups that only some samples have.
        """
        if whole_number("level", level) >= len(self._levels):
            raise ValueError(f"the consensus has the levels 0 to {len(self._levels) - 1} only")
        table = pd.DataFrame(self._levels[int(level)].probabilities.toarray(), self._vertices)
        return table.rename_axis(index="vertex", columns="group")

    def group_counts(self) -> pd.DataFrame:
        """The probability of each number of groups (rows) on each level (columns)."""
        counts = pd.DataFrame(self.groups.reshape(len(self._samples), -1))
        shares = counts.apply(pd.Series.value_counts, normalize=True).fillna(0.0)
        return shares.sort_index().rename_axis(index="groups", columns="level")

    def get_bs(self) -> list[list[Labels]]:
        """Each sample's hierarchy, chain after chain, all with the same number of levels."""
        depth = self.groups.shape[2] + access.is_nested(self.consensus)
        wide = ([labels.astype(np.int64) for labels in levels] for levels in self._samples)
        padding = [np.zeros(1, np.int64)] * depth
        return [(closed(levels) + [top.copy() for top in padding])[:depth] for levels in wide]

    def __repr__(self) -> str:
        (chains, samples), groups = self.entropy.shape, self.groups[:, :, 0]
        return (
            f"<Posterior: {chains} × {samples} samples with {groups.min()} to {groups.max()} "
            f"groups; R-hat {self.r_hat:.2f}, effective size {self.ess:,.0f}>"
        )

    @property
    def _vertices(self) -> Labels:
        return access.problem_of(self.consensus).vertices

    def _agree(
        self, fitted: list[Labels], clabel: Labels | None
    ) -> tuple[list[Consensus], list[Labels]]:
        """The consensus of each level that most samples have, and the hierarchy that they form."""
        units = np.arange(len(fitted[0]))
        above_top = np.zeros_like(units) if clabel is None else clabel
        agreed: list[Consensus] = []
        partitions: list[Labels] = []
        for level in range(int(np.median([len(levels) for levels in self._samples]))):
            samples = [
                project(levels[: level + 1])[-1] if level < len(levels) else above_top
                for levels in self._samples
            ]
            # Where it can, a group keeps the label that it had in the fit.
            start = align(samples[self.entropy.argmin()], (fitted + [above_top] * level)[level])
            found = find_consensus(samples, start, units)
            if agreed and found.groups.max() in (0, units.max()):
                continue
            partitions.append(np.empty(units.max() + 1, np.int64))
            partitions[-1][units] = found.groups
            agreed.append(found)
            units = found.groups
        return agreed, partitions
