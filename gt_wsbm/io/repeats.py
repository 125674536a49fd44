"""Rows that repeat a pair of nodes, as those of contact lists and event logs do."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gt_wsbm.io.columns import kind_by_name
from gt_wsbm.io.network import Network, count_repeats, is_numeric, is_vector, unused_name
from gt_wsbm.io.weights import splits_repeats
from gt_wsbm.io.wording import counted, flag, listed, quoted

# Among fewer rows, repeats are plain to see.
_FEWEST_TO_WARN = 20


def merge_repeats(network: Network, how: str) -> None:
    """Leave one edge for each pair in each layer: ``how`` is "count", "sum" or "mean"."""
    columns, weights = network.edge_columns, network.weights or []
    if how != "count" and not (weights and all(is_numeric(columns[name]) for name in weights)):
        raise ValueError(f"--repeats {how} needs numbers as weights; try --repeats count")
    pairs = pd.factorize(network.pair_codes(network.directed))[0]
    first = np.unique(pairs, return_index=True)[1]
    merged, dropped = {}, []
    for name, column in columns.items():
        if name in weights:
            groups = pd.Series(column, dtype=float).groupby(pairs)
            merged[name] = (groups.sum(min_count=1) if how == "sum" else groups.mean()).to_numpy()
            if not np.isnan(merged[name]).any():
                network.gaps.pop(name, None)
        elif not is_vector(column) and pd.Series(column).equals(pd.Series(column[first][pairs])):
            merged[name] = column[first]
        elif name in network.not_weights:
            raise ValueError(f"{quoted(name)} differs between the rows that --repeats merges")
        else:
            dropped.append(name)
    if how == "count":
        network.weights = [unused_name("count", merged)]
        merged[network.weights[0]] = np.bincount(pairs)
    network.sources, network.targets = network.sources[first], network.targets[first]
    network.edge_columns = merged
    network.notes.append(f"Merged {counted(len(pairs), 'row')} by pair, taking their {how}.")
    if dropped:
        network.notes.append(f"Left out the columns that differ within a pair: {listed(dropped)}.")


def point_out_repeats(network: Network, asked: bool) -> str | None:
    """Note the parallel edges. Return a warning if they were hardly meant, unless ``asked`` for."""
    rows, repeats = len(network.sources), count_repeats(network.pair_codes(network.directed))
    network.notes += [f"Duplicates, kept as parallel edges: {repeats:,}."] if repeats else []
    if asked or not repeats:
        return None
    found = f"{repeats:,} of {rows:,} rows repeat a pair"
    merge = "--repeats sum or mean" if network.weights else "--repeats count"
    remedy = f"{merge} gives one edge for each pair, and --repeats keep leaves them parallel"
    for name, column in network.edge_columns.items():
        if network.layers is not None or name in (*(network.weights or []), *network.not_weights):
            continue
        called_so = kind_by_name(name) == "a layer"
        if called_so or splits_repeats(network, column, network.directed):
            hint = f"{quoted(name)} looks like a layer: {flag('layer', name)} fits it as one"
            if called_so or (10 * repeats >= rows >= _FEWEST_TO_WARN):
                return f"{found}, and {hint}; {remedy}"
            network.notes.append(f"The column {hint}.")
    most = 2 * repeats > rows >= _FEWEST_TO_WARN
    return f"{found}, which tends to shatter the groups; {remedy}" if most else None
