"""What the user can say about an input, in place of letting the readers infer it."""

from __future__ import annotations

import fnmatch
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from typing import Any

from gt_wsbm.io.columns import ColumnKey, require_column

_ALWAYS_USED = ("directed", "weight", "not_weights", "zeros", "repeats", "layer", "time", "every")
_CHOICES: dict[str, tuple[object, ...]] = {
    "directed": (None, True, False),
    **dict.fromkeys(("bipartite", "unipartite"), (True, False)),
    "repeats": (None, "keep", "count", "sum", "mean"),
    "zeros": (None, "keep", "drop"),
    "decimal": (None, ".", ","),
}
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
        for name, allowed in _CHOICES.items():
            if (value := getattr(self, name)) not in allowed:
                raise ValueError(f"{name} must be one of {str(allowed)[1:-1]}, not {value!r}")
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
        mark = self.separator = _SEPARATOR_NAMES.get(self.separator or "", self.separator)
        if mark is not None and (len(mark.encode()) != 1 or mark in '"\r\n\0'):
            raise ValueError("--separator must be one ASCII character, 'tab' or 'space'")
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(f"--encoding {self.encoding!r} is no known encoding") from None

    @property
    def names_ends(self) -> bool:
        return self.source is not None or self.target is not None

    def sheets_among(self, titles: list[str]) -> list[str]:
        """The sheets or arrays that ``sheet`` names, where ``*`` stands for any text."""
        found = (fnmatch.filter(titles, str(key)) or [str(key)] for key in self.sheet or [])
        return [titles[require_column(titles, x, "--sheet", "")] for keys in found for x in keys]

    def refuse_except(self, used: Collection[str], subject: str) -> None:
        """Raise for a given option that means nothing to ``subject``, rather than ignore it."""
        for option in fields(self):
            given = getattr(self, option.name) != option.default
            if given and option.name not in (*used, *_ALWAYS_USED):
                raise ValueError(f"--{option.name.replace('_', '-')} does not apply to {subject}")


def _as_keys(keys: Any) -> list[ColumnKey] | None:
    several = isinstance(keys, Iterable) and not isinstance(keys, str)
    return None if keys is None else list(keys) if several else [keys]
