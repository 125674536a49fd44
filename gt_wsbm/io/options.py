"""What the user can say about an input, in place of letting the readers infer it."""

from __future__ import annotations

import codecs
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from typing import Any

from gt_wsbm.io.columns import ColumnKey, require_column

_ALWAYS_USED = ("directed", "weight", "not_weights", "zeros", "repeats", "layer", "time", "every")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


@dataclass
class Options:
    """The keywords of `read_network`, checked. Each default stands for "infer it"."""

    directed: bool | None = None
    format: str | None = None
    source: ColumnKey | None = None
    target: ColumnKey | None = None
    weight: list[ColumnKey] | None = None
    zeros: str | None = None
    bipartite: bool = False
    header: bool | None = None
    skip_lines: int = 0
    separator: str | None = None
    decimal: str | None = None
    comment: str | None = None
    encoding: str | None = None
    sheet: list[ColumnKey] | None = None
    unipartite: bool = False
    repeats: str | None = None
    layer: ColumnKey | None = None
    time: ColumnKey | None = None
    every: str | float | None = None
    not_weights: list[ColumnKey] | None = None
    """Edge columns that must exist and serve another purpose, such as regressors."""

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> Options:
        """The options among a function's arguments."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def __post_init__(self) -> None:
        self.weight, self.sheet = _as_keys(self.weight), _as_keys(self.sheet)
        self._check_choice("directed", (None, True, False))
        self._check_choice("bipartite", (True, False))
        self._check_choice("unipartite", (True, False))
        self._check_choice("repeats", (None, "keep", "count", "sum", "mean"))
        self._check_choice("zeros", (None, "keep", "drop"))
        self._check_choice("decimal", (None, ".", ","))
        for wrong, message in (
            (self.bipartite and self.unipartite, "give --bipartite or --unipartite, not both"),
            (None not in (self.layer, self.time), "give --layer or --time, not both"),
            ((self.time is None) != (self.every is None), "--time and --every go together"),
            (self.repeats == "count" and self.weight, "--repeats count replaces --weight; try sum"),
        ):
            if wrong:
                raise ValueError(message)
        # pandas' header=0 means the first row; here it would silently mean the opposite.
        if self.header is not None and not isinstance(self.header, bool):
            raise ValueError(f"header must be True, False or None, not {self.header!r}")
        if not isinstance(self.skip_lines, int) or self.skip_lines < 0:
            raise ValueError(f"--skip-lines must be 0 or more, not {self.skip_lines!r}")
        if self.separator is not None:
            self.separator = _SEPARATOR_NAMES.get(self.separator, self.separator)
            if len(self.separator.encode()) != 1 or self.separator in '"\r\n\0':
                raise ValueError("--separator must be one ASCII character, 'tab' or 'space'")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except LookupError:
                raise ValueError(f"--encoding {self.encoding!r} is no known encoding") from None

    def _check_choice(self, name: str, choices: tuple[object, ...]) -> None:
        if (value := getattr(self, name)) not in choices:
            allowed = ", ".join(map(repr, choices))
            raise ValueError(f"{name} must be one of {allowed}, not {value!r}")

    def sheets_among(self, titles: list[str]) -> list[str]:
        """The sheets or arrays that ``sheet`` names; ``*`` is all."""
        if self.sheet == ["*"]:
            return titles
        return [titles[require_column(titles, key, "--sheet", "")] for key in self.sheet or []]

    def refuse_except(self, used: Collection[str], subject: str) -> None:
        """Raise for a given option that means nothing to ``subject``, rather than ignore it."""
        for option in fields(self):
            given = getattr(self, option.name) != option.default
            if given and option.name not in (*used, *_ALWAYS_USED):
                raise ValueError(f"--{option.name.replace('_', '-')} does not apply to {subject}")


def _as_keys(keys: ColumnKey | Iterable[ColumnKey] | None) -> list[ColumnKey] | None:
    if keys is None:
        return None
    return list(keys) if isinstance(keys, Iterable) and not isinstance(keys, str) else [keys]
