"""Groups of series that follow their signals with unequal strength.

Series i is b_i f + λ_i z_r + noise, where f is common to all, z_r belongs to its group, and neither
loading is negative. The z are correlated freely. Blocks of constant correlation would need a group
for each class of loadings; here groups merge unless their signals differ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from gt_wsbm.engine.partitions import of_groups
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop

# Expectation-maximisation stops after so many steps, or once a step gains less than so many nats.
_MOST_STEPS, _SETTLED = 200, 0.05
_LEAST_NOISE = 0.005
# Nats for each common loading. The user expects them, so this only outweighs what they gain by
# chance (1/2) and by swallowing a group (up to ln 2).
_COMMON_PRICE = 1.4


class Limits(NamedTuple):
    """What a partition must keep to."""

    fewest: int
    labels: Labels
    """Nodes with different labels stay apart."""
    fixed: Labels
    """Nodes with a number that is not negative stay in their group, apart from other such."""

    def forbidden_merges(self, groups: Labels) -> np.ndarray:
        labels, held = of_groups(self.labels, groups), np.bincount(groups, self.fixed >= 0) > 0
        is_same = np.eye(len(held), dtype=bool)
        return np.not_equal.outer(labels, labels) | np.outer(held, held) | is_same


class _Fit(NamedTuple):
    groups: Labels
    common: Floats
    """The loadings b, a row for each layer."""
    own: Floats
    """The loadings λ."""
    signals: Floats
    """The correlations of the z."""
    cost: float = math.inf


def merged(groups: Labels, first: int, second: int) -> Labels:
    """With the labels above ``second``, which is the larger, moved down."""
    return np.where(groups == second, first, groups - (groups > second))


def by_signals(matrices: Floats, observations: float, groups: Labels, limits: Limits) -> Labels:
    """The best partition on the way from ``groups`` to one group.

    Where no signal is common, f would swallow that of a group, so the fits without it compete.
    """
    fits = []
    for has_common in (False, True):
        level = np.sqrt(np.abs(matrices).mean(axis=2))
        signals = np.tile(np.eye(groups.max() + 1), (len(matrices), 1, 1))
        fit = _Fit(groups, level * has_common, np.full_like(level, 0.3), signals)
        while True:
            fits.append(fit := _settled(matrices, observations, fit, limits, has_common))
            alike = np.where(limits.forbidden_merges(fit.groups), -np.inf, fit.signals.mean(axis=0))
            if len(alike) <= limits.fewest or alike.max() == -np.inf:
                break
            first, second = sorted(np.unravel_index(alike.argmax(), alike.shape))
            signals = np.delete(np.delete(fit.signals, second, axis=1), second, axis=2)
            fit = _Fit(merged(fit.groups, int(first), int(second)), fit.common, fit.own, signals)
    return min(fits, key=lambda fit: fit.cost).groups


def _settled(
    matrices: Floats, observations: float, fit: _Fit, limits: Limits, has_common: bool
) -> _Fit:
    """The likeliest parameters and memberships near ``fit``, with the price of both."""
    for _ in range(_MOST_STEPS):
        check_stop()
        sizes = np.bincount(fit.groups)
        misfit, toward, moments = _expected(matrices, fit)
        cost = observations / 2 * misfit - xlogy(sizes, sizes).sum()
        if fit.cost - cost < _SETTLED:
            break
        fit = _improved(fit.groups, observations, toward, moments, limits, has_common, cost)
    correlations = len(sizes) * (len(sizes) - 1) / 4 * math.log(observations)
    loadings = has_common * len(fit.groups) * _COMMON_PRICE
    return fit._replace(cost=cost + len(matrices) * (correlations + loadings))


def _expected(matrices: Floats, fit: _Fit) -> tuple[float, Floats, Floats]:
    """``ln det Σ + tr(C / Σ)``, and the signals' expected products with the series and with each
    other. The common signal comes last."""
    layers, nodes, count = len(matrices), len(fit.groups), fit.signals.shape[1] + 1
    loadings, prior = np.zeros((layers, nodes, count)), np.tile(np.eye(count), (layers, 1, 1))
    loadings[:, np.arange(nodes), fit.groups], loadings[:, :, -1] = fit.own, fit.common
    prior[:, :-1, :-1] = fit.signals
    noise = np.maximum(1 - fit.own**2 - fit.common**2, _LEAST_NOISE)
    scaled = loadings / noise[:, :, None]
    gain = np.eye(count) + prior @ (loadings.transpose(0, 2, 1) @ scaled)
    doubt = np.linalg.solve(gain, prior)
    readout = scaled @ doubt
    toward = matrices @ readout
    misfit = np.linalg.slogdet(gain)[1].sum() + (np.log(noise) + 1 / noise).sum()
    return misfit - (scaled * toward).sum(), toward, doubt + readout.transpose(0, 2, 1) @ toward


def _improved(
    groups: Labels,
    observations: float,
    toward: Floats,
    moments: Floats,
    limits: Limits,
    has_common: bool,
    cost: float,
) -> _Fit:
    """Regress each series on the common signal and each group's, and give it the best group."""
    scale = np.sqrt(np.diagonal(moments, axis1=1, axis2=2))
    toward, moments = toward / scale[:, None], moments / scale[:, None] / scale[:, :, None]
    with_own, with_common, overlap = toward[:, :, :-1], toward[:, :, -1:], moments[:, -1:, :-1]
    apart = np.maximum(1 - overlap**2, 1e-9)
    own = (with_own - overlap * with_common) / apart
    common = (with_common - overlap * with_own) / apart * has_common
    # Where a loading would be negative, the better signal acts alone.
    is_joint, prefers_own = (own > 0) & (common > 0), with_own >= with_common
    own = np.where(is_joint, own, np.maximum(with_own, 0) * prefers_own)
    common = np.where(is_joint, common, np.maximum(with_common, 0) * ~prefers_own)
    noise = np.maximum(1 - own * with_own - common * with_common, _LEAST_NOISE)

    sizes = np.bincount(groups)
    costs = observations / 2 * np.log(noise).sum(axis=0) - np.log(sizes)
    costs[np.not_equal.outer(limits.labels, of_groups(limits.labels, groups))] = np.inf
    chosen = np.where(limits.fixed >= 0, groups, costs.argmin(axis=1))
    if np.bincount(chosen, minlength=len(sizes)).min() == 0:
        chosen = groups
    nodes = np.arange(len(groups))
    return _Fit(chosen, common[:, nodes, chosen], own[:, nodes, chosen], moments[:, :-1, :-1], cost)
