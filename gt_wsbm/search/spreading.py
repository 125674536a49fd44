"""Spreading known labels along the edges, which sees groups that are too faint for a search."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import rel_entr

from gt_wsbm.engine.known import Known
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop

_STEPS, _FOLDS = 8, 10
# Unrelated labels pass about once in 500 times for each view of the edges.
_LEAST_EVIDENCE = 4.25
# Edges times labels. Beyond this, the folds would take longer than the fit.
_MOST_WORK = 2e7


class Spread(NamedTuple):
    codes: Labels
    """Each node's own label, or the one that reaches it most."""
    evidence: float
    """In nats, that labels which were held back are foretold better than by chance."""


def spread(problem: Problem, known: Known) -> Spread | None:
    """Under the view of the edges that best foretells the labels, if any clearly does."""
    if problem.clabel is not None or len(problem.sources) * len(known.names) > _MOST_WORK:
        return None
    best, most = None, _LEAST_EVIDENCE
    for walk in _walks(problem):
        if (evidence := _foretold(walk, known.codes)) > most:
            best, most = walk, evidence
    return None if best is None else Spread(_reached(best, known.codes), most)


def _walks(problem: Problem) -> Iterator[sparse.csr_array]:
    """Labels may pass along edges, or along heavy ones; or they may avoid them."""
    views = [np.ones(len(problem.sources))] * problem.describes_edges
    for covariate in problem.covariates:
        if covariate.values.dtype != object:
            ranks = pd.Series(covariate.values).rank(pct=True)
            views.append((ranks - ranks.mean()).fillna(0).to_numpy())
    for view in views:
        ends, shape = (problem.sources, problem.targets), (problem.num_nodes,) * 2
        links = sparse.csr_array((view * (problem.sources != problem.targets), ends), shape)
        links = links + links.T
        walk = sparse.csr_array(links.multiply(1 / (1 + abs(links).sum(axis=1)).reshape(-1, 1)))
        yield from (walk, -walk)


def _reached(walk: sparse.csr_array, codes: Labels) -> Labels:
    is_known = codes >= 0
    shares: Floats = np.equal.outer(codes, np.arange(codes.max() + 1)).astype(float)
    shares[is_known] -= shares[is_known].mean(axis=0)
    total = np.zeros_like(shares)
    for _ in range(_STEPS):
        shares = walk @ shares
        shares -= shares.mean(axis=0)
        total += (shares := shares / np.maximum(np.linalg.norm(shares, axis=0), 1e-300))
    return np.where(is_known, codes, total.argmax(axis=1))


def _foretold(walk: sparse.csr_array, codes: Labels) -> float:
    labelled = np.flatnonzero(codes >= 0)
    if len(labelled) < _FOLDS:
        return 0.0
    # Dealt by label, so that no fold leaves one of them rarer than the others.
    labelled, guesses = labelled[np.argsort(codes[labelled], kind="stable")], codes.copy()
    for fold in range(_FOLDS):
        check_stop()
        held, rest = labelled[fold::_FOLDS], codes.copy()
        rest[held] = -1
        guesses[held] = _reached(walk, rest)[held]
    guesses, truth, count = guesses[labelled], codes[labelled], len(labelled)
    right, chance = np.mean(guesses == truth), np.mean(np.bincount(truth)[guesses]) / count
    if right <= chance:
        return 0.0
    # Halved, since two nodes that are near each other vouch for one another.
    return float(count * (rel_entr(right, chance) + rel_entr(1 - right, 1 - chance)) / 2)
