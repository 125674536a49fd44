"""Reading and checking the offsets and trials that a user gives."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.models.columns import describe_edge, read_numbers
from gt_wsbm.models.conditions import Conditions
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.model import Model
from gt_wsbm.models.resolution import REPEAT_TOLERANCE, is_constant
from gt_wsbm.models.support import LARGEST_EXACT_INTEGER, Floats, Indices, Mask


def unlogged(text: str) -> tuple[str, bool]:
    """The column in ``column`` or ``log(column)``, and whether it was the latter."""
    match = re.fullmatch(r"\s*log\s*\(\s*(.*?)\s*\)\s*", text)
    return (match[1], True) if match else (text, False)


def read_conditions(
    g: gt.Graph, name: str, offset: Any, trials: Any, edge_index: Indices
) -> Conditions:
    """The offset and the trials of the covariate ``name``."""
    if offset is not None and trials is not None:
        raise ValueError(
            f"covariate {name!r} has both an offset and trials, but the binomial model takes only "
            "trials, and the others only an offset; set one of them to None in its rec_params"
        )
    key, given = ("offset", offset) if trials is None else ("trials", trials)
    if given is None:
        return Conditions()
    label = f"{key} {given!r}" if isinstance(given, str) else key
    is_logged = False
    if isinstance(given, str) and given not in g.ep:
        given, is_logged = unlogged(given)
    values = read_numbers(g, label, given, edge_index)

    def refuse(bad: Mask, problem: str, remedy: str) -> None:
        if bad.any():
            raise ValueError(
                f"covariate {name!r}, {label}: {len(np.unique(edge_index[bad])):,} of its values "
                f"are {problem}; the first is {values[bad][0]} on edge "
                f"{describe_edge(g, edge_index[bad][0])}. {remedy}"
            )

    refuse(~np.isfinite(values), "NaN or infinite", "Fill them in, or remove those edges")
    if is_logged:
        refuse(values <= 0, "not positive", "Leave out the log, or remove those edges")
        values = np.log(values)
    if trials is None:
        return Conditions(offset=values)
    refuse((values < 0) | (values != np.floor(values)), "no counts", "Give whole numbers from 0")
    if values.sum() > LARGEST_EXACT_INTEGER:
        raise ValueError(
            f"covariate {name!r}, {label}: they add up to more than 2^53; use the model 'poisson' "
            "with their logarithm as the offset"
        )
    return Conditions(trials=values)


def check_takes(name: str, model: Model, given: Conditions) -> None:
    """Refuse an offset or trials for a model that has no use for them."""
    subject = f"covariate {name!r}: the model {model.name!r}"
    if given.offset is not None and not model.takes_offset:
        advice = "give trials instead" if model.takes_trials else "use a model such as 'lognormal'"
        raise ValueError(
            f"{subject} takes no offset; {advice}, or exempt this covariate with "
            "rec_params={'offset': None}"
        )
    if given.trials is not None and not model.takes_trials:
        raise ValueError(
            f"{subject} takes no trials; use the model 'binomial', or exempt this covariate with "
            "rec_params={'trials': None}"
        )
    if given.trials is not None and model.options().get("N") is not None:
        raise ValueError(f"{subject} has both N and trials; leave out N")


def check_offset(covariate: Covariate) -> None:
    """Refuse an offset that is the weight itself, and so leaves only rounding errors to fit."""
    if covariate.offset is None or is_constant(covariate.offset[covariate.present]):
        return
    response = covariate.response()
    with np.errstate(divide="ignore", invalid="ignore"):
        scales = covariate.values[response.present], response.y, np.log(response.y)
        if any(_parallel(scale, covariate.offset[response.present]) for scale in scales):
            raise ValueError(
                f"covariate {covariate.name!r}: the offset is the weight itself, or its logarithm, "
                "so nothing is left to explain; give another offset"
            )


def _parallel(first: Floats, second: Floats) -> bool:
    return len(first) > 2 and bool(np.ptp(first - second) < REPEAT_TOLERANCE * np.ptp(second))
