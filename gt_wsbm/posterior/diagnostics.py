"""Whether chains have mixed. Each function takes an array with a row per chain."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FEWEST_SAMPLES = 4
"""Each half of a chain needs a variance."""

# Two description lengths of one hierarchy differ by no more than this share, through rounding.
_NOISE = 1e-11


def split_r_hat(traces: Floats) -> float:
    """The spread of all samples over that inside half a chain; near 1 once chains agree."""
    if traces.shape[1] < FEWEST_SAMPLES:
        return math.nan
    if _is_constant(traces):
        return 1.0
    within, total = _variances(_halves(traces))
    return math.sqrt(total / within) if within > 0 else math.inf


def effective_size(traces: Floats) -> float:
    """How many independent samples would estimate the mean as well; at most their number."""
    if traces.shape[1] < FEWEST_SAMPLES:
        return math.nan
    if _is_constant(traces):
        return float(traces.size)
    halves = _halves(traces)
    length = halves.shape[1]
    within, total = _variances(halves)
    spectra = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectra) ** 2)[:, :length].mean(axis=0) / length
    correlation = 1 - (within - covariance) / total
    correlation[0] = 1
    # Geyer's rule: sums of two consecutive lags are positive and fall, and the rest is noise.
    sums = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(sums).clip(min=0).sum() - 1
    return float(halves.size / max(time, 1))


def _is_constant(traces: Floats) -> bool:
    return bool(np.ptp(traces) <= _NOISE * np.abs(traces).max())


def _halves(traces: Floats) -> Floats:
    half = traces.shape[1] // 2
    return np.vstack([traces[:, :half], traces[:, -half:]]) - traces[0, 0]


def _variances(chains: Floats) -> tuple[float, float]:
    """Inside a chain, and over all of them."""
    between = chains.mean(axis=1).var(ddof=1)
    return chains.var(axis=1, ddof=1).mean(), chains.var(axis=1).mean() + between
