"""Everything that a description length depends on, except the hierarchy."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.engine.specification import Specification
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design, Regressor

Labels = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Problem(Specification):
    """A checked network as plain arrays. It holds no graph-tool object, so it travels cheaply.

    Nodes are numbered from 0 in the order of ``g.vertices()``. With covariates, an edge of
    multiplicity w stands w times in the per-edge arrays.
    """

    directed: bool
    vertices: Labels
    """graph-tool's index of each node, which differs from its number in a filtered view."""
    sources: Labels
    targets: Labels
    edge_index: Labels
    """graph-tool's index of each edge: ``prop.a[edge_index]`` lines up with ``sources``."""
    covariates: tuple[Covariate, ...] = ()
    multiplicity: Labels | None = None
    """Only without covariates: how many parallel edges each entry stands for."""
    layer_names: tuple[Any, ...] = ()
    """What the user calls each layer of ``ec``."""
    layer_bins: tuple[int, ...] | None = None
    """If some layers are pooled, and so share their parameters: the bin of each layer."""
    layer_slots: Labels | None = None
    """Only on the way to the core: how many pooled layers each of ``ec`` stands for."""
    undecided: frozenset[str] = frozenset()
    """The options that ``"auto"`` has yet to choose; their values are provisional."""

    @property
    def has_choices(self) -> bool:
        """Whether ``"auto"`` has anything left to choose."""
        return bool(self.undecided) or any(c.has_choices for c in self.covariates)

    @property
    def describes_edges(self) -> bool:
        return not self.weights_only and self.edge_model != "complete"

    @property
    def closing_cost(self) -> float:
        """What makes the descriptions of different models comparable."""
        parts = (*self.covariates, self.annotations)
        return sum(part.closing_cost for part in parts if part is not None)

    def annotations_fitted(self, groups: Labels) -> Problem:
        """With the annotations' concentration fitted to these groups, if it is still open."""
        if self.annotations is None or self.annotations.concentration is not None:
            return self
        return dataclasses.replace(self, annotations=self.annotations.fitted(groups))

    @property
    def num_nodes(self) -> int:
        return len(self.vertices)

    @property
    def num_edges(self) -> int:
        return len(self.sources) if self.multiplicity is None else int(self.multiplicity.sum())

    @cached_property
    def strata(self) -> Labels | None:
        """Of each edge, what has parameters of its own: its layer, or that layer's bin."""
        return None if self.ec is None else self.stratum_of(self.ec)

    def stratum_of(self, layers: Any) -> Any:
        return layers if self.layer_bins is None else np.array(self.layer_bins, np.int64)[layers]

    def design(self, regressors: tuple[Regressor, ...] = ()) -> Design:
        """For effects on these edges, as yet without any of the nodes."""
        network = self.sources, self.targets, self.num_nodes, self.directed, self.strata
        return Design(*network, regressors=regressors)

    def pairs(self, groups: Labels) -> tuple[Labels, Labels]:
        """The occupied pairs of a partition of the nodes, shape (pairs, 2), and each edge's."""
        first, second = groups[self.sources], groups[self.targets]
        if not self.directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        size = int(groups.max(initial=0)) + 1
        codes, pair_of_edge = _ranked(first * size + second, size * size)
        return np.column_stack(np.divmod(codes, size)), pair_of_edge

    def pair_of_edge(self, groups: Labels) -> Labels:
        """Each edge's pair of groups, numbered from 0. Each stratum has pairs of its own."""
        pairs, pair_of_edge = self.pairs(groups)
        if self.strata is None:
            return pair_of_edge
        layers = len(self.layer_names)
        return _ranked(pair_of_edge * layers + self.strata, len(pairs) * layers)[1]


def _ranked(codes: Labels, limit: int) -> tuple[Labels, Labels]:
    """``np.unique`` with its inverse, but without sorting where the codes are dense."""
    if limit > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    used = np.bincount(codes) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[codes]
