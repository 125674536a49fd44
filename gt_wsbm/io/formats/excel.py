"""Edge lists and matrices in workbooks."""

from __future__ import annotations

from gt_wsbm.io.cells import is_number
from gt_wsbm.io.columns import named_ends
from gt_wsbm.io.layers import stack
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.reader import read_grid
from gt_wsbm.io.tables.workbook import Sheet, open_sheets
from gt_wsbm.io.wording import listed, quoted


def _promise(sheet: Sheet) -> tuple[bool, ...]:
    """How much a sheet looks like a network, rather than notes or a list of nodes."""
    rows = [row for row in sheet.sample[:40] if row.filled > 1]
    numeric = sum(row.filled > 2 and any(map(is_number, row.cells)) for row in rows)
    title = sheet.title.casefold()
    return (
        any(named_ends(row.cells[:100]) for row in rows),
        any(word in title for word in ("edge", "link", "matrix", "adjacency")),
        not any(word in title for word in ("node", "vert", "note", "readme")),
        numeric > 1,
        len(rows) > 1,
    )


def read(source: Source, options: Options) -> Network:
    with open_sheets(source, options) as sheets:
        if options.sheet and len(sheets) > 1:
            return stack({sheet.title: sheet for sheet in sheets}, read_grid, options)
        sheet = max(sheets, key=_promise)
        others = listed(other.title for other in sheets if other is not sheet)
        try:
            network = read_grid(sheet, options)
        except ValueError as error:
            remedy = f" (--sheet reads another: {others})" if len(sheets) > 1 else ""
            raise ValueError(f"sheet {quoted(sheet.title)}: {error}{remedy}") from None
    if len(sheets) > 1:
        note = f"Sheet {quoted(sheet.title)}; --sheet reads another: {others}"
        network.notes.insert(0, f"{note}; --sheet '*' reads all as layers.")
    return network
