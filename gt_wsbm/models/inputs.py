"""From ``recs``, ``rec_types`` and ``rec_params`` to checked covariates."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.models.automatic import Auto, accepting
from gt_wsbm.models.cautions import warn, warn_about
from gt_wsbm.models.columns import describe_edge, read_columns
from gt_wsbm.models.conditions import Conditions
from gt_wsbm.models.covariate import Covariate, check_finite
from gt_wsbm.models.model import Model
from gt_wsbm.models.offsets import check_offset, check_takes, read_conditions
from gt_wsbm.models.registry import as_model
from gt_wsbm.models.support import Indices, NotNumbers, Unsupported, as_numbers


def read_covariates(
    g: gt.Graph,
    recs: Any,
    rec_types: Any,
    rec_params: Any,
    edge_index: Indices,
    offset: Any = None,
    trials: Any = None,
    layer: Indices | None = None,
) -> tuple[Covariate, ...]:
    """Check the covariates of ``g``, and encode their values in the order of ``edge_index``.

    ``rec_types`` and ``rec_params`` have an entry for each of ``recs``, or for each covariate
    once vectors are expanded. One that is not a list applies to all. So too ``offset`` and
    ``trials``, which the same keys in ``rec_params`` override.
    """
    single = isinstance(recs, str | gt.PropertyMap) or not isinstance(recs, Iterable)
    if isinstance(recs, np.ndarray | pd.Series) and recs.dtype != object:
        single = True
    recs = [] if recs is None else [recs] if single else list(recs)
    groups = [read_columns(g, rec, position, edge_index) for position, rec in enumerate(recs)]
    widths = [len(group) for group in groups]
    if not recs and rec_types is not None and _is_single(rec_types) and rec_types != "auto":
        raise ValueError(f"rec_types is {rec_types!r}, but recs names no covariate")
    if not recs and not all(each is None or isinstance(each, list) for each in (offset, trials)):
        raise ValueError("offset and trials belong to a weight, but recs names no covariate")
    if rec_params is None or (isinstance(rec_params, list | tuple) and not rec_params):
        rec_params = "microcanonical"
    types = _per_covariate("rec_types", "auto" if rec_types is None else rec_types, widths)
    params = _per_covariate("rec_params", rec_params, widths)

    columns = [column for group in groups for column in group.values()]
    # "adjacency" heads the first column of entropy_terms().
    names = unique_names(["adjacency", *(name for group in groups for name in group)])[1:]
    models = [configured(*entry) for entry in zip(names, types, params, strict=True)]
    offsets, bounds = (
        _per_covariate(key, given if isinstance(given, list) else [given] * len(widths), widths)
        for key, given in (("offset", offset), ("trials", trials))
    )
    covariates = []
    for k, (name, model) in enumerate(zip(names, models, strict=True)):
        given = {"offset": offsets[k], "trials": bounds[k]} | _per_edge(model, params[k])
        covariate = _read_covariate(g, name, columns[k], model, edge_index, **given)
        covariates.append(covariate if layer is None else covariate.in_layers(layer))
    for covariate in covariates:
        warn_about(covariate)
    return tuple(covariates)


def configured(name: str, rec_type: Any, params: Any) -> Model:
    """The model of the covariate ``name``, with its entry of ``rec_params`` applied."""
    try:
        model = as_model("auto" if rec_type is None else rec_type)
        per_edge = _per_edge(model, params)
        options = {key: value for key, value in _as_options(params).items() if key not in per_edge}
        return model.with_options(**options) if options else model
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"covariate {name!r}: {error}") from None


def _per_edge(model: Model, params: Any) -> dict[str, Any]:
    """The entries of ``rec_params`` that are edge properties. A user's family may own the names."""
    keys = {"offset", "trials"} - model.options().keys()
    found = {key: value for key, value in _as_options(params).items() if key in keys}
    for key, value in found.items():
        if not isinstance(value, str | gt.PropertyMap | None):
            raise TypeError(
                f"{key} must be an edge property map or its name; make one with "
                "g.new_ep('double', vals=...)"
            )
    return found


