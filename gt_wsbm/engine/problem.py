"""Everything that a description length depends on, except the hierarchy."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

from gt_wsbm.engine.edge_models import find_edge_model
from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.specification import Specification
from gt_wsbm.engine.topology import Labels, Topology
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design, Regressor


@dataclass(frozen=True, eq=False)
class Problem(Specification, Topology):
    """A checked network as plain arrays. It holds no graph-tool object, so it travels cheaply.

    With covariates, an edge of multiplicity w stands w times in the per-edge arrays.
    """

    covariates: tuple[Covariate, ...] = ()
    layer_slots: Labels | None = None
    """Only on the way to the core: how many pooled layers each of ``ec`` stands for."""
    undecided: frozenset[str] = frozenset()
    """The options that ``"auto"`` has yet to choose; their values are provisional."""

    @property
    def has_choices(self) -> bool:
        """Whether ``"auto"`` has anything left to choose."""
        return bool(self.undecided) or any(c.has_choices for c in self.covariates)

    @property
    def model_of_edges(self) -> EdgeModel:
        """The one that ``edge_model`` and ``deg_corr`` name."""
        return find_edge_model(self.edge_model, self.deg_corr)

    @property
    def describes_edges(self) -> bool:
        return not self.weights_only and self.model_of_edges.describes_edges

    @property
    def allows_parallel(self) -> bool:
        """Whether a layer may have several edges between the same two nodes."""
        return self.model_of_edges.allows_parallel and not self.shares_ties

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

    def bare(self, edges: Labels) -> Problem:
        """On these entries of the per-edge arrays, without layers or covariates."""
        return dataclasses.replace(
            self,
            sources=self.sources[edges],
            targets=self.targets[edges],
            edge_index=self.edge_index[edges],
            multiplicity=None if self.multiplicity is None else self.multiplicity[edges],
            covariates=(),
            ec=None,
            layer_names=(),
            layer_bins=None,
        )

    def design(self, regressors: tuple[Regressor, ...] = ()) -> Design:
        """For effects on these edges, as yet without any of the nodes."""
        network = self.sources, self.targets, self.num_nodes, self.directed, self.strata
        return Design(*network, regressors=regressors)
