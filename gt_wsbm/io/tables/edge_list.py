"""From a table with one edge a row to a network."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.io import columns
from gt_wsbm.io.cells import Notation, is_total, mostly_numbers, to_numbers
from gt_wsbm.io.limits import MAX_EDGES, check_count
from gt_wsbm.io.network import Column, Indices, Network, is_numeric, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import set_directed
from gt_wsbm.io.tables.delimited import COMMENT_MARKS
from gt_wsbm.io.tables.ends import are_two_sets
from gt_wsbm.io.tables.grid import Table, encode, is_blank, to_text
from gt_wsbm.io.wording import counted, quoted

Mask = NDArray[np.bool_]

_MOST_FOOTER_ROWS = 10


def read_edges(
    table: Table, names: Sequence[str], ends: tuple[int, int], notation: Notation, options: Options
) -> Network:
    """The network of a table whose columns have the given names, with its ends at ``ends``."""
    check_count(len(table.rows), MAX_EDGES, "edges")
    notes: list[str] = []
    codes, nodes = encode(_interleaved(*(table.columns[end] for end in ends)))
    pairs = codes.reshape(-1, 2)
    keep = ~_rows_without_edge(table, names, ends, pairs, nodes, notes)
    if options.comment is None and notation.separator is not None and min(ends) == 0:
        keep &= ~_commented_rows(table, pairs[:, ends.index(0)], pairs, nodes, notes)
    if not keep.any():
        raise ValueError("the table has no edges")
    if not keep.all():
        table = table.only(keep)
        codes, used = pd.factorize(pairs[keep].ravel())
        pairs, nodes = codes.reshape(-1, 2), nodes[used]
    _check_names(table, pairs, nodes, notation.separator, notes)

    titles = names[ends[0]], names[ends[1]]
    if are_two_sets(pairs, nodes, titles, options):
        network = _two_sided(pairs, nodes, titles)
        if not options.bipartite:
            notes.append("The two ends are numbered apart, by their names; --unipartite overrides.")
    else:
        network = Network(nodes, *np.ascontiguousarray(pairs.T))
        _undo_r_names(network, notes)
        _note_sides(network, notes)
    for position, name in enumerate(names):
        if position not in ends and name:
            network.positions[position + 1] = name
            _add_column(network, name, table.columns[position], table, notation, options)
    network.notes = notes + notation.notes
    _read_direction(network, *titles, options)
    return network


def _interleaved(first: Column, second: Column) -> Column:
    both = np.empty(2 * len(first), first.dtype if first.dtype == second.dtype else object)
    both[0::2], both[1::2] = first, second
    return both


def _rows_without_edge(
    table: Table,
    names: Sequence[str],
    ends: tuple[int, int],
    pairs: Indices,
    nodes: Column,
    notes: list[str],
) -> Mask:
    """Empty rows, repeated headers, a row of units, and the totals and remarks at the foot."""
    lacking = (nodes == "")[pairs]
    skip = lacking.any(axis=1)
    suspects = np.flatnonzero(skip)
    filled = np.sum([~is_blank(column[suspects]) for column in table.columns], axis=0)
    edges = np.flatnonzero(~skip)
    for row, count in zip(suspects[filled > 0], filled[filled > 0], strict=True):
        text = "".join(nodes[pairs[row]])
        above = len(edges) > 0 and row < edges[0] and not text and not _has_number(table, row)
        below = len(edges) > 0 and 0 < row - edges[-1] <= _MOST_FOOTER_ROWS
        if not above and not (below and (count == 1 or not text or is_total(text))):
            column = quoted(names[ends[int(np.argmax(lacking[row]))]])
            raise ValueError(
                f"{table.place(row)} has no node in the column {column}; fill it in or remove "
                "the row, or name the columns of nodes with --source and --target"
            )
        notes.append(f"Skipped {table.place(row)}, which is no edge.")

    top = pairs[edges[:1]].ravel()
    numbered = all(name.isdecimal() or not name for name in np.delete(nodes, top))
    if (
        len(edges) > 5
        and numbered
        and not _has_number(table, edges[0])
        and not np.isin(pairs[edges[1:]], top).any()
    ):
        skip[edges[0]] = True
        notes.append(f"Skipped {table.place(edges[0])}, whose words stand above numbers.")
    last = set(nodes[pairs[edges[-1:]]].ravel()) - {"-"}
    if len(edges) > 2 and len(last) == 1 and is_total(*last) and _is_new(pairs, edges[-1]):
        skip[edges[-1]] = True
        notes.append(f"Skipped the totals on {table.place(edges[-1])}.")
    repeats = (nodes == names[ends[0]])[pairs[:, 0]] & (nodes == names[ends[1]])[pairs[:, 1]]
    for name, cells in zip(names, table.columns, strict=True):
        rows = np.flatnonzero(repeats)
        repeats[rows] = [not name or to_text(cell) == name for cell in cells[rows]]
    # With only two columns, the row could also be an edge between nodes named like them.
    if repeats.any() and (len(names) > 2 or columns.named_ends(names)):
        notes.append(f"Skipped the repeated header on {table.place(int(np.argmax(repeats)))}.")
        skip |= repeats
    return skip


def _is_new(pairs: Indices, row: int) -> bool:
    """Whether no earlier row has either node; they are numbered in order of appearance."""
    return bool(pairs[row].min() > pairs[:row].max())


def _has_number(table: Table, row: int) -> bool:
    cells = objects(to_text(column[row]) for column in table.columns)
    return any(mostly_numbers(cells[i : i + 1]) for i in range(len(cells)))


def _commented_rows(
    table: Table, first: Indices, pairs: Indices, nodes: Column, notes: list[str]
) -> Mask:
    """Rows such as ``#a,b,3``: edges put out of use, unless names begin with such a mark."""
    is_marked = np.isin(nodes.astype("U1"), list(COMMENT_MARKS))
    marked = is_marked[first]
    if not marked.any() or np.count_nonzero(is_marked[pairs]) > np.count_nonzero(marked):
        return np.zeros_like(marked)
    place, name = table.place(int(np.argmax(marked))), nodes[first[marked][0]]
    if set(nodes).issuperset(name[1:] for name in nodes[is_marked]):
        notes.append(
            f"Skipped {counted(int(marked.sum()), 'row')} commented out, from {place} on; "
            "--comment '' reads them as edges."
        )
        return marked
    notes.append(f"{quoted(name)} on {place} is a name; --comment '{name[0]}' skips such lines.")
    return np.zeros_like(marked)