def _read_covariate(
    g: gt.Graph,
    name: str,
    values: np.ndarray,
    model: Model,
    edge_index: Indices,
    offset: Any = None,
    trials: Any = None,
) -> Covariate:
    """Encode one column. ``g`` and ``edge_index`` serve to name an offending edge.

    ``offset`` and ``trials`` are edge properties, their names, or arrays like ``values``.
    """
    subject = f"covariate {name!r}, model {model.name!r}"
    given = read_conditions(g, name, offset, trials, edge_index)
    try:
        if isinstance(model, Auto):
            values = _numbers_if_possible(name, values)
            covariate = _provisional(name, values, model, given)
        else:
            check_takes(name, model, given)
            covariate = Covariate.build(name, model.convert(values), model).under(given)
    except Unsupported as error:
        raise ValueError(f"{subject}: {_complaint(g, values, error, edge_index)}") from None
    except NotNumbers as error:
        raise TypeError(f"{subject}: {error}") from None
    check_offset(covariate)
    return covariate


def _provisional(name: str, values: np.ndarray, request: Auto, given: Conditions) -> Covariate:
    refusals = []
    for model in request.candidates(values[~check_finite(values, request.missing)], given):
        check_takes(name, model, given)
        try:
            covariate = Covariate.build(name, model.convert(values), model).under(given)
            return dataclasses.replace(covariate, request=request)
        except Unsupported as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _is_single(entry: Any) -> bool:
    return isinstance(entry, str | Mapping) or not isinstance(entry, Iterable)


def _per_covariate(argument: str, entries: Any, widths: list[int]) -> list[Any]:
    if _is_single(entries):
        return [entries] * sum(widths)
    entries = list(entries)
    if len(entries) == len(widths):
        return [entry for entry, width in zip(entries, widths, strict=True) for _ in range(width)]
    if len(entries) != sum(widths):
        raise ValueError(
            f"recs and {argument} must have the same length, not {len(widths)} and "
            f"{len(entries)}; give one entry of {argument} for each covariate, or leave it out"
        )
    return entries


def _as_options(params: Any) -> dict[str, Any]:
    if isinstance(params, Mapping):
        return {str(key): value for key, value in params.items()}
    if params is None or (isinstance(params, str) and params == "microcanonical"):
        return {}
    if isinstance(params, str) and params == "conjugate":
        return {"conjugate": True}
    raise (ValueError if isinstance(params, str) else TypeError)(
        f"an entry of rec_params is 'microcanonical', 'conjugate' or a dict, not {params!r}"
    )


def unique_names(names: list[str]) -> list[str]:
    """``names``, with a number after each repeat."""
    taken: list[str] = []
    for name in names:
        options = (name if k == 1 else f"{name} ({k})" for k in range(1, len(names) + 3))
        taken.append(next(option for option in options if option not in taken))
    return taken


def _numbers_if_possible(name: str, column: np.ndarray) -> np.ndarray:
    try:
        return as_numbers(column)
    except TypeError:
        pass
    try:
        numbers = np.where(column == "", "nan", column).astype(np.float64)
    except (TypeError, ValueError):
        return column
    warn(
        f"covariate {name!r} holds numbers as strings, and is read as numbers; "
        "use the model 'categorical' if they are labels"
    )
    return numbers


def _complaint(g: gt.Graph, column: np.ndarray, error: Unsupported, edge_index: Indices) -> str:
    # An edge of multiplicity w stands w times in the arrays, but is one edge to the user.
    positions = np.flatnonzero(error.offending)
    count = len(np.unique(edge_index[positions]))
    value = column[positions[0]]
    remedies = [error.hint, error.remedy or _other_models(column)]
    is_code = (
        count > 2 and isinstance(value, float) and value and (column[positions] == value).all()
    )
    if is_code and not error.hint and not error.remedy:
        remedies.append(f"wsbm.Inflated(model, points=[{value:g}]) if that value is a code")
    remedy = ", or ".join(filter(None, remedies))
    return (
        f"{'1 value is' if count == 1 else f'{count:,} values are'} {error.problem}; "
        f"the first is {repr(value) if isinstance(value, str) else value} on edge "
        f"{describe_edge(g, edge_index[positions[0]])}. {remedy[0].upper()}{remedy[1:]}"
    )


def _other_models(column: np.ndarray) -> str:
    try:
        values = as_numbers(column)
    except TypeError:
        return "make every value a string"
    names = ", ".join(repr(model.name) for model in accepting(values[np.isfinite(values)]))
    return f"use a model that accepts these values: {names}"
