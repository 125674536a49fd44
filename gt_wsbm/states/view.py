"""A state as figures and tables read it: arrays, names and checked look-ups."""

from __future__ import annotations

import copy
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels
from gt_wsbm.states.access import memberships, partitions, problem_of
from gt_wsbm.states.main import main_parents
from gt_wsbm.states.names import FittedNodes, as_text, is_keyed, vertex_property
from gt_wsbm.states.node_pairs import name_columns, read_pairs

if TYPE_CHECKING:
    from gt_wsbm.models.covariate import Covariate

__all__ = ["FitView", "Level", "as_text", "is_main"]

Level = int | Literal["main"]


def is_main(level: Any) -> bool:
    """Whether a ``level`` asks for the main groups. Any other text is refused."""
    if isinstance(level, str) and level != "main":
        raise TypeError(f'level must be an integer or "main", not {level!r}')
    return isinstance(level, str)


class FitView:
    """The network and hierarchy of a flat or nested state, with nodes numbered from 0."""

    shows_main = False
    """Whether the hierarchy is that of :meth:`main`, and not the state's."""

    def __init__(self, state: Any) -> None:
        self.state = state
        self.problem = problem_of(state)
        self.partitions = partitions(state)
        self.memberships = memberships(state)
        self.g = state.g

    @property
    def group_counts(self) -> list[int]:
        return [int(partition.max(initial=0)) + 1 for partition in self.partitions]

    @cached_property
    def multiplicity(self) -> Labels:
        """How many edges each entry of the problem's edge arrays stands for."""
        given = self.problem.multiplicity
        return np.ones(len(self.problem.sources), dtype=np.int64) if given is None else given

    @cached_property
    def degrees(self) -> NDArray[np.float64]:
        return self.node_totals(self.multiplicity)

    @property
    def is_nearly_complete(self) -> bool:
        """If so, counting edges says nothing about the groups."""
        nodes, edges = self.problem.num_nodes, self.problem.num_edges
        room = nodes * (nodes - 1) / (1 if self.problem.directed else 2)
        return 0.95 * room <= edges <= room + nodes

    def node_totals(self, per_edge: NDArray[Any]) -> NDArray[np.float64]:
        """The sum of a quantity over each node's edges, in and out."""
        ends = np.concatenate([self.problem.sources, self.problem.targets])
        return np.bincount(ends, np.tile(per_edge, 2), self.problem.num_nodes).astype(float)

    @cached_property
    def nodes(self) -> FittedNodes:
        return FittedNodes(self.g, self.problem)

    @property
    def name_property(self) -> str | None:
        return self.nodes.name_property

    @property
    def names(self) -> list[str]:
        """Each node's name, or its vertex index where the graph has no names."""
        return self.nodes.names

    @property
    def keys(self) -> NDArray[Any] | None:
        """The nodes as networkx or a DataFrame had them, unless those are just the names."""
        return self.nodes.keys

    def further_columns(self) -> dict[str, NDArray[Any]]:
        """What a table of the nodes holds beside their names and groups."""
        columns = {} if self.keys is None else {"key": self.keys}
        if (fixed := self.problem.fixed) is not None:
            groups = self.partitions[0]
            columns["fixed"] = fixed.named(fixed.of_groups(groups)[groups])
        return columns

    def node_pairs(self, pairs: Any) -> tuple[Labels, Labels]:
        """The numbers of the ends of edges, or of pairs of vertices, indices or names."""
        return read_pairs(self.nodes, pairs)

    def pair_names(self, sources: Labels, targets: Labels) -> dict[str, NDArray[Any]]:
        """The columns ``source_name`` and ``target_name``, if the nodes have names."""
        return name_columns(self.nodes, sources, targets)

    def main(self, groups: int | None = None) -> Self:
        """The view of a hierarchy of two levels: level 0, and the main groups as level 1."""
        view, finest = copy.copy(self), self.partitions[0]
        is_settled = groups is None and not finest.any()  # One group has nothing to join.
        parents = np.zeros(1, np.int64) if is_settled else main_parents(self.state, groups)
        view.partitions, view.memberships = [finest, parents], [finest, parents[finest]]
        view.shows_main = True
        return view

    def at(self, level: Level) -> tuple[Self, int]:
        """The view that has a user's ``level``, and its number there; -1 is the top."""
        if is_main(level):
            return self if self.shows_main else self.main(), 1
        count = len(self.partitions)
        if isinstance(level, bool) or not isinstance(level, Integral):
            raise TypeError(f'level must be an integer or "main", not {level!r}')
        if not -count <= level < count:
            raise ValueError(
                f'there is no level {level}: use a level from 0 to {count - 1}, or "main"'
            )
        return self, int(level) % count

    def levels(self, level: Level | None) -> tuple[Self, list[int]]:
        """As :meth:`at`, for a table that has a row for every level unless one is named."""
        if level is None:
            return self, list(range(len(self.partitions)))
        view, number = self.at(level)
        return view, [number]

    def level_name(self, level: int) -> Level:
        """What a user calls this view's level."""
        return "main" if self.shows_main and level else level

    def group_title(self, level: int) -> str:
        return "main group" if self.level_name(level) == "main" else f"group at level {level}"

    def covariate(self, rec: int | str | None) -> Covariate | None:
        """The covariate with that position or name; None if none is asked for or fitted."""
        covariates = self.problem.covariates
        if rec is None or (rec == 0 and not covariates):
            return None
        names = [covariate.name for covariate in covariates]
        if isinstance(rec, str) and rec in names:
            return covariates[names.index(rec)]
        if isinstance(rec, Integral) and -len(names) <= int(rec) < len(names):
            return covariates[int(rec)]
        remedy = f"give the position or name of one of {names}" if names else "it has no weights"
        raise ValueError(f"the state has no covariate {rec!r}: {remedy}")

    def annotation(self, label: Any) -> pd.Series:
        """One value per node, from a vertex property, its name, a sequence, or a Series or dict
        by the nodes' names. Blanks are NaN."""
        if isinstance(label, str | gt.PropertyMap):
            values = self._per_node(vertex_property(self.g, "label", label))
            stored = (key for key, known in self.g.vp.items() if known is label)
            name = label if isinstance(label, str) else next(stored, "label")
        else:
            name = str(getattr(label, "name", None) or "label")
            keyed = is_keyed(label)
            values = self.nodes.matched("label", label) if keyed else np.asarray(label, object)
            if values.shape != (self.problem.num_nodes,):
                raise ValueError(
                    "label must be a vertex property, its name, or a sequence with one value "
                    f"for each of the {self.problem.num_nodes} nodes"
                )
        series = pd.Series(values, name=name, dtype=object)
        return series.mask(series == "")

    def _per_node(self, prop: Any) -> NDArray[Any]:
        values = self.nodes.values(prop)
        if values.dtype != object:
            return values.astype(np.uint8) if values.dtype == bool else values
        return np.array(list(map(str, values)), dtype=object)
