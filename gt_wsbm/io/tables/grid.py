"""An input split into cells, before and after its table has been found, and their texts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import clean
from gt_wsbm.io.limits import MAX_CELLS, MAX_COLUMNS, check_count
from gt_wsbm.io.network import Column, Indices, Mask, Place, is_numeric, objects

SAMPLE_ROWS, MOST_TITLE_ROWS = 1000, 30
_SAMPLE_CELLS, _FEWEST_SAMPLE_ROWS = 30_000, 40


class Row:
    """A row of the sample, and its number: its line in a text file, or its row in a workbook."""

    def __init__(self, number: int, texts: list[str]) -> None:
        self.number, self.cells = number, [clean(text) for text in texts]
        self.filled = len(self.cells) - self.cells.count("")
        self.length = max((i + 1 for i, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Table:
    """Whole columns of an input: text as it was typed, or what `Grid.table` allows instead."""

    columns: list[Column]
    rows: Indices
    """Each row's position among the rows that were first read, which ``locate`` takes."""
    locate: Place

    def place(self, row: int) -> str:
        return self.locate(int(self.rows[row]))

    def first(self, rows: Mask) -> str:
        return self.place(int(np.argmax(rows)))

    def only(self, keep: Any) -> Table:
        return Table([column[keep] for column in self.columns], self.rows[keep], self.locate)

    def texts(self) -> tuple[Table, Column]:
        """The rows that hold anything, and their cells, cleaned; for a table read as text."""
        cells = objects(map(clean, np.column_stack(self.columns).flat)).reshape(len(self.rows), -1)
        filled = (cells != "").any(axis=1)
        return Table([], self.rows[filled], self.locate), cells[filled]


class Grid:
    """Rows of cells. The layout is judged on a sample, so that a large table is read only once."""

    unit = "row"
    separator: str | None = None

    def __init__(self, first: int) -> None:
        self.notes: list[str] = []
        self.sample: list[Row] = []
        width = 0
        for number, texts in self.rows(first):
            check_count(len(texts), MAX_COLUMNS, f"cells in row {number}")
            if (row := Row(number, texts)).filled:
                width, size = max(width, len(texts)), len(self.sample)
                if size >= min(SAMPLE_ROWS, max(_FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS // width + 1)):
                    break
                self.sample.append(row)

    def rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        """The number and the cells of each row, from the number ``first`` on."""
        raise NotImplementedError

    def table(self, start: int, numeric: Sequence[int] = (), names: Sequence[int] = ()) -> Table:
        """The rows from ``sample[start]`` on, as text. To spare a Python object for each cell, the
        columns in ``numeric`` may come as numbers, and those in ``names`` as bytes of UTF-8."""
        numbers, rows = zip(*self.rows(self.sample[start].number), strict=True)
        check_count((width := max(map(len, rows))) * len(rows), MAX_CELLS, "cells")
        return Table(list(padded(list(rows), width).T), np.array(numbers), "row {}".format)


def padded(rows: list[list[str]], width: int) -> Column:
    """Rows of any lengths as an array of ``width`` columns."""
    cells = np.full((len(rows), width), "", dtype=object)
    for position, row in enumerate(rows):
        cells[position, : len(row)] = row[:width]
    return cells


def to_text(value: object) -> str:
    """A cell or label of any type as text; empty where it is missing."""
    if isinstance(value, str | bytes):
        return clean(value if isinstance(value, str) else value.decode(errors="backslashreplace"))
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def encode(values: Column) -> tuple[Indices, Column]:
    """Each cell's number among the distinct texts, and those in order of appearance."""
    if hashed := values.dtype.kind == "S":  # Several times quicker than an object for each cell.
        hashes = np.zeros(len(values), dtype=np.uint64)
        for word in np.ascontiguousarray(values).view(np.uint64).reshape(len(values), -1).T:
            hashes = (hashes ^ word) * np.uint64(0x9E3779B97F4A7C15)
            hashes ^= hashes >> np.uint64(32)
        codes, distinct_hashes = pd.factorize(hashes)
        distinct = np.empty(len(distinct_hashes), dtype=values.dtype)
        distinct[codes] = values
    if not hashed or distinct[codes].tobytes() != values.tobytes():
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    merged, texts = pd.factorize(objects(map(to_text, distinct.tolist())))
    return (codes if len(texts) == len(distinct) else merged[codes]), texts


def is_blank(column: Column) -> Mask:
    if is_numeric(column):
        return np.isnan(column)
    return np.fromiter((not cell.strip() for cell in column), bool, len(column))
