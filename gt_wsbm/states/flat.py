"""The flat state, which is also level 0 of a nested one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from gt_wsbm._checks import refuse_keywords, whole_number
from gt_wsbm._extension import draw_seed
from gt_wsbm._graph_tool import gt
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import DEFAULT_ARGS, Objective, checked, make_objective
from gt_wsbm.engine.partitions import random_partition
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import model_keywords, options_of
from gt_wsbm.search.auto import settle_models
from gt_wsbm.search.record import Record
from gt_wsbm.states import arguments
from gt_wsbm.states.facade import Facade
from gt_wsbm.states.inputs import KEYWORDS, UNSUPPORTED, make_problem, vertex_indices
from gt_wsbm.states.layered import LAYER_KEYWORDS, LayeredAttributes, translated
from gt_wsbm.states.level import Level
from gt_wsbm.states.names import remember
from gt_wsbm.states.partitions import read_base
from gt_wsbm.states.spellings import take_recs

# A copy that changes one of these fits its effects again.
_REFIT_EFFECTS = {
    *("rec_types", "rec_params", "strength_corr", "regressors"),
    *("offset", "trials", "ec", "layer_bins", "layer_names", "eweight"),
}
_CIRCLE_ONLY = {"rec", "label", "level", "label_level", "names", "subsample_edges"}


class WeightedState(Level, Facade, LayeredAttributes):
    """One partition of a weighted network, in place of :class:`graph_tool.inference.BlockState`.

    Parameters
    ----------
    g : Graph
        The network, or a filtered view of it. Later changes to it do not reach the state.
    b : VertexPropertyMap or sequence of int, optional
        The group of each node. By default there is one group, or one per constraint label.
    B : int, optional
        Without ``b`` or constraints, start from this many random groups.
    recs : list of EdgePropertyMap or str
        The edge covariates, or their names in ``g.ep``.
    rec_types : list of str or models, optional
        The weight model of each. The default, ``"auto"``, chooses on the given partition.
    rec_params : list, optional
        For each, ``"microcanonical"`` (the default), ``"conjugate"``, or a dict of parameters.
    deg_corr : bool, optional
        Whether the model of the edges is degree-corrected. By default a multigraph's is.
    eweight : EdgePropertyMap, optional
        How many parallel edges each edge stands for. Each of them carries the edge's covariates.
    clabel, pclabel : VertexPropertyMap, optional
        Nodes with different labels never share a group. ``pclabel`` also gives each label a
        partition prior of its own, which suits the two sides of a bipartite network.
    fixed : dict, Series, VertexPropertyMap or str, optional
        The given groups of some nodes, by the nodes' names; see :doc:`/knowledge`.
    annotations : dict, Series, VertexPropertyMap or str, optional
        Labels of some or all nodes, which guide the groups as far as they agree with the network.
    weights_only : bool
        Take the edges as given, so that only the covariates shape the groups.
    edge_model : {"multigraph", "simple", "complete", "auto"}, optional
        ``"simple"`` allows no parallel edges, and suits dense networks; ``"complete"`` takes all
        pairs as edges. The default is ``"auto"`` where a weight model is and ``deg_corr`` is not
        given, and otherwise ``"multigraph"``.
    strength_corr : bool, "auto" or "shared", or a list with one for each covariate, optional
        Give each node an effect on the weights of its edges; see :doc:`/strength`. Layers have
        effects of their own unless it is ``"shared"``. By default ``"auto"`` for a covariate whose
        model is, and otherwise False.
    regressors : list of EdgePropertyMap or str, optional
        Columns of numbers or categories, or ``"log(column)"``, that help explain the weights.
    offset, trials : EdgePropertyMap or str, optional
        A known shift of each weight's level, such as ``"log(exposure)"``; and, for a binomial
        model, out of how many each count is.
    ec : EdgePropertyMap or str, optional
        The layer of each edge. The layers share the groups, and each has parameters of its own.
    layer_model : {"independent", "shared-degrees", "shared-edges", "auto"}
        What else they share; see :doc:`/layers`. graph-tool's ``layers=True`` (or
        ``independent=True``) means the first, which is the default, and ``False`` the second.
    layer_names : list, optional
        The layers in order. By default numbers rise, and texts follow the edges.
    layer_bins : list of lists, optional
        The layers that are pooled, as :func:`merge_layers` finds them.
    entropy_args : dict, optional
        Defaults for :meth:`entropy` and the sweeps.

    Examples
    --------
    >>> g = gt.collection.data["lesmis"]
    >>> state = WeightedState(g, recs=[g.ep.value], rec_types=["discrete-geometric"])
    >>> change, attempts, moves = state.multilevel_mcmc_sweep()
    >>> change < 0
    True
    """

    def __init__(
        self,
        g: gt.Graph,
        b: Any = None,
        B: int | None = None,
        *,
        recs: Any = (),
        rec_types: Any = None,
        rec_params: Any = None,
        deg_corr: bool | None = None,
        eweight: Any = None,
        clabel: Any = None,
        pclabel: Any = None,
        weights_only: bool = False,
        edge_model: str | None = None,
        strength_corr: Any = None,
        regressors: Any = None,
        offset: Any = None,
        trials: Any = None,
        ec: Any = None,
        layer_model: str | None = None,
        fixed: Any = None,
        annotations: Any = None,
        entropy_args: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        model = model_keywords(locals())
        kwargs = translated(kwargs | {"ec": ec, "layer_model": layer_model}, b)
        model |= {name: kwargs.pop(name, None) for name in ("ec", "layer_model", *LAYER_KEYWORDS)}
        b = None if b is model["ec"] else b
        # Only gt.NestedBlockState passes this, before it asks for the levels above.
        nested = kwargs.pop("Lrecdx", None) is not None
        stored, recs = kwargs.pop("stored", {}), take_recs(recs, kwargs)
        refuse_keywords("WeightedState", kwargs, ["b", "B", *KEYWORDS, "entropy_args"], UNSUPPORTED)
        if stored:
            # A deep copy of a gt.NestedBlockState leaves the property maps on the old graph.
            recs, model = arguments.moved([recs, model], g)
        problem = make_problem(g, recs, rec_types, rec_params, **model)
        self._start(g, problem, [_first_partition(g, problem, b, B)], nested, entropy_args, stored)

    def _start(
        self,
        g: gt.Graph,
        problem: Problem,
        partitions: list[Labels],
        nested: bool,
        entropy_args: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> Self:
        stored = stored or {}
        if len(stored.get("names", ())) == len(problem.covariates):
            problem = arguments.restored(problem, stored)
        given, problem = problem, settle_models(problem, partitions, nested)
        super().__init__(Engine(problem, partitions, nested), 0, given)
        remember(g, problem.vertices)
        self._g, self._b = g, g.new_vp("int64_t")
        self._entropy_args = checked(entropy_args or {})
        self.fit_info = dict(stored.get("fit_info") or {})
        if "original" in stored and not arguments.has_same_weights(problem, stored["original"]):
            self.fit_info = Record.of(self.fit_info).without_observations().info()
        self._coarsening = Coarsening.restore(stored["main"]) if stored.get("main") else None
        self._refresh()
        return self

    @property
    def g(self) -> gt.Graph:
        return self._g

    @property
    def b(self) -> gt.VertexPropertyMap:
        return self._b

    @property
    def deg_corr(self) -> bool:
        return self._engine.problem.deg_corr

    @property
    def rec_types(self) -> list[Any]:
        """The model of each covariate; after ``"auto"``, the one it chose."""
        return [covariate.model for covariate in self._engine.problem.covariates]

    @property
    def eweight(self) -> gt.EdgePropertyMap:
        return arguments.edge_counts(self.g, self._engine.problem)

    @property
    def vweight(self) -> gt.VertexPropertyMap:
        return self.g.new_vp("int64_t", val=1)

    def _refresh(self) -> None:
        labels, vertices = self._b.a, self._engine.problem.vertices
        if len(labels) <= vertices[-1]:
            raise ValueError(arguments.GRAPH_CHANGED)
        labels[vertices] = self._engine.partition(0)

    def _nodes(self, vertices: Iterable[Any]) -> Labels:
        known = self._engine.problem.vertices
        indices = vertex_indices(vertices)
        nodes = np.searchsorted(known, indices).clip(max=len(known) - 1)
        if np.any(absent := known[nodes] != indices):
            raise ValueError(f"the graph has no vertex {indices[absent][0]}")
        return nodes

    def _whole_objective(self, entropy_args: Mapping[str, Any] | None) -> Objective:
        """With ``entropy_args`` given for the whole hierarchy, and not for this level alone."""
        engine = self._engine
        args = self._entropy_args | checked({} if entropy_args is None else entropy_args)
        if not args:
            return engine.default_objective
        return make_objective(engine.problem, engine.nested, args)

    def set_state(self, b: Any) -> None:
        """Replace the partition."""
        self._set_partition(read_base(self.g, self._engine.problem, b))

    def get_entropy_args(self) -> dict[str, Any]:
        """The defaults of :meth:`entropy` and the sweeps."""
        return {**DEFAULT_ARGS, **self._entropy_args}

    def update_entropy_args(self, **kwargs: Any) -> None:
        """Change the defaults of :meth:`entropy` and the sweeps."""
        self._entropy_args |= checked(kwargs)

    def reset_entropy_args(self) -> None:
        """Go back to the full description length."""
        self._entropy_args = {}

    def print_summary(self) -> None:
        """Print the numbers of nodes and groups, as a nested state does."""
        print(f"l: 0, N: {self.get_N()}, B: {self.get_nonempty_B()}")

    def draw(self, output: Any = None, **kwargs: Any) -> Any:
        """Draw the groups on a circle, with edges coloured by weight; see :doc:`/figures`.

        With ``pos`` and no ``layout``, draw as ``BlockState`` does: ``gt.graph_draw`` gets every
        keyword, and colours the nodes by group.
        """
        if kwargs.get("pos") is None or "layout" in kwargs:
            return super().draw(output, **kwargs)
        arguments.check_unchanged(self.g, self._engine.problem)
        if unusable := sorted(_CIRCLE_ONLY & kwargs.keys()):
            raise TypeError(f"draw: {unusable[0]!r} is for the circular figure; leave out pos")
        path = os.fspath(output) if isinstance(output, os.PathLike) else output
        return gt.BlockState.draw(self, output=path, **kwargs)

    def copy(self, g: gt.Graph | None = None, b: Any = None, **kwargs: Any) -> WeightedState:
        """An independent flat state; any argument of the constructor replaces this state's."""
        problem, b = self._engine.problem, self._engine.partition(0) if b is None else b
        if g is not None or kwargs:
            state = type(self)(self.g if g is None else g, b, **self._keywords_on(g, kwargs))
        else:
            state, partitions = type(self).__new__(type(self)), [read_base(self.g, problem, b)]
            state._start(self.g, problem, partitions, False, self._entropy_args, self._stored())
        return state._with_confidence(None if kwargs else self.confidence)

    def __copy__(self) -> WeightedState:
        return self.copy()

    def _stored(self) -> dict[str, Any]:
        main = self._coarsening and self._coarsening.arrays()
        return arguments.stored_of(self._engine.problem) | {"fit_info": self.fit_info, "main": main}

    def _keywords_on(self, g: gt.Graph | None, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The constructor's keywords, with ``changes``, for this graph or a copy ``g`` of it."""
        problem = self._engine.problem
        if "rec" in changes:
            changes = dict(changes)
            changes["recs"] = take_recs(changes.get("recs"), changes)
        keywords = arguments.keywords_of(self.g, problem)
        if g is not None:
            arguments.check_copy(self.g, g)
            keywords = arguments.moved(keywords, g)
        # The models hold their parameters; None overrides what gt.NestedBlockState remembers.
        keywords |= {"entropy_args": dict(self._entropy_args), "rec_params": None}
        keywords |= {} if problem.ec is None else {"layers": None, "independent": None}
        # As arrays, because graph-tool scrambles a filtered vertex property that it pickles.
        keywords |= options_of(problem, "node")
        stored = keywords["stored"] = {} if "recs" in changes else self._stored()
        if changes.keys() & _REFIT_EFFECTS:
            stored.pop("effects", None)
        if changes:
            stored.pop("main", None)
        if changes and self.fit_info:
            stored["fit_info"] = Record.of(self.fit_info).of_copy(set(changes)).info()
            if "observations" in stored["fit_info"] and changes.keys() & {"recs", "eweight", "ec"}:
                stored["original"] = problem  # They hold only if the copy reads the same weights.
        return arguments.updated(keywords, changes)

    # A pickle holds only the constructor's arguments, so that it opens in every later release.
    def __getstate__(self) -> dict[str, Any]:
        keywords = self._keywords_on(None, {})
        keywords["stored"]["confidence"] = self.confidence
        return {"g": self.g, "b": self._engine.partition(0), **keywords}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        WeightedState.__init__(self, **state)
        self._with_confidence(state.get("stored", {}).get("confidence"))

    def __repr__(self) -> str:
        problem = self._engine.problem
        models = ", ".join(f"{c.name}: {c.model.name}" for c in problem.covariates) or "no weights"
        return f"<WeightedState: {self.get_N()} nodes in {self.get_nonempty_B()} groups; {models}>"


def _first_partition(g: gt.Graph, problem: Problem, b: Any, B: int | None) -> Labels:
    count = None if B is None else whole_number("B", B, least=1)
    if count is not None and b is None and problem.clabel is None:
        labels = random_partition(problem, count, draw_seed())
        return labels if problem.fixed is None else problem.fixed.imposed(labels)
    labels = read_base(g, problem, b)
    if count is not None and labels.max() >= count:
        raise ValueError(f"B is {count}, but the groups have labels up to {labels.max()}; raise it")
    return labels
