"""Warnings about covariates that are valid, but probably not what the user meant."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

from gt_wsbm.models.catalogue.categorical import MAX_CLASSES
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design
from gt_wsbm.models.effects.redundancy import unbounded_terms, unknowable_terms
from gt_wsbm.models.points import at_points, find_points
from gt_wsbm.models.registry import BUILT_IN
from gt_wsbm.models.resolution import REPEAT_TOLERANCE, is_constant, looks_like_log_counts
from gt_wsbm.models.scalar import RealModel

# Point masses make groups if they hold this many values and this share of all, in intervals
# narrower than this share of the values' spread.
_LEAST_TIES, _LEAST_SHARE, _NARROW = 10, 0.03, 0.05
# So many values are enough to see that none is that common.
_SAMPLED = 100_000

_records: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


@contextmanager
def recorded() -> Iterator[list[str]]:
    """A list that gets each distinct message of :func:`warn`, which still warns."""
    messages: list[str] = []
    token = _records.set((*_records.get(), messages))
    try:
        yield messages
    finally:
        _records.reset(token)


def warn_about(covariate: Covariate) -> None:
    """Warn if the covariate cannot tell groups apart, or its model will be misled by its ties."""
    if caution := caution_about(covariate):
        warn(f"covariate {covariate.name!r} {caution}")


def check_regressors(covariate: Covariate, design: Design) -> None:
    """Refuse a regressor whose coefficient the covariate cannot tell."""
    if (response := covariate.response()).present.any():
        for term, reason in unknowable_terms(design, response, covariate.values).items():
            raise ValueError(f"{_where(covariate)}, regressor {term!r} {reason}")


def unknown_coefficients(covariate: Covariate) -> dict[str, str]:
    """A warning for each term that has no estimate, as under a model that ``"auto"`` chose."""
    if covariate.effects_in_force is None or not covariate.regressors:
        return {}
    design, response = covariate.effects_in_force.design, covariate.response()
    found = unbounded_terms(design, response) | unknowable_terms(design, response, covariate.values)
    return {
        term: f"a coefficient is unknown: {_where(covariate)}, regressor {term!r} {reason}"
        for term, reason in found.items()
    }


def _where(covariate: Covariate) -> str:
    where = f"where {covariate.name!r} has values"
    if np.array_equal(covariate.response().present, covariate.present):
        return where
    return f"{where} other than those that the model {covariate.model.name!r} sets apart, such as 0"


def warn(message: str) -> None:
    """Warn at the user's line, however deep inside the package the call is."""
    for messages in _records.get():
        if message not in messages:
            messages.append(message)
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("gt_wsbm.", "graph_tool.")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def caution_about(covariate: Covariate) -> str | None:
    present, model = covariate.present, covariate.model.innermost
    values = covariate.values if present.all() else covariate.values[present]
    if len(present) < 2:
        return None
    if len(values) == 0:
        return "is missing on every edge, so it says nothing about the groups"
    constant = f"is constant ({values[0]} on every edge), so it says nothing about the groups"
    if values.dtype == object:
        categories = len(pd.unique(values))
        if categories > MAX_CLASSES:
            return (
                f"has {categories:,} categories, of which at most the {MAX_CLASSES - 1} most "
                "frequent tell groups apart; merge them into fewer types"
            )
        return constant if categories == 1 else None
    if values.min() == values.max():
        return constant
    if not isinstance(model, RealModel):
        return None
    if is_constant(values) and model.resolution is None:
        return (
            f"is constant to within {REPEAT_TOLERANCE:g} of its size; if the differences matter, "
            "subtract the offset or give a resolution"
        )
    if covariate.encoding.resolution > 0 and looks_like_log_counts(values):
        return (
            "repeats heavily and looks like logarithms of counts; pass the counts themselves "
            "with the model 'lognormal', which allows for their rounding"
        )
    if covariate.automatic or not covariate.encoding.resolution or not model.takes_offset:
        return None
    return _point_masses(covariate)


def _point_masses(covariate: Covariate) -> str | None:
    sample = covariate.values[:: len(covariate.values) // _SAMPLED + 1]
    repeats = np.unique(sample[~np.isnan(sample)], return_counts=True)[1]
    if repeats.max(initial=0) < _LEAST_SHARE / 2 * repeats.sum():
        return None
    response = covariate.response()
    if len(response.y) < _LEAST_TIES:
        return None
    spread = response.y.std() if response.likelihood.is_linear else response.y.mean()
    narrow = np.sqrt(12 * response.variances) < _NARROW * spread
    values = covariate.values[response.present]
    tied = values[at_points(find_points(values), values) & narrow]
    points, counts = np.unique(tied, return_counts=True)
    if counts.max(initial=0) < max(_LEAST_TIES, _LEAST_SHARE * len(values)):
        return None
    name = covariate.model.name
    found = (
        f"has the value {points[counts.argmax()]:g} on {counts.max() / len(covariate.values):.0%} "
        "of the edges"
    )
    if "points" in covariate.model.options():
        return f"{found}, which is not among its points; add it, or let the points be found"
    remedy = f"the model 'inflated-{name}'" if name in BUILT_IN else "wsbm.Inflated(model)"
    return (
        f"{found}. The model {name!r} has no point masses, and is likely to make groups that only "
        f"collect them; use {remedy}, or 'auto'"
    )