def _check_names(
    table: Table, pairs: Indices, nodes: Column, separator: str | None, notes: list[str]
) -> None:
    spellings: dict[str, str] = {}
    alike = None
    for node, name in enumerate(nodes):
        if "\n" in name and _spans_rows(name, separator):
            place = table.place(int(np.argmax((pairs == node).any(axis=1))))
            raise ValueError(f"{place} opens a quote that swallows the next lines; close it")
        if (other := spellings.setdefault(_loosely(name), name)) is not name:
            alike = alike or (other, name)
    if alike:
        notes.append(
            f"Names that are nearly the same, such as {quoted(alike[0])} and {quoted(alike[1])}, "
            "are different nodes."
        )


def _loosely(name: str) -> str:
    plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
    return plain.lower().removesuffix(".0").rstrip(".")


def _spans_rows(name: str, separator: str | None) -> bool:
    """Whether a name with a line break holds the rest of its row, as after a stray quote."""
    return separator is not None and separator in name.partition("\n")[0].strip()


def _two_sided(pairs: Indices, nodes: Column, titles: tuple[str, str]) -> Network:
    sources, first = pd.factorize(pairs[:, 0])
    targets, second = pd.factorize(pairs[:, 1])
    network = Network(
        nodes[np.append(first, second)], sources, targets + len(first), prefixes=titles
    )
    network.side_titles = () if columns.named_ends(titles) else titles
    network.set_sides(len(first))
    return network


def _undo_r_names(network: Network, notes: list[str]) -> None:
    """In a matrix that R has melted, one end is spelt ``New.York`` or ``X12``."""
    names, size = network.names, len(network.names)
    ends = [np.bincount(end, minlength=size) > 0 for end in (network.sources, network.targets)]
    same = np.arange(size)
    for kept, changed in (ends, ends[::-1]):
        spelt = {names[node]: node for node in np.flatnonzero(~kept)}
        lacking = np.flatnonzero(~changed) if spelt else ()
        twins = {spelt[text]: node for node in lacking if (text := _in_r(names[node])) in spelt}
        if twins and all(_in_r(name) == name for name in names[changed]):
            same[list(twins)] = list(twins.values())
            twin, node = twins.popitem()
            notes.append(
                f"Undid R's changes to names: {quoted(names[twin])} is {quoted(names[node])}."
            )
            used, number = np.unique(same, return_inverse=True)
            network.names = names[used]
            network.sources, network.targets = number[network.sources], number[network.targets]
            return


def _in_r(name: str) -> str:
    return re.sub(r"[^\w.]", ".", name if name[0].isalpha() or name[0] == "." else "X" + name)


def _note_sides(network: Network, notes: list[str]) -> None:
    is_source = np.zeros(len(network.names), dtype=bool)
    is_source[network.sources] = True
    if len(network.sources) >= len(network.names) and not is_source[network.targets].any():
        notes.append("No node is both a source and a target; --bipartite keeps the sides apart.")


def _add_column(
    network: Network, name: str, column: Column, table: Table, notation: Notation, options: Options
) -> None:
    if column.dtype.kind == "S":  # It was read as one that might hold nodes.
        codes, texts = encode(column)
        column = texts[codes]
    if not is_numeric(column):
        # Text under the name "weight" is a fault, unless the user asks for those categories.
        expected = columns.is_weight_name(name) and options.weight is None
        try:
            if expected or mostly_numbers(column):
                column = to_numbers(column, notation, name, table.place)
        except ValueError as fault:
            network.faults[name] = str(fault)
    if is_numeric(column):
        column = column.astype(float, copy=False)
        if (missing := np.isnan(column)).any():
            network.gaps[name] = table.place(int(np.argmax(missing)))
    else:
        codes, texts = encode(column)
        column = texts[codes]
    network.edge_columns[name] = column


def _read_direction(network: Network, source: str, target: str, options: Options) -> None:
    """Take the direction from Gephi's "Type" column, or from the names of the two ends."""
    for name, column in network.edge_columns.items():
        if name.casefold() == "type" and not is_numeric(column):
            codes, kinds = pd.factorize(column)
            kinds = objects(kind.casefold() for kind in kinds)
            if set(kinds) <= {"directed", "undirected"}:
                network.notes.append(f"The column {quoted(name)} gives the direction.")
                network.directed = "directed" in set(kinds)
                if network.directed and options.directed is not False:
                    set_directed(network, np.flatnonzero((kinds == "undirected")[codes]))
                return
    if options.directed is None and columns.tell_direction(source, target):
        network.directed = True
        network.notes.append("Taken as directed, by those names; --undirected overrides.")
