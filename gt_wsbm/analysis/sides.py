"""The two sides of a bipartite network."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.states.view import FitView

# A fit that was not told of the sides may put a few nodes in a group of the other side.
_MOST_STRAYS = 0.1


@dataclass(frozen=True)
class Sides:
    of_node: Labels
    """0 or 1. A node without edges stands with its group."""
    titles: tuple[str, str]
    problem: Problem

    def of_groups(self, membership: Labels) -> Labels | None:
        """The side of most of each group, or None if the edges do not run between those sides."""
        sides, problem = _majority(membership, self.of_node), self.problem
        first, second = (sides[membership[ends]] for ends in (problem.sources, problem.targets))
        is_turned = problem.directed and (first != self.of_node[problem.sources]).any()
        return None if is_turned or (first == second).any() else sides


def _majority(groups: Labels, sides: Labels, voting: Any = True) -> Labels:
    return (np.bincount(groups, (2 * sides - 1) * voting) > 0).astype(np.int64)


def find_sides(view: FitView) -> Sides | None:
    """The sides, if a constraint, an annotation or the direction shows that every edge joins two.

    The groups must nearly respect them, or a drawing by sides would tear groups apart.
    """
    problem, groups = view.problem, view.memberships[0]
    if not len(problem.sources):
        return None
    # Every edge leaves the first side, if the edges were all listed one way.
    is_target = np.bincount(problem.targets, minlength=len(groups)) > 0
    one_way = not is_target[problem.sources].any()
    found: Sides | None = None
    for values in _candidates(view, is_target if one_way and problem.directed else None):
        codes, kinds = pd.factorize(values, sort=True)
        if len(kinds) != 2 or (codes[problem.sources] + codes[problem.targets] != 1).any():
            continue
        titles = _titles(view)
        if (
            one_way
            and (problem.directed or isinstance(kinds[0], str))
            and codes[problem.sources[0]] == 1
        ):
            codes, kinds, titles = 1 - codes, kinds[::-1], titles[::-1]
        linked = view.degrees > 0
        # Nodes without edges decide only in a group that has no others.
        usual = _majority(groups, codes.clip(0, 1), np.where(linked, len(groups), 1))[groups]
        if (usual != codes)[linked].mean() > _MOST_STRAYS:
            continue
        of_node = np.where(linked, codes, usual)
        if isinstance(kinds[0], str):
            return Sides(of_node, (kinds[0], kinds[1]), problem)
        found = found or Sides(of_node, titles or ("first side", "second side"), problem)
    return found


def _candidates(view: FitView, is_target: np.ndarray | None) -> Iterator[np.ndarray]:
    g, problem = view.g, view.problem
    if "sides" in g.gp and g.gp["sides"] in g.vp:
        yield view.annotation(g.gp["sides"]).to_numpy()
    yield from (given for given in (problem.pclabel, problem.clabel) if given is not None)
    ends = problem.vertices[[problem.sources[:20], problem.targets[:20]]]
    for name, prop in g.vp.items():
        if name == view.name_property or "vector" in prop.value_type():
            continue
        # A few edges rule out most annotations, which need not then be read whole.
        if ends.max() < g.num_vertices(True) and prop.value_type() != "python::object":
            first, second = ([prop[int(vertex)] for vertex in end] for end in ends)
            if len({*first, *second}) == 2 and all(map(lambda a, b: a != b, first, second)):
                yield view.annotation(name).to_numpy()
    if is_target is not None:
        yield is_target


def _titles(view: FitView) -> tuple[Any, ...]:
    given = tuple(view.g.gp["side_titles"]) if "side_titles" in view.g.gp else ()
    return given if len(given) == 2 else ()
