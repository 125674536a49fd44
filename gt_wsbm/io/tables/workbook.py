"""Edge lists and matrices in workbooks: Excel's, old and new, and OpenDocument's."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gt_wsbm._optional import require
from gt_wsbm.io.cells import is_number
from gt_wsbm.io.columns import named_ends
from gt_wsbm.io.isolated import load_apart
from gt_wsbm.io.limits import MAX_CELLS, check_count
from gt_wsbm.io.multilayer import stack
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors, naming
from gt_wsbm.io.tables.grid import Grid, to_text
from gt_wsbm.io.tables.reader import read_grid
from gt_wsbm.io.wording import listed, quoted

_DAMAGED = "it is damaged, or no workbook; save an old or protected one as .xlsx or CSV"


def is_workbook(source: Source) -> bool:
    zipped = not {"[Content_Types].xml", "mimetype"}.isdisjoint(source.members)
    return zipped or source.data.startswith(b"\xd0\xcf\x11\xe0")


class Sheet(Grid):
    """A list of rows, or a worksheet of openpyxl, which is read only as far as it is needed."""

    def __init__(self, title: str, contents: Any, skip_lines: int) -> None:
        self.title, self._contents = title, contents
        super().__init__(skip_lines + 1)

    def rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        count, contents = 0, self._contents
        with library_errors(_DAMAGED):
            if not isinstance(contents, list):
                contents.reset_dimensions()  # Many programs declare a wrong size.
            for number, values in enumerate(getattr(contents, "values", contents), 1):
                check_count(number, 2**20, "rows")
                check_count(count := count + len(values), MAX_CELLS, "cells")
                if number >= first and any(value is not None for value in values):
                    yield number, list(map(_text, values))

    def promise(self) -> tuple[bool, ...]:
        """How much the sheet looks like a network, rather than notes or a list of nodes."""
        rows = [row for row in self.sample[:40] if row.filled > 1]
        numeric = sum(row.filled > 2 and any(map(is_number, row.cells)) for row in rows)
        ends = any(named_ends(row.cells[:100]) for row in rows)
        titled = bool(re.search(r"(?i)edge|link|matrix|adjacency", self.title))
        other = re.search(r"(?i)node|vert|note|readme", self.title)
        return ends, titled, not other, numeric > 1, len(rows) > 1


def _text(value: Any) -> str:
    is_date = isinstance(value, datetime.datetime)
    return value.isoformat(" ").removesuffix(" 00:00:00") if is_date else to_text(value)


@contextmanager
def open_sheets(source: Source, options: Options) -> Iterator[list[Sheet]]:
    """The sheets that the options name, or else all that hold anything."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles, which hold no data.
        if "[Content_Types].xml" in source.members:
            stream, openpyxl = io.BytesIO(source.data), require("openpyxl", "Reading workbooks")
            with library_errors(_DAMAGED):
                book = openpyxl.load_workbook(stream, True, data_only=True, keep_links=False)
            contents = {sheet.title: sheet for sheet in book.worksheets}
        else:
            engine, package = ("odf", "odfpy") if source.members else ("xlrd", "xlrd")
            require(engine, "Reading this kind of workbook", package)
            contents = load_apart(engine, source, _DAMAGED)
        titles = options.sheets_among(list(contents)) or contents
        sheets = [Sheet(title, contents[title], options.skip_lines) for title in titles]
        if not (sheets := [x for x in sheets if x.sample or x.title in (options.sheet or ())]):
            raise ValueError("it is empty")
        yield sheets


def read(source: Source, options: Options) -> Network:
    with open_sheets(source, options) as sheets:
        if options.sheet and len(sheets) > 1:
            return stack({sheet.title: sheet for sheet in sheets}, read_grid, options)
        sheet = max(sheets, key=Sheet.promise)
        others = listed(other.title for other in sheets if other is not sheet)
        remedy = f" (--sheet reads another: {others}; '*' reads all as layers)" * (len(sheets) > 1)
        with naming(f"sheet {quoted(sheet.title)}{remedy}"):
            network = read_grid(sheet, options)
    network.notes[:0] = [f"Sheet {quoted(sheet.title)}{remedy}."] if remedy else []
    return network
