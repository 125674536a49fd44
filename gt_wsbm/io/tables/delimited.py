"""Text with one row a line: the separator, the comments, and the cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io.cells import USUAL_MISSING, is_number
from gt_wsbm.io.columns import are_counterparts, named_ends
from gt_wsbm.io.limits import MAX_CELLS, MAX_COLUMNS, check_count
from gt_wsbm.io.network import Column, is_numeric
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import Grid, Table
from gt_wsbm.io.wording import counted

COMMENT_MARKS = "#%"
WHITESPACE = " "

_SEPARATORS = "\t;|,"
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t\n])|([^ \t\n]+)')
_LINES_TO_JUDGE, _MOST_WORDS, _LONGEST_LINE = 60, 8, 2**22
# Later versions always keep every digit, and warn of this option.
_EVERY_DIGIT: Any = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


class DelimitedText(Grid):
    """A CSV, TSV or whitespace-separated text."""

    unit = "line"
    separator: str

    def __init__(self, text: str, options: Options) -> None:
        # Lines are blanked, never removed, so that the rest keep their numbers.
        if skipped := min(options.skip_lines, len(text)):
            text = "\n" * skipped + _from_line(text, skipped + 1)
        text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text
        if declared := re.match(r'(?im)"?sep=([,;:| \t])"?[,;\t]*$', text):
            text = text[declared.end() :]
        marks = COMMENT_MARKS if options.comment is None else options.comment
        lines = _first_lines(text, marks)
        self.separator = options.separator or (declared[1] if declared else _find_separator(lines))
        self._split = partial(_split, separator=self.separator)
        self._text, count = self._uncomment(text, marks, lines, options.comment is None)
        super().__init__(1)
        self.notes += [f"Skipped {counted(count, 'comment line')}."] if count else []

    def rows(self, first: int) -> Iterator[tuple[int, list[str]]]:
        lines, number = _lines(_from_line(self._text, first)), first
        if self.separator == WHITESPACE:
            yield from enumerate(map(self._split, lines), first)
            return
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        try:
            for cells in reader:
                yield number, cells
                number = first + reader.line_num
        except csv.Error:
            raise ValueError(f"line {number} has an unclosed quote or an endless cell") from None

    def _uncomment(self, text: str, marks: str, lines: list[str], guess: bool) -> tuple[str, int]:
        if not any(mark in text for mark in marks):
            return text, 0
        shapes = {_shape(self._split(line)) for line in lines[-_LINES_TO_JUDGE // 2 :]}
        count, position, quotes, spaced = 0, 0, 0, self.separator == WHITESPACE
        # A header may be written as a comment, unless a plain one follows.
        header_found = any(named_ends(self._split(x)) for x in lines[:3] if x[0] not in marks)

        def blank(match: re.Match[str]) -> str:
            nonlocal count, position, quotes, header_found
            quotes += text.count('"', position, match.start())
            header_found = header_found or bool(text[position : match.start()].strip())
            position = match.start()
            if quotes % 2 and not spaced:
                return match[0]  # Inside a quoted cell.
            rest = match[1]
            below = self._split(text[match.end() + 1 : match.end() + 10**4].partition("\n")[0])
            if not header_found and _is_header(self._split(rest), shapes, [] if spaced else below):
                position, header_found = match.end(), True
                return rest
            # A hashtag is a name; a row that is shaped like the others is judged with them.
            if guess and rest[:1].strip() and _shape(self._split(match[0])) in shapes:
                return match[0]
            count, position = count + 1, match.end()
            return ""

        result = re.sub(rf"(?m)^[ \t]*[{re.escape(marks)}]([^\n]*)", blank, text)
        if spaced and "#" in marks and " # " in result:
            result = re.sub(r'(?m) # [^"\n]{0,1000}+$', "", result)
        return result, count

    def table(self, start: int, numeric: Sequence[int] = (), names: Sequence[int] = ()) -> Table:
        sample, first = self.sample[start:], self.sample[start].number
        data = _from_line(self._text, first).rstrip("\n").encode(errors="replace")
        lines, types = data.count(b"\n") + 1, dict.fromkeys(numeric, "float64")
        # Names come in whole words of eight bytes, with room for longer ones than the sample's.
        sizes = (len(row.cells[i].encode()) for row in sample for i in names if i < len(row.cells))
        if (words := max(2, 1 + 3 * max(sizes, default=0) // 16)) <= _MOST_WORDS:
            types |= dict.fromkeys(names, f"S{8 * words}")
        columns = self._columns(data, lines, max(len(row.cells) for row in sample), types)
        if not columns:  # Later rows may be longer, as in a triangle, or end in separators.
            columns = self._columns(data, lines, max(len(x) for _, x in self.rows(first)), types)
        if not columns:
            odd = (i for i, line in enumerate(data.split(b"\n"), first) if line.count(b'"') % 2)
            raise ValueError(f"line {next(odd, first)} opens a quote that is never closed")
        # Only where quoted cells hold line breaks do rows and lines differ.
        numbers = first + np.arange(len(columns[0]))
        for column in [c for c in columns if not is_numeric(c)] if len(numbers) < lines else ():
            mark = b"\n" if column.dtype.kind == "S" else "\n"
            numbers[1:] += np.cumsum([cell.count(mark) for cell in column])[:-1]
        return Table(columns, numbers, "line {}".format)

    def _columns(self, data: bytes, lines: int, width: int, types: dict[int, str]) -> list[Column]:
        """The columns, of the given types where the cells allow; none if the rows do not split."""
        check_count(width, MAX_COLUMNS, "cells in a row")
        check_count(width * lines, MAX_CELLS, "cells")
        numbers = {i: kind for i, kind in types.items() if kind == "float64"}
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if self.separator == WHITESPACE else self.separator,
                names=range(width),
                dtype={i: types.get(i, object) for i in range(width)},
                keep_default_na=False,
                na_values=dict.fromkeys(numbers, USUAL_MISSING),
                na_filter=bool(types),
                skip_blank_lines=False,
                skipinitialspace=True,
                **_EVERY_DIGIT,
            )
        except pd.errors.ParserError:
            return []
        except ValueError:
            if not numbers:
                raise
            return self._columns(data, lines, width, {i: types[i] for i in types.keys() - numbers})
        if not isinstance(frame.index, pd.RangeIndex):  # pandas took surplus cells as an index.
            return []
        columns = [np.ascontiguousarray(frame[i], types.get(i, object)) for i in range(width)]
        cut = any(x.dtype.kind == "S" and x[:, None].view("u1")[:, -1].any() for x in columns)
        return self._columns(data, lines, width, numbers) if cut else columns


def _lines(text: str) -> Iterator[str]:
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        check_count(match.end() - match.start(), _LONGEST_LINE, "characters in one line")
        yield match[0]


def _from_line(text: str, number: int) -> str:
    return "".join(text.split("\n", number - 1)[number - 1 :])


def _first_lines(text: str, marks: str) -> list[str]:
    """The first lines that hold anything, without comments unless there is nothing else."""
    lines = [x.rstrip("\n") for x in islice(filter(str.strip, _lines(text)), 20 * _LINES_TO_JUDGE)]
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

    widths = {mark: Counter(len(row) for row in rows[mark] if len(row) > 1) for mark in rows}
    regular = {mark: max(widths[mark].values(), default=0) for mark in rows}
    usable = [mark for mark in _SEPARATORS if 2 * widths[mark].total() > len(lines)]
    numbers = {m: sum(is_number(x.strip()) for row in rows[m] for x in row[:12]) for m in usable}
    best = max(usable, key=lambda mark: (regular[mark], numbers[mark]), default=WHITESPACE)
    spaced = rows[WHITESPACE]
    if usable and regular[WHITESPACE] >= regular[best] and len(spaced[-1]) >= 3:
        if best == "," and all(is_number(cell) for row in spaced for cell in row if "," in cell):
            return WHITESPACE
        # Tabs that only align the columns, or that are mixed with spaces.
        all_numbers = len(spaced[-1]) > len(rows[best][-1]) and all(map(is_number, spaced[-1]))
        if best == "\t" and (regular[WHITESPACE] == len(lines) > regular[best] or all_numbers):
            return WHITESPACE
    return best
