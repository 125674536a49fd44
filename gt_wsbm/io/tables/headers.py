"""Whether the columns of an edge list have names, and which."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from gt_wsbm.io import columns
from gt_wsbm.io.cells import is_number, is_text, mostly_numbers, rough_values
from gt_wsbm.io.limits import MAX_LAYERS
from gt_wsbm.io.network import Column, Network, is_numeric, unused_name
from gt_wsbm.io.options import Options
from gt_wsbm.io.weights import MOST_WEIGHTS, kind_by_values, other_kind, rises
from gt_wsbm.io.wording import listed


def has_header(cells: Column, place: str) -> bool:
    """Whether the first row names the columns, when it has none of the usual names."""
    cells = cells[:, (cells != "").any(axis=0)]
    first, body = cells[0], cells[1:]
    if any(map(is_number, first)):
        return len(first) > 1 and _has_numbered_header(first, body)
    if len(body) == 0 or len(first) < 2:
        return len(first) > 2
    uses = Counter(body[:, :2].ravel())
    recurs = first[0] in uses or first[1] in uses
    for position, name in enumerate(first):
        if is_text(name) and mostly_numbers(body[:, position]):
            # Among the nodes, or with a digit in it, it may be an odd name or a mistyped number.
            suspect = position < 2 or any(character.isdigit() for character in name)
            if not (suspect and recurs):
                return True
    if recurs:
        return False
    paired = columns.are_counterparts(first[0], first[1]) and len(body) > 5
    if paired or first[0] == "" or (columns.is_usual_name(first[0]) and len(body) > 5):
        return True
    if np.mean([uses[source] > 1 or uses[target] > 1 for source, target in body[:, :2]]) > 0.9:
        doubt = f"{place} ({listed(first, 4)}) could be a header or an edge"
        raise ValueError(f"{doubt}; say which with --header or --no-header")
    return False


def _has_numbered_header(first: Column, body: Column) -> bool:
    """Whether a first row with numbers is pandas' ``0,1,2``, or like ``from,partner,2019,2020``."""
    if len(body) < 5 or any(cell in body[:, :3] for cell in first[:2] if is_text(cell)):
        return False
    labels = [cell for cell in first if cell]
    if labels == [str(number) for number in range(len(labels))]:
        return all(map(is_text, body[:, len(first) - len(labels)]))
    numbered = [position for position, cell in enumerate(first) if is_number(cell)]
    years = kind_by_values(rough_values(first[numbered])) == "a year"
    return years and numbered[0] >= 2 and not kind_by_values(rough_values(body[:, numbered[0]]))


def column_names(header: Iterable[str], used: Iterable[bool]) -> list[str]:
    """Distinct names for the columns; empty for a column that has neither name nor contents."""
    names, taken = [], set[str]()
    for position, (name, in_use) in enumerate(zip(header, used, strict=True)):
        name = name or (f"column{position + 1}" if position else "index") * bool(in_use)
        names.append(name and unused_name(name, taken))
        taken.add(names[-1])
    return names


def name_unnamed(network: Network, ends: tuple[int, int], options: Options) -> None:
    """Find the weight in a table without a header, and the layer if it is ``layer i j weight``."""
    found, positions = network.edge_columns, network.positions
    numeric = [i for i, x in positions.items() if is_numeric(found[x]) or x in network.faults]
    asked = {str(key).removeprefix("column") for key in (options.layer, options.time) if key}
    unasked = not (asked or options.source or options.repeats or network.faults)
    if unasked and list(positions) == numeric == [1, 4] and _begins_with_layers(network):
        found["column1"] = found["column1"].astype(np.int64)
        network.layers = _rename(network, 1, "layer")
    # In "node layer node layer weight", the second end has what stands after the first.
    first, last = sorted(end + 1 for end in ends)
    mirrored = [i + last - first for i in numeric if first < i < last]
    if numeric == list(positions) == [2, 4, 5] and not asked & {"2", "4"}:
        _rename(network, 2, "source_layer")
        _rename(network, 4, "target_layer")
    after = [i for i in numeric if i > last and i not in mirrored]
    for position in after if len(found) <= MOST_WEIGHTS or after == [last + 1] else ():
        kind, values = other_kind(network, positions[position]), found[positions[position]]
        # Row numbers stand first, so in a short list even 1, 2, 3, ... are weights.
        if str(position) not in asked and kind in (None, len(values) < 50 and "a row number"):
            # Before another column of numbers, one that rises may be a clock.
            if position == after[-1] or not is_numeric(values) or not rises(values):
                _rename(network, position, "weight")
            return


def _begins_with_layers(network: Network) -> bool:
    steps = np.diff(values := network.edge_columns["column1"])
    in_runs = values[0] in (0, 1) and np.isin(steps, (0, 1)).all()
    counts = in_runs and 0 < steps.sum() < min(MAX_LAYERS, len(values) / 2)
    return bool(counts) or other_kind(network, "column1") == "a layer"


def _rename(network: Network, position: int, new: str) -> str:
    old, network.positions[position] = network.positions[position], new
    for table in list[Any]([network.edge_columns, network.faults, network.gaps]):
        table.update({new if name == old else name: table.pop(name) for name in list(table)})
    return new
