"""A table of nodes, joined to a network by their names."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import Notation, clean, is_missing, is_number, is_total, to_numbers
from gt_wsbm.io.export import inert
from gt_wsbm.io.network import Column, Network, is_numeric, is_vector, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import PathLike, display_name, naming, open_source
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.grid import Grid, Table, to_text
from gt_wsbm.io.tables.workbook import is_workbook, open_sheets
from gt_wsbm.io.wording import counted, listed, quoted

Nodes: TypeAlias = PathLike | pd.DataFrame

_KEY_NAMES = {"name", "node", "id", "vertex", "label"}
_MOST_TITLE_ROWS = 30
_NODE_SHEET = re.compile(r"(?i)node|vert|attrib")


class _NodeTable(NamedTuple):
    header: list[str]
    table: Table
    separator: str | None = None


def annotate(
    network: Network, nodes: Nodes, encoding: str | None = None, *, add_nodes: bool = True
) -> None:
    """Add the columns of a table of nodes, and with ``add_nodes`` the nodes that only it lists."""
    if isinstance(nodes, pd.DataFrame):
        with naming("nodes"):
            _join(network, _frame_table(nodes), add_nodes)
    else:
        with naming(display_name(nodes)):
            _join(network, _file_table(network, nodes, encoding), add_nodes)


def _file_table(network: Network, path: PathLike, encoding: str | None) -> _NodeTable:
    source = open_source(path, encoding)
    if is_workbook(source):
        with open_sheets(source, Options()) as sheets:
            sheet = max(sheets, key=lambda sheet: bool(_NODE_SHEET.search(sheet.title)))
            return _grid_table(network, sheet)
    grid = DelimitedText(source.text, Options())
    if grid.separator == " ":
        # One name a line, with spaces in the names, is no table of several columns.
        lines = set(map(clean, source.text.split("\n", 1000)[:1000]))
        if any(" " in name for name in lines.intersection(network.names)):
            grid = DelimitedText(source.text, Options(separator="\t"))
    network.notes += [f"In the annotations: {note}" for note in source.notes + grid.notes]
    return _grid_table(network, grid)


def _frame_table(frame: pd.DataFrame) -> _NodeTable:
    parts = [(to_text(name), frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    parts.insert(0, (to_text(frame.index.name), frame.index))
    columns = [objects(map(to_text, values)) for _, values in parts]
    table = Table(columns, np.arange(len(frame)), lambda row: f"row {frame.index[row]}")
    return _NodeTable([name for name, _ in parts], table)


def _grid_table(network: Network, grid: Grid) -> _NodeTable:
    if not grid.sample:
        raise ValueError("it holds no table")
    known = {*network.names, *_as_exported(network)}
    # The header is the fullest row above the first node; its corner may be empty.
    leading = grid.sample[:_MOST_TITLE_ROWS]
    nodes = (i for i, row in enumerate(leading) if known.intersection(row.cells[:2]))
    above = leading[: next(nodes, None)] or leading[:1]
    top = max(range(len(above)), key=lambda i: sum(map(bool, above[i].cells[1:])))
    first = grid.sample[top]
    table = grid.table(top)
    cells = table.texts()
    table = Table(list(cells.T), table.rows, table.locate).only((cells != "").any(axis=1))
    header = list(cells[0])
    if header[0] in known and header[0].casefold() not in _KEY_NAMES:
        header = [f"column{position + 1}" for position in range(len(header))]
    else:
        if len(grid.sample) > top + 1 and all(
            row.length == len(first.cells) + 1 for row in grid.sample[top + 1 :]
        ):
            header = ["", *header[:-1]]  # R leaves out the name of its column of row names.
        table = table.only(np.arange(len(table.rows)) > 0)
    return _NodeTable(header, table, grid.separator)


def _as_exported(network: Network) -> dict[str, str]:
    """The names that come back changed from our own tables, by how they come back."""
    known = set(network.names)
    return {text: name for name in known if (text := clean(inert(name))) not in known}


def _join(network: Network, nodes: _NodeTable, add_nodes: bool) -> None:
    header, table, separator = nodes
    if exported := _as_exported(network):
        table = replace(table, columns=[objects(map(exported.get, c, c)) for c in table.columns])
    position, keys = _find_key(network, header, table)
    known = set(keys)
    is_node = [
        name in known or not (name == "" or is_total(name)) for name in table.columns[position]
    ]
    table = table.only(np.array(is_node))
    listed_names = table.columns[position]
    _check_repeats(listed_names, table)

    new = objects(dict.fromkeys(name for name in listed_names if name not in known))
    notes = []
    if len(new) and (not add_nodes or network.sides is not None or keys is not network.names):
        notes.append(f"Left out {counted(len(new), 'annotated node')} not in the network.")
    elif len(new):
        _add_nodes(network, new)
        keys = network.names
        notes.append(f"Added {counted(len(new), 'node')} that only the annotations list.")

    row_of = {name: row for row, name in enumerate(listed_names)}
    rows = np.array([row_of.get(key, -1) for key in keys])
    if (lacking := np.flatnonzero(rows < 0)).size:
        example = quoted(network.names[lacking[0]])
        notes.append(f"No annotations for {counted(len(lacking), 'node')}, such as {example}.")
    # A first column without a name only numbers the rows.
    used = [i > 0 and any(column) for i, column in enumerate(table.columns)]
    added = []
    for i, name in enumerate(headers.column_names(header, used)):
        if i != position and name:
            cells = np.append(table.columns[i], "")[rows]
            added.append(network.add_node_column(name, _typed(cells, separator)))
    network.notes += [f"Annotations: {listed(added)}.", *notes]


def _find_key(network: Network, header: list[str], table: Table) -> tuple[int, Column]:
    """The column that names most nodes, and the names or ids by which it does."""
    identities = [network.names]
    if "id" in network.node_columns:
        identities.append(objects(map(to_text, network.node_columns["id"])))
    best, most = (0, network.names), (0, False)
    for keys in identities:
        known = set(keys)
        for position, column in enumerate(table.columns):
            name = header[position].casefold()
            shared = len(known.intersection(column))
            # Row numbers and counts can coincide with numbered nodes, so a fitting name goes first.
            score = (2 * shared if name in _KEY_NAMES else shared, name != "")
            if score > most:
                best, most = (position, keys), score
    if most[0] == 0:
        raise ValueError(
            f"none of its columns ({listed(header)}) holds names of the network's nodes, "
            f"such as {listed(network.names[:3])}"
        )
    return best


def _check_repeats(names: Column, table: Table) -> None:
    first_row: dict[str, int] = {}
    for row, name in enumerate(names):
        earlier = first_row.setdefault(name, row)
        if earlier != row and any(column[earlier] != column[row] for column in table.columns):
            raise ValueError(
                f"{table.place(earlier)} and {table.place(row)} both describe {quoted(name)}, "
                "but differ; remove one"
            )


def _add_nodes(network: Network, names: Column) -> None:
    network.names = np.concatenate([network.names, names])
    for name, column in network.node_columns.items():
        if is_numeric(column):
            blanks = np.full(len(names), np.nan)
        else:
            blanks = objects([column[0][:0] if is_vector(column) else ""] * len(names))
        network.node_columns[name] = np.concatenate([column, blanks])


def _typed(cells: Column, separator: str | None) -> Column:
    """Numbers if every cell is one; otherwise the text as typed, ``NA`` and ``007`` included."""
    present = [cell for cell in set(cells) if not is_missing(cell)]
    if not present or not all(map(is_number, present)):
        return cells
    try:
        values = to_numbers(cells, Notation(separator=separator), None, str)
    except ValueError:
        return cells
    if np.any(np.abs(values) >= 2**53):  # Long identifiers would lose their last digits.
        return cells
    return values.astype(np.int64) if np.all(values == np.floor(values)) else values
