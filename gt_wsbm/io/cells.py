"""What the text of a cell means: a number in some notation, a missing value, or a name."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io.network import Column, Network, Place, is_numeric, is_vector
from gt_wsbm.io.wording import quoted

USUAL_MISSING = ["", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "NULL", "null", "None", "-"]
"""Spellings of a missing value that the quick ways of reading numbers know."""
_MISSING = {*map(str.lower, USUAL_MISSING), "n.a.", "<na>", "–", "—", ".", "?", "\\n"}
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009’．，－", "--   '.,-", "$€£¥")
_TOTAL = re.compile(r"(?i)(grand |row |column )?(totals?|sum|summe|gesamt)\b.{0,12}")
_DECIMAL_COMMA = "Numbers have a decimal comma; --decimal overrides."


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group} ']\d{{3}})+|(?:[{group}]\d\d)+[{group}]\d{{3}})"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([+-]?(?:(?:{digits})(?:[eE][+-]?\d+)?|(?ai:inf|infinity))) ?(%?)")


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
    return match and float(match[1].translate(_DIGITS_ONLY[decimal])) / (100 if match[2] else 1)


def rough_values(cells: Column) -> Column:
    """The numbers in cells under either decimal mark, or NaN: enough to judge a table's shape."""
    values = [parse(x, ",") if (value := parse(x, ".")) is None else value for x in cells.ravel()]
    return np.array(values, dtype=float).reshape(cells.shape)


def is_number(text: str) -> bool:
    """Whether a cell reads as a quantity. Codes such as ``007`` do not."""
    is_code = len(text) > 1 and text[0] == "0" and text.isdecimal()
    return not is_code and (parse(text, ".") is not None or parse(text, ",") is not None)


def is_text(text: str) -> bool:
    return not is_missing(text) and not is_number(text)


def mostly_numbers(cells: Column) -> bool:
    """Whether at least half of the cells that hold anything hold numbers."""
    filled = cells[cells != ""]
    spread = filled[:: max(1, len(filled) // 1000)]
    numbers = [is_number(cell.strip()) for cell in spread if not is_missing(cell)]
    return bool(numbers) and 2 * sum(numbers) >= len(numbers)


class Notation:
    """How a table writes its numbers, by the user's ``decimal`` or else by a sample of cells."""

    def __init__(self, decimal: str | None = None, separator: str | None = None, cells: Any = ()):
        self.decimal, self.separator, self.notes = decimal, separator, list[str]()
        # A cell shows the decimal mark if only one reads it, unlike 1,234.
        marks = {"".join(mark for mark in ".," if parse(x, mark) is not None) for x in cells}
        self.known = decimal or (shown.pop() if len(shown := marks & {".", ","}) == 1 else None)

    def presumed(self, mark: str) -> str | None:
        """The decimal mark, if all that is to go by is a ``mark`` before three digits."""
        # Semicolons are used where the decimal mark is a comma, but not only there.
        usual = "," if self.separator == ";" else "."
        by_separator = usual if mark == usual or self.separator == "," else None
        return self.known or by_separator

    def note(self, text: str) -> None:
        if self.decimal is None and text not in self.notes:
            self.notes.append(text)


def convert_column(network: Network, name: str, form: Notation, place: Place, must: bool) -> None:
    """Make numbers of an edge column's texts, if most are or it ``must``; or record the fault."""
    column = network.edge_columns[name]
    try:
        if not is_numeric(column) and not is_vector(column) and (must or mostly_numbers(column)):
            network.edge_columns[name] = to_numbers(column, form, name, place)
    except ValueError as fault:
        network.faults[name] = str(fault)


def to_numbers(cells: Column, notation: Notation, name: str | None, place: Place) -> Column:
    """The numbers of a column, NaN where missing."""
    if (values := _plain_numbers(cells, notation)) is not None:
        return values
    codes, texts = pd.factorize(cells)

    def first(odd: Column) -> str:
        row, column = int(np.argmax(odd[codes])), f" in the column {quoted(name)}" if name else ""
        return f"{place(row)}: {quoted(cells[row].strip())}{column}"

    present = np.array([not is_missing(text) for text in texts], dtype=bool)
    readings = {mark: np.array([parse(text, mark) for text in texts], float) for mark in ".,"}
    fails = {mark: np.isnan(reading) & present for mark, reading in readings.items()}
    if (neither := fails["."] & fails[","]).any():
        remedy = ", or choose the weights with --weight" if name else ""
        raise ValueError(f"{first(neither)} is not a number; correct it{remedy}")
    mark = notation.decimal or min(fails, key=lambda mark: fails[mark].sum())
    if fails[mark].any():
        whose = "that --decimal gives" if notation.decimal else "of the others; correct it"
        raise ValueError(f"{first(fails[mark])} does not have the decimal mark {mark!r} {whose}")
    differ = (readings["."] != readings[","]) & present
    if differ.any() and not (fails["."] | fails[","]).any():
        mark = notation.presumed("," if "," in texts[differ][0] else ".") or ""
    if not mark:
        both = (f"--decimal {mark} reads it as {readings[mark][differ][0]:g}" for mark in ".,")
        raise ValueError(f"{first(differ)} is ambiguous: {', and '.join(both)}")
    if mark == "," or any("," in text for text in texts):
        thousands = "Commas in numbers separate thousands; --decimal overrides."
        notation.note(_DECIMAL_COMMA if mark == "," else thousands)
    return readings[mark][codes]


def _plain_numbers(cells: Column, notation: Notation) -> Column | None:
    """The quick way, for cells without thousands separators, units or words."""
    joined = "\0".join(cells)
    comma = "," in joined and notation.known == ","
    if comma and "." not in joined:
        cells = np.array(joined.replace(",", ".").split("\0"), dtype=object)
    if "_" not in joined and ("." not in joined or notation.presumed(".") == "."):  # float skips _.
        with suppress(ValueError):
            missing = pd.Index(cells, dtype=object).isin(USUAL_MISSING)
            values = np.where(missing, "nan", cells).astype(float)
            if comma:
                notation.note(_DECIMAL_COMMA)
            return values
    return None
