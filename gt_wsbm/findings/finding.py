"""A finding as plain data, and as a line for the terminal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from gt_wsbm.io.wording import quoted

_ASCII = str.maketrans("’−", "'-")


@dataclass(frozen=True)
class Part:
    """A user's name, code, a term of the report's glossary, or a link to one of its sections."""

    kind: Literal["name", "code", "term", "link"]
    text: str
    target: str = ""
    """The section, or the glossary's entry if that is not the text itself."""


Text = str | Part | Sequence[Any]
"""A list holds further texts, which follow each other."""


@dataclass(frozen=True)
class Finding:
    heading: Text
    text: Text
    explanation: Text = ""
    """For which only the report has room."""
    is_warning: bool = False

    def line(self) -> str:
        return _plain([self.heading, " ", self.text])


def _plain(text: Text) -> str:
    if isinstance(text, Part):
        return quoted(text.text) if text.kind == "name" else text.text
    return text.translate(_ASCII) if isinstance(text, str) else "".join(map(_plain, text))


def in_nats(value: float) -> Text:
    return [f"{abs(value):,.1f} ", Part("term", "nats")]
