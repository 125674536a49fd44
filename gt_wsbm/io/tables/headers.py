"""The columns of an edge list: whether they have names, and which hold the nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gt_wsbm.io import columns
from gt_wsbm.io.cells import is_number, is_text, mostly_numbers, rough_value
from gt_wsbm.io.network import Column, unused_name
from gt_wsbm.io.options import Options
from gt_wsbm.io.weights import is_counter, kind_by_values
from gt_wsbm.io.wording import listed, quoted


def has_header(cells: Column, place: str) -> bool:
    """Whether the first row names the columns, when it has none of the usual names."""
    cells = cells[:, (cells != "").any(axis=0)]
    first, body = cells[0], cells[1:]
    if len(first) < 2:
        return False
    if any(map(is_number, first)):
        return _has_numbered_header(first, body)
    if len(body) == 0:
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
    if first[0] == "" or (columns.are_counterparts(first[0], first[1]) and len(body) > 5):
        return True
    if np.mean([uses[source] > 1 or uses[target] > 1 for source, target in body[:, :2]]) > 0.9:
        raise ValueError(
            f"{place} ({listed(first, 4)}) could be a header or an edge; "
            "say which with --header or --no-header"
        )
    return False


def _has_numbered_header(first: Column, body: Column) -> bool:
    """Whether a first row with numbers is pandas' ``0,1,2``, or like ``from,partner,2019,2020``."""
    if len(body) < 5 or any(cell in body[:, :3] for cell in first[:2] if is_text(cell)):
        return False
    labels = [cell for cell in first if cell]
    if labels == [str(number) for number in range(len(labels))]:
        return all(map(is_text, body[:, len(first) - len(labels)]))
    numbered = [position for position, cell in enumerate(first) if is_number(cell)]
    years = kind_by_values(_values(first[numbered])) == "a year"
    return years and numbered[0] >= 2 and not kind_by_values(_values(body[:, numbered[0]]))


def column_names(header: Sequence[str], used: Sequence[bool]) -> list[str]:
    """Distinct names for the columns; empty for a column that has neither name nor contents."""
    names: dict[str, None] = {}
    result = []
    for position, (name, in_use) in enumerate(zip(header, used, strict=True)):
        if not name and in_use:
            name = "index" if position == 0 else f"column{position + 1}"
        result.append(name and unused_name(name, names))
        names[result[-1]] = None
    return result


def name_unnamed(names: list[str], ends: tuple[int, int], body: Column) -> list[str]:
    """Names for a table without a header: its two ends, then its weight, if it seems to be one."""
    names = list(names)
    names[ends[0]], names[ends[1]] = "source", "target"
    for position in range(max(ends) + 1, len(names)):
        values = _values(body[:, position])
        # Row numbers stand first, so here even 1, 2, 3, ... are weights.
        if mostly_numbers(body[:, position]) and (is_counter(values) or not kind_by_values(values)):
            names[position] = "weight"
            break
    return names


def _values(cells: Column) -> Column:
    return np.array([rough_value(cell) for cell in cells], dtype=float)


def find_ends(names: Sequence[str], body: Column, options: Options) -> tuple[int, int]:
    """The positions of the source and the target. ``body`` is a sample of the rows, as text."""
    source, target = (
        None if key is None else columns.require_column(names, key, flag)
        for key, flag in ((options.source, "--source"), (options.target, "--target"))
    )
    if source is None or target is None:
        likely = columns.named_ends(names) or _likely_ends(names, body, options)
        if source is None and target is None:
            return likely
        others = [end for end in likely if end not in (source, target)]
        source = others[0] if source is None else source
        target = others[-1] if target is None else target
    if source == target:
        raise ValueError(f"--source and --target name the same column, {quoted(names[source])}")
    return source, target


def _likely_ends(names: Sequence[str], body: Column, options: Options) -> tuple[int, int]:
    used = [position for position, name in enumerate(names) if name]
    if len(used) < 2:
        raise ValueError(
            "an edge list needs two columns of nodes, but the table has one column; "
            "if the separator was not recognised, give it with --separator"
        )
    weights = {columns.find_column(names, key) for key in options.weight or []}
    possible = [
        position
        for position in used
        if position not in weights and _may_hold_nodes(names[position], body[:, position])
    ]
    # Columns that share nothing, with a weight between them, are hardly the two ends.
    apart = len(possible) >= 2 and any(map(columns.is_weight_name, names[: possible[1]]))
    if len(possible) < 2 or (apart and possible[0] == used[0] and options.target is None):
        first, second = (possible if apart else used)[:2]
        if set(body[:, first]).isdisjoint(body[:, second]):
            raise ValueError(
                f"two columns of nodes were not found among {listed(names[i] for i in used)}; "
                "name them with --source and --target"
            )
        return first, second

    for first, second in combinations(possible[:20], 2):
        if columns.are_node_pair(names[first], names[second]):
            return first, second
    values = {position: set(body[:, position]) - {""} for position in possible[:20]}
    words = [position for position in values if any(map(is_text, values[position]))]
    # Two columns of words that share many of them are the ends, wherever they stand.
    for first, second in combinations(words, 2):
        shared = len(values[first] & values[second])
        if shared > 1 and 5 * shared >= min(len(values[first]), len(values[second])):
            return first, second
    first, second = possible[:2]
    if len(possible) > 2 and is_counter(_values(body[:, first])):
        # Row numbers, if the next two columns are better partners for each other.
        third = possible[2]
        if columns.are_counterparts(names[second], names[third]) or {second, third} <= set(words):
            return second, third
    if len(words) >= 2 and (first in words) != (second in words):
        return words[0], words[1]
    return first, second


def _may_hold_nodes(name: str, cells: Column) -> bool:
    if columns.is_row_name(name) or columns.is_time_name(name) or columns.is_weight_name(name):
        return False
    if any(map(is_text, cells)):
        return True
    values = _values(cells)
    values = values[np.isfinite(values)]
    return not columns.is_measure_name(name) and bool(np.all(values == np.floor(values)))
