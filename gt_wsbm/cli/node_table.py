"""What a fit says of each node: the columns of ``groups.csv`` and ``effects.csv``."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import gt_wsbm
from gt_wsbm.io.network import Column, objects
from gt_wsbm.states.names import as_text
from gt_wsbm.states.view import FitView

_DECIMALS = 6


def node_tables(state: Any) -> tuple[dict[str, Column], dict[str, Column]]:
    """Columns with a row for each node; and those of any effects that differ between layers."""
    view = FitView(state)
    columns: dict[str, Column] = {f"level_{i}": b for i, b in enumerate(view.memberships)}
    if state.confidence is not None:
        columns |= _columns(state.confidence.table().round(4))
    if (fixed := view.further_columns().get("fixed")) is not None:
        columns["fixed_group"] = _texts(fixed)

    layered = []
    for covariate, strength in zip(view.problem.covariates, state.strength_corr, strict=True):
        if not strength:
            continue
        effects = gt_wsbm.effects(state, covariate.name).round(_DECIMALS)
        if "layer" in effects:
            layered.append(effects.rename(columns={"name": "node"}).assign(weight=covariate.name))
        else:
            prefix = f"{covariate.name}_" * (len(view.problem.covariates) > 1)
            columns |= _columns(effects.drop(columns="name").add_prefix(prefix))
    return columns, _columns(pd.concat(layered)) if layered else {}


def _columns(table: pd.DataFrame) -> dict[str, Column]:
    return {str(name): np.asarray(column) for name, column in table.items()}


def _texts(values: Column) -> Column:
    return objects("" if value is None else as_text(value) for value in values)
