"""Which edge columns are weights."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gt_wsbm.io import columns
from gt_wsbm.io.limits import MAX_LAYERS
from gt_wsbm.io.network import Column, Network, count_repeats, is_numeric, is_vector
from gt_wsbm.io.options import ColumnKey, Options
from gt_wsbm.io.wording import choices, counted, flag, listed, quoted

# What whole numbers within a range are; Unix times are from 1989 to 2039, in s and in ms.
_RANGES = {(1800, 2100): "a year", (19000101, 21001231): "a date"}
_RANGES |= dict.fromkeys([(6 * 10**8, 22 * 10**8), (6 * 10**11, 22 * 10**11)], "a time stamp")
# These may also be durations, so the values decide.
_CLOCK_WORDS = {"time", "t", "ts", "day", "hour", "second", "seconds", "sec", "step", "tick"}
_TEST_NAMES = {"p", "pval", "pvalue", "padj", "qval", "qvalue", "fdr", "se", "stderr"}
# In a shorter column, a run of consecutive numbers may well be chance.
_SHORTEST_RUN = 10
# Where chance would give this many exceptions to a pattern, having none is no accident.
TELLING = 5
MOST_WEIGHTS = 4


def is_counter(values: Column) -> bool:
    """Whether numbers go up by one from each to the next, as row numbers do."""
    return len(values) >= _SHORTEST_RUN and bool(np.all(values[1:] == values[:-1] + 1))


def kind_by_values(values: Column) -> str | None:
    """What a column of numbers seems to hold, if that is no weight."""
    values = values[np.isfinite(values)]
    if len(values) == 0 or values.dtype == bool:
        return None
    low, high, whole = values.min(), values.max(), np.all(values == np.floor(values))
    for (first, last), kind in _RANGES.items():
        in_seconds = first == 6 * 10**8 and len(values) >= _SHORTEST_RUN  # These may be fractions.
        if first <= low and high <= last and (whole or in_seconds):
            return kind
    return "a row number" if whole and is_counter(values) else None


def rises(values: Column, steps: int = TELLING) -> bool:
    """Whether numbers keep going up, as a clock does that is now and then set back."""
    ups, downs = np.sum(values[1:] > values[:-1]), np.sum(values[1:] < values[:-1])
    return bool(ups >= steps and 20 * downs <= ups)


def splits_repeats(network: Network, column: Column, directed: bool | None) -> bool:
    """Whether pairs repeat, but hardly within one of the few values of a column, as of layers."""
    if is_vector(column):
        return False
    codes, values = pd.factorize(column, use_na_sentinel=False)
    if not 2 <= len(values) <= min(MAX_LAYERS, len(column) / 3):
        return False
    pairs = pd.factorize(network.pair_codes(directed))[0]
    within, repeats = count_repeats(pairs * len(values) + codes), count_repeats(pairs)
    by_chance = repeats * np.sum((np.bincount(codes) / len(codes)) ** 2)
    return bool(20 * within < by_chance and (by_chance >= TELLING or not is_numeric(column)))


def _follows_an_end(network: Network, column: Column) -> bool:
    """Whether a column is constant for each source, or for each target."""
    column = np.nan_to_num(column)
    for ends in (network.sources, network.targets):
        of_node = np.zeros(len(network.names), column.dtype)
        of_node[ends] = column
        # Were the values dealt at random, about this many would differ within a node.
        by_chance = count_repeats(ends) * np.mean(column != np.median(column))
        if by_chance >= TELLING and 100 * np.sum(of_node[ends] != column) < by_chance:
            return True
    return False


def other_kind(network: Network, name: str) -> str | None:
    """What a column holds according to its name or its values, if that is no weight."""
    column = network.edge_columns[name]
    if name == network.layers or name in network.not_weights:
        return "the layer" if name == network.layers else "in other use"
    plain = columns.is_measure_name(name) or not is_numeric(column) or len(column) == 0
    if (kind := columns.kind_by_name(name)) or plain or (kind := kind_by_values(column)):
        return kind
    called_so = not _CLOCK_WORDS.isdisjoint(columns.words(name))
    signs = called_so + rises(column, 3 if called_so else TELLING)
    share = 8 if name.casefold() == "time" else 3
    # Pairs that repeat make the rows events, which is a third sign of a clock.
    if signs and (signs == 2 or share * count_repeats(network.pair_codes(True)) > len(column)):
        return "a time stamp"
    if np.any(column > np.floor(column)):
        return None
    if _follows_an_end(network, column):
        return "a property of one end"
    return "a layer" if splits_repeats(network, column, True) else None


def candidates(network: Network) -> list[str]:
    """The columns that hold numbers, or were meant to, and are of no other kind."""
    numeric = (x for x, v in network.edge_columns.items() if is_numeric(v) or x in network.faults)
    return [name for name in numeric if not other_kind(network, name)]


def _is_minor(network: Network, name: str) -> bool:
    """Whether a column is a weight only for want of a better: a flag, a constant, a p-value."""
    column = network.edge_columns[name]
    if not is_numeric(column) or "".join(columns.words(name)) in _TEST_NAMES:
        return is_numeric(column)
    values = column[~np.isnan(column)]
    flat = np.all(values == values[:1]) and len(values) >= _SHORTEST_RUN
    return bool(flat or np.isin(values, (0, 1)).all()) or _follows_an_end(network, column)


def choose_weights(network: Network, options: Options) -> str | None:
    """Set ``network.weights`` as asked, or to the evident ones; else to none, and say why."""
    if options.weight is not None or options.repeats == "count":
        network.weights = [edge_column(network, key, "--weight") for key in options.weight or []]
        if len(set(network.weights)) < len(network.weights):
            raise ValueError(f"--weight names a column twice: {listed(network.weights)}")
    elif network.weights is None:
        likely = candidates(network)  # Their names may set some above the others.
        marked = [x for x in likely if {"weight", "combined", "overall"} & set(columns.words(x))]
        likely = list(filter(columns.is_weight_name, likely))[:1] or marked or likely
        if len(likely) > 1:
            likely = [name for name in likely if not _is_minor(network, name)] or likely
        # A column without a name is evidently the weight only if there is little else.
        unnamed = any(map(columns.is_placeholder, likely))
        if len(likely) > (len(network.edge_columns) <= MOST_WEIGHTS if unnamed else MOST_WEIGHTS):
            network.weights = []
            shown = {flag("weight", name): _contents(network, name) for name in likely[:20]}
            question = "its weights are not evident; name each with --weight"
            return choices(question, shown | {"--unweighted": "none of them"})
        network.weights = likely
    for name in network.weights:
        if name in network.faults:
            raise ValueError(network.faults[name])
    return None


def edge_column(network: Network, key: ColumnKey, option: str) -> str:
    """The name of the column that the user gave to ``option``, in any case or by its number."""
    names, text = list(network.edge_columns), str(key).strip()
    by_number = text.isdecimal() and text not in names
    if by_number and int(text) in network.positions:
        return network.positions[int(text)]
    if not by_number and (position := columns.find_column(names, text)) is not None:
        return names[position]
    raise ValueError(f"{option} {quoted(key)} is not among the edge columns: {listed(names)}")


def describe_weights(network: Network) -> list[str]:
    """Sentences on the columns that are weights, and on those that are not."""
    weights, found = network.weights or [], network.edge_columns
    described = ", ".join(f"{quoted(name)} ({_contents(network, name)})" for name in weights)
    rest = [name for name in found if name not in (*weights, network.layers)]
    kinds = {x: other_kind(network, x) if is_numeric(found[x]) else "text" for x in rest[:12]}
    others = ", ".join(quoted(x) + (f" ({kind})" if kind else "") for x, kind in kinds.items())
    more = f" and {len(rest) - 12:,} more" if len(rest) > 12 else ""
    unused = [f"Not weights, unless named with --weight: {others}{more}."] if rest else []
    return [f"Weights: {described or 'none'}.", *unused]


def _contents(network: Network, name: str) -> str:
    column = network.edge_columns[name]
    if not is_numeric(column):
        return "not numbers"
    present = column[~np.isnan(column)].astype(float)
    text = f"{present.min():.6g} to {present.max():.6g}" if len(present) else "no values"
    missing = len(column) - len(present)
    return f"{text}; missing on {counted(missing, 'edge')}" if missing else text
