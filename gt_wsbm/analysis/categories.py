"""The order of categories, where their values show one."""

from __future__ import annotations

import re
from numbers import Real
from typing import Any

_NUMBER = re.compile(r"(?:(?<![\w-])-)?\d+(?:\.\d+)?")
_LADDERS = (
    "none, very low, low, mid, medium, moderate, high, very high",
    "none, very weak, weak, medium, moderate, strong, very strong",
    "very negative, negative, neutral, positive, very positive",
    "strongly disagree, disagree, neutral, agree, strongly agree",
    "never, rarely, sometimes, often, always",
    "never, yearly, monthly, weekly, daily",
)


def in_own_order(kinds: list[Any]) -> list[Any] | None:
    """From the lowest: numbers, texts such as "2 stars" or "10-19", and words of a usual scale."""
    if all(isinstance(kind, Real) for kind in kinds):
        return sorted(kinds)
    texts = [str(kind).casefold().replace("_", " ").replace("−", "-").strip() for kind in kinds]
    ranks: list[Any] = [float(found[0]) for found in map(_NUMBER.search, texts) if found]
    wordings = {_NUMBER.sub("", text).strip(" +-–<>≤≥").rstrip("s") for text in texts}
    if len(wordings) > 1:
        ranks = []
    for ladder in (each.split(", ") for each in _LADDERS):
        if set(texts) <= set(ladder):
            ranks = [ladder.index(text) for text in texts]
    if len(ranks) < len(kinds):
        return None
    # "<10" comes before "10-19".
    keys = [
        (rank, not text.startswith(("<", "≤"))) for rank, text in zip(ranks, texts, strict=True)
    ]
    return [kinds[place] for place in sorted(range(len(kinds)), key=keys.__getitem__)]
