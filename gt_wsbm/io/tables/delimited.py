"""Text with one row a line: the separator, the comments, and the cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import USUAL_MISSING, is_number
from gt_wsbm.io.columns import are_counterparts, named_ends
from gt_wsbm.io.limits import MAX_CELLS, MAX_COLUMNS, check_count
from gt_wsbm.io.network import Column, is_numeric
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import Row, Table, take_sample
from gt_wsbm.io.wording import counted

COMMENT_MARKS = "#%"
WHITESPACE = " "

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\n])|([^ \t\n]+)')
_LINES_TO_JUDGE = 60
_MOST_WORDS = 8
_LONGEST_LINE = 2**22


class DelimitedText:
    """The `Grid` of a CSV, TSV or whitespace-separated text."""

    unit = "line"

    def __init__(self, text: str, options: Options) -> None:
        self.notes: list[str] = []
        # Lines are blanked, never removed, so that the rest keep their numbers.
        skipped = _offset_of_line(text, options.skip_lines + 1)
        text = "\n" * text.count("\n", 0, skipped) + text[skipped:]
        if "```" in text:
            text = re.sub(r"(?m)^```\w*$", "", text)
        declared = re.match(r'(?i)"?sep=([,;:| \t])"?[,;\t]*$', text[:1000].partition("\n")[0])
        if declared:
            text = text[declared.end() :]
        marks = COMMENT_MARKS if options.comment is None else options.comment
        lines = _first_lines(text, marks)
        self.separator: str | None = options.separator or (
            declared[1] if declared else _find_separator(lines)
        )
        self._text = self._without_comments(text, marks, lines, options.comment is None)
        self.sample = take_sample(self._rows(self._text))

    def _split(self, line: str) -> list[str]:
        return _split(line, self.separator or WHITESPACE)

    def _rows(self, text: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
        """Each row's cells, with the number of the line on which it starts."""
        lines = _lines(text)
        if self.separator == WHITESPACE:
            yield from enumerate(map(self._split, lines), first)
            return
        reader = csv.reader(lines, delimiter=self.separator or ",", skipinitialspace=True)
        number = first
        try:
            for cells in reader:
                yield number, cells
                number = first + reader.line_num
        except csv.Error:
            raise ValueError(f"line {number} has an unclosed quote or an endless cell") from None

    def _without_comments(self, text: str, marks: str, lines: list[str], infer: bool) -> str:
        if not any(mark in text for mark in marks):
            return text
        shapes = {_shape(self._split(line)) for line in lines[-_LINES_TO_JUDGE // 2 :]}
        count = position = quotes = 0
        # A header may be written as a comment, unless a plain one follows.
        header_found = any(named_ends(self._split(x)) for x in lines[:3] if x[0] not in marks)

        def blank(match: re.Match[str]) -> str:
            nonlocal count, position, quotes, header_found
            quotes += text.count('"', position, match.start())
            header_found = header_found or bool(text[position : match.start()].strip())
            position = match.start()
            if quotes % 2 and self.separator != WHITESPACE:
                return match[0]  # Inside a quoted cell.
            rest = match[1]
            below = self._split(text[match.end() + 1 : match.end() + 10**4].partition("\n")[0])
            spaced = self.separator == WHITESPACE
            if not header_found and _is_header(self._split(rest), shapes, [] if spaced else below):
                position, header_found = match.end(), True
                return rest
            # A hashtag is a name; a row that is shaped like the others is judged with them.
            if infer and rest[:1].strip() and _shape(self._split(match[0])) in shapes:
                return match[0]
            count += 1
            position = match.end()
            return ""

        result = re.sub(rf"(?m)^[ \t]*[{re.escape(marks)}]([^\n]*)", blank, text)
        if self.separator == WHITESPACE and "#" in marks and " # " in result:
            result = re.sub(r'(?m) # [^"\n]{0,1000}+$', "", result)
        if count:
            self.notes.append(f"Skipped {counted(count, 'comment line')}.")
        return result

    def table(
        self, start: int, numeric: Collection[int] = (), names: Collection[int] = ()
    ) -> Table:
        sample = self.sample[start:]
        first = sample[0].number
        text = self._text[_offset_of_line(self._text, first) :].rstrip("\n")
        data, lines = text.encode(errors="replace"), text.count("\n") + 1
        types = dict.fromkeys(numeric, "float64") | _types_for_names(sample, names)
        width = max(len(row.cells) for row in sample)
        columns = self._columns(data, lines, width, types)
        if columns is None:
            # Later rows may be longer, as in a triangular matrix, or end in separators.
            width = max(width, max(len(cells) for _, cells in self._rows(text, first)))
            columns = self._columns(data, lines, width, types)
        if columns is None:
            line = first + text.count("\n", 0, _unclosed_quote(text))
            raise ValueError(f"line {line} opens a quote that is never closed")
        # Only where quoted cells hold line breaks do rows and lines differ.
        broken = [] if len(columns[0]) == lines else [c for c in columns if not is_numeric(c)]

        def locate(row: int) -> str:
            breaks = sum(
                cell.count("\n" if isinstance(cell, str) else b"\n")
                for column in broken
                for cell in column[:row]
            )
            return f"line {first + row + breaks}"

        return Table(columns, np.arange(len(columns[0])), locate)

    def _columns(
        self, data: bytes, lines: int, width: int, types: dict[int, str]
    ) -> list[Column] | None:
        """The columns, of the given types where the cells allow; None if the rows do not split."""
        check_count(width, MAX_COLUMNS, "cells in a row")
        check_count(width * lines, MAX_CELLS, "cells")
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if self.separator == WHITESPACE else self.separator,
                engine="c",
                header=None,
                names=range(width),
                dtype={i: types.get(i, object) for i in range(width)},
                keep_default_na=False,
                na_values={i: USUAL_MISSING for i in types if types[i] == "float64"},
                na_filter=bool(types),
                skip_blank_lines=False,
                skipinitialspace=True,
                float_precision="round_trip",
            )
        except pd.errors.ParserError:
            return None
        except ValueError:
            names = {i: kind for i, kind in types.items() if kind != "float64"}
            if names == types:
                raise
            return self._columns(data, lines, width, names)
        if not isinstance(frame.index, pd.RangeIndex):  # pandas took surplus cells as an index.
            return None
        columns = [np.asarray(frame[i], dtype=types.get(i, object)) for i in range(width)]
        if any(column.dtype.kind == "S" and _may_be_cut(column) for column in columns):
            numbers = {i: kind for i, kind in types.items() if kind == "float64"}
            return self._columns(data, lines, width, numbers)
        return columns


def _types_for_names(sample: list[Row], names: Collection[int]) -> dict[int, str]:
    """Bytes in whole words of eight, with room for names longer than those of the sample."""
    cells = (row.cells[i] for row in sample for i in names if i < len(row.cells))
    words = 1 + 3 * max((len(cell.encode()) for cell in cells), default=0) // 16
    return dict.fromkeys(names, f"S{8 * max(words, 2)}") if words <= _MOST_WORDS else {}


def _may_be_cut(column: Column) -> bool:
    size = column.dtype.itemsize
    return bool(np.ascontiguousarray(column).view(np.uint8)[size - 1 :: size].any())


def _lines(text: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        check_count(match.end() - match.start(), _LONGEST_LINE, "characters in one line")
        yield match[0]


def _offset_of_line(text: str, number: int) -> int:
    offset = 0
    for _ in range(number - 1):
        offset = text.find("\n", offset) + 1
        if offset == 0:
            return len(text)
    return offset


def _unclosed_quote(text: str) -> int:
    odd_lines = (match for match in _LINE.finditer(text) if match[0].count('"') % 2)
    return next((match.start() for match in odd_lines), 0)


def _first_lines(text: str, marks: str) -> list[str]:
    """The first lines that hold anything, without comments unless there is nothing else."""
    filled = (match[0].rstrip("\n") for match in re.finditer(r"(?m)^[^\S\n]*+\S.*", text))
    lines = list(islice(filled, 20 * _LINES_TO_JUDGE))
    check_count(max(map(len, lines), default=0), _LONGEST_LINE, "characters in one line")
    data = [line for line in lines if line.lstrip()[0] not in marks]
    if len(data) < 2 and marks == COMMENT_MARKS:  # The names may all be hashtags.
        data = [line for line in lines if line in data or line.lstrip()[1:2].strip()]
    return data[:_LINES_TO_JUDGE]


def _split(line: str, separator: str) -> list[str]:
    if separator == WHITESPACE:
        return [bare or inside.replace('""', '"') for inside, bare in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _shape(cells: list[str]) -> tuple[int, tuple[bool, ...]]:
    """A row's width, and which of the cells after its two ends are numbers."""
    return len(cells), tuple(is_number(cell.strip()) for cell in cells[2:12])


def _is_header(cells: list[str], shapes: Collection[tuple[int, object]], below: list[str]) -> bool:
    """Whether a comment names the ends, or has a word for each cell of the edge ``below`` it."""
    if len(cells) < 2 or all(len(cells) != width for width, _ in shapes):
        return False
    if any(min(ends) < 2 for ends in named_ends(cells)[:1]) or are_counterparts(*cells[:2]):
        return True
    is_edge = _shape(below) in shapes and any(map(is_number, below)) and below[0][:1] not in "#%"
    return is_edge and len(cells) > 2 and not any(map(is_number, cells))


def _find_separator(lines: list[str]) -> str:
    """The separator that gives most lines the same width; spaces only if no other will do."""
    lines = [re.sub(r'(?<= )"[^"]*"(?![^ ])', '"_"', line) for line in lines]
    rows = {mark: [_split(line, mark) for line in lines] for mark in _SEPARATORS + WHITESPACE}

    def regular(mark: str) -> int:
        widths = Counter(len(row) for row in rows[mark] if len(row) > 1)
        return max(widths.values(), default=0)

    def numbers(mark: str) -> int:
        return sum(is_number(cell.strip()) for row in rows[mark] for cell in row[:12])

    usable = [m for m in _SEPARATORS if 2 * sum(len(row) > 1 for row in rows[m]) > len(lines)]
    if not usable:
        return WHITESPACE
    best = max(usable, key=lambda mark: (regular(mark), numbers(mark)))
    spaced = rows[WHITESPACE]
    if regular(WHITESPACE) >= regular(best) and len(spaced[-1]) >= 3:
        only_in_numbers = all(is_number(cell) for row in spaced for cell in row if "," in cell)
        if best == "," and only_in_numbers:
            return WHITESPACE
        # Tabs that only align the columns, or that are mixed with spaces.
        all_numbers = len(spaced[-1]) > len(rows[best][-1]) and all(map(is_number, spaced[-1]))
        if best == "\t" and (regular(WHITESPACE) == len(lines) > regular(best) or all_numbers):
            return WHITESPACE
    return best
