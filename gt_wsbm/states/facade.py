"""What can be asked of a whole state, flat or nested. The only module that imports upward."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any, Self

from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.layers import bins_of
from gt_wsbm.states.arguments import check_unchanged, strengths_of

if TYPE_CHECKING:
    import pandas as pd

    from gt_wsbm._graph_tool import gt


class Facade:
    """Most of these live in packages that import the states, and are therefore imported late."""

    _engine: Engine
    g: gt.Graph
    copy: Callable[..., Any]

    fit_info: dict[str, Any]
    """How :func:`fit` found this state: its seed, effort and time, and what ``"auto"`` chose."""

    confidence: Any = None
    """How sure each node's group is on each level, where the fit was saved with a posterior."""

    @property
    def layer_names(self) -> list[Any]:
        """The layers in order; none if the state has no ``ec``."""
        return list(self._engine.problem.layer_names)

    @property
    def layer_bins(self) -> list[list[Any]]:
        """The layers of each bin. Until :func:`merge_layers` pools them, each has its own."""
        return bins_of(self._engine.problem)

    @property
    def layer_model(self) -> str | None:
        """What the layers share; after ``"auto"``, what it chose."""
        problem = self._engine.problem
        return None if problem.ec is None else problem.layer_model

    @property
    def edge_model(self) -> str:
        """How the edges are described; after ``"auto"``, as it chose."""
        return self._engine.problem.edge_model

    @property
    def strength_corr(self) -> list[Any]:
        """For each covariate, whether its nodes have effects; after ``"auto"``, as it chose."""
        return strengths_of(self._engine.problem)

    def entropy_terms(self) -> pd.DataFrame:
        """The description length by level (rows) and by adjacency and covariate (columns).

        A covariate's Jacobian is part of level 0, and the closing level is part of the last row.
        The node effects of a covariate have a column of their own, "NAME effects".
        """
        import pandas as pd

        engine = self._engine
        columns = ["adjacency", *(covariate.name for covariate in engine.problem.covariates)]
        table = pd.DataFrame(engine.level_terms(engine.default_objective), columns=columns)
        for covariate in engine.problem.covariates:
            if covariate.effects is not None and covariate.strength:
                cost = covariate.effects.cost * (table.index == 0)
                table[covariate.name] -= cost
                place = table.columns.get_loc(covariate.name) + 1
                table.insert(place, f"{covariate.name} effects", cost, allow_duplicates=True)
        return table.rename_axis("level")

    def get_rec_params(self) -> list[dict[str, Any]]:
        """The parameters in force for each covariate, fitted ones included."""
        return [covariate.rec_params() for covariate in self._engine.problem.covariates]

    def set_rec_params(self, params: Sequence[Any]) -> None:
        """Change parameters of the weight models, given as the constructor's ``rec_params``."""
        changed = self.copy(rec_params=params)
        self._engine.reset(changed._engine.problem, self._engine.partitions())

    def draw(self, output: Any = None, **kwargs: Any) -> Any:
        """Draw the circular hierarchy, with edges coloured by weight; see :doc:`/figures`."""
        from gt_wsbm.plot.hierarchy import draw_state

        check_unchanged(self.g, self._engine.problem)
        return draw_state(self, output, **kwargs)

    def save(self, path: str | os.PathLike[str], *, posterior: Any = None) -> None:
        """Write the graph, the models and the hierarchy to one file, for :func:`load`.

        With ``posterior``, a result of :func:`sample`, the file keeps each node's confidence.
        """
        from gt_wsbm.saved.fits import save

        save(self, path, posterior)

    def predict_weights(self, pairs: Any = None, **kwargs: Any) -> pd.DataFrame:
        """The predictive mean, median and interval of weights; see :doc:`/prediction`."""
        from gt_wsbm.prediction.weights import predict_weights

        return predict_weights(self, pairs, **kwargs)

    def predict_edges(self, pairs: Any, *, layer: Any = None) -> pd.DataFrame:
        """A score for each of many edges that might be missing; see :doc:`/prediction`."""
        from gt_wsbm.prediction.edges import predict_edges

        return predict_edges(self, pairs, layer=layer)

    def sample_graph(
        self,
        canonical: bool = False,
        multigraph: bool = True,
        self_loops: bool = True,
        *,
        keep_edges: bool = False,
        seed: int | None = None,
        **kwargs: Any,
    ) -> gt.Graph:
        """Draw a network and its weights from the fit, to check the fit against the data.

        Each pair of groups keeps its number of edges and, under a microcanonical weight model,
        the sums that the model fixes. With degree correction each node keeps its degrees.

        Parameters
        ----------
        canonical : bool
            Keep the numbers of edges and the degrees only on average.
        multigraph, self_loops : bool
            If false, parallel edges or self-loops are dropped before the weights are drawn.
        keep_edges : bool
            Draw only the weights, as suits a complete graph. ``weights_only`` implies it.
        seed : int, optional
            By default it is drawn from graph-tool's generator.

        Returns
        -------
        Graph
            With the state's nodes in order, their groups in ``vp.group``, and each covariate in
            the edge property of its name.
        """
        from gt_wsbm.generation.replicate import sample_graph

        options = {"canonical": canonical, "multigraph": multigraph, "self_loops": self_loops}
        return sample_graph(self, **options, keep_edges=keep_edges, seed=seed, **kwargs)

    def to_graph_tool(self) -> Any:
        """graph-tool's own ``BlockState`` or ``NestedBlockState``, with the same hierarchy.

        A covariate comes along, transformed, if graph-tool has its family; otherwise it is left
        out with a warning.
        """
        from gt_wsbm.states.convert import to_graph_tool

        return to_graph_tool(self)

    def _with_confidence(self, confidence: Any) -> Self:
        """That of a state of the same model holds while the hierarchy is the same."""
        if confidence is not None and confidence.describes(self):
            self.confidence = confidence
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        # Copying the graph and each property map separately would part them.
        return self.copy(g=deepcopy(self.g, memo))

    def _repr_html_(self) -> str:
        from gt_wsbm.reporting.summary import summary_html

        return summary_html(self)
