"""The steps that every input goes through once it is a `Network`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gt_wsbm.io.direction import settle_direction
from gt_wsbm.io.layers import count_layers, settle_layers
from gt_wsbm.io.matrix import are_correlations
from gt_wsbm.io.network import Network, is_numeric, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.repeats import merge_repeats, point_out_repeats
from gt_wsbm.io.source import naming
from gt_wsbm.io.tables.annotations import Nodes, annotate
from gt_wsbm.io.weights import choose_weights, describe_weights, edge_column
from gt_wsbm.io.wording import counted


def complete(
    network: Network,
    options: Options,
    nodes: Nodes | None,
    name: str,
    origin: str,
    *,
    needs_weights: bool = True,
) -> None:
    """Decide what the input left open, add the annotations, and finish the notes.

    Errors call the input ``name``; the notes call it ``origin``. Without ``needs_weights``, a
    doubt about the weights is only a warning.
    """
    with naming(name):
        if len(network.names) == 0:
            raise ValueError("it holds no nodes and no edges")
        _tell_sides_apart(network)
        network.not_weights = [
            edge_column(network, key, "column") for key in options.not_weights or []
        ]
        settle_layers(network, options)
        if (doubt := choose_weights(network, options)) and needs_weights:
            raise ValueError(doubt)
        settle_direction(network, options.directed)
        _drop_listed_diagonal(network)
        if options.repeats and options.repeats != "keep":
            merge_repeats(network, options.repeats)
        if options.zeros == "drop":
            _drop_zeros(network)
    network.notes += describe_weights(network)
    if nodes is not None:
        annotate(network, nodes, options.encoding)
    advice = point_out_repeats(network, asked=options.repeats is not None)
    _summarise(network, origin)
    for caution in filter(None, (doubt and f"no weights were chosen: {doubt}", advice)):
        warnings.warn(f"{name}: {caution}", stacklevel=3)


def _tell_sides_apart(network: Network) -> None:
    """Prefix the names of a bipartite network, if any stands on both sides."""
    if network.sides is not None and len(set(network.names)) < len(network.names):
        plain = network.names
        network.names = objects(network.prefixes)[network.node_columns[network.sides]] + " " + plain
        if keys := network.keys:
            network.keys = {
                new: keys.get(old, old) for new, old in zip(network.names, plain, strict=True)
            }


def _summarise(network: Network, origin: str) -> None:
    """Open the notes with the size of the network, and close them with its peculiarities."""
    nodes = counted(len(network.names), "node")
    edges = counted(
        len(network.sources), "directed edge" if network.directed else "undirected edge"
    )
    layers = f" in {counted(count_layers(network), 'layer')}" if network.layers else ""
    network.notes.insert(0, f"Read {nodes} and {edges}{layers} from {origin}.")
    if network.sides is not None:
        second = int(np.count_nonzero(network.node_columns[network.sides]))
        network.notes.append(
            f"Bipartite: the sides, of {len(network.names) - second:,} and {second:,} nodes, "
            "are kept apart in the fit."
        )
    linked = np.zeros(len(network.names), dtype=bool)
    linked[network.sources] = linked[network.targets] = True
    for label, count in (
        ("Self-loops", np.count_nonzero(network.sources == network.targets)),
        ("Nodes without edges", np.count_nonzero(~linked)),
    ):
        if count:
            network.notes.append(f"{label}: {count:,}.")


def _drop_listed_diagonal(network: Network) -> None:
    """A correlation matrix written out as a list loses its diagonal, as it does as a matrix."""
    size = len(network.names)
    diagonal = size * count_layers(network)
    if network.directed or size < 3 or 2 * len(network.sources) != diagonal * (size + 1):
        return
    loops = network.sources == network.targets
    weights = [network.edge_columns[name] for name in network.weights or []]
    if len(weights) != 1 or not is_numeric(weights[0]) or np.count_nonzero(loops) != diagonal:
        return
    if np.allclose(weights[0][loops], 1) and are_correlations(
        weights[0][loops], weights[0][~loops]
    ):
        network.keep_edges(~loops)
        network.notes.append("The list is a correlation matrix: its unit diagonal is left out.")


def _drop_zeros(network: Network) -> None:
    weights = [network.edge_columns[name] for name in network.weights or []]
    zeros = [column == 0 for column in weights if is_numeric(column)]
    if zeros and (drop := np.logical_and.reduce(zeros)).any():
        network.keep_edges(~drop)
        network.notes.append(f"Left out {counted(int(drop.sum()), 'edge')} of weight zero.")


@contextmanager
def flags_as_keywords() -> Iterator[None]:
    """Tell Python's users how to read the flags that the readers' errors name."""
    try:
        yield
    except ValueError as error:
        if "--" in str(error):
            error.add_note("In Python, --flag VALUE is flag=VALUE, and --no-flag is flag=False.")
        raise
