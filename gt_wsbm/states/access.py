"""How the rest of the package reads and makes states, whichever kind they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import closed, compact, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.states.arguments import keywords_of
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.nested import NestedWeightedState

State = WeightedState | NestedWeightedState


def base_of(state: Any) -> WeightedState:
    base = state.levels[0] if isinstance(state, gt.NestedBlockState) else state
    if not isinstance(base, WeightedState):
        raise TypeError(
            f"expected a WeightedState or a NestedWeightedState, not {type(state).__name__}; "
            "wsbm.fit returns one, and wsbm.from_graph_tool converts graph-tool's"
        )
    return base


def engine_of(state: Any) -> Engine:
    return base_of(state)._engine


def objective_of(state: Any, entropy_args: Mapping[str, Any] | None = None) -> Objective:
    """What ``state.entropy(**entropy_args)`` adds up."""
    return base_of(state)._whole_objective(entropy_args)


def problem_of(state: Any) -> Problem:
    return engine_of(state).problem


def is_nested(state: Any) -> bool:
    return engine_of(state).nested


def partitions(state: Any) -> list[Labels]:
    """Compact, without the one-group levels on top, but with at least one level."""
    return compact(engine_of(state).partitions())


def memberships(state: Any) -> list[Labels]:
    """The levels of :func:`partitions`, each projected on the nodes."""
    return project(partitions(state))


def arguments_of(state: Any) -> dict[str, Any]:
    """The constructor's keywords that rebuild the state, given its graph and hierarchy."""
    return keywords_of(state.g, problem_of(state))


def make_state(
    g: gt.Graph, problem: Problem, levels: Sequence[Labels], nested: bool = True
) -> State:
    """A state of a problem and partitions that are already checked."""
    if nested:
        return NestedWeightedState.__new__(NestedWeightedState)._start(g, problem, closed(levels))
    return WeightedState.__new__(WeightedState)._start(g, problem, [levels[0]], False)
