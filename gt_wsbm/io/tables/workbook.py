"""The sheets of an Excel workbook as grids."""

from __future__ import annotations

import datetime
import io
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gt_wsbm._optional import require
from gt_wsbm.io.columns import find_column
from gt_wsbm.io.limits import MAX_CELLS, check_count
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.grid import Table, padded, take_sample
from gt_wsbm.io.wording import listed, quoted

_EXCEL_ROWS = 2**20


def is_workbook(source: Source) -> bool:
    return "[Content_Types].xml" in source.members or source.data.startswith(b"\xd0\xcf\x11\xe0")


class Sheet:
    """The `Grid` of one sheet."""

    unit = "row"
    separator: str | None = None

    def __init__(self, worksheet: Any, skip_lines: int) -> None:
        self.title: str = worksheet.title
        self.notes: list[str] = []
        self._worksheet = worksheet
        self.sample = take_sample(self._rows(skip_lines + 1))

    def _rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        count = 0
        with _library_errors():
            # Many programs declare a wrong size, which openpyxl would take on trust.
            self._worksheet.reset_dimensions()
            for number, values in enumerate(self._worksheet.iter_rows(values_only=True), 1):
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


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets the errors of all its parsers through.
        reason = str(error).partition("\n")[0]
        raise ValueError(f"it is damaged, or no Excel workbook ({reason})") from None


@contextmanager
def open_sheets(source: Source, options: Options) -> Iterator[list[Sheet]]:
    """The sheet that the options name, or else all that hold anything."""
    if not source.members:
        raise ValueError("it is no .xlsx workbook; save an old or protected one as .xlsx or CSV")
    openpyxl = require("openpyxl", "Reading Excel workbooks")
    with warnings.catch_warnings():
        # They are about styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _library_errors():
            book = openpyxl.load_workbook(
                io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
            )
        worksheets = book.worksheets
        if options.sheet is not None:
            titles = [worksheet.title for worksheet in worksheets]
            position = find_column(titles, options.sheet)
            if position is None:
                raise ValueError(f"--sheet {quoted(options.sheet)} is not among {listed(titles)}")
            worksheets = [worksheets[position]]
        sheets = [Sheet(worksheet, options.skip_lines) for worksheet in worksheets]
        if not (sheets := [sheet for sheet in sheets if sheet.sample]):
            raise ValueError("it is empty")
        yield sheets
