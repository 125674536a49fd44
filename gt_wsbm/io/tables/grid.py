"""An input split into cells, before and after its table has been found, and their texts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.io.cells import clean
from gt_wsbm.io.limits import MAX_COLUMNS, check_count
from gt_wsbm.io.network import Column, Indices, is_numeric, objects

SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 30_000
_FEWEST_SAMPLE_ROWS = 40
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Row(NamedTuple):
    """A row of the sample."""

    number: int
    """Its line in a text file, or its row in a workbook."""
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def length(self) -> int:
        """The number of cells up to the last that holds anything."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Table:
    """Whole columns of an input: text as it was typed, or what `Grid.table` allows instead."""

    columns: list[Column]
    rows: Indices
    """Each row's position among the rows that were first read."""
    locate: Callable[[int], str]
    """Says where in the input the row at such a position is."""

    def place(self, row: int) -> str:
        return self.locate(int(self.rows[row]))

    def only(self, keep: NDArray[np.bool_]) -> Table:
        if keep.all():
            return self
        return replace(self, columns=[c[keep] for c in self.columns], rows=self.rows[keep])

    def texts(self) -> Column:
        """All cells, cleaned, in an array of rows; for a table that was read as text."""
        cells = np.column_stack(self.columns)
        return objects(map(clean, cells.ravel())).reshape(cells.shape)


class Grid(Protocol):
    """Rows of cells. The layout is judged on a sample, so that a large table is read only once."""

    unit: str
    """What a row is called in messages."""
    separator: str | None
    sample: list[Row]
    """The first rows that hold anything."""
    notes: list[str]

    def table(
        self, start: int, numeric: Collection[int] = (), names: Collection[int] = ()
    ) -> Table:
        """The rows from ``sample[start]`` on, as text.

        To spare a Python object for each cell, the columns in ``numeric`` may come as numbers,
        and those in ``names`` as UTF-8 in an array of bytes.
        """


def take_sample(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    """The first of the numbered rows that hold anything, cleaned."""
    sample: list[Row] = []
    width = 0
    for number, texts in rows:
        check_count(len(texts), MAX_COLUMNS, f"cells in row {number}")
        row = Row(number, [clean(text) for text in texts])
        if row.filled:
            width = max(width, len(texts))
            full = len(sample) >= _FEWEST_SAMPLE_ROWS and len(sample) * width > _SAMPLE_CELLS
            if full or len(sample) == SAMPLE_ROWS:
                break
            sample.append(row)
    return sample


def padded(rows: list[list[str]], width: int) -> Column:
    """Rows of any lengths as an array of ``width`` columns."""
    cells = np.full((len(rows), width), "", dtype=object)
    for position, row in enumerate(rows):
        cells[position, : len(row)] = row[:width]
    return cells


def to_text(value: object) -> str:
    """A cell or label of any type as text; empty where it is missing."""
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, bytes):
        return clean(value.decode(errors="backslashreplace"))
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    return str(value)


def encode(values: Column) -> tuple[Indices, Column]:
    """Each cell's number among the distinct texts, and those in order of appearance."""
    if values.dtype.kind == "S":
        codes, distinct = _factorize_bytes(values)
    else:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    merged, texts = pd.factorize(objects(map(to_text, distinct.tolist())))
    return (codes if len(texts) == len(distinct) else merged[codes]), texts


def _factorize_bytes(values: Column) -> tuple[Indices, Column]:
    """By hashes, which is several times quicker than making a Python object of each cell."""
    hashes = np.zeros(len(values), dtype=np.uint64)
    for word in values.view(np.uint64).reshape(len(values), -1).T:
        hashes ^= word
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
    codes, distinct_hashes = pd.factorize(hashes)
    distinct = np.empty(len(distinct_hashes), dtype=values.dtype)
    distinct[codes] = values
    if np.array_equal(distinct[codes].view(np.uint64), values.view(np.uint64)):
        return codes, distinct
    return pd.factorize(values.astype(object))


def is_blank(column: Column) -> NDArray[np.bool_]:
    if is_numeric(column):
        return np.isnan(column)
    return np.fromiter((not cell.strip() for cell in column), bool, len(column))
