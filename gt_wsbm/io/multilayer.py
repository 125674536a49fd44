"""Layers: from a column, from time stamps cut into bins, or from several networks."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.core.tools.datetimes import guess_datetime_format

from gt_wsbm.io.limits import MAX_LAYERS, check_count
from gt_wsbm.io.network import Column, Network, is_numeric, is_vector, objects, unused_name
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import naming
from gt_wsbm.io.weights import edge_column, kind_by_values
from gt_wsbm.io.wording import counted, listed, quoted

# NumPy's names for the units of time.
_UNITS = {"s": "s", "sec": "s", "second": "s", "min": "m", "minute": "m", "h": "h", "hour": "h"}
_UNITS |= {"d": "D", "day": "D", "w": "W", "week": "W", "month": "M", "y": "Y", "year": "Y"}
_FIRST_MONDAY = np.datetime64("1970-01-05")
_MOST_NOTES = 8


def count_layers(network: Network) -> int:
    return 1 if network.layers is None else len(pd.unique(network.edge_columns[network.layers]))


def settle_layers(network: Network, options: Options) -> None:
    """Take the layers from the column that ``layer`` or ``time`` names, and check them."""
    option, key = ("--layer", options.layer) if options.time is None else ("--time", options.time)
    if key is None:
        return
    if network.layers is not None:
        raise ValueError(f"{option} does not apply to several networks, which are the layers")
    name = edge_column(network, key, option)
    column = network.edge_columns[name]
    if is_vector(column):
        raise ValueError(f"{option} {quoted(name)} holds lists, not one value for each edge")
    if (missing := np.isnan(column) if is_numeric(column) else column == "").any():
        place = network.gaps.get(name, network.edge_text(int(np.argmax(missing))))
        raise ValueError(f"{place} has no value for {option} {quoted(name)}; add one, or remove it")
    if options.every is not None:
        column, name = _bins(column, str(options.every)), unused_name("layer", network.edge_columns)
    whole = is_numeric(column) and np.all((column == np.floor(column)) & (np.abs(column) < 2**53))
    network.edge_columns[name], network.layers = column.astype(np.int64) if whole else column, name
    if options.every is not None:
        network.keep_edges(np.argsort(column, kind="stable"))  # Texts count in order of appearance.
    bins = f", each the start of a bin of {options.every}" if options.every else ""
    remedy = "; take a wider --every" if options.every else "; --time and --every cut it into bins"
    check_count(count_layers(network), MAX_LAYERS, "layers", remedy)
    network.notes.append(f"The layers are {listed(pd.unique(network.edge_columns[name]))}{bins}.")


def _bins(times: Column, every: str) -> Column:
    """The start of each time's bin: a number in the column's unit, or a date as text."""
    match = re.fullmatch(r"(\d*\.?\d+)? ?([a-z]*)", every.lower())
    size, unit = (float(match[1] or 1), match[2]) if match and every else (0, "")
    code: Any = _UNITS.get(unit) or _UNITS.get(unit.removesuffix("s") if len(unit) > 3 else "")
    if size <= 0 or (unit and (code is None or size % 1)) or not (unit or is_numeric(times)):
        raise ValueError(
            f"--every {quoted(every)} is no width such as 30s, 15min, 1h, 1d, 1w, 1month or 1y, "
            "or a plain number for a column of numbers"
        )
    if code is None:
        return np.round(np.floor(np.round(times / size, 9)) * size, 12)
    origin: Any = np.datetime64(0, code)
    if (dates := _dates(times)) is None:  # Seconds from some start.
        if code in "MY":
            raise ValueError(f"--every {every} needs dates; for mere numbers, give a number")
        starts = _bins(times, str(int(np.timedelta64(int(size), code) / np.timedelta64(1, "s"))))
        if np.ptp(starts) == 0:
            raise ValueError(f"as seconds, all times are within {every}; give --every a number")
        return starts
    if code == "W":
        code, size, origin = "D", 7 * size, _FIRST_MONDAY
    steps = (dates.astype(f"datetime64[{code}]") - origin).astype(np.int64)
    codes, firsts = pd.factorize(steps - steps % int(size))
    labels = np.datetime_as_string(origin + firsts, "m" if code == "h" else code)
    return objects(labels.tolist())[codes]


def _dates(times: Column) -> Column | None:
    """Unix times and written dates as NumPy's dates, in UTC where they have a zone."""
    if is_numeric(times):
        kind = kind_by_values(np.floor(times))
        if kind == "a time stamp":
            return times.astype(np.int64).astype(f"datetime64[{'ms' if times[0] > 1e11 else 's'}]")
        if kind not in ("a year", "a date"):
            return None
        times = times.astype(np.int64).astype(str)
    codes, texts = pd.factorize(times)
    formats: list[Any] = ["ISO8601"]
    if not re.match(r"\d{4}", texts[0]):
        first = re.sub(r"^\d\d?([./-])\d\d?\b", r"01\g<1>02", texts[0])
        guessed = guess_datetime_format(first) or "ISO8601"
        formats = [guessed, re.sub(r"^%m(.)%d", r"%d\1%m", guessed)]
    readings = [pd.to_datetime(texts, format=form, errors="coerce", utc=True) for form in formats]
    whole = [dates for dates in readings if not dates.isna().any()]
    if not whole or not whole[0].equals(whole[-1]):
        odd = whole[0] != whole[1] if whole else min((r.isna() for r in readings), key=sum)
        fault = "may begin with the day or the month" if whole else "is no date like the others"
        raise ValueError(f"--time: {quoted(texts[odd][0])} {fault}; write it as 2024-12-31")
    return whole[0].tz_localize(None).to_numpy()[codes]


