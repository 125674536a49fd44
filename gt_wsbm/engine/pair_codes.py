"""Pairs of nodes or groups as single numbers, which can be sorted and looked up."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[np.int64]


def pair_codes(
    first: Labels, second: Labels, size: int, directed: bool, layers: Labels | None = None
) -> Labels:
    """One number for each layer and pair of items below ``size``."""
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return (first if layers is None else layers * size + first) * size + second


def positions(known: Labels, codes: Labels) -> Labels:
    """Of each code among the sorted ``known`` ones, or -1."""
    if len(known) == 0:
        return np.full(len(codes), -1)
    found = np.minimum(np.searchsorted(known, codes), len(known) - 1)
    return np.where(known[found] == codes, found, -1)
