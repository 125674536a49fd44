"""From the flags to a graph, its weights and their models."""

from __future__ import annotations

import secrets
import warnings
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm._optional import require
from gt_wsbm.cli.values import AUTO, NamedModel
from gt_wsbm.engine.specification import OPTIONS
from gt_wsbm.io.columns import require_column
from gt_wsbm.io.files import read_file
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.settle import complete
from gt_wsbm.io.wording import counted, listed, quoted
from gt_wsbm.models.model import Model
from gt_wsbm.models.offsets import unlogged
from gt_wsbm.models.registry import lookup

SAVED_FIT, CHECKPOINT = "fit.wsbm", "checkpoint.wsbm"
PRESENTATION = "presentation"
"""The entry of ``fit_info`` with the title, label and font of the figures."""
COLUMNS = "columns"
"""The entry of ``fit_info`` with the columns that --offset and --trials named."""

_CONNECT_SECONDS = 10


def reading_options(arguments: Namespace) -> Options:
    columns = [unlogged(text)[0] for _, text in _column_flags(arguments)]
    return Options.among(vars(arguments) | {"not_weights": columns or None})


def _column_flags(arguments: Namespace) -> list[tuple[str, str]]:
    """Each flag that names an edge column which is no weight, with its value."""
    given = [("regressor", text) for text in arguments.regressors or []]
    given += [(flag, getattr(arguments, flag)) for flag in ("offset", "trials")]
    return [(flag, text) for flag, text in given if text is not None]


def read_network(arguments: Namespace, options: Options) -> Network:
    """The network that FILE or --collection names."""
    if arguments.file:
        return read_file(arguments.file, options, arguments.nodes)
    name = arguments.collection
    if name is None:
        raise ValueError("name the network: a FILE, or --collection NAME")
    if name not in gt.collection.descriptions:
        known = listed(sorted(gt.collection.descriptions), most=100)
        raise ValueError(f"--collection {quoted(name)} is not among {known}")
    options.refuse_except((), "--collection")
    network = from_graph_tool(gt.collection.data[name])
    complete(network, options, arguments.nodes, name, f"graph-tool's collection {quoted(name)}")
    return network


def make_model(named: NamedModel, missing: bool) -> Model:
    model = lookup(named.name)
    options = named.options | ({"missing": True} if missing else {})
    return model.with_options(**options) if options else model


def models_of(weights: list[str], arguments: Namespace) -> list[Model]:
    """One model for each weight."""
    named = arguments.model or [AUTO]
    if arguments.model and not weights:
        raise ValueError("--model needs weights, but none were found; name a column with --weight")
    if len(named) not in (1, len(weights)):
        raise ValueError(
            f"{counted(len(named), 'model')} for {counted(len(weights), 'weight')} "
            f"({listed(weights)}): give --model once, or once for each --weight"
        )
    models = [make_model(each, arguments.missing) for each in named]
    return models * len(weights) if len(models) == 1 else models


def model_options(arguments: Namespace, g: gt.Graph, columns: list[str] | None) -> dict[str, Any]:
    """The keywords of `fit` and `compare` that flags have set.

    ``columns`` are the edge properties that a reader has found for such flags, if one has.
    """
    options: dict[str, Any] = {name: getattr(arguments, name, None) for name in OPTIONS}
    options["nested"] = False if arguments.flat else None
    for name in ("fixed", "annotations"):
        options[name] = find_annotation(g, options.get(name), f"--{name}")
    options["regressors"], titles = [], list(g.ep.keys())
    for position, (flag, text) in enumerate(_column_flags(arguments)):
        key, is_logged = unlogged(text)
        column = columns[position] if columns else titles[require_column(titles, key, f"--{flag}")]
        name = f"log({column})" if is_logged else column
        if flag == "regressor":
            options["regressors"].append(name)
        else:
            options[flag] = name
    given = {name: value for name, value in options.items() if value not in (None, [])}
    return given | dict(zip(("B_min", "B_max"), arguments.groups or (), strict=False))


def check_flags(arguments: Namespace, g: gt.Graph, model: dict[str, Any]) -> None:
    """Refuse flags that have nothing to act on."""
    if arguments.layer_model and model.get("ec") is None and "layers" not in g.gp:
        raise ValueError("--layer-model needs layers: give --layer, --time or several files")
    given = [f"--{flag}" for flag, _ in _column_flags(arguments)]
    given += ["--strength-correction"] * bool(arguments.strength_corr)
    if given and not model["recs"]:
        raise ValueError(f"{given[0]} describes a weight, but there is none; name it with --weight")


def check_complete(network: Network, weight: str, arguments: Namespace) -> None:
    """Refuse missing weights here, where their line in the file is known."""
    if weight in network.gaps:
        origin = ", ".join(arguments.file[:3]) or arguments.collection
        raise ValueError(
            f"{origin}: {network.gaps[weight]} has no value for {quoted(weight)}; fill it in, "
            "remove it, or keep such edges with --missing"
        )


def find_annotation(g: gt.Graph, label: str | None, flag: str) -> str | None:
    """The vertex property that a flag names."""
    if label is None:
        return None
    names = [name for name, prop in g.vp.items() if "vector" not in prop.value_type()]
    try:
        return names[require_column(names, label, flag)]
    except ValueError as error:
        raise ValueError(f"{error}; --nodes FILE adds annotations") from None


def presentation(g: gt.Graph, arguments: Namespace, earlier: Any) -> dict[str, str]:
    """The keywords of `report`: as the flags say, or else as the ``earlier`` figures had them."""
    kept = earlier if isinstance(earlier, dict) else {}
    shown = {key: getattr(arguments, key, None) for key in ("title", "label", "font")}
    shown = {key: kept.get(key) if value is None else value for key, value in shown.items()}
    shown["label"] = find_annotation(g, shown["label"] or None, "--label")
    if shown["font"]:
        shown["font"] = _usable_font(str(shown["font"]), is_inherited=arguments.font is None)
    return {key: str(value) for key, value in shown.items() if value}


def _usable_font(font: str, is_inherited: bool) -> str | None:
    """The font that a fit was saved with may be on another machine."""
    from gt_wsbm.plot.fonts import checked_font  # Late: only figures need matplotlib.

    try:
        checked_font(font)
    except ValueError as error:
        if not is_inherited:
            raise ValueError(f"--font: {error}") from None
        warnings.warn(f"the fit's font {font!r} is not here; --font names another", stacklevel=2)
        return None
    path = Path(font).expanduser()
    return str(path.resolve()) if path.is_file() else font


def saved_fit(path: str) -> Path:
    """A saved fit, given by itself or by its folder."""
    file = Path(path).expanduser()
    return file / SAVED_FIT if file.is_dir() else file


def seed_of(arguments: Namespace) -> int:
    """The seed that was given, or a new one that is short enough to type again."""
    return secrets.randbelow(10**6) if arguments.seed is None else int(arguments.seed)


def executor_of(arguments: Namespace) -> AbstractContextManager[Any]:
    """A client of the Dask scheduler that --scheduler names, or None."""
    if arguments.scheduler is None:
        return nullcontext()
    distributed = require("distributed", "--scheduler")
    try:
        return distributed.Client(
            arguments.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise ValueError(f"--scheduler {arguments.scheduler} cannot be reached: {error}") from None
