"""From ``strength_corr`` and ``regressors`` to the effects of each covariate."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.cautions import check_regressors, warn
from gt_wsbm.models.columns import edge_column
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design, Effects, Regressor
from gt_wsbm.models.offsets import unlogged

# Each category of a regressor is a column of numbers over all edges.
_MOST_CATEGORIES = 100


def with_effects(g: gt.Graph, problem: Problem, strength_corr: Any, regressors: Any) -> Problem:
    """The problem with effects yet to be fitted, on each covariate that is to have any."""
    columns = _read_regressors(g, regressors, problem.edge_index)
    count = len(problem.covariates)
    wishes = strength_corr if isinstance(strength_corr, list | tuple) else [strength_corr] * count
    if len(wishes) != count:
        raise ValueError(f"strength_corr has {len(wishes)} entries for {count} covariates")
    if not count and (columns or _checked(strength_corr or None, problem) in (True, "shared")):
        raise ValueError("strength_corr and regressors describe weights; give recs")
    design = problem.design(columns)
    covariates = [
        _corrected(covariate, design, _checked(wish, problem))
        for covariate, wish in zip(problem.covariates, wishes, strict=True)
    ]
    # "auto" may choose a model under which a regressor has no estimate, and its fit must reopen.
    if columns and not (isinstance(regressors, list) and all(map(_is_from_state, regressors))):
        for covariate in covariates:
            if covariate.effects is not None:
                check_regressors(covariate, covariate.effects.design)
    without = [c for c in covariates if c.effects is None] if columns else []
    if without and len(without) == count:
        raise ValueError(_refusal(without[0], "regressors"))
    for covariate in without:
        warn(f"covariate {covariate.name!r} takes no regressors, so only the others have them")
    return dataclasses.replace(problem, covariates=tuple(covariates))


def _checked(wish: Any, problem: Problem) -> Any:
    if wish is None or not isinstance(wish, str):
        return None if wish is None else flag("strength_corr", wish)
    if wish not in ("auto", "shared"):
        raise ValueError(f"strength_corr must be True, False, 'auto' or 'shared', not {wish!r}")
    return True if wish == "shared" and problem.ec is None else wish


def _corrected(covariate: Covariate, design: Design, wish: Any) -> Covariate:
    undecided = wish == "auto" or (wish is None and covariate.automatic)
    if not (wish or undecided or design.regressors):
        return covariate
    if not covariate.model.takes_offset:
        able = [model for model in covariate.candidates() if model.takes_offset]
        if not able:
            if wish and not undecided:
                raise ValueError(_refusal(covariate, "strength correction"))
            return covariate
        covariate = dataclasses.replace(covariate.with_model(able[0]), request=covariate.request)
    design = dataclasses.replace(design, strength=True if undecided else wish or False)
    return covariate.with_effects(Effects.of(design, undecided))


def _refusal(covariate: Covariate, what: str) -> str:
    return (
        f"covariate {covariate.name!r}: the model {covariate.model.name!r} takes no {what}; use "
        "one that does, such as 'lognormal', 'normal', 'gamma' or 'poisson'. With several "
        "covariates, strength_corr may have an entry for each"
    )


def columns_named(g: gt.Graph, model: Mapping[str, Any]) -> set[str]:
    """The edge properties that the options name, which are therefore no weights."""
    options = (model[name] for name in ("regressors", "offset", "trials", "ec"))
    entries = (each if isinstance(each, list | tuple) else [each] for each in options)
    names = (name for each in entries for name in each if isinstance(name, str))
    return {name if name in g.ep else unlogged(name)[0] for name in names}


def _is_from_state(regressor: Any) -> bool:
    """Whether it is as ``arguments.keywords_of`` gives it, for the model that it was fitted in."""
    return isinstance(regressor, Mapping) and not regressor.get("in_new_model")


def _read_regressors(g: gt.Graph, given: Any, edge_index: Labels) -> tuple[Regressor, ...]:
    if given is None:
        return ()
    entries = given if isinstance(given, list | tuple) else [given]
    regressors = [_read_regressor(g, entry, k, edge_index) for k, entry in enumerate(entries)]
    names = [regressor.name for regressor in regressors]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"regressor {twice[0]!r} is given twice; drop one")
    return tuple(regressors)


def _read_regressor(g: gt.Graph, entry: Any, position: int, edge_index: Labels) -> Regressor:
    name, logged = None, False
    if isinstance(entry, Mapping) and entry.keys() >= {"column", "values", "logged"}:
        name, entry, logged = entry["column"], entry["values"], entry["logged"]
    elif isinstance(entry, str) and entry not in g.ep:
        entry, logged = unlogged(entry)
    own, values = edge_column(g, "regressors", entry, edge_index)
    is_named = isinstance(entry, str) or own in g.ep
    name = name or (own if is_named else f"regressor{position}")
    if values.dtype != object:
        regressor = Regressor(name, values.astype(np.float64), logged)
        regressor.encoded(regressor.values)
        return regressor
    if (absent := pd.isna(values) | (values == "")).any():
        raise ValueError(f"regressor {name!r} is missing on {absent.sum():,} edges; fill it in")
    regressor = Regressor(name, values)
    if logged or not 1 < len(regressor.categories) <= _MOST_CATEGORIES:
        raise ValueError(
            f"regressor {name!r} holds {len(regressor.categories):,} distinct texts. As categories "
            f"it needs 2 to {_MOST_CATEGORIES}, and no log; convert numbers with .copy('double')"
        )
    return regressor
