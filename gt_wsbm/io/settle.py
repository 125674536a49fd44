"""The steps that every input goes through once it is a `Network`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np

from gt_wsbm.io.direction import settle_direction
from gt_wsbm.io.matrix import are_correlations
from gt_wsbm.io.multilayer import count_layers, settle_layers
from gt_wsbm.io.network import Network, is_numeric, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.repeats import merge_repeats, point_out_repeats
from gt_wsbm.io.source import naming
from gt_wsbm.io.tables.annotations import annotate
from gt_wsbm.io.weights import choose_weights, describe_weights, edge_column
from gt_wsbm.io.wording import counted

Doubt = Literal["raise", "warn", "ignore"]


def complete(
    network: Network, options: Options, nodes: Any, name: str, origin: str, doubt: Doubt = "raise"
) -> None:
    """Decide what the input left open, add the annotations, and finish the notes.

    Errors call the input ``name``, and notes ``origin``. ``doubt`` is about the weights.
    """
    with naming(name):
        if len(network.names) == 0:
            raise ValueError("it holds no nodes and no edges")
        _tell_sides_apart(network)
        network.not_weights = [edge_column(network, x, "column") for x in options.not_weights or []]
        settle_layers(network, options)
        if (question := choose_weights(network, options)) and doubt == "raise":
            raise ValueError(question)
        settle_direction(network, options.directed)
        _drop_listed_diagonal(network)
        if options.repeats and options.repeats != "keep":
            merge_repeats(network, options.repeats)
        _settle_zeros(network, options.zeros)
    network.notes += describe_weights(network)
    if nodes is not None:
        annotate(network, nodes, options.encoding)
    advice = point_out_repeats(network, asked=options.repeats is not None)
    _summarise(network, origin)
    unsure = doubt == "warn" and question and f"no weights were chosen: {question}"
    for caution in filter(None, (unsure, advice)):
        warnings.warn(f"{name}: {caution}", stacklevel=4)


def _tell_sides_apart(network: Network) -> None:
    """Prefix the names of a bipartite network, if any stands on both sides."""
    if network.sides is not None and len(set(network.names)) < len(network.names):
        plain = network.names
        network.names = objects(network.prefixes)[network.node_columns[network.sides]] + " " + plain
        pairs = zip(network.names, plain, strict=True) if network.keys else ()
        network.keys = {new: network.keys.get(old, old) for new, old in pairs}


def _summarise(network: Network, origin: str) -> None:
    """Open the notes with the size of the network, and close them with its peculiarities."""
    size, sources, targets = len(network.names), network.sources, network.targets
    edges = counted(len(sources), "directed edge" if network.directed else "undirected edge")
    layers = f" in {counted(count_layers(network), 'layer')}" if network.layers else ""
    network.notes.insert(0, f"Read {counted(size, 'node')} and {edges}{layers} from {origin}.")
    if network.sides is not None:
        sizes = np.bincount(network.node_columns[network.sides], minlength=2)
        network.notes.append(f"Bipartite: {sizes[0]:,} and {sizes[1]:,} nodes are fitted apart.")
    degrees = np.bincount(sources, minlength=size) + np.bincount(targets, minlength=size)
    for label, found in (("Self-loops", sources == targets), ("Nodes without edges", degrees == 0)):
        network.notes += [f"{label}: {found.sum():,}."] if found.any() else []


def _drop_listed_diagonal(network: Network) -> None:
    """A correlation matrix written out as a list loses its diagonal, as it does as a matrix."""
    size, loops, weights = len(network.names), network.sources == network.targets, network.weights
    diagonal = size * count_layers(network)
    full = size > 2 and 2 * len(loops) == diagonal * (size + 1) and loops.sum() == diagonal
    if network.directed or not full or not weights or len(weights) > 1:
        return
    values = network.edge_columns[weights[0]]
    unit = is_numeric(values) and np.allclose(values[loops], 1)
    if unit and are_correlations(values[loops], values[~loops]):
        network.keep_edges(~loops)
        network.notes.append("The list is a correlation matrix: its unit diagonal is left out.")


def _settle_zeros(network: Network, choice: str | None) -> None:
    weights = [network.edge_columns[name] for name in network.weights or []]
    zeros = [column == 0 for column in weights if is_numeric(column)]
    if zeros and (drop := np.logical_and.reduce(zeros)).any() and choice != "keep":
        found = f"{counted(int(drop.sum()), 'edge')} of weight zero"
        network.keep_edges(~drop | (choice is None))
        network.notes.append(f"Left out {found}." if choice else f"Kept {found}; see --zeros.")


@contextmanager
def flags_as_keywords() -> Iterator[None]:
    """Tell Python's users how to read the flags that the readers' errors name."""
    try:
        yield
    except ValueError as error:
        if "--" in str(error):
            error.add_note("In Python, --flag VALUE is flag=VALUE, and --flag alone is flag=True.")
            error.add_note("--no-flag is flag=False, and --unweighted is weight=[].")
        raise
