"""Point masses: values that repeat far more often than rounding explains."""

from __future__ import annotations

import math

import numpy as np

from gt_wsbm.models.resolution import REPEAT_TOLERANCE, distinct, nearest
from gt_wsbm.models.support import Floats, Indices, Mask

MOST_POINTS = 256

# A point is this many times as common as its neighbours, and beats chance by this many nats.
_EXCESS, _MARGIN = 2.5, 3.0
# A side is judged by this many neighbours. Each pass uncovers points that another one hid.
_NEIGHBOURS, _PASSES = 3, 3


def find_points(x: Floats) -> Floats:
    """Floors, caps, codes and filled-in values, in rising order."""
    values, counts = distinct(x)
    return values[points_among(values, counts)]


def points_among(values: Floats, counts: Indices) -> Mask:
    """Which of the distinct values, in rising order, are points."""
    found = np.zeros(len(values), dtype=bool)
    if len(values) < 2 or counts.max() < 3:
        return found
    with np.errstate(all="ignore"):
        for _ in range(_PASSES):
            rest = np.flatnonzero(~found)
            new = _outstanding(values[rest], counts[rest], math.log(len(values)) + _MARGIN)
            found[rest[new]] = True
            if not new.any():
                break
        rest = np.flatnonzero(~found)
        found[rest[_isolated(values[rest], counts[rest])]] = True
    return commonest(found, counts)


def commonest(chosen: Mask, counts: Indices, most: int = MOST_POINTS) -> Mask:
    """At most so many of the chosen values."""
    places, kept = np.flatnonzero(chosen), np.zeros_like(chosen)
    kept[places[np.argsort(-counts[places], kind="stable")[:most]]] = True
    return kept


def at_points(points: Floats, x: Floats) -> Mask:
    """Which values repeat one of the ordered ``points``."""
    if not len(points):
        return np.zeros(np.shape(x), dtype=bool)
    closest = points[nearest(points, x)]
    with np.errstate(over="ignore"):
        return np.abs(x - closest) <= 2 * REPEAT_TOLERANCE * np.abs(closest)


def _outstanding(values: Floats, counts: Indices, threshold: float) -> Mask:
    """The values that are far commoner than those on either side."""
    places = np.flatnonzero(counts >= 3)
    expected = np.zeros(len(places))
    for side in (-1, 1):
        reach = places[:, None] + side * np.arange(1, _NEIGHBOURS + 1)
        exists = (reach[:, 0] >= 0) & (reach[:, 0] < len(values))
        reach = np.clip(reach, 0, len(values) - 1)
        # Neighbours that are far away for their own spacing say little of this place.
        own_gap = np.abs(values[reach[:, 0]] - values[places])
        span = np.abs(values[reach[:, -1]] - values[reach[:, 0]])
        nearness = np.where(span > 0, np.minimum(2 * span / own_gap, 1.0), 1.0)
        expected = np.maximum(expected, exists * nearness * np.median(counts[reach], axis=1))
    own = counts[places]
    surprise = own * np.log(own / expected) - (own - expected)
    outstanding = np.zeros(len(values), dtype=bool)
    outstanding[places] = (expected > 0) & (own >= _EXCESS * expected) & (surprise > threshold)
    return outstanding


def _isolated(values: Floats, counts: Indices) -> Mask:
    """Repeats with far more room than the one resolution gives them, as in ratios of counts."""
    if len(values) < 3:
        return np.zeros(len(values), dtype=bool)
    gaps = np.diff(values)
    finest = float(gaps.min())
    room = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf)) / finest
    gain = (counts - 1) * np.log(room) - location_cost(values, finest)
    return (counts >= 3) & (room > 1.5 * _EXCESS) & (gain > _MARGIN + np.log(len(values)))


def location_cost(values: Floats, width: float) -> float:
    """The nats that say where in the range of the values one rounding interval lies."""
    half_range = float(values.max() / 2 - values.min() / 2)
    return math.log(2) + math.log(half_range + width / 2) - math.log(width)


def points_cost(points: Floats, values: Floats, width: float) -> float:
    """The nats that say where the points are: anywhere, or a few widths after the one before."""
    anywhere = location_cost(values, width)
    near = np.append(anywhere, 1 + 2 * np.log(np.maximum(np.diff(points) / width, 1)))
    # Zero is where a hurdle has its point, for nothing.
    return float(np.minimum(near, anywhere)[points != 0].sum())
