"""Small pieces of messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping


def counted(number: int, noun: str) -> str:
    """``1 edge`` or ``2,000 edges``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(text: object) -> str:
    """A user's text, made short and safe to print on one line."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Iterable[object], most: int = 12) -> str:
    """Several texts, quoted and separated by commas."""
    items = list(texts)
    shown = ", ".join(quoted(text) for text in items[:most]) or "none"
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def choices(question: str, readings: Mapping[str, str]) -> str:
    """A question, and a line for each answer: the flags that give it, and what it means."""
    width = max(map(len, readings))
    return "\n".join([question, *(f"  {flags:{width}}  {it}" for flags, it in readings.items())])


def flag(name: str, value: str) -> str:
    """A flag with its value, as it is typed."""
    return f"--{name} {value if value.isalnum() or value.isidentifier() else quoted(value)}"
