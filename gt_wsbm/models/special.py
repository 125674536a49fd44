"""Logarithms of combinatorial numbers that stay accurate for large arguments."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, digamma, gammaln

from gt_wsbm.models.support import Floats


def log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """``ln C(n, k)``."""
    n, k = np.asarray(n, dtype=np.float64), np.asarray(k, dtype=np.float64)
    return -np.log1p(n) - betaln(n - k + 1, k + 1)


def log_multiset(size: ArrayLike, k: ArrayLike) -> Floats:
    """``ln C(size + k - 1, k)``, for any real ``size > 0``."""
    k = np.asarray(k, dtype=np.float64)
    return -np.log(k + size) - betaln(size, k + 1)


def log_rising(start: ArrayLike, steps: ArrayLike) -> Floats:
    """``lnΓ(start + steps) - lnΓ(start)``."""
    positive = np.asarray(steps) > 0
    steps = np.where(positive, steps, 1.0)
    return np.where(positive, gammaln(steps) - betaln(start, steps), 0.0)


def unbiased_log(shape: Floats) -> Floats:
    """The mean logarithm of a gamma variate, kept from running away for a tiny ``shape``."""
    return np.maximum(digamma(shape), np.log(shape) - 3)
