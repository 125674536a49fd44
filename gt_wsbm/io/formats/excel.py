"""Edge lists and matrices in Excel workbooks."""

from __future__ import annotations

from gt_wsbm.io.cells import is_number
from gt_wsbm.io.columns import named_ends
from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.reader import TABLE_OPTIONS, read_grid
from gt_wsbm.io.tables.workbook import Sheet, is_workbook, open_sheets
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
        sheet = max(sheets, key=_promise)
        others = listed(other.title for other in sheets if other is not sheet)
        try:
            network = read_grid(sheet, options)
        except ValueError as error:
            remedy = f" (--sheet reads another: {others})" if len(sheets) > 1 else ""
            raise ValueError(f"sheet {quoted(sheet.title)}: {error}{remedy}") from None
    if len(sheets) > 1:
        network.notes.insert(0, f"Sheet {quoted(sheet.title)}; --sheet reads another: {others}.")
    return network


FORMAT = Format(
    "xlsx",
    "an Excel workbook",
    read,
    recognises=is_workbook,
    options=(*TABLE_OPTIONS, "format", "sheet"),
)
