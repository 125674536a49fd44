"""How the rest of the package reads and makes states, whichever kind they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.objective import Objective
from gt_wsbm.engine.partitions import closed, compact, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.search.found import Found
from gt_wsbm.search.pipeline import Fit
from gt_wsbm.search.record import Record
from gt_wsbm.search.settings import Settings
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


def found_of(state: Any) -> Found:
    return Found(problem_of(state), partitions(state), is_nested(state))


def record_of(state: Any) -> Record:
    return Record.of(base_of(state).fit_info)


def rival_settings(state: Any, **changes: Any) -> Settings:
    """For one search like that of the state's own fit, with as much time as it takes.

    A state that has since left its fit's bounds is not held to them.
    """
    own, found = record_of(state).settings, found_of(state)
    kept = own.but(
        seed=None,
        main_groups=None,
        restarts=1,
        time_limit=None,
        nested=found.nested,
        B_min=own.B_min if own.B_min <= found.num_groups else 1,
        B_max=own.B_max if (own.B_max or 0) >= found.num_groups else None,
    )
    return kept.but(**changes).checked(found.problem)


def arguments_of(state: Any) -> dict[str, Any]:
    """The constructor's keywords that rebuild the state, given its graph and hierarchy."""
    return keywords_of(state.g, problem_of(state))


def make_state(
    g: gt.Graph,
    problem: Problem,
    levels: Sequence[Labels],
    nested: bool,
    record: Record,
) -> State:
    """A state of a problem and partitions that are already checked."""
    state: State
    if nested:
        state = NestedWeightedState.__new__(NestedWeightedState)._start(g, problem, closed(levels))
    else:
        state = WeightedState.__new__(WeightedState)._start(g, problem, [levels[0]], False)
    state.fit_info = record.info()
    return state


def state_of(g: gt.Graph, fit: Fit) -> State:
    return make_state(g, fit.found.problem, fit.found.partitions, fit.found.nested, fit.record)
