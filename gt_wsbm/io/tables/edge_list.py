"""From a table with one edge a row to a network."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io import columns
from gt_wsbm.io.cells import Notation, convert_column, is_number, is_total
from gt_wsbm.io.limits import MAX_EDGES, check_count
from gt_wsbm.io.network import Column, Indices, Network, is_numeric, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.delimited import COMMENT_MARKS
from gt_wsbm.io.tables.ends import Pair, are_two_sets, find_ends
from gt_wsbm.io.tables.grid import Table, encode, is_blank, to_text
from gt_wsbm.io.tables.headers import name_unnamed
from gt_wsbm.io.wording import counted, quoted

_MOST_FOOTER_ROWS = 10
Header = tuple[list[str], list[int], bool]
"""The columns' names, the positions that may be ends, and whether the input gave the names."""


def read_edges(table: Table, header: Header, notation: Notation, options: Options) -> Network:
    check_count(len(table.rows), MAX_EDGES, "edges")
    names, possible, headed = header
    ends = find_ends(table, names, possible, options)
    first, second = (table.columns[end] for end in ends)
    both = np.empty(2 * len(first), first.dtype if first.dtype == second.dtype else object)
    both[0::2], both[1::2] = first, second
    codes, nodes = encode(both)
    pairs, titles = codes.reshape(-1, 2), (names[ends[0]], names[ends[1]])
    called = " to ".join(map(quoted, titles) if headed else (f"column {x + 1}" for x in ends))
    notes = [f"{'Each' if headed else 'No header: each'} row is an edge from {called}."]
    keep = np.ones(len(pairs), bool)
    skipped = list(_rows_without_edge(table, names, ends, pairs, nodes))
    if options.comment is None and notation.separator is not None and min(ends) == 0:
        skipped += _commented_rows(table, pairs[:, :: 1 if ends[0] == 0 else -1], nodes)
    for rows, note in skipped:
        keep[rows] = False
        notes += [note] if note else []
    if not keep.any():
        raise ValueError("the table has no edges")
    if not keep.all():
        codes, used = pd.factorize(pairs[keep].ravel())
        table, pairs, nodes = table.only(keep), codes.reshape(-1, 2), nodes[used]
    network = Network(nodes, pairs[:, 0].copy(), pairs[:, 1].copy(), notes=notes)
    notes += _check_names(table, pairs, nodes, notation.separator)
    for position, (name, column) in enumerate(zip(names, table.columns, strict=True)):
        if position not in ends and name:
            network.edge_columns[name] = _cleaned(column) if column.dtype.kind == "S" else column
            # Text under the name "weight" is a fault, unless the user asks for those categories.
            must = columns.is_weight_name(name) and options.weight is None
            convert_column(network, name, notation, table.place, must)
            column = network.edge_columns[name]
            column = column.astype(float, copy=False) if is_numeric(column) else _cleaned(column)
            network.add_edge_column(name, column, position + 1, table.place)
    notes += notation.notes
    if are_two_sets(network, titles, options):
        (network.sources, left), (targets, right) = map(pd.factorize, pairs.T)
        network.names, network.targets = nodes[np.append(left, right)], targets + len(left)
        network.prefixes = titles if headed else ("source", "target")
        network.side_titles = titles if headed and not columns.named_ends(titles) else ()
        network.set_sides(len(left))
        if not options.bipartite:
            notes.append("The two ends are numbered apart, by their names; --unipartite overrides.")
    else:
        notes += _compare_sides(network)
    _read_direction(network, *titles, options)
    if not headed:
        name_unnamed(network, ends, options)
    return network


def _cleaned(column: Column) -> Column:
    codes, texts = encode(column)
    return texts[codes]


