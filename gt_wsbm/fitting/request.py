"""The keywords of a call to ``fit``, as plain values that can repeat it."""

from __future__ import annotations

from collections.abc import Mapping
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
        names, options = zip(*map(_name_and_options, models), strict=True) if models else ((), ())
        request["rec_types"], request["rec_params"] = list(names), _plain(g, options)
    return request


def check_supplied(keywords: Mapping[str, Any]) -> None:
    """Refuse a request that comes back with a placeholder still in it."""
    for key, value in keywords.items():
        if _has_placeholder(value, looks_inside=key not in _OF_NODES):
            raise ValueError(
                f"{key} holds {NOT_KEPT!r}, which stands for data or a model that the settings "
                f"could not keep; supply that again as {key}=..."
            )


def _has_placeholder(value: Any, looks_inside: bool = True) -> bool:
    if looks_inside and isinstance(value, Mapping | list | tuple):
        return any(map(_has_placeholder, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, str) and value == NOT_KEPT


def _name_and_options(model: Model) -> tuple[str, dict[str, Any]]:
    try:
        usual = lookup(model.name).options()
    except ValueError:  # A user's own model need not be registered.
        return NOT_KEPT, {}
    given = {key: value for key, value in model.options().items() if key not in model.fitted_names}
    return model.name, {key: value for key, value in given.items() if value != usual.get(key)}


def _plain(g: gt.Graph, value: Any) -> Any:
    if isinstance(value, gt.PropertyMap):
        return next((name for (_, name), own in g.properties.items() if own is value), NOT_KEPT)
    if isinstance(value, Mapping):
        return {str(key): _plain(g, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(g, item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float | None) else NOT_KEPT
