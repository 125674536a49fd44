"""One level of a hierarchy, with the methods that graph-tool expects of a ``BlockState``."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from gt_wsbm._checks import flag, number, refuse_keywords, whole_number
from gt_wsbm._graph_tool import as_stock_level, gt
from gt_wsbm.engine.edge_gains import level_gains
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective, checked, make_objective
from gt_wsbm.engine.partitions import fitted_above, label_limit, open_depth, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.states.arguments import edge_map
from gt_wsbm.states.block_graph import GroupCounts
from gt_wsbm.states.inputs import edge_ends, vertex_indices
from gt_wsbm.states.layered import without_layers
from gt_wsbm.states.multilevel import unsettled
from gt_wsbm.states.partitions import read_upper
from gt_wsbm.states.sweeps import EntropyArgs, Sweeps
from gt_wsbm.states.unsupported import Refusals, refused

# What gt.NestedBlockState passes when it asks for the next level.
_NEXT_LEVEL = {"deg_corr": False, "vweight": "nonempty", "clabel": None, "pclabel": None}


class Level(Sweeps, GroupCounts, Refusals):
    """What level 0 and the levels above it have in common."""

    overlap = False
    is_weighted = True
    # graph-tool 3's minimiser asks for this only under simple_init.
    _get_B_min_clabel = refused("simple_init", "leave it out")

    def __init__(self, engine: Engine, index: int, given: Problem | None = None) -> None:
        self._engine, self._index = engine, index
        self._unsettled = unsettled(engine, given)
        self._entropy_args: dict[str, Any] = {}
        self._speaks_for_all = False
        """graph-tool 3's nested state takes its whole description length from level 0."""

    @property
    def g(self) -> gt.Graph:
        """The graph whose nodes this level groups."""
        raise NotImplementedError

    @property
    def b(self) -> gt.VertexPropertyMap:
        """The group of each node. Read it; to change it, use ``set_state`` or a move."""
        raise NotImplementedError

    @property
    def eweight(self) -> gt.EdgePropertyMap:
        """How many edges each edge of ``g`` stands for."""
        raise NotImplementedError

    @property
    def vweight(self) -> gt.VertexPropertyMap:
        """1 for a node, and 0 for an empty group of the level below."""
        raise NotImplementedError

    def _objective(self, entropy_args: Any) -> Objective:
        if isinstance(entropy_args, Objective):
            return entropy_args
        engine = self._engine
        args = self._entropy_args | checked(
            {} if entropy_args is None else entropy_args, self._index
        )
        if not args:
            return engine.default_objective
        objective = make_objective(engine.problem, engine.nested, args)
        if not engine.nested or self._speaks_for_all:
            return objective
        # In gt.NestedBlockState each level has arguments of its own, and the others have these.
        others = make_objective(engine.problem, True, {"beta_dl": args.get("beta_dl", 1.0)})
        if self._index == 0:
            return others._replace(base=objective.base)
        return others._replace(upper=objective.base, closing=objective.base)

    def entropy(self, **kwargs: Any) -> float:
        """The description length in nats; in a hierarchy, this level's share of it.

        graph-tool's switches ``adjacency``, ``dl``, ``partition_dl``, ``degree_dl``, ``edges_dl``,
        ``recs`` and ``recs_dl`` leave terms out, and ``beta_dl`` scales the priors.
        """
        kwargs.pop("test", None)
        is_whole = flag("propagate", kwargs.pop("propagate", self._speaks_for_all))
        terms = self._engine.level_terms(self._objective(kwargs))
        return float(terms[self._index :].sum() if is_whole else terms[self._index].sum())

    def get_blocks(self) -> gt.VertexPropertyMap:
        """The group of each node."""
        return self.b

    def get_state(self) -> gt.VertexPropertyMap:
        """A copy of the partition, for ``set_state``."""
        return self.b.copy()

    def _virtual_move(self, v: Any, s: Any, objective: Objective) -> float:
        (node,), target = self._nodes([v]).tolist(), self._label(s)
        with self._engine.use(objective) as hierarchy:
            return hierarchy.move(self._index, node, target, False)

    def _label(self, s: Any) -> int:
        label = whole_number("a group label", s)
        if label >= (limit := label_limit(self._engine.problem)):
            raise ValueError(f"group labels go up to {limit - 1:,}, not {label:,}")
        return label

    def virtual_vertex_move(self, v: Any, s: int, **kwargs: Any) -> float:
        """What moving ``v`` to group ``s`` would add to the description length of all levels."""
        return self._virtual_move(v, s, self._objective(kwargs))

    def move_vertex(self, v: Any, s: Any) -> None:
        """Move ``v`` to group ``s``, or several nodes to several groups.

        A new label becomes a sibling of the group that ``v`` leaves.
        """
        vertices, labels = (list(x) if isinstance(x, Iterable) else [x] for x in (v, s))
        if len(vertices) != len(labels):
            raise ValueError(f"{len(vertices)} vertices need as many groups, not {len(labels)}")
        nodes, labels = self._nodes(vertices).tolist(), [self._label(label) for label in labels]
        try:
            with self._engine.use(self._objective(None)) as hierarchy:
                for vertex, node, label in zip(vertices, nodes, labels, strict=True):
                    if math.isinf(hierarchy.move(self._index, node, label, True)):
                        cause = "fixed" if self._breaks_fixed(node, label) else "clabel or pclabel"
                        raise ValueError(f"{cause} keeps vertex {vertex} out of group {label}")
        finally:
            self._refresh()

    def _breaks_fixed(self, node: int, label: int) -> bool:
        if self._index or (fixed := self._engine.problem.fixed) is None:
            return False
        groups = self._engine.partition(0).copy()
        groups[node] = label
        return not fixed.holds_in(groups)

    def get_move_prob(
        self, v: Any, s: int, c: float = 1.0, d: float = 0.1, reverse: bool = False
    ) -> float:
        """The log-probability of proposing that ``v`` go to ``s``; ``d`` for any empty group.

        With ``reverse``, that of proposing its present group had it moved to ``s``.
        """
        (node,), target = self._nodes([v]).tolist(), self._label(s)
        if flag("reverse", reverse):
            # A proposal does not depend on where the node is.
            target = int(self.b[v])
        with self._engine.use() as hierarchy:
            return hierarchy.log_move_probability(
                self._index, node, target, number("c", c), number("d", d, most=1)
            )

    def collect_vertex_marginals(
        self, p: Any = None, b: Any = None, unlabel: bool = False, update: float = 1
    ) -> gt.VertexPropertyMap:
        """Add the present partition to each node's histogram of labels, ``p``."""
        level = as_stock_level(self.g, self.b if b is None else b)
        return gt.BlockState.collect_vertex_marginals(level, p, None, unlabel, update)

    def collect_partition_histogram(
        self, h: Any = None, update: float = 1, unlabel: bool = True
    ) -> Any:
        """Add the present partition to the ``gt.PartitionHist`` ``h``."""
        level = as_stock_level(self.g, self.b)
        return gt.BlockState.collect_partition_histogram(level, h, update, unlabel)

    @property
    def clabel(self) -> gt.VertexPropertyMap:
        """The constraint label of each node, numbered from 0."""
        return self._lifted(self._engine.problem.clabel)

    @property
    def pclabel(self) -> gt.VertexPropertyMap:
        """The class of each node in the partition prior, numbered from 0."""
        return self._lifted(self._engine.problem.pclabel)

    def get_bclabel(self, clabel: gt.VertexPropertyMap | None = None) -> gt.VertexPropertyMap:
        """The constraint label of each group, on ``get_bg()``."""
        labels, present = self.bg.new_vp("int64_t"), np.asarray(self.vweight.fa) > 0
        labels.a[self.b.fa[present]] = (self.clabel if clabel is None else clabel).fa[present]
        return labels

    @property
    def rec(self) -> list[gt.EdgePropertyMap]:
        """The values on this level's edges. As in graph-tool, the first counts the edges."""
        problem = self._engine.problem
        values = [edge_map(self.g, problem, covariate.values) for covariate in problem.covariates]
        return [self.eweight.copy("double"), *values] if values else []

    def _lifted(self, values: Labels | None) -> gt.VertexPropertyMap:
        engine, labels = self._engine, self.g.new_vp("int64_t")
        if values is not None and self._index <= engine.depth:
            nodes = [engine.problem.vertices, *project(engine.partitions())][self._index]
            labels.a[nodes] = values
        return labels

    def get_edges_prob(
        self, missing: Iterable[Any], spurious: Iterable[Any] = (), entropy_args: EntropyArgs = None
    ) -> float:
        """The unnormalised log-probability of adding ``missing`` and removing ``spurious``.

        Both list edges or pairs of vertices, or with layers (source, target, layer). The result is
        how much shorter the description of the edges gets, with the groups fixed; the weights
        count only through the groups. In a hierarchy it is this level's share.
        """
        return float(
            self._edge_gains(missing, spurious, self._objective(entropy_args))[self._index]
        )

    def _edge_gains(self, missing: Any, spurious: Any, objective: Objective) -> np.ndarray:
        (spurious, missing), layers = without_layers(self._engine.problem, spurious, missing)
        added = self._nodes(edge_ends("missing", missing))
        removed = self._nodes(edge_ends("spurious", spurious))
        return level_gains(self._engine, objective, self._index, removed, added, layers)

    def get_block_state(self, b: Any = None, **kwargs: Any) -> UpperLevel:
        """The next level, for ``gt.NestedBlockState`` while it builds itself."""
        if kwargs.pop("Lrecdx", None) is None:
            raise ValueError(
                "graph-tool's get_block_state is not supported; "
                "use the levels of a NestedWeightedState, or get_bg()"
            )
        kwargs.pop("copy_bg", None)
        custom = {k: v for k, v in kwargs.items() if k not in _NEXT_LEVEL or v != _NEXT_LEVEL[k]}
        advice = dict.fromkeys(custom, "the upper levels take no arguments")
        refuse_keywords("hstate_args", custom, (), advice)
        return self._next_level(b, last="clabel" in kwargs)

    def _get_block_state(self, b: Any, final: bool = False, couple: bool = True) -> UpperLevel:
        """The same for graph-tool 3, where nothing earlier tells level 0 that it is nested."""
        if self._index == 0:
            self._engine.nested = self._speaks_for_all = True
        return self._next_level(b, last=final)

    def _next_level(self, b: Any, last: bool) -> UpperLevel:
        engine = self._engine
        # Some versions ask again for a level that exists, after each move.
        if self._index == engine.num_levels - 1:
            lower = engine.partitions()
            engine.reset(engine.problem, [*lower, read_upper(engine.problem, lower, b, last)])
        return UpperLevel(self)

    def _couple_state(self, state: Level | None, entropy_args: Any) -> None:
        """The levels share one hierarchy, so they are always coupled."""

    def _set_partition(self, partition: Labels) -> None:
        """Replace this level's partition, and keep as much of the levels above as fits it."""
        engine, problem = self._engine, self._engine.problem
        levels = engine.partitions()
        levels[self._index] = partition
        is_open = open_depth(problem, levels[: self._index + 1]) > self._index
        for index in range(self._index + 1, len(levels)):
            levels[index] = fitted_above(
                problem, levels[:index], levels[index], is_open and index < engine.depth
            )
        engine.reset(engine.problem, levels)
        self._refresh()


