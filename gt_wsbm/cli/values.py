"""The values of flags: each function turns text into one, or says what it should have been."""

from __future__ import annotations

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any, NamedTuple

_SECONDS_PER_UNIT = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


class NamedModel(NamedTuple):
    """As --model gives it."""

    name: str
    options: dict[str, Any]


AUTO = NamedModel("auto", {})


def whole_number(least: int, most: int = 2**31 - 1) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", text) or not least <= int(text) <= most:
            raise ArgumentTypeError(f"{text!r} is no whole number from {least} to {most:,}")
        return int(text)

    return convert


def duration(text: str) -> float:
    """Seconds, from ``90``, ``90s``, ``15m`` or ``2h``."""
    number = text.rstrip("smhin")
    try:
        seconds = float(number) * _SECONDS_PER_UNIT[text[len(number) :]]
    except (ValueError, KeyError):
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise ArgumentTypeError(f"{text!r} is no time such as 90 (seconds), 15m or 2h")
    return seconds


def group_range(text: str) -> tuple[int, int | None]:
    """The least and the most groups, from ``2:10``, ``2:``, ``:10`` or ``4``."""
    match = re.fullmatch(r"([0-9]{0,9})(?::([0-9]{0,9}))?", text)
    if match is None or not any(match.groups()):
        raise ArgumentTypeError(f"{text!r} is no range such as 2:10, 2:, :10 or 4")
    least, most = int(match[1] or 1), match[1] if match[2] is None else match[2]
    if least < 1 or (most and int(most) < least):
        raise ArgumentTypeError(f"in {text!r}, MIN must be at least 1 and at most MAX")
    return least, int(most) if most else None


def model(text: str) -> NamedModel:
    """A model with its options, from ``poisson:conjugate`` or ``logit-normal:bounds=0,5``."""
    name, *settings = text.split(":")
    options: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        try:
            numbers = tuple(map(_number, value.split(","))) if equals else (True,)
        except ValueError:
            raise ArgumentTypeError(f"{key} takes numbers, not {value!r}") from None
        options[key] = numbers if len(numbers) > 1 else numbers[0]
    return NamedModel(name, options)


def _number(text: str) -> float:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text) if re.fullmatch(r"[+-]?[0-9]+", text) else float(text)
