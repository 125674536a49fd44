"""The nested state."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from typing import Any, Self

from gt_wsbm._checks import flag, refuse_keywords, whole_number
from gt_wsbm._graph_tool import STOCK_BASES, gt, sized_copy
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.states import arguments
from gt_wsbm.states.facade import Facade
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.inputs import KEYWORDS, UNSUPPORTED, make_problem
from gt_wsbm.states.layered import LAYER_KEYWORDS, translated
from gt_wsbm.states.level import Level, UpperLevel
from gt_wsbm.states.partitions import read_hierarchy
from gt_wsbm.states.spellings import take_recs
from gt_wsbm.states.sweeps import Job, SweepResult, run_jobs
from gt_wsbm.states.unsupported import Refusals, refused

_BASE_ONLY = ("B_min", "B_max", "b_min", "b_max", "vertices")


class NestedWeightedState(Facade, Refusals, gt.NestedBlockState):
    """A hierarchy of partitions of a weighted network.

    Parameters
    ----------
    g : Graph
        The network, or a filtered view of it.
    bs : list of partitions, optional
        ``bs[0]`` groups the nodes and ``bs[l]`` the labels of ``bs[l - 1]``. A closing level with
        one group always follows the last. By default every level has one group.
    state_args : dict, optional
        More keywords, for scripts written for :class:`graph_tool.inference.NestedBlockState`.
        graph-tool 3's ``base_state_args``, ``base_state`` and ``rec`` are taken too.
    **kwargs
        ``recs``, ``rec_types`` and the other keywords of :class:`WeightedState`.

    Examples
    --------
    >>> g = gt.collection.data["lesmis"]
    >>> args = dict(recs=[g.ep.value], rec_types=["discrete-geometric"])
    >>> state = gt.minimize_nested_blockmodel_dl(g, state=NestedWeightedState, state_args=args)
    >>> state.entropy() < NestedWeightedState(g, **args).entropy()
    True
    """

    base_type = base_state = WeightedState
    collect_partition_histogram = refused("nested collect_partition_histogram", "use wsbm.sample")

    _mcmc_sweep_parallel_dispatch = run_jobs
    _multiflip_mcmc_sweep_parallel_dispatch = run_jobs
    _multilevel_mcmc_sweep_parallel_dispatch = run_jobs
    _gibbs_sweep_parallel_dispatch = run_jobs

    def __init__(
        self,
        g: gt.Graph,
        bs: Any = None,
        *,
        state_args: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        keywords = translated(_merged(kwargs, state_args))
        for name in ("base_type", "base_state"):
            # graph-tool 3's minimiser passes its own class unless it is told another.
            if keywords.pop(name, WeightedState) not in (WeightedState, *STOCK_BASES):
                raise TypeError(f"NestedWeightedState supports no {name} but WeightedState")
        entropy_args, stored = keywords.pop("entropy_args", None), keywords.pop("stored", None)
        known = ["bs", *KEYWORDS, *LAYER_KEYWORDS, "entropy_args"]
        unknown = {name: value for name, value in keywords.items() if name not in known}
        refuse_keywords("NestedWeightedState", unknown, known, UNSUPPORTED)
        problem = make_problem(g, **keywords)
        self._start(g, problem, read_hierarchy(g, problem, bs), entropy_args, stored)

    def _start(
        self,
        g: gt.Graph,
        problem: Problem,
        partitions: list[Labels],
        entropy_args: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> Self:
        self.g = g
        self._base = WeightedState.__new__(WeightedState)
        self._base._start(g, problem, partitions, True, entropy_args, stored)
        self._engine = self._base._engine
        self.levels: list[Level] = [self._base]
        self._match_levels()
        return self

    def _match_levels(self) -> None:
        del self.levels[self._engine.num_levels :]
        while len(self.levels) < self._engine.num_levels:
            self.levels.append(UpperLevel(self.levels[-1]))

    @property
    def fit_info(self) -> dict[str, Any]:
        """How :func:`fit` found this state: its seed, effort and time, and what auto chose."""
        return self._base.fit_info

    @fit_info.setter
    def fit_info(self, info: dict[str, Any]) -> None:
        self._base.fit_info = info

    @property
    def rec_types(self) -> list[Any]:
        """The model of each covariate; after ``"auto"``, the one it chose."""
        return self._base.rec_types

    @property
    def state_args(self) -> dict[str, Any]:
        return arguments.keywords_of(self.g, self._engine.problem)

    base_state_args = state_args

    def _objective(self, entropy_args: Mapping[str, Any] | None) -> Objective:
        return self._base._whole_objective(entropy_args)

    def entropy(self, **kwargs: Any) -> float:
        """The description length in nats.

        As in graph-tool, ``adjacency``, ``dl``, ``partition_dl`` and ``degree_dl`` leave out terms
        of level 0, and ``beta_dl`` scales all priors. ``recs=False`` leaves out the covariates on
        every level.
        """
        kwargs.pop("test", None)
        return float(self._engine.terms(self._objective(kwargs)).sum())

    def level_entropy(self, l: int, **kwargs: Any) -> float:  # noqa: E741
        """The share of level ``l`` in :meth:`entropy`. The last level pays for the closing one."""
        return float(self._engine.level_terms(self._objective(kwargs))[l].sum())

    def get_bs(self) -> list[Any]:
        """Copies of the partitions: a property map for level 0, and arrays above it."""
        return [sized_copy(self._base.b), *self._engine.partitions()[1:]]

    def set_state(self, bs: Any) -> None:
        """Replace the hierarchy; the number of levels may change."""
        problem = self._engine.problem
        self._engine.reset(problem, read_hierarchy(self.g, problem, bs))
        self._match_levels()
        for level in self.levels:
            level._refresh()

    def get_bstack(self) -> list[gt.Graph]:
        """The graph of each level, with its partition in ``vp.b`` and its edges in ``ep.count``."""
        if len(self.levels) > 1 and self._base.get_N() > 1:
            return super().get_bstack()
        # graph-tool's drawing needs a level above the nodes.
        top = gt.Graph(self._base.bg)
        top.vp["b"] = top.new_vp("int64_t")
        top.vp["count"] = top.new_vp("int64_t", vals=self._base.wr.a > 0)
        top.ep["count"] = top.new_ep("int64_t", vals=self._base.mrs.fa)
        return [*super().get_bstack(), top]

    def project_partition(self, j: int, l: int) -> gt.VertexPropertyMap:  # noqa: E741
        """The groups of level ``j``, for the nodes of level ``l``."""
        projected = self.levels[l].b.copy()
        for above in self.levels[l + 1 : j + 1]:
            projected.fa = above.b.a[projected.fa]
        return projected

    def move_vertex(self, v: Any, s: Any) -> None:
        """Move ``v`` to group ``s`` of level 0, or several nodes to several groups."""
        self._base.move_vertex(v, s)

    def virtual_vertex_move(self, v: Any, s: int, **kwargs: Any) -> float:
        """What moving node ``v`` to group ``s`` would add to :meth:`entropy`."""
        return self._base._virtual_move(v, s, self._objective(kwargs))

    def get_move_prob(self, v: Any, s: int, *args: Any, **kwargs: Any) -> float:
        """:meth:`WeightedState.get_move_prob` of level 0."""
        return self._base.get_move_prob(v, s, *args, **kwargs)

    def get_edges_prob(
        self,
        missing: Iterable[Any],
        spurious: Iterable[Any] = (),
        entropy_args: Mapping[str, Any] | None = None,
    ) -> float:
        """:meth:`WeightedState.get_edges_prob`, summed over the levels."""
        return float(self._base._edge_gains(missing, spurious, self._objective(entropy_args)).sum())

    def mcmc_sweep(self, **kwargs: Any) -> Any:
        """:meth:`WeightedState.mcmc_sweep` on each level.

        ``ls`` lists the levels, and ``ls_shuffle=False`` keeps their order. ``c`` has one value per
        level, or is doubled on each.
        """
        return self._sweep("mcmc_sweep", kwargs.pop("c", 1.0), **kwargs)

    def multiflip_mcmc_sweep(self, **kwargs: Any) -> Any:
        """:meth:`WeightedState.multiflip_mcmc_sweep` on each level; see :meth:`mcmc_sweep`."""
        return self._sweep("multiflip_mcmc_sweep", kwargs.pop("c", 1.0), **kwargs)

    def multilevel_mcmc_sweep(self, **kwargs: Any) -> Any:
        """:meth:`WeightedState.multilevel_mcmc_sweep` on each level; see :meth:`mcmc_sweep`."""
        return self._sweep("multilevel_mcmc_sweep", kwargs.pop("c", 1.0), **kwargs)

    def gibbs_sweep(self, **kwargs: Any) -> Any:
        """:meth:`WeightedState.gibbs_sweep` on each level; see :meth:`mcmc_sweep`."""
        return self._sweep("gibbs_sweep", None, **kwargs)

    def _sweep(
        self,
        method: str,
        c: Any,
        /,
        *,
        ls: Iterable[int] | None = None,
        ls_shuffle: bool = True,
        dispatch: bool = True,
        entropy_args: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> SweepResult | Job:
        depth = len(self.levels)
        order = list(range(depth)) if ls is None else [whole_number("ls", i) for i in ls]
        if any(index >= depth for index in order):
            raise ValueError(f"ls must list levels from 0 to {depth - 1}, not {order}")
        if flag("ls_shuffle", ls_shuffle) and len(order) > 1:
            random.Random(self._engine.seed()).shuffle(order)
        if isinstance(c, Iterable) and len(c := list(c)) < depth:
            raise ValueError(f"c must be one number, or one for each of the {depth} levels")
        kwargs |= {"entropy_args": self._objective(entropy_args), "dispatch": False}
        upper = {name: value for name, value in kwargs.items() if name not in _BASE_ONLY}

        def prepare(index: int) -> Job:
            own = {} if c is None else {"c": c[index] if isinstance(c, list) else c * 2**index}
            return getattr(self.levels[index], method)(**(upper if index else kwargs), **own)

        jobs = [prepare(index) for index in order]

        def job() -> SweepResult:
            changes, attempts, moves = zip((0.0, 0, 0), *(run() for run in jobs), strict=True)
            return sum(changes), sum(attempts), sum(moves)

        return job() if dispatch else job

    def copy(self, g: gt.Graph | None = None, bs: Any = None, **kwargs: Any) -> Self:
        """An independent state; any argument of the constructor replaces this state's."""
        base, problem = self._base, self._engine.problem
        bs = self._engine.partitions() if bs is None else bs
        changes = _merged(kwargs, kwargs.pop("state_args", None))
        if g is not None or changes:
            state = type(self)(self.g if g is None else g, bs, **base._keywords_on(g, changes))
        else:
            state, partitions = type(self).__new__(type(self)), read_hierarchy(self.g, problem, bs)
            state._start(self.g, problem, partitions, base._entropy_args, base._stored())
        return state._with_confidence(None if changes else self.confidence)

    def __getstate__(self) -> dict[str, Any]:
        keywords = self._base._keywords_on(None, {})
        keywords["stored"]["confidence"] = self.confidence
        return {"g": self.g, "bs": self._engine.partitions(), **keywords}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        NestedWeightedState.__init__(self, **state)
        self._with_confidence(state.get("stored", {}).get("confidence"))

    def __repr__(self) -> str:
        groups = [level.get_nonempty_B() for level in self.levels]
        return f"<NestedWeightedState: groups per level {groups}, on {self._base!r}>"


def _merged(keywords: Mapping[str, Any], state_args: Mapping[str, Any] | None) -> dict[str, Any]:
    """All the keywords in one dict, in our spelling."""
    merged = dict(keywords)
    for name, more in [("state_args", state_args), ("base_state_args", None)]:
        more = merged.pop(name, more)
        if more is not None and not isinstance(more, Mapping):
            raise TypeError(f"{name} must be a dict, not {more!r}")
        if twice := sorted(set(merged) & set(more or {})):
            raise TypeError(f"{twice[0]!r} is both a keyword and in {name}; give it once")
        merged.update(more or {})
    if "rec" in merged:
        merged["recs"] = take_recs(merged.get("recs"), merged)
    return merged