def _rows_without_edge(
    table: Table, names: list[str], ends: Pair, pairs: Indices, nodes: Column
) -> Iterator[tuple[Any, str]]:
    """Empty rows, repeated headers, a row of units, and the totals and remarks at the foot."""

    def has_number(row: int) -> bool:
        return any(is_number(to_text(column[row])) for column in table.columns)

    lacking = (nodes == "")[pairs]
    suspects, edges = np.flatnonzero(lacking.any(axis=1)), np.flatnonzero(~lacking.any(axis=1))
    yield suspects, ""
    filled = np.sum([~is_blank(column[suspects]) for column in table.columns], axis=0)
    for row, count in zip(suspects[filled > 0], filled[filled > 0], strict=True):
        text = "".join(nodes[pairs[row]])
        above = len(edges) > 0 and row < edges[0] and not text and not has_number(row)
        below = len(edges) > 0 and 0 < row - edges[-1] <= _MOST_FOOTER_ROWS
        if not above and not (below and (count == 1 or not text or is_total(text))):
            column = quoted(names[ends[int(np.argmax(lacking[row]))]])
            raise ValueError(
                f"{table.place(row)} has no node in the column {column}; fill it in or remove "
                "the row, or name the columns of nodes with --source and --target"
            )
        yield row, f"Skipped {table.place(row)}, which is no edge."
    top = pairs[edges[:1]].ravel()
    numbered = len(edges) > 5 and all(x.isdecimal() or not x for x in np.delete(nodes, top))
    if numbered and not has_number(edges[0]) and not np.isin(pairs[edges[1:]], top).any():
        yield edges[0], f"Skipped {table.place(edges[0])}, whose words stand above numbers."
    last = set(nodes[pairs[edges[-1:]]].ravel()) - {"-"}
    total = len(edges) > 2 and len(last) == 1 and is_total(*last)
    if total and pairs[edges[-1]].min() > pairs[: edges[-1]].max():  # No earlier row has the node.
        yield edges[-1], f"Skipped the totals on {table.place(edges[-1])}."
    same = (nodes == names[ends[0]])[pairs[:, 0]] & (nodes == names[ends[1]])[pairs[:, 1]]
    rows = np.flatnonzero(same)
    for name, cells in zip(names, table.columns, strict=True):
        rows = rows[[not name or to_text(cell) == name for cell in cells[rows]]]
    # With only two columns, the row could also be an edge between nodes named like them.
    if len(rows) and (len(names) > 2 or columns.named_ends(names)):
        yield rows, f"Skipped the repeated header on {table.place(rows[0])}."


def _commented_rows(table: Table, pairs: Indices, nodes: Column) -> Iterator[tuple[Any, str]]:
    """Rows such as ``#a,b,3``: edges put out of use, unless names begin with such a mark."""
    is_marked = np.isin(nodes.astype("U1"), list(COMMENT_MARKS))
    if (marked := is_marked[pairs[:, 0]]).any() and not is_marked[pairs[:, 1]].any():
        place, name, rows = table.first(marked), nodes[pairs[marked][0, 0]], int(marked.sum())
        if set(nodes).issuperset(name[1:] for name in nodes[is_marked]):
            yield marked, f"Skipped {counted(rows, 'row')} from {place} on; see --comment."
        else:
            yield [], f"{quoted(name)} on {place} is a name; --comment '{name[0]}' skips its line."


def _check_names(table: Table, pairs: Indices, nodes: Column, separator: str | None) -> list[str]:
    """Refuse a name that holds the rest of its row, and point out names that are nearly equal."""
    spellings, alike = dict[str, str](), []
    for node, name in enumerate(nodes):
        if "\n" in name and separator and separator in name.partition("\n")[0].strip():
            place = table.first((pairs == node).any(axis=1))
            raise ValueError(f"{place} opens a quote that swallows the next lines; close it")
        loosely = unicodedata.normalize("NFKC", name).lower().removesuffix(".0").rstrip(".")
        if (other := spellings.setdefault(loosely, name)) is not name:
            alike.append(f"{quoted(other)} and {quoted(name)}")
    return [f"Names that are nearly the same, such as {x}, are different nodes." for x in alike[:1]]


def _compare_sides(network: Network) -> list[str]:
    """In a matrix that R has melted, one end is spelt ``New.York`` or ``X12``: undo that."""
    names, size = network.names, len(network.names)
    ends = [np.bincount(end, minlength=size) > 0 for end in (network.sources, network.targets)]
    for kept, changed in (ends, ends[::-1]):
        spelt = {names[node]: node for node in np.flatnonzero(~kept)}
        lacking = np.flatnonzero(~changed) if spelt else ()
        twins = {spelt[text]: node for node in lacking if (text := _in_r(names[node])) in spelt}
        if twins and all(_in_r(name) == name for name in names[changed]):
            same = np.arange(size)
            same[list(twins)] = list(twins.values())
            network.renumber(*np.unique(same, return_inverse=True)[::-1])
            example = " is ".join(quoted(names[node]) for node in twins.popitem())
            return [f"Undid R's changes to names: {example}."]
    apart = len(network.sources) >= size and not (ends[0] & ends[1]).any()
    return ["No node is both a source and a target; --bipartite keeps the sides apart."] * apart


def _in_r(name: str) -> str:
    return re.sub(r"[^\w.]", ".", name if name[0].isalpha() or name[0] == "." else "X" + name)


def _read_direction(network: Network, source: str, target: str, options: Options) -> None:
    """Take the direction from Gephi's "Type" column, or from the names of the two ends."""
    for name, column in network.edge_columns.items():
        if name.casefold() == "type" and not is_numeric(column):
            codes, kinds = pd.factorize(column)
            if set(kinds := objects(map(str.casefold, kinds))) <= {"directed", "undirected"}:
                network.notes.append(f"The column {quoted(name)} gives the direction.")
                network.directed = "directed" in set(kinds)
                if network.directed and options.directed is not False:
                    network.set_directed((kinds == "undirected")[codes])
                return
    if options.directed is None and columns.tell_direction(source, target):
        network.directed = True
        network.notes.append("Taken as directed, by those names; --undirected overrides.")
