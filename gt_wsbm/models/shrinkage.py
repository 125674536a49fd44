"""What the levels above say about a pair's parameter, for pairs with few values or none.

Each pair's parameter, on a scale where it is unbounded, is its parent's plus a normal step. The
steps have one size per level, which is fitted. Two passes over the tree then give each pair the
distribution of its parameter given all the other pairs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import digamma

from gt_wsbm.models.pairs import PairTree
from gt_wsbm.models.support import Floats


class Belief(NamedTuple):
    """A normal distribution of each pair's parameter."""

    mean: Floats
    variance: Floats

    def as_gamma(self) -> tuple[Floats, Floats]:
        """The shape and rate of the gamma distribution whose logarithm is like this one."""
        shape = 1 / self.variance + 0.5
        return shape, np.exp(digamma(shape) - self.mean)

    def as_beta(self) -> tuple[Floats, Floats]:
        """The parameters of the beta distribution whose log-odds are like this one."""
        odds = np.exp(self.mean)
        return (1 + odds) / self.variance + 0.5, (1 + 1 / odds) / self.variance + 0.5


class _Message(NamedTuple):
    precision: Floats
    weighted: Floats
    """The mean times the precision, so that messages add."""


def from_other_pairs(
    tree: PairTree, estimates: Floats, precisions: Floats, scale: float = 1.0
) -> Belief:
    """Each pair's prior, from the other pairs' ``estimates``; a precision of 0 means none.

    ``scale`` is how far pairs are taken to differ where the estimates cannot tell.
    """
    known = precisions > 0
    if not known.any():
        return Belief(np.zeros(len(known)), np.full(len(known), scale**2))
    centre = float(estimates[known].mean())
    unit = max(float(estimates[known].std()), 0.1 * scale) if known.sum() > 1 else scale
    # In these units the top of the tree is a standard normal.
    precisions = precisions * unit**2
    own = _Message(precisions, precisions * np.where(known, estimates - centre, 0.0) / unit)

    def cost(log_steps: Floats) -> float:
        # A weak prior keeps a step from vanishing on a level with a handful of pairs.
        return float(((log_steps + 1.5) ** 2).sum()) / 8 - _upward(tree, own, np.exp(log_steps))[1]

    levels = len(tree.parents)
    steps = np.exp(minimize(cost, np.full(levels, -1.5), bounds=[(-12, 3)] * levels).x)
    mean, variance = _downward(tree, _upward(tree, own, steps)[0], steps)
    return Belief(centre + unit * mean, unit**2 * variance)


def _after_step(message: _Message, step: float) -> _Message:
    damping = 1 + step * message.precision
    return _Message(message.precision / damping, message.weighted / damping)


def _log_scale(message: _Message, step: float) -> float:
    """The factor that a message sheds as it passes a step of that variance."""
    damping = 1 + step * message.precision
    # Written as a loss against the message's own peak, which does not depend on the steps.
    peak = message.weighted**2 / np.maximum(message.precision, 1e-300)
    return -float((np.log(damping) + peak / damping).sum()) / 2


def _upward(tree: PairTree, own: _Message, steps: Floats) -> tuple[list[_Message], float]:
    """What lies beneath each pair of each level, and the log likelihood of the steps."""
    beneath, log_likelihood = [own], 0.0
    for parents, step in zip(tree.parents, steps, strict=True):
        log_likelihood += _log_scale(beneath[-1], step)
        sent = _after_step(beneath[-1], step)
        gathered = _Message(*(np.bincount(parents, part).astype(np.float64) for part in sent))
        peak = gathered.weighted**2 / np.maximum(gathered.precision, 1e-300)
        log_likelihood += float(peak.sum()) / 2
        beneath.append(gathered)
    return beneath, log_likelihood + _log_scale(beneath[-1], 1.0)


def _downward(tree: PairTree, beneath: list[_Message], steps: Floats) -> Belief:
    above = _Message(np.ones(1), np.zeros(1))
    for level in reversed(range(len(steps))):
        parents, sent = tree.parents[level], _after_step(beneath[level], steps[level])
        siblings = np.maximum(beneath[level + 1].precision[parents] - sent.precision, 0.0)
        weighted = (above.weighted + beneath[level + 1].weighted)[parents] - sent.weighted
        above = _after_step(_Message(above.precision[parents] + siblings, weighted), steps[level])
    return Belief(above.weighted / above.precision, 1 / above.precision)


def pooled_means(tree: PairTree, sums: Floats, strength: float) -> Floats:
    """Each pair's prior mean of some statistics, shape (pairs, statistics), from their ``sums``.

    It is the mean in the pair above, which in turn counts its own prior as ``strength`` values.
    """
    totals = [np.column_stack([tree.pairs.counts, sums])]
    for parents in tree.parents:
        totals.append(np.column_stack([np.bincount(parents, column) for column in totals[-1].T]))
    means = totals[-1][:, 1:] / max(totals[-1][0, 0], 1)
    for parents, level in zip(tree.parents[:0:-1], totals[-2:0:-1], strict=True):
        means = (level[:, 1:] + strength * means[parents]) / (level[:, :1] + strength)
    return means[tree.parents[0]]
