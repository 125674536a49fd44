"""Saved fits. ``docs/saved-fits.md`` specifies the format."""

from __future__ import annotations

import math
import platform
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import gt_wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.engine.partitions import closed
from gt_wsbm.io.atomic import replacing
from gt_wsbm.io.limits import check_archive
from gt_wsbm.io.properties import bare_graph, to_property
from gt_wsbm.io.source import ZIP_MAGIC, PathLike, display_name, naming, open_archive
from gt_wsbm.models.stored import model_from_json
from gt_wsbm.posterior.confidence import Confidence
from gt_wsbm.posterior.result import Posterior
from gt_wsbm.saved.archive import MANIFEST, Reader, Writer, typed
from gt_wsbm.saved.model import read_model, write_model
from gt_wsbm.saved.network import fitted_network
from gt_wsbm.states.access import base_of, partitions, problem_of
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.names import FittedNodes
from gt_wsbm.states.nested import NestedWeightedState

FORMAT = "gt-wsbm fit"
VERSION = 2
"""The newest that is read. A fit is written in the oldest that can hold it."""


def save(state: Any, path: PathLike, posterior: Any = None) -> None:
    """Write a state to one file, which replaces any earlier one whole or not at all."""
    problem = problem_of(state)
    network, multiplicity = fitted_network(state)
    nodes = dict(network.node_columns)
    renumbered = not np.array_equal(problem.vertices, np.arange(problem.num_nodes))
    if renumbered and "name" not in nodes and "label" not in nodes:
        nodes["name"] = network.names  # The nodes of a filtered view keep their old numbers.

    writer = Writer()
    model, version = write_model(writer, state, multiplicity)
    manifest = {
        "format": FORMAT,
        "version": version,
        "written_by": versions(),
        "graph": {
            "directed": problem.directed,
            "nodes": problem.num_nodes,
            "edges": len(network.sources),
            "sources": writer.column(network.sources),
            "targets": writer.column(network.targets),
            "node_properties": {name: writer.column(column) for name, column in nodes.items()},
            "edge_properties": {n: writer.column(c) for n, c in network.edge_columns.items()},
            "graph_properties": _graph_properties(state.g),
            **_write_keys(writer, state),
        },
        "model": model,
        "hierarchy": [writer.column(level) for level in partitions(state)],
        "entropy": state.entropy(),
        "fit_info": getattr(state, "fit_info", None) or {},
        **_write_confidence(writer, state, posterior),
        **_write_main_groups(writer, state),
    }
    with replacing(path) as temporary:
        writer.write(temporary, manifest)


def versions() -> dict[str, str]:
    """The versions that a result depends on."""
    return {
        "gt-wsbm": gt_wsbm.__version__,
        "graph-tool": gt.__version__.split()[0],
        "numpy": np.__version__,
        "python": platform.python_version(),
    }


def _write_confidence(writer: Writer, state: Any, posterior: Any) -> dict[str, Any]:
    if not isinstance(posterior, Posterior | None):
        raise TypeError("posterior must be the result of wsbm.sample on this state's network")
    confidence = (
        getattr(state, "confidence", None) if posterior is None else posterior.assess(state)
    )
    if confidence is None or not confidence.describes(state):
        return {}
    arrays = {name: writer.array(array) for name, array in confidence.arrays().items()}
    return {"confidence": {"arrays": arrays, "summary": confidence.summary}}


def _write_main_groups(writer: Writer, state: Any) -> dict[str, Any]:
    """Only if they are known: the search can take seconds, and the seed gives them again."""
    finest, known = partitions(state)[0], base_of(state)._coarsening
    if known is None or not np.array_equal(known.finest, finest):
        return {}
    return {"main_groups": {name: writer.array(array) for name, array in known.arrays().items()}}


def _write_keys(writer: Writer, state: Any) -> dict[str, Any]:
    """The user's own nodes, where they are objects, which no other property may hold."""
    nodes = FittedNodes(state.g, problem_of(state))
    if nodes.keys is None or nodes.keys.dtype != object:
        return {}
    return {"node_keys": {"name": nodes.key_property, "values": writer.values(nodes.keys)}}


def _graph_properties(g: gt.Graph) -> dict[str, Any]:
    stored = {}
    for (scope, name), prop in g.properties.items():
        kind = prop.value_type()
        if scope == "g" and kind != "python::object":
            value = g.gp[name]
            stored[name] = {"type": kind, "value": list(value) if "vector" in kind else value}
    return stored


