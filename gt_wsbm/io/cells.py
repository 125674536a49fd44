"""What the text of a cell means: a number in some notation, a missing value, or a name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.io.network import Column
from gt_wsbm.io.wording import quoted

_MISSING = {"", "na", "n/a", "n.a.", "nan", "#n/a", "<na>", "null", "none", "-", "–", "—", ".", "?"}
_MISSING.add("\\n")  # As databases write NULL.
USUAL_MISSING = ["", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "NULL", "null", "None", "-"]
"""Spellings of a missing value that the quick ways of reading numbers know."""
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009’．，－", "--   '.,-", "$€£¥")
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum|summe|gesamt)\b.{0,12}", re.IGNORECASE)
_CODE = re.compile(r"0\d+")
_SAMPLE = 1000


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{thousands} ']\d{{3}})+|(?:[{thousands}]\d\d)+[{thousands}]\d{{3}})"
    )
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)) ?(%?)", re.IGNORECASE)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_DIGITS_ONLY = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def clean(text: str) -> str:
    """A cell without what nobody can see: padding, no-break spaces, and accents typed apart."""
    text = text.strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING


def is_total(text: str) -> bool:
    """Whether a label is that of a row or column of totals."""
    return _TOTAL.fullmatch(text) is not None


def parse(text: str, decimal: str) -> float | None:
    """The number in a cell with the given decimal mark, or None."""
    match = _PATTERNS[decimal].fullmatch(text.translate(_TYPOGRAPHY).strip())
    if match is None:
        return None
    try:
        value = float(match[1].translate(_DIGITS_ONLY[decimal]))
    except ValueError:  # Letters that equal those of "inf" only when case is ignored.
        return None
    return value / 100 if match[2] else value


def rough_values(cells: Column) -> NDArray[np.float64]:
    """The numbers in cells under either decimal mark, or NaN: enough to judge a table's shape."""
    readings = ((parse(cell, "."), cell) for cell in cells.ravel())
    values = [parse(cell, ",") if value is None else value for value, cell in readings]
    return np.array(values, dtype=float).reshape(cells.shape)


def is_number(text: str) -> bool:
    """Whether a cell reads as a quantity. Codes such as ``007`` do not."""
    return not _CODE.fullmatch(text) and (
        parse(text, ".") is not None or parse(text, ",") is not None
    )


def is_text(text: str) -> bool:
    return not is_missing(text) and not is_number(text)


def mostly_numbers(cells: Column) -> bool:
    """Whether at least half of the cells that hold anything hold numbers."""
    filled = cells[cells != ""]
    spread = filled[:: max(1, len(filled) // _SAMPLE)]
    numbers = [is_number(cell.strip()) for cell in spread if not is_missing(cell)]
    return bool(numbers) and 2 * sum(numbers) >= len(numbers)


def shown_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark, if the cells show one and only one; ``1,234`` shows none."""
    marks = set()
    for cell in cells:
        readable = [mark for mark in _PATTERNS if parse(cell, mark) is not None]
        if len(readable) == 1:
            marks.update(readable)
    return marks.pop() if len(marks) == 1 else None


@dataclass
class Notation:
    """What is known about how one table writes its numbers."""

    decimal: str | None = None
    """The decimal mark, if the user gave it."""
    separator: str | None = None
    elsewhere: str | None = None
    """The mark that other cells of the table show."""
    notes: list[str] = field(default_factory=list)

    def presumed(self, mark: str) -> str | None:
        """The decimal mark, if all that is to go by is a ``mark`` before three digits."""
        if known := self.decimal or self.elsewhere:
            return known
        if self.separator == ";":
            # Semicolons are used where the decimal mark is a comma, but not only there.
            return "," if mark == "," else None
        return "." if mark == "." or self.separator == "," else None

    def note(self, text: str) -> None:
        if self.decimal is None and text not in self.notes:
            self.notes.append(text)


def to_numbers(
    cells: Column, notation: Notation, name: str | None, place: Callable[[int], str]
) -> NDArray[np.float64]:
    """The numbers of a column, NaN where missing. ``place`` tells where a cell is in the input."""
    if (values := _plain_numbers(cells, notation)) is not None:
        return values
    codes, texts = pd.factorize(cells)

    def cell(number: int) -> str:
        column = "" if name is None else f" in the column {quoted(name)}"
        return f"{place(int(np.argmax(codes == number)))}: {quoted(texts[number].strip())}{column}"

    missing = np.array([is_missing(text) for text in texts], dtype=bool)
    readings = {
        mark: np.array([parse(text, mark) for text in texts], dtype=float) for mark in _PATTERNS
    }
    fails = {mark: np.isnan(reading) & ~missing for mark, reading in readings.items()}
    if (neither := fails["."] & fails[","]).any():
        remedy = "" if name is None else ", or choose the weights with --weight"
        raise ValueError(f"{cell(int(np.argmax(neither)))} is not a number; correct it{remedy}")

    possible = [mark for mark in notation.decimal or _PATTERNS if not fails[mark].any()]
    if not possible:
        mark = notation.decimal or min(_PATTERNS, key=lambda mark: fails[mark].sum())
        raise ValueError(
            f"{cell(int(np.argmax(fails[mark])))} does not have the decimal mark {mark!r} "
            + ("that --decimal gives" if notation.decimal else "of the others; correct it")
        )
    differ = np.flatnonzero((readings["."] != readings[","]) & ~missing)
    decimal: str | None = possible[0]
    if len(possible) == 2 and len(differ):
        number = int(differ[0])
        decimal = notation.presumed("," if "," in texts[number] else ".")
        if decimal is None:
            point, comma = (f"{readings[mark][number]:g}" for mark in ".,")
            raise ValueError(
                f"{cell(number)} is ambiguous: --decimal . reads it as {point}, "
                f"and --decimal , as {comma}"
            )
    assert decimal is not None
    if decimal == ",":
        notation.note(_DECIMAL_COMMA)
    elif any("," in text for text in texts):
        notation.note("Commas in numbers separate thousands; --decimal overrides.")
    return readings[decimal][codes]


_DECIMAL_COMMA = "Numbers have a decimal comma; --decimal overrides."


def _plain_numbers(cells: Column, notation: Notation) -> NDArray[np.float64] | None:
    """The quick way, for cells without thousands separators, units or words."""
    joined = "\0".join(cells)
    if "_" in joined:  # float() would skip it.
        return None
    comma = "," in joined
    if comma:
        if "." in joined or (notation.decimal or notation.elsewhere) != ",":
            return None
        cells = np.array(joined.replace(",", ".").split("\0"), dtype=object)
    elif "." in joined and notation.presumed(".") != ".":
        return None
    try:
        values = np.where(pd.Index(cells, dtype=object).isin(USUAL_MISSING), "nan", cells).astype(
            float
        )
    except ValueError:
        return None
    if comma:
        notation.note(_DECIMAL_COMMA)
    return values
