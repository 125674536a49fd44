"""The sheets of a workbook as grids: Excel's, old and new, and OpenDocument's."""

from __future__ import annotations

import datetime
import io
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from gt_wsbm._optional import require
from gt_wsbm.io.isolated import load_apart
from gt_wsbm.io.limits import MAX_CELLS, check_count
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.tables.grid import Table, padded, take_sample

_EXCEL_ROWS = 2**20
_DAMAGED = "it is damaged, or no workbook; save an old or protected one as .xlsx or CSV"


def is_workbook(source: Source) -> bool:
    zipped = not {"[Content_Types].xml", "mimetype"}.isdisjoint(source.members)
    return zipped or source.data.startswith(b"\xd0\xcf\x11\xe0")


class Sheet:
    """The `Grid` of one sheet."""

    unit = "row"
    separator: str | None = None

    def __init__(self, title: str, values: Callable[[], Iterable[Any]], skip_lines: int) -> None:
        self.title, self._values = title, values
        self.notes: list[str] = []
        self.sample = take_sample(self._rows(skip_lines + 1))

    def _rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        count = 0
        with library_errors(_DAMAGED):
            for number, values in enumerate(self._values(), 1):
                count += len(values)
                if number > _EXCEL_ROWS or count > MAX_CELLS:
                    raise OverflowError("a sheet has more rows or cells than the limit")
                if number >= first and any(value is not None for value in values):
                    yield number, [_text(value) for value in values]

    def table(
        self, start: int, numeric: Collection[int] = (), names: Collection[int] = ()
    ) -> Table:
        numbers, rows = zip(*self._rows(self.sample[start].number), strict=True)
        width = max(map(len, rows))
        check_count(width * len(rows), MAX_CELLS, "cells")
        return Table(list(padded(list(rows), width).T), np.array(numbers), "row {}".format)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _streamed(worksheet: Any) -> Iterable[Any]:
    # Many programs declare a wrong size, which openpyxl would take on trust.
    worksheet.reset_dimensions()
    return worksheet.iter_rows(values_only=True)


def _contents(source: Source) -> dict[str, Callable[[], Iterable[Any]]]:
    if "[Content_Types].xml" not in source.members:
        engine, package = ("odf", "odfpy") if source.members else ("xlrd", "xlrd")
        require(engine, "Reading this kind of workbook", package)
        return {
            title: rows.__iter__ for title, rows in load_apart(engine, source, _DAMAGED).items()
        }
    openpyxl = require("openpyxl", "Reading Excel workbooks")
    with library_errors(_DAMAGED):
        stream = io.BytesIO(source.data)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    return {worksheet.title: partial(_streamed, worksheet) for worksheet in book.worksheets}


@contextmanager
def open_sheets(source: Source, options: Options) -> Iterator[list[Sheet]]:
    """The sheets that the options name, or else all that hold anything."""
    with warnings.catch_warnings():
        # They are about styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        contents = _contents(source)
        titles = options.sheets_among(list(contents)) or contents
        sheets = [Sheet(title, contents[title], options.skip_lines) for title in titles]
        if options.sheet in (None, ["*"]):
            sheets = [sheet for sheet in sheets if sheet.sample]
        if not sheets:
            raise ValueError("it is empty")
        yield sheets