def load(path: PathLike) -> WeightedState | NestedWeightedState:
    """Read a fit that ``state.save`` or ``gt-wsbm fit`` wrote. No code from the file is run.

    Parameters
    ----------
    path : str or path-like
        The ``.wsbm`` file.

    Returns
    -------
    WeightedState or NestedWeightedState
        With its graph in ``state.g``, and the models, constraints and ``fit_info`` it was saved
        with. Each covariate is the edge property of its name.

    Raises
    ------
    ValueError
        If the file is damaged, has a newer format, or needs a model that is not registered.

    Examples
    --------
    >>> import pathlib, tempfile, numpy as np, gt_wsbm as wsbm
    >>> state = wsbm.fit(np.array([[0, 2, 1], [2, 0, 5], [1, 5, 0]]), ["weight"], ["poisson"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     state.save(pathlib.Path(folder, "fit.wsbm"))
    ...     again = wsbm.load(pathlib.Path(folder, "fit.wsbm"))
    >>> round(again.entropy() - state.entropy(), 9)
    0.0
    """
    file = Path(path).expanduser()
    with file.open("rb") as stream, naming(display_name(path)):
        if stream.read(4) != ZIP_MAGIC:
            raise ValueError("it is no saved fit; gt-wsbm fit writes one as fit.wsbm")
        with open_archive(stream) as archive:
            check_archive(archive, file.stat().st_size)
            state, entropy = _read(archive)
    if not math.isclose(state.entropy(), entropy, rel_tol=1e-7, abs_tol=1e-7):
        warnings.warn(
            f"{display_name(path)} was saved with a description length of {entropy:.6f}, but now "
            f"has {state.entropy():.6f}; is another model registered under the same name?",
            stacklevel=2,
        )
    return state


def is_finished(path: Path) -> bool:
    """Whether a file holds a fit whose search ran to its end. Only the manifest is read."""
    try:
        with path.open("rb") as stream, open_archive(stream) as archive, _damage():
            return not Reader(archive).json(MANIFEST)["fit_info"].get("stopped_early")
    except (OSError, ValueError):
        return False


@contextmanager
def _damage() -> Iterator[None]:
    """Whatever goes wrong with the contents of a manifest, the file is at fault."""
    try:
        yield
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"the saved fit is damaged: {reason}") from None


def _read(archive: zipfile.ZipFile) -> tuple[Any, float]:
    if MANIFEST not in archive.namelist():
        raise ValueError("it is no saved fit, or a damaged one")
    reader = Reader(archive)
    with _damage():
        manifest = reader.json(MANIFEST)
        version = typed(manifest, "version", int)
        if manifest["format"] != FORMAT or version < 1:
            raise ValueError("it does not name its format")
    if version > VERSION:
        raise ValueError(
            f"it has the newer format version {version}, and gt-wsbm {gt_wsbm.__version__} reads "
            f"up to version {VERSION}; upgrade gt-wsbm"
        )
    with _damage():
        stored = [(entry["name"], entry["model"]) for entry in manifest["model"]["covariates"]]
    # Outside _damage(): a model that is not registered is no fault of the file.
    models = {
        "recs": [name for name, _ in stored],
        "rec_types": [model_from_json(m) for _, m in stored],
    }
    with _damage():
        g = _read_graph(reader, manifest["graph"])
        return _read_state(reader, manifest, g, models), float(manifest["entropy"])


def _read_graph(reader: Reader, graph: Any) -> gt.Graph:
    nodes, edges = typed(graph, "nodes", int), typed(graph, "edges", int)
    # The hierarchy has eight bytes for each node, so the file's size bounds their number.
    if not 0 <= nodes <= reader.size // 8:
        raise ValueError(f"it is too small for {nodes:,} nodes")
    sources, targets = (reader.indices(graph[end], edges, nodes) for end in ("sources", "targets"))
    g = bare_graph(nodes, sources, targets, typed(graph, "directed", bool))
    for name, entry in graph["node_properties"].items():
        g.vp[name] = to_property(g, "v", reader.column(entry, nodes))
    if keys := graph.get("node_keys"):
        values = reader.values(keys["values"], nodes)
        g.vp[typed(keys, "name", str)] = g.new_vp("object", vals=values.tolist())
    for name, entry in graph["edge_properties"].items():
        g.ep[name] = to_property(g, "e", reader.column(entry, edges))
    for name, entry in graph["graph_properties"].items():
        if entry["type"] not in gt.value_types()[:-1]:  # The last is Python objects.
            raise ValueError(f"the graph property {name!r} has an unknown type")
        g.gp[name] = g.new_gp(entry["type"], entry["value"])
    return g


def _read_state(reader: Reader, manifest: Any, g: gt.Graph, models: dict[str, Any]) -> Any:
    model = manifest["model"]
    arguments = models | read_model(reader, model, g)
    levels, size = [], g.num_vertices()
    for entry in typed(manifest, "hierarchy", list):
        levels.append(reader.indices(entry, size, size))
        size = int(levels[-1].max(initial=-1)) + 1
    state: Any
    if typed(model, "nested", bool):
        state = NestedWeightedState(g, bs=closed(levels), **arguments)
    else:
        (level,) = levels
        state = WeightedState(g, b=level, **arguments)
    state.fit_info = typed(manifest, "fit_info", dict)
    if "main_groups" in manifest:
        entries = typed(manifest, "main_groups", dict)
        known = Coarsening.restore({name: reader.array(entry) for name, entry in entries.items()})
        if not np.array_equal(known.finest, partitions(state)[0]):
            raise ValueError("its main groups are of another hierarchy")
        base_of(state)._coarsening = known
    if stored := manifest.get("confidence"):
        arrays = {name: reader.array(entry) for name, entry in stored["arrays"].items()}
        state.confidence = Confidence.restore(arrays, stored["summary"])
        if not state.confidence.describes(state):
            raise ValueError("its confidence is of another hierarchy")
    return state
