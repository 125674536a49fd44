"""Which edge columns are weights."""

from __future__ import annotations

import numpy as np

from gt_wsbm.io import columns
from gt_wsbm.io.network import Column, Network, is_numeric
from gt_wsbm.io.options import ColumnKey
from gt_wsbm.io.wording import counted, listed, quoted

_YEARS = (1800, 2100)
_UNIX_TIMES = (6e8, 2.2e9)  # From 1989 to 2039.
_PACKED_DATES = (19000101, 21001231)
# In a shorter column, a run of consecutive numbers may well be chance.
_SHORTEST_RUN = 10


def is_counter(values: Column) -> bool:
    """Whether numbers go up by one from each to the next, as row numbers do."""
    return len(values) >= _SHORTEST_RUN and bool(np.all(values[1:] == values[:-1] + 1))


def kind_by_values(values: Column) -> str | None:
    """What a column of numbers seems to hold, if that is no weight."""
    values = values[np.isfinite(values)]
    if len(values) == 0 or values.dtype == bool or np.any(values != np.floor(values)):
        return None
    if is_counter(values):
        return "a row number"
    low, high = values.min(), values.max()
    for kind, (first, last) in (
        ("a year", _YEARS),
        ("a date", _PACKED_DATES),
        ("a time stamp", _UNIX_TIMES),
        ("a time stamp", (1000 * _UNIX_TIMES[0], 1000 * _UNIX_TIMES[1])),
    ):
        if first <= low and high <= last:
            return kind
    return None


def _other_kind(name: str, column: Column) -> str | None:
    if kind := columns.kind_by_name(name):
        return kind
    if columns.is_measure_name(name) or not is_numeric(column):
        return None
    return kind_by_values(column)


def candidates(network: Network) -> list[str]:
    """The columns that hold numbers, or were meant to, and are no identifiers or dates."""
    return [
        name
        for name, column in network.edge_columns.items()
        if (is_numeric(column) or name in network.faults) and not _other_kind(name, column)
    ]


def choose_weights(network: Network, requested: list[ColumnKey] | None) -> None:
    """Set ``network.weights`` to the requested columns, or else to the likely ones."""
    if requested is not None:
        network.weights = [_find(network, key) for key in requested]
        if len(set(network.weights)) < len(network.weights):
            raise ValueError(f"--weight names a column twice: {listed(network.weights)}")
    elif network.weights is None:
        likely = candidates(network)
        network.weights = [name for name in likely if columns.is_weight_name(name)][:1] or likely
    for name in network.weights:
        if name in network.faults:
            raise ValueError(network.faults[name])


def _find(network: Network, key: ColumnKey) -> str:
    names = list(network.edge_columns)
    text = str(key).strip()
    if text.isdecimal() and text not in names:
        if int(text) in network.positions:
            return network.positions[int(text)]
    elif (position := columns.find_column(names, text)) is not None:
        return names[position]
    raise ValueError(f"--weight {quoted(key)} is not among the edge columns: {listed(names)}")


def describe_weights(network: Network) -> list[str]:
    """Sentences on the columns that are weights, and on those that are not."""
    weights = network.weights or []
    described = [f"{quoted(name)} ({_contents(network, name)})" for name in weights]
    notes = [f"Weights: {', '.join(described) or 'none'}."]
    others = []
    for name, column in network.edge_columns.items():
        if name not in weights:
            kind = _other_kind(name, column) if is_numeric(column) else "not numbers"
            others.append(quoted(name) + (f" ({kind})" if kind else ""))
    if others:
        more = f" and {len(others) - 12:,} more" if len(others) > 12 else ""
        notes.append(f"Not weights, unless named with --weight: {', '.join(others[:12])}{more}.")
    return notes


def _contents(network: Network, name: str) -> str:
    column = network.edge_columns[name]
    if not is_numeric(column):
        return "not numbers"
    present = column[~np.isnan(column)].astype(float)
    text = f"{present.min():.6g} to {present.max():.6g}" if len(present) else "no values"
    if len(present) < len(column):
        text += f"; missing on {counted(len(column) - len(present), 'edge')}"
    return text