class UpperLevel(Level):
    """A level above level 0. Its nodes are the labels of the level below."""

    deg_corr = False
    copy = __reduce__ = refused("copy of an upper level", "copy the nested state, or project_level")
    # gt.NestedBlockState.get_edges_prob refreshes caches that we do not have.
    _state = SimpleNamespace(sync_emat=lambda: None, clear_egroups=lambda: None)

    def __init__(self, below: Level) -> None:
        super().__init__(below._engine, below._index + 1)
        self._below = below

    @property
    def g(self) -> gt.Graph:
        return self._below.bg

    @cached_property
    def _b(self) -> gt.VertexPropertyMap:
        return self._below._blocks.graph.new_vp("int64_t")

    @property
    def b(self) -> gt.VertexPropertyMap:
        self._below._blocks.resized()
        self._b.a = self._engine.partition(self._index)
        return self._b

    @property
    def eweight(self) -> gt.EdgePropertyMap:
        return self._below.mrs

    @property
    def rec(self) -> list[gt.EdgePropertyMap]:
        sums = self._below.brec
        return [self.g.new_ep("double", val=1), *sums[1:]] if sums else []

    @property
    def vweight(self) -> gt.VertexPropertyMap:
        return self.g.new_vp("int64_t", vals=self._below.wr.a > 0)

    def _refresh(self) -> None:
        if "_b" in vars(self):
            _ = self.b

    def _nodes(self, vertices: Iterable[Any]) -> Labels:
        nodes = vertex_indices(vertices)
        if np.any(absent := (nodes < 0) | (nodes >= self._engine.capacity(self._index - 1))):
            raise ValueError(f"level {self._index} has no node {nodes[absent][0]}")
        return nodes

    def set_state(self, b: Any) -> None:
        """Replace the partition of this level."""
        lower = self._engine.partitions()[: self._index]
        self._set_partition(read_upper(self._engine.problem, lower, b, last=False))

    def __repr__(self) -> str:
        return f"<level {self._index}: {self.get_N()} nodes in {self.get_nonempty_B()} groups>"
