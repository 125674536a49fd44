"""Whether chains have mixed, as Vehtari et al. (2021) judge it. Traces have a row per chain."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import entr, ndtri

from gt_wsbm.models.support import Floats

FEWEST_SAMPLES = 4
"""Each half of a chain needs a variance."""
MOST_R_HAT = 1.05
"""Chains agree if no R-hat is above this."""

# Two description lengths of one hierarchy differ by no more than this share, through rounding.
_NOISE = 1e-11
_TAILS = (0.05, 0.95)
# Partitions are compared with this many chains' first samples.
_MOST_REFERENCES = 4
# From this R-hat on, a few times more sweeps will not bring the chains together.
_STUCK = 1.5
_SUBJECTS = {
    "description_length": "the description length",
    "groups": "the number of groups",
    "partition": "which nodes belong together",
}


def diagnose(entropy: Floats, partitions: Sequence[np.ndarray]) -> pd.DataFrame:
    """R-hat and both effective sizes, given each sample's level 0, chain after chain.

    Chains can have the same description length and number of groups in different modes, so each
    sample's distance to some chains' first samples is traced too, and the worst trace is reported.
    """
    groups = np.reshape([int(labels.max()) + 1 for labels in partitions], entropy.shape)
    distances = []
    for first in partitions[:: entropy.shape[1]][:_MOST_REFERENCES]:
        trace = np.reshape([distance(first, labels) for labels in partitions], entropy.shape)
        distances.append(_row(trace[:, 1:] if trace.shape[1] > FEWEST_SAMPLES else trace))
    r_hats, bulks, tails = zip(*distances, strict=True)
    return pd.DataFrame(
        [_row(entropy), _row(groups), (max(r_hats), min(bulks), min(tails))],
        list(_SUBJECTS),
        ["r_hat", "ess_bulk", "ess_tail"],
    )


def have_converged(diagnostics: pd.DataFrame) -> bool:
    return bool((diagnostics["r_hat"] <= MOST_R_HAT).all())


def are_stuck(diagnostics: pd.DataFrame) -> bool:
    return bool(diagnostics["r_hat"].max() >= _STUCK)


def verdict(diagnostics: pd.DataFrame, chains: int, sweeps: int | None) -> str | None:
    """What is wrong with the chains, and what to do about it."""
    r_hats = diagnostics["r_hat"]
    if r_hats.isna().any():
        return f"too few samples to tell whether the chains agree; take at least {FEWEST_SAMPLES}"
    if have_converged(diagnostics):
        return None
    subject = _SUBJECTS[r_hats.idxmax()]
    opening = f"the chains disagree on {subject} (R-hat is {r_hats.max():.2f}, above {MOST_R_HAT})"
    if chains == 1:
        return f"{opening}; one chain misses other explanations, so use chains=4 or more"
    if not are_stuck(diagnostics):
        longer = f"sweeps={4 * sweeps}" if sweeps else "more sweeps"
        return f"{opening}, so the probabilities are rough; take more samples, or use {longer}"
    return (
        f"{opening}: each keeps to its own explanation of the network. The confidence allows for "
        "that, and tells how often a new run would agree. More chains make it more precise than "
        f"longer ones, so use chains={2 * chains}; and report only the groups of high confidence"
    )


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """The variation of information between two partitions, in nats."""
    cells = np.unique(first.astype(np.int64) * len(first) + second, return_counts=True)[1]
    joint, *margins = (
        entr(np.sort(counts) / len(first)).sum()
        for counts in (cells, np.bincount(first), np.bincount(second))
    )
    return round(float(2 * joint - sum(margins)), 12)


def split_r_hat(traces: Floats) -> float:
    """The spread of all samples over that inside half a chain; near 1 once chains agree.

    It is the larger of two, from the ranks of the values and of their distances to the median.
    """
    if traces.shape[1] < FEWEST_SAMPLES:
        return math.nan
    halves = _halves(_denoised(traces))
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves))):
        if np.ptp(values) > 0:
            within, total = _variances(_normal_scores(values))
            ratios.append(math.sqrt(total / within) if within > 1e-20 else math.inf)
    return max(ratios, default=1.0)


def effective_size(traces: Floats) -> float:
    """How many independent samples would locate the bulk of the values as well."""
    if traces.shape[1] < FEWEST_SAMPLES:
        return math.nan
    return _size_for_mean(_normal_scores(_halves(_denoised(traces))))


def tail_size(traces: Floats) -> float:
    """The same for the 5% and 95% quantiles, whichever is smaller."""
    if traces.shape[1] < FEWEST_SAMPLES:
        return math.nan
    traces = _denoised(traces)
    return min(_size_for_mean(_halves(traces <= q) * 1.0) for q in np.quantile(traces, _TAILS))


def _row(traces: np.ndarray) -> tuple[float, float, float]:
    return split_r_hat(traces), effective_size(traces), tail_size(traces)


def _size_for_mean(chains: Floats) -> float:
    if np.ptp(chains) == 0:
        return float(chains.size)
    length = chains.shape[1]
    within, total = _variances(chains)
    spectra = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectra) ** 2)[:, :length].mean(axis=0) / length
    correlation = 1 - (within - covariance) / total
    correlation[0] = 1
    # Geyer's rule: sums of two consecutive lags are positive and fall, and the rest is noise.
    pairs = correlation[: max((length - 1) // 2, 1) * 2].reshape(-1, 2)
    sums = pairs.sum(axis=1)
    last = int(np.argmax(np.append(sums[:-1] <= 0, True)))
    time = 2 * np.minimum.accumulate(sums[:last]).sum() - 1 + max(pairs[last, 0], 0)
    return float(chains.size / max(time, 1 / math.log10(chains.size)))


def _denoised(traces: np.ndarray) -> Floats:
    """With values that differ only by rounding made equal, since ranks would tell them apart."""
    values, positions = np.unique(traces, return_inverse=True)
    values = values.astype(np.float64)
    is_new = np.diff(values, prepend=-np.inf) > _NOISE * np.abs(values).max()
    return values[is_new][np.cumsum(is_new) - 1][positions].reshape(traces.shape)


def _normal_scores(values: Floats) -> Floats:
    ranks = pd.Series(values.ravel()).rank().to_numpy().reshape(values.shape)
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))


def _halves(traces: np.ndarray) -> np.ndarray:
    half = traces.shape[1] // 2
    return np.vstack([traces[:, :half], traces[:, -half:]])


def _variances(chains: Floats) -> tuple[float, float]:
    """Inside a chain, and over all of them."""
    between = chains.mean(axis=1).var(ddof=1)
    return chains.var(axis=1, ddof=1).mean(), chains.var(axis=1).mean() + between
