"""The columns of ``groups.csv``, ``effects.csv`` and ``coefficients.csv``."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import gt_wsbm
from gt_wsbm.io.network import Column, objects
from gt_wsbm.states.access import record_of
from gt_wsbm.states.main import main_parents
from gt_wsbm.states.names import as_text
from gt_wsbm.states.view import FitView

Table = dict[str, Column]


def group_table(state: Any, with_main: bool) -> Table:
    view = FitView(state)
    columns: Table = {f"level_{i}": b for i, b in enumerate(view.memberships)}
    if state.confidence is not None:
        columns |= _columns(state.confidence.table().round(4))
    if (fixed := view.further_columns().get("fixed")) is not None:
        columns["fixed_group"] = _texts(fixed)
    # A run that was told to stop starts no chain.
    known = None if record_of(state).stopped_early else view.problem.annotations
    if known is not None and np.any(missing := known.codes < 0):
        guesses = gt_wsbm.predict_annotations(state)
        labels, chances = np.full(len(missing), None), np.full(len(missing), np.nan)
        labels[missing], chances[missing] = guesses["annotation"], guesses["probability"].round(4)
        columns |= {"predicted_annotation": _texts(labels), "predicted_probability": chances}
    if with_main:
        columns["main"] = main_parents(state)[view.memberships[0]]
    return columns


def effect_tables(state: Any) -> tuple[Table, Table]:
    """With a row for each weight, layer and node; and by node, those that no layer changes."""
    covariates, parts = FitView(state).problem.covariates, []
    by_node: Table = {}
    for covariate, strength in zip(covariates, state.strength_corr, strict=True):
        if strength:
            effects = gt_wsbm.effects(state, covariate.name).round(6)
            parts.append(effects.rename(columns={"name": "node"}))
            parts[-1].insert(1, "weight", covariate.name)
            if "layer" not in effects:
                prefix = f"{covariate.name}_" * (len(covariates) > 1)
                by_node |= _columns(effects.filter(like="effect").add_prefix(prefix))
    return _columns(pd.concat(parts)) if parts else {}, by_node


def coefficient_table(summary: dict[str, Any]) -> Table:
    rows = [
        {"regressor": name, "weight": weight["name"], **each}
        for weight in summary["weights"]
        for name, each in weight.get("coefficients", {}).items()
    ]
    return _columns(pd.DataFrame(rows))


def _columns(table: pd.DataFrame) -> Table:
    return {str(name): np.asarray(column) for name, column in table.items()}


def _texts(values: Column) -> Column:
    return objects("" if value is None else as_text(value) for value in values)
