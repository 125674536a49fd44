"""Shapes of weights. Each distorts normal values z, which planted groups shift."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.special import expit, ndtr

Shape = Callable[[np.ndarray, Generator], np.ndarray]


def _replaced(x: np.ndarray, share: float, value: Any, rng: Generator) -> np.ndarray:
    return np.where(rng.random(len(x)) < share, value, x)


def _rating(z: np.ndarray) -> np.ndarray:
    return 1.0 + np.digitize(z, [-1.2, -0.7, 0, 0.6])


def _correlation(z: np.ndarray) -> np.ndarray:
    return np.tanh(0.3 * z)


def _count(z: np.ndarray) -> np.ndarray:
    return np.ceil(np.exp(z))


def _to_step(x: np.ndarray, step: Any) -> np.ndarray:
    return np.round(x / step) * step


def _to_digits(x: np.ndarray, digits: int) -> np.ndarray:
    return _to_step(x, 10.0 ** (np.floor(np.log10(np.abs(x))) - digits + 1))


def _following(law: Any) -> Shape:
    return lambda z, rng: law.ppf(ndtr(z))


def _levels(count: int, exponent: float) -> Shape:
    """Arbitrary numbers, whose frequencies follow a power law in no order."""

    def shape(z: np.ndarray, rng: Generator) -> np.ndarray:
        shares = rng.permutation(np.arange(1, count + 1) ** -exponent)
        rank = np.searchsorted(np.cumsum(shares)[:-1] / shares.sum(), ndtr(z))
        return np.sort(rng.lognormal(size=count))[rank]

    return shape


# The models were developed on these.
TUNED: dict[str, Shape] = {
    "normal": lambda z, rng: z,
    "lognormal, rounded up": lambda z, rng: np.ceil(np.exp(1 + 1.5 * z)),
    "uniform": lambda z, rng: ndtr(z),
    "U-shaped shares": lambda z, rng: np.sin(np.pi / 2 * ndtr(z)) ** 2,
    "left-skewed": lambda z, rng: 100 - np.exp(-z),
    "two peaks": lambda z, rng: z + 8 * (rng.random(len(z)) < 0.3),
    "Student's t, 3 degrees": lambda z, rng: z / np.sqrt(rng.chisquare(3, len(z)) / 3),
    "Cauchy": lambda z, rng: z / np.abs(rng.normal(size=len(z))),
    "log-t": lambda z, rng: np.exp(z / np.sqrt(rng.chisquare(4, len(z)) / 4)),
    "1% are 100 times too large": lambda z, rng: (5 + z) * _replaced(1 + 0 * z, 0.01, 100, rng),
    "a quarter at a floor": lambda z, rng: np.exp(np.maximum(z, np.quantile(z, 0.25))),
    "a quarter at a cap": lambda z, rng: np.exp(np.minimum(z, np.quantile(z, 0.75))),
    "a floor and a cap, rounded": lambda z, rng: np.round(np.clip(50 + 20 * z, 35, 85), 1),
    "a quarter filled with the mean": lambda z, rng: _replaced(np.exp(z), 0.25, 1.6487, rng),
    "a tenth coded -99": lambda z, rng: _replaced(np.round(20 + 3 * z, 2), 0.1, -99, rng),
    "30% rounded to whole numbers": lambda z, rng: _replaced(5 * z, 0.3, np.round(5 * z), rng),
    "correlations, small ones 0": lambda z, rng: _correlation(z) * (np.abs(z) > 0.7),
    "correlations, 5% exactly 1": lambda z, rng: _replaced(_correlation(z), 0.05, 1, rng),
    "-1, 0 and 1": lambda z, rng: np.digitize(z, [-0.4, 0.7]) - 1.0,
    "0.1 and 0.3": lambda z, rng: np.where(z > 0.5, 0.3, 0.1),
    "ratings": lambda z, rng: _rating(z),
    "ratings, a fifth filled in": lambda z, rng: _replaced(_rating(z), 0.2, 3.41, rng),
    "signed ratings without 0": lambda z, rng: np.sign(z + 1) * np.minimum(np.exp(z) // 1 + 1, 10),
    "counts with extra zeros": lambda z, rng: _replaced(rng.poisson(8 * 1.4**z), 0.3, 0, rng),
    "counts with a cap": lambda z, rng: np.minimum(rng.poisson(20 * 2**z), 60),
    "power-law counts": lambda z, rng: np.floor(stats.norm.sf(z) ** -0.8),
    "logarithms of counts": lambda z, rng: np.log1p(rng.poisson(np.exp(1 + 1.2 * z))),
    "ratios of small counts": lambda z, rng: (
        rng.binomial(n := rng.integers(2, 30, len(z)), ndtr(z)) / n
    ),
    "a floor with jitter": lambda z, rng: rng.normal(np.maximum(z, -0.6), 1e-4),
    "ratings with jitter": lambda z, rng: rng.normal(_rating(z), 0.02),
    "counts with jitter": lambda z, rng: rng.normal(rng.poisson(6 * 1.5**z), 0.01),
    "half rounded to fives": lambda z, rng: _to_step(40 + 12 * z, rng.choice([1, 5], len(z))),
    "counts, most to one digit": lambda z, rng: _replaced(
        _count(3 + z), 0.6, _to_digits(_count(3 + z), 1), rng
    ),
    "one digit": lambda z, rng: _to_digits(np.exp(2 * z), 1),
    "two digits": lambda z, rng: _to_digits(np.exp(3 * z), 2),
    "powers of two": lambda z, rng: 2.0 ** np.round(8 + 3 * z),
    "multiples of 20": lambda z, rng: 20 * _count(1.5 * z),
    "multiples of 20, from 0": lambda z, rng: 20 * (_count(1.5 * z) - 1),
    "counts plus 0.01": lambda z, rng: rng.poisson(np.exp(0.5 + z)) + 0.01,
    "reciprocals of counts": lambda z, rng: 1 / _count(1 - 1.2 * z),
    "roots of counts": lambda z, rng: np.sqrt(rng.poisson(np.exp(1.5 + z))),
    "standardised counts": lambda z, rng: stats.zscore(rng.poisson(np.exp(0.5 + 1.3 * z))),
    "tenths in single precision": lambda z, rng: np.exp(z).round(1).astype("f").astype("d"),
    "gamma of shape 0.1": _following(stats.gamma(0.1)),
    "shares piled at 0 and 1": _following(stats.beta(0.15, 0.15)),
    "Laplace": _following(stats.laplace()),
    "a spike around 0": lambda z, rng: np.sign(z) * np.abs(z) ** 6,
    "whole numbers to 100": lambda z, rng: np.floor(101 * ndtr(z)),
    "differences of counts": lambda z, rng: rng.poisson(4 * 1.5**z) - rng.poisson(4, len(z)),
    "times around noon": lambda z, rng: np.round(1.6e9 + 86400 * rng.normal(np.round(5 * z), 0.1)),
    "97% zeros": lambda z, rng: np.exp(3 * z) * (z > 1.9),
    "95% ones": lambda z, rng: _count(3 * (z - 1.6)),
    "one outlier": lambda z, rng: np.where(np.arange(len(z)) == 7, 1e9, 10 + z),
    "counts with rare codes": lambda z, rng: _replaced(
        rng.poisson(5 * 1.5**z), 0.007, rng.choice([-1, 9999], len(z)), rng
    ),
    "50 arbitrary levels": _levels(50, 1.0),
    "400 arbitrary levels": _levels(400, 0.7),
    "piles at 0, 50 and 100": lambda z, rng: _replaced(
        np.clip(np.round(55 + 35 * z), 0, 100), 0.15, 50, rng
    ),
    "log-uniform": lambda z, rng: 10 ** (12 * ndtr(z) - 6),
    "a gap around 0": lambda z, rng: np.sign(z) * (0.3 + 0.1 * z**2),
    "mostly even counts": lambda z, rng: 2 * rng.poisson(10 * 1.4**z) + (rng.random(len(z)) < 0.1),
    "two units": lambda z, rng: _replaced(10 + z, 0.3, 1000 * (10 + z), rng),
    "counts, 5% estimated": lambda z, rng: _replaced(
        rng.poisson(3 * 1.5**z), 0.05, 3 * 1.5**z, rng
    ),
    "means of few ratings": lambda z, rng: _to_step(3 + z, 1 / rng.integers(1, 6, len(z))).clip(
        1, 5
    ),
    "counts with two peaks": lambda z, rng: rng.poisson(
        _replaced(3 * 1.4**z, 0.3, 200 * 1.1**z, rng)
    ),
    "p-values with a floor": lambda z, rng: np.maximum(ndtr(-2.5 * z - 2), 2.2e-16),
    "Cauchy, rounded": lambda z, rng: np.round(2 * z / np.abs(rng.normal(size=len(z)))),
}

# These were written afterwards. One that leads to a change of the models moves to the others.
FRESH: dict[str, Shape] = {
    "triangular": _following(stats.triang(0.1)),
    "Weibull of shape 0.4": _following(stats.weibull_min(0.4)),
    "Lévy": _following(stats.levy()),
    "negated Pareto": lambda z, rng: -(ndtr(z) ** -1.5),
    "winsorised at both ends": lambda z, rng: np.clip(
        np.sinh(z), *np.quantile(np.sinh(z), [0.05, 0.95])
    ),
    "half the detection limit": lambda z, rng: np.where(z < -0.4, 0.335, np.exp(z)),
    "three detection limits": lambda z, rng: np.maximum(
        np.exp(z), rng.choice([0.2, 0.5, 1], len(z))
    ),
    "60% filled with the median": lambda z, rng: _replaced(np.exp(z).round(3), 0.6, 1, rng),
    "filled with six means": lambda z, rng: _replaced(
        z, 0.3, rng.choice(rng.normal(0, 0.3, 6), len(z)), rng
    ),
    "prices ending in 99": lambda z, rng: _replaced(
        np.exp(3 + z).round(2), 0.7, _count(3 + z) - 0.01, rng
    ),
    "minutes, heaped at quarters": lambda z, rng: _to_step(
        np.exp(3.5 + 0.7 * z), rng.choice([1, 5, 15, 60], len(z))
    ),
    "midpoints of income bands": lambda z, rng: np.array([5, 15, 25, 40, 62.5, 87.5, 125, 250])[
        np.digitize(z, np.linspace(-1.5, 2, 7))
    ],
    "half stars": lambda z, rng: _to_step(3.6 + z, rng.choice([0.5, 1, 1], len(z))).clip(0.5, 5),
    "yes on 2%": lambda z, rng: 1.0 * (z > 2.05),
    "signs only": lambda z, rng: np.where(z > -0.8, 1.0, -1.0),
    "Jaccard indices": lambda z, rng: (
        (shared := rng.poisson(1.5 * 2**z)) / (shared + 1 + rng.poisson(8, len(z)))
    ),
    "logarithms of ratios of counts": lambda z, rng: np.log2(
        (1 + rng.poisson(3 * 2**z)) / (1 + rng.poisson(3, len(z)))
    ),
    "minus log p, capped at 300": lambda z, rng: np.minimum(np.exp(3 + 1.8 * z), 300),
    "ranks": lambda z, rng: stats.rankdata(z),
    "bytes, saturating": lambda z, rng: np.round(255 * expit(3 * z + 2)),
    "half precision": lambda z, rng: np.exp(z).astype(np.float16).astype("d"),
    "five narrow peaks": lambda z, rng: rng.normal(3.0 ** _rating(z), 0.05),
    "mixed scales": lambda z, rng: z * rng.choice([0.01, 1, 100], len(z)),
    "5% of the wrong sign": lambda z, rng: _replaced(
        np.exp(2 + z / 2), 0.05, -np.exp(2 + z / 2), rng
    ),
    "counts less spread than Poisson": lambda z, rng: np.round(20 + 1.3 * z),
    "counts, small ones suppressed": lambda z, rng: (x := rng.poisson(6 * 2**z)) * (x >= 5),
    "counts times survey weights": lambda z, rng: (
        _count(z) * rng.choice([1.0, 12.5, 31.7, 140.2], len(z))
    ),
    "soft-thresholded": lambda z, rng: np.sign(z) * np.maximum(np.abs(z) - 1, 0),
    "powers of correlations": lambda z, rng: ((1 + _correlation(2 * z)) / 2) ** 12,
    "rounding errors for zeros": lambda z, rng: np.where(z < 0, rng.normal(0, 1e-16, len(z)), z),
}
