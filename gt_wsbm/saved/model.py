"""The part of a saved fit that says which model was fitted."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.known import UNRELATED, Annotations, Fixed, Known
from gt_wsbm.engine.objective import DEFAULT_ARGS
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import OPTIONS, options_of
from gt_wsbm.io.properties import to_property
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.registry import BUILT_IN
from gt_wsbm.models.stored import model_to_json
from gt_wsbm.saved.archive import Reader, Writer, as_json, from_json, typed
from gt_wsbm.states.access import base_of, is_nested, problem_of
from gt_wsbm.states.arguments import edge_property, regressors_of
from gt_wsbm.states.layered import layer_keywords

_PER_EDGE = ("offset", "trials")
# The built-in models that every reader of version 1 has.
_FIRST_MODELS = {
    "normal", "lognormal", "logit-normal", "arctanh-normal", "exponential", "neglog-exponential",
    "pareto", "gamma", "geometric", "poisson", "binomial", "negative-binomial", "categorical",
    "constant", "real-normal", "real-exponential", "discrete-geometric", "discrete-poisson",
    "discrete-binomial",
}  # fmt: skip


def write_model(
    writer: Writer, state: Any, multiplicity: Labels | None
) -> tuple[dict[str, Any], int]:
    """The manifest's ``model``, and the first version of the format that can hold it."""
    problem = problem_of(state)
    rows = np.unique(problem.edge_index, return_index=True)[1]
    entropy_args = base_of(state).get_entropy_args()
    settings = options_of(problem, "setting")
    labels = {"eweight": multiplicity, **options_of(problem, "node")}
    model = {
        "nested": is_nested(state),
        **{name: value for name, value in settings.items() if OPTIONS[name].since == 1},
        "entropy_args": {k: v for k, v in entropy_args.items() if DEFAULT_ARGS.get(k) != v},
        "covariates": [
            {"name": c.name, "model": model_to_json(c.model)} for c in problem.covariates
        ],
        **{name: None if each is None else writer.column(each) for name, each in labels.items()},
    }

    later = {
        name: value
        for name, value in settings.items()
        if OPTIONS[name].since > 1 and value != OPTIONS[name].default
    }
    later |= _write_layers(writer, problem, rows) | _write_regressors(writer, problem, rows)
    later |= _write_known(writer, problem)
    corrections = [_write_corrections(writer, c, rows) for c in problem.covariates]
    for entry, more in zip(model["covariates"], corrections, strict=True):
        entry |= more
    has_later_model = any(_is_later(entry["model"]) for entry in model["covariates"])
    return model | later, 2 if later or any(corrections) or has_later_model else 1


def _is_later(stored: dict[str, Any]) -> bool:
    """Whether a reader of version 1 would lack this model."""
    if "wrapper" not in stored:
        return stored["name"] in BUILT_IN and stored["name"] not in _FIRST_MODELS
    return stored["wrapper"] not in ("hurdle", "signed") or _is_later(stored["model"])


def _write_layers(writer: Writer, problem: Problem, rows: Labels) -> dict[str, Any]:
    if problem.ec is None:
        return {}
    return {"ec": writer.column(problem.ec[rows]), **as_json(layer_keywords(problem))}


def _write_known(writer: Writer, problem: Problem) -> dict[str, Any]:
    return {
        name: {
            "codes": writer.column(known.codes + 1),
            "names": as_json(known.names),
            **({"concentration": known.concentration} if name == "annotations" else {}),
        }
        for name, known in options_of(problem, "known").items()
        if known is not None
    }


def _write_regressors(writer: Writer, problem: Problem, rows: Labels) -> dict[str, Any]:
    entries = [
        {"column": each.column, "logged": each.logged, "values": writer.values(each.values[rows])}
        for each in regressors_of(problem)
    ]
    return {"regressors": entries} if entries else {}


def _write_corrections(writer: Writer, covariate: Covariate, rows: Labels) -> dict[str, Any]:
    given = {name: getattr(covariate, name) for name in _PER_EDGE}
    entry = {name: writer.column(each[rows]) for name, each in given.items() if each is not None}
    if covariate.effects is None:
        return entry
    estimates = {
        name: writer.array(value) if isinstance(value, np.ndarray) else value
        for name, value in covariate.effects.estimates().items()
    }
    return entry | {"strength_corr": covariate.strength, "effects": estimates}


def read_model(reader: Reader, model: Any, g: gt.Graph) -> dict[str, Any]:
    """The keywords of a state, but for ``recs`` and ``rec_types``."""
    keywords = {"entropy_args": typed(model, "entropy_args", dict)}
    if model["eweight"] is not None:
        multiplicity = reader.indices(model["eweight"], g.num_edges(), 2**53)
        keywords["eweight"] = to_property(g, "e", multiplicity)
    for name, option in OPTIONS.items():
        if option.scope == "setting":
            is_stored = name in model or option.since == 1
            keywords[name] = (
                typed(model, name, type(option.default)) if is_stored else option.default
            )
        elif option.scope == "node" and model[name] is not None:
            keywords[name] = to_property(g, "v", reader.column(model[name], g.num_vertices()))
        elif option.scope == "known" and name in model:
            keywords[name] = _read_known(reader, model[name], g)
    return keywords | _read_layers(reader, model, g) | _read_corrections(reader, model, g)


def _read_known(reader: Reader, entry: Any, g: gt.Graph) -> Known:
    names = tuple(from_json(entry["names"]))
    codes = reader.indices(entry["codes"], g.num_vertices(), len(names) + 1) - 1
    if not 0 < len(names) == len(np.unique(codes[codes >= 0])):
        raise ValueError("it has a label that no node has")
    if "concentration" not in entry:
        return Fixed(codes, names)
    if not 0 < typed(entry, "concentration", float) <= UNRELATED:
        raise ValueError("its concentration is out of range")
    return Annotations(codes, names, entry["concentration"])


def _read_layers(reader: Reader, model: Any, g: gt.Graph) -> dict[str, Any]:
    if "ec" not in model:
        return {}
    names = from_json(typed(model, "layer_names", list))
    layers = reader.indices(model["ec"], g.num_edges(), len(names))
    bins = model["layer_bins"] and [from_json(each) for each in model["layer_bins"]]
    ec = edge_property(g, pd.Index(names, tupleize_cols=False).to_numpy()[layers])
    return {"ec": ec, "layer_names": names, "layer_bins": bins}


def _read_corrections(reader: Reader, model: Any, g: gt.Graph) -> dict[str, Any]:
    covariates, edges = model["covariates"], g.num_edges()
    keywords: dict[str, Any] = {
        name: [
            to_property(g, "e", reader.column(entry[name], edges)) if name in entry else None
            for entry in covariates
        ]
        for name in _PER_EDGE
    }
    keywords["strength_corr"] = [entry.get("strength_corr", False) for entry in covariates]
    keywords["regressors"] = [
        {
            "column": typed(entry, "column", str),
            "logged": typed(entry, "logged", bool),
            "values": edge_property(g, reader.values(entry["values"], edges)),
        }
        for entry in model.get("regressors", [])
    ]
    effects = [
        {
            name: reader.array(value) if isinstance(value, dict) else value
            for name, value in entry["effects"].items()
        }
        if "effects" in entry
        else None
        for entry in covariates
    ]
    names = [entry["name"] for entry in covariates]
    return keywords | {"stored": {"names": names, "effects": effects}}
