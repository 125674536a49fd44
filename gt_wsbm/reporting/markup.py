"""HTML in which every string is text unless it was made here."""

from __future__ import annotations

import html
import json
from collections.abc import Iterable, Sequence
from typing import Any


class Markup(str):
    """A string that is HTML already."""

    __slots__ = ()


def join(parts: Iterable[object]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(str(p)) for p in parts))


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An element. In an attribute's name, an underscore is a hyphen, or nothing at the end."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
    )
    return Markup(f"<{name}{listed}>" + ("" if name == "img" else f"{join(children)}</{name}>"))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """The first column holds words, and the others numbers."""

    def row(kind: str, cells: Sequence[object]) -> Markup:
        sides = ["left"] + ["right"] * (len(cells) - 1)
        aligned = zip(cells, sides, strict=True)
        return tag("tr", *(tag(kind, cell, style=f"text-align:{side}") for cell, side in aligned))

    body = tag("tbody", *(row("td", cells) for cells in rows))
    return tag("table", tag("thead", row("th", header)), body)


def script_data(data: Any) -> Markup:
    """JSON that cannot end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))