def stack(parts: Mapping[Any, Any], read: Callable[..., Network], options: Options) -> Network:
    """One network with a layer for each of ``parts``, which ``read`` reads; names match nodes."""
    check_count(len(parts), MAX_LAYERS, "layers")
    layers = {label: _read_layer(label, part, read, options) for label, part in parts.items()}
    kinds, sides = {x.directed for x in layers.values()}, {x.sides for x in layers.values()}
    for label in layers if True in kinds and options.directed is not False else ():
        # A matrix that happens to be symmetric, or to fill a triangle, is directed like the rest.
        if layers[label].directed is False and options.directed is None:
            layers[label] = _read_layer(label, parts[label], read, replace(options, directed=True))
        if layers[label].directed is False:
            layers[label].set_directed(np.ones(len(layers[label].sources), bool))
    if len(sides) > 1:
        two_sided = listed(label for label, layer in layers.items() if layer.sides)
        raise ValueError(f"the layers cannot be matched: bipartite are only {two_sided}")

    each, names = list(layers.values()), np.concatenate([x.names for x in layers.values()])
    sizes, counts = [len(x.names) for x in each], [len(x.sources) for x in each]
    node_columns = _joined([layer.node_columns for layer in each], sizes)
    codes, _ = pd.factorize(2 * pd.factorize(names)[0] + node_columns.get(each[0].sides or "", 0))
    first = np.unique(codes, return_index=True)[1]
    if len(each) > 1 and len(first) == len(names):
        raise ValueError("the layers cannot be matched: no node's name stands in two of them")
    offsets = np.repeat(np.cumsum(sizes) - sizes, counts)
    network = replace(
        each[0],
        names=names[first],
        sources=codes[offsets + np.concatenate([layer.sources for layer in each])],
        targets=codes[offsets + np.concatenate([layer.targets for layer in each])],
        directed=True if True in kinds else None if None in kinds else False,
        edge_columns=_joined([layer.edge_columns for layer in each], counts),
        node_columns={name: column[first] for name, column in node_columns.items()},
        keys={name: key for layer in each for name, key in layer.keys.items()},
        weights=[] if all(layer.weights == [] for layer in each) else None,
        notes=list(dict.fromkeys(note for layer in each for note in layer.notes))[:_MOST_NOTES],
    )
    for label, layer in layers.items():
        place = f"layer {quoted(label)}"
        if not layer.labelled and len(layer.names) < len(first):
            raise ValueError(
                f"{place} is a matrix of {counted(len(layer.names), 'node')} without labels, "
                f"which cannot be matched to the {len(first):,} of all layers; label each matrix"
            )
        lacking = [name for name in network.edge_columns if name not in layer.edge_columns]
        faults = {name: f"it has no {quoted(name)}, as others do; see --weight" for name in lacking}
        network.faults |= {name: f"{place}: {it}" for name, it in (faults | layer.faults).items()}
        network.gaps |= {name: f"{place}: {gap}" for name, gap in layer.gaps.items()}
    whole = all(isinstance(label, int | np.integer) for label in layers)
    labels = np.array(list(layers), np.int64) if whole else objects(map(str, layers))
    network.layers = unused_name("layer", network.edge_columns)
    network.edge_columns[network.layers] = np.repeat(labels, counts)
    absent = "; not every node is in each" if min(sizes) < len(first) else ""
    network.notes.append(f"The layers are {listed(layers)}{absent}.")
    return network


def _read_layer(label: Any, part: Any, read: Callable[..., Network], options: Options) -> Network:
    with naming(f"layer {quoted(label)}"):
        if len((layer := read(part, options)).sources) == 0:
            raise ValueError("it has no edges; leave it out")
        if layer.layers is not None:
            raise ValueError("it has layers of its own; read it alone")
    return layer


def _joined(tables: list[dict[str, Column]], sizes: list[int]) -> dict[str, Column]:
    """Each column through all the tables, with missing values where one lacks it."""
    joined = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        present = [table[name] for table in tables if name in table]
        if not any(map(is_vector, present)):
            blank = (np.nan, float) if (numeric := all(map(is_numeric, present))) else ("", object)
            pieces = [t.get(name, np.full(n, *blank)) for t, n in zip(tables, sizes, strict=True)]
            column = np.concatenate(pieces)
            joined[name] = column if numeric else objects(map(str, column))
    return joined
