"""A table of nodes, joined to a network by their names."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import Notation, clean, is_missing, is_number, is_total, to_numbers
from gt_wsbm.io.export import inert
from gt_wsbm.io.network import Column, Network, is_numeric, is_vector, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import PathLike, display_name, naming, open_source
from gt_wsbm.io.tables import headers
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.grid import MOST_TITLE_ROWS, Grid, to_text
from gt_wsbm.io.tables.workbook import is_workbook, open_sheets
from gt_wsbm.io.wording import counted, listed, quoted

Nodes: TypeAlias = PathLike | pd.DataFrame

_Table = tuple[list[str], Column, list[str]]  # A header, the cells, and the place of each row.
_KEY_NAMES = {"name", "node", "id", "vertex", "label"}


def annotate(
    network: Network, nodes: Nodes, encoding: str | None = None, *, add_nodes: bool = True
) -> None:
    """Add the columns of a table of nodes, and with ``add_nodes`` the nodes that only it lists."""
    known = set(network.names)
    # Some names come back changed from our own tables.
    exported = {text: name for name in known if (text := clean(inert(name))) not in known}
    known, separator = known | set(exported), None
    with naming("nodes" if isinstance(nodes, pd.DataFrame) else display_name(nodes)):
        if isinstance(nodes, pd.DataFrame):
            header = [to_text(name) for name in (nodes.index.name, *nodes.columns)]
            parts = [nodes.index, *(values for _, values in nodes.items())]
            cells = np.column_stack([objects(map(to_text, values)) for values in parts])
            places = [f"row {label}" for label in nodes.index]
        elif is_workbook(source := open_source(nodes, encoding)):
            with open_sheets(source, Options()) as sheets:
                sheet = max(sheets, key=lambda x: bool(re.search(r"(?i)node|vert|attrib", x.title)))
                header, cells, places = _find_table(sheet, known)
        else:
            grid = DelimitedText(source.text, Options())
            # One name a line, with spaces in the names, is no table of several columns.
            names = known.intersection(map(clean, source.text.split("\n", 1000)[:1000]))
            if grid.separator == " " and any(" " in name for name in names):
                grid = DelimitedText(source.text, Options(separator="\t"))
            network.notes += [f"In the annotations: {note}" for note in source.notes + grid.notes]
            (header, cells, places), separator = _find_table(grid, known), grid.separator
        cells = objects(map(exported.get, cells.flat, cells.flat)).reshape(cells.shape)
        _join(network, (header, cells, places), Notation(separator=separator), add_nodes)


def _find_table(grid: Grid, known: set[str]) -> _Table:
    if not (leading := grid.sample[:MOST_TITLE_ROWS]):
        raise ValueError("it holds no table")
    # The header is the fullest row above the first node; its corner may be empty.
    nodes = (i for i, row in enumerate(leading) if known.intersection(row.cells[:2]))
    above = leading[: next(nodes, None)] or leading[:1]
    top = max(range(len(above)), key=lambda i: sum(map(bool, above[i].cells[1:])))
    table, cells = grid.table(top).texts()
    header, places = list(cells[0]), list(map(table.locate, table.rows.tolist()))
    if header[0] in known and header[0].casefold() not in _KEY_NAMES:
        return [f"column{position + 1}" for position in range(len(header))], cells, places
    if {row.length for row in grid.sample[top + 1 :]} == {len(above[top].cells) + 1}:
        header = ["", *header[:-1]]  # R leaves out the name of its column of row names.
    return header, cells[1:], places[1:]


def _join(network: Network, table: _Table, notation: Notation, add: bool) -> None:
    header, cells, places = table
    # The key is the column that names most nodes. Row numbers and counts can coincide with
    # numbered nodes, so a fitting name goes first.
    ids = [objects(map(to_text, x)) for name, x in network.node_columns.items() if name == "id"]
    trials = list(product([network.names, *ids], range(len(header))))
    favour = [2 if name.casefold() in _KEY_NAMES else 1 for name in header]
    scores = [(len({*keys} & {*cells[:, i]}) * favour[i], header[i] != "") for keys, i in trials]
    if max(scores)[0] == 0:
        fault = f"none of its columns ({listed(header)}) holds names of the network's nodes"
        raise ValueError(f"{fault}, such as {listed(network.names[:3])}")
    keys, position = trials[scores.index(max(scores))]
    known, row_of, notes = set(keys), dict[str, int](), []
    for row, name in enumerate(cells[:, position]):
        if name in known or not (name == "" or is_total(name)):
            earlier = row_of.setdefault(name, row)
            if earlier != row and any(cells[earlier] != cells[row]):
                both = f"{places[earlier]} and {places[row]} both describe {quoted(name)}"
                raise ValueError(f"{both}, but differ; remove one")

    new = objects(name for name in row_of if name not in known)
    if len(new) and (not add or network.sides is not None or keys is not network.names):
        notes.append(f"Left out {counted(len(new), 'annotated node')} not in the network.")
    elif len(new):
        keys = network.names = np.concatenate([keys, new])
        for name, column in network.node_columns.items():
            blanks = objects([column[0][:0] if is_vector(column) else ""] * len(new))
            gaps = np.full(len(new), np.nan) if is_numeric(column) else blanks
            network.node_columns[name] = np.concatenate([column, gaps])
        notes.append(f"Added {counted(len(new), 'node')} that only the annotations list.")
    rows = np.array([row_of.get(key, -1) for key in keys])
    for name in (lacking := network.names[rows < 0])[:1]:
        notes.append(f"No annotations for {counted(len(lacking), 'node')}, such as {quoted(name)}.")
    # A first column without a name only numbers the rows.
    used = [i > 0 and any(column) for i, column in enumerate(cells[list(row_of.values())].T)]
    added = [
        network.add_node_column(name, _typed(np.append(cells[:, i], "")[rows], notation))
        for i, name in enumerate(headers.column_names(header, used))
        if i != position and name
    ]
    network.notes += [f"Annotations: {listed(added)}.", *notes]


def _typed(cells: Column, notation: Notation) -> Column:
    """Numbers if every cell is one; otherwise the text as typed, ``NA`` and ``007`` included."""
    present = [cell for cell in set(cells) if not is_missing(cell)]
    with suppress(ValueError):
        if present and all(map(is_number, present)):
            values = to_numbers(cells, notation, None, str)
            if not np.any(np.abs(values) >= 2**53):  # Long identifiers would lose digits.
                return values.astype(np.int64) if np.all(values == np.floor(values)) else values
    return cells
