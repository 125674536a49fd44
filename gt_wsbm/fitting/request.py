"""The keywords of a call to ``fit``, as plain values that can repeat it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Problem
from gt_wsbm.models.model import Model
from gt_wsbm.models.registry import lookup

NOT_KEPT = "<as given>"
"""Stands for data that has no name in the graph, and which the caller must give again."""
_OF_NODES = ("bs", "fixed", "annotations", "clabel", "pclabel")


def plain_request(g: gt.Graph, problem: Problem, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given. A property map goes by its name, and a model by name and options."""
    request = {
        key: NOT_KEPT
        if key in _OF_NODES and not isinstance(value, str | gt.PropertyMap)
        else _plain(g, value)
        for key, value in keywords.items()
        if value is not None
    }
    if NOT_KEPT in np.atleast_1d(request.get("rec_types", "")):
        models = [covariate.request or covariate.model for covariate in problem.covariates]
        request["rec_types"] = [model.name for model in models]
        request["rec_params"] = [_plain(g, _changed_options(model)) for model in models]
    return request


def _changed_options(model: Model) -> dict[str, Any]:
    usual: dict[str, Any] = {}
    with suppress(ValueError):  # A user's own model need not be registered.
        usual = lookup(model.name).options()
    given = {key: value for key, value in model.options().items() if key not in model.fitted_names}
    return {key: value for key, value in given.items() if value != usual.get(key)}


def _plain(g: gt.Graph, value: Any) -> Any:
    if isinstance(value, gt.PropertyMap):
        return next((name for (_, name), own in g.properties.items() if own is value), NOT_KEPT)
    if isinstance(value, Mapping):
        return {str(key): _plain(g, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(g, item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float | None) else NOT_KEPT
