"""The cheapest way to sort layers into bins, given what each bin costs."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.special import log_choose

Bin = frozenset[int]
Price = Callable[[Bin], float]

# Nats. Binnings closer than this are tied, and the one with fewer bins wins.
_TIE = 1e-6


def price_of_bins(bins: Labels) -> float:
    """The nats that say which layers are pooled: 0 for all of them, and for none.

    Without it, the best of the many ways to pool layers that are alike would pass for a finding.
    """
    layers, count = len(bins), len(np.unique(bins))
    if count in (1, layers):
        return 0.0
    # The number of bins, the first layer of each, and unless they are periods, each other's bin.
    price = math.log(layers - 2) + float(log_choose(layers - 1, count - 1))
    are_periods = np.count_nonzero(np.diff(bins)) == count - 1
    return price if are_periods else price + (layers - count) * math.log(count)


def best_bins(prices: Price, layers: int, ordered: bool) -> Labels:
    """Merge the cheapest pair down to one bin; then move single layers in the best binning seen."""

    def total(bins: list[Bin]) -> float:
        return sum(map(prices, bins)) + price_of_bins(_labels(bins))

    best = min(
        reversed(list(_agglomerated(prices, layers, ordered))), key=lambda b: round(total(b), 6)
    )
    while total(rival := min(_neighbours(best, ordered), key=total)) < total(best) - _TIE:
        best = rival
    return _labels(best)


def _agglomerated(prices: Price, layers: int, ordered: bool) -> Iterator[list[Bin]]:
    """The binnings from a bin for each layer down to one bin."""
    bins = [frozenset([layer]) for layer in range(layers)]
    merges: list[tuple[float, int, int, Bin, Bin]] = []

    def offer(first: Bin, second: Bin) -> None:
        if not ordered or max(first) + 1 == min(second) or max(second) + 1 == min(first):
            change = prices(first | second) - prices(first) - prices(second)
            heapq.heappush(merges, (change, min(first), min(second), first, second))

    for pair in itertools.combinations(bins, 2):
        offer(*pair)
    yield bins
    current = set(bins)
    while len(current) > 1:
        *_, first, second = heapq.heappop(merges)
        if first in current and second in current:
            current -= {first, second}
            for other in current:
                offer(other, first | second)
            current.add(first | second)
            yield sorted(current, key=min)


def _neighbours(bins: list[Bin], ordered: bool) -> Iterator[list[Bin]]:
    """The binning itself, and those with one layer in another bin or in a new one."""
    yield bins
    for origin in bins:
        for layer in {min(origin), max(origin)} if ordered else origin:
            for target in [*bins, frozenset[int]()]:
                is_near = not ordered or not target or {layer - 1, layer + 1} & target
                if target is not origin and is_near:
                    rest = [each for each in bins if each is not origin and each is not target]
                    yield [each for each in (*rest, origin - {layer}, target | {layer}) if each]


def _labels(bins: list[Bin]) -> Labels:
    labels = np.empty(sum(map(len, bins)), np.int64)
    for number, layers in enumerate(bins):
        labels[list(layers)] = number
    return pd.factorize(labels)[0]
