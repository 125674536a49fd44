"""``gt-wsbm fit --resume``: the saved fit supplies whatever the flags do not."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.cli import inputs
from gt_wsbm.cli.saved import add_annotations
from gt_wsbm.cli.values import AUTO
from gt_wsbm.io.network import Network, is_numeric
from gt_wsbm.io.options import Options
from gt_wsbm.io.wording import listed
from gt_wsbm.saved.fits import load
from gt_wsbm.saved.network import fitted_network
from gt_wsbm.search.record import Record
from gt_wsbm.states.access import arguments_of, is_nested, partitions, problem_of, record_of

# What "auto" chooses, unless these keywords say.
_CHOSEN = ("deg_corr", "edge_model", "layer_model", "strength_corr")
CORRELATION_KEYWORDS = ("observations", "remove_common_mode")
_KEPT = ("B_min", "B_max", "main_groups", *CORRELATION_KEYWORDS)


def resumed_file(arguments: Namespace, folder: Path) -> Path:
    """The file that was named, or else a folder's checkpoint, which is newer than its fit."""
    given = Path(arguments.resume).expanduser() if arguments.resume else folder
    if given.name == inputs.SAVED_FIT and not given.exists():
        given = given.parent  # A run that was killed has left only its checkpoint.
    found = [given / inputs.CHECKPOINT, given / inputs.SAVED_FIT] if given.is_dir() else [given]
    for path in found:
        if path.exists():
            return path
    raise ValueError(f"--resume found no saved fit at {found[-1]}")


def continuation(arguments: Namespace, path: Path) -> tuple[Any, dict[str, Any]]:
    """The saved state, and the keywords of `fit` that continue from it."""
    state = load(path)
    saved, _ = fitted_network(state)
    weights = saved.weights or []

    options = inputs.reading_options(arguments)
    if arguments.file or arguments.collection is not None:
        # The command of the first run may be repeated, as a batch script does.
        if options.weight is None and options.repeats != "count":
            options.weight = list(weights)
        _check_same(inputs.read_network(arguments, options), saved, state, path)
    elif options.weight not in (None, weights) or (
        replace(options, weight=None, not_weights=None) != Options()
    ):
        raise ValueError(f"{path} settles how the network is read; give FILE to check it against")
    if arguments.nodes is not None:
        add_annotations(state.g, saved.names, arguments.nodes)

    record = record_of(state)
    model: dict[str, Any] = {**arguments_of(state), "recs": weights}
    model |= {key: getattr(record.settings, key) for key in _KEPT}
    if record.stopped_early:
        model |= {"effort": record.settings.effort, "restarts": record.settings.restarts}
    # Older files that were stopped early need not say what was asked for.
    reopens = record.is_undecided and bool(record.request)
    if reopens:
        model |= {key: record.request.get(key) for key in _CHOSEN}
    model.pop("layer_names", None)
    if model.pop("layer_bins", None):
        raise ValueError(f"{path} has merged layers, which --resume would part; use merge_layers")
    if model.get("annotations"):
        model["annotations"] = model["annotations"].at(None)
    if arguments.model:
        model["rec_types"] = inputs.models_of(weights, arguments)
    elif reopens:
        model["rec_types"] = [
            inputs.make_model(AUTO, kept.missing) if name in record.automatic else kept
            for name, kept in zip(weights, model["rec_types"], strict=True)
        ]
    nested = is_nested(state) and not arguments.flat
    start = partitions(state) if nested else partitions(state)[:1]
    return state, model | {"nested": nested, "bs": start}


def as_first_asked(record: Record, earlier: Record, options: dict[str, Any]) -> Record:
    """What the saved fit supplied as data, such as a regressor, keeps the name that it had."""
    supplied = record.request.keys() - {*options, "bs", "nested", "rec_types", "rec_params"}
    named = {k: value for k, value in earlier.request.items() if k in supplied and value != "auto"}
    return record.but(request=record.request | named)


def continued(record: Record, earlier: Record, options: dict[str, Any]) -> Record:
    """Of a run that kept the earlier models. Their margins hold unless a flag changed the fit."""
    asked = earlier.request | earlier.search_keywords
    is_same = all(asked.get(key) == value for key, value in options.items())
    if is_same and not (record.choices or record.structure):
        record = record.but(choices=earlier.choices, structure=earlier.structure)
    return record.but(automatic=earlier.automatic)


def _check_same(network: Network, saved: Network, state: Any, path: Path) -> None:
    if network.weights != saved.weights:
        raise ValueError(f"{path} has other weights: {listed(saved.weights or [])}")
    arrays = [(getattr(network, k), getattr(saved, k)) for k in ("names", "sources", "targets")]
    arrays += [(network.edge_columns[k], saved.edge_columns[k]) for k in saved.weights or []]
    layers = problem_of(state).ec
    if (network.layers is None) != (layers is None):
        raise ValueError(
            f"{path} was fitted with{'out' * (layers is None)} layers; read FILE alike"
        )
    if network.layers is not None and layers is not None:
        layers = layers[np.argsort(problem_of(state).edge_index)]
        arrays.append(
            (pd.factorize(network.edge_columns[network.layers])[0], pd.factorize(layers)[0])
        )
    same = (np.array_equal(a, b, equal_nan=is_numeric(a) and is_numeric(b)) for a, b in arrays)
    if network.directed != saved.directed or not all(same):
        raise ValueError(f"{path} is a fit of another network; leave out --resume to start afresh")
