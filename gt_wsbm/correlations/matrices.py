"""Reading the correlation matrices that a problem holds, and refusing what is none."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from gt_wsbm._checks import flag, number
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats

FEWEST_OBSERVATIONS = 4
# The identity gets this share, so that a singular matrix makes no partition infinitely good.
_RIDGE = 0.01
# A matrix is taken for correlations if so many of its nodes have no eigenvalue below -_SLACK,
# which rounding to two decimals stays within.
_SAMPLE, _SLACK = 300, 0.15


class Correlations(NamedTuple):
    """A positive definite matrix for each layer, and how many observations each rests on."""

    matrices: Floats
    observations: float


def checked_observations(observations: object, remove_common_mode: object) -> float | None:
    if flag("remove_common_mode", remove_common_mode) and observations is None:
        raise ValueError("remove_common_mode needs observations=, the length of the series")
    if observations is None:
        return None
    return number("observations", observations, FEWEST_OBSERVATIONS, 1e15)


def read_correlations(problem: Problem, observations: float) -> Correlations:
    if objection := _objection(problem):
        raise ValueError(f"observations is for a correlation matrix, but {objection}")
    matrices = _matrices(problem, problem.covariates[0], np.arange(problem.num_nodes))
    for matrix in matrices:
        _refuse_thresholded(matrix, observations)
        _make_definite(matrix)
    return Correlations(matrices, observations)


def _objection(problem: Problem) -> str | None:
    if len(problem.covariates) != 1:
        return f"the fit has {len(problem.covariates)} weights on each edge; give recs the one"
    if problem.directed:
        return "the network is directed; make the matrix symmetric, or read it as undirected"
    values = problem.covariates[0].values
    if values.dtype == object or np.nanmax(np.abs(values), initial=0) > 1 + 1e-6:
        return "the weights do not lie between -1 and 1; pass the correlations themselves"
    nodes, layers = problem.num_nodes, len(problem.layer_names) or 1
    if np.count_nonzero(problem.sources != problem.targets) < layers * nodes * (nodes - 1) / 4:
        return "most pairs of nodes have no weight; pass the whole matrix, without a threshold"
    if problem.covariates[0].present.mean() < 1:
        return "some of the weights are missing; leave out the nodes whose series are incomplete"
    return None


def _matrices(problem: Problem, covariate: Covariate, nodes: Labels) -> Floats:
    """Among ``nodes``. A pair without an edge has the correlation 0, as readers drop zeros."""
    place = np.full(problem.num_nodes, -1)
    place[nodes] = np.arange(len(nodes))
    rows, columns = place[problem.sources], place[problem.targets]
    kept = (rows >= 0) & (columns >= 0)
    layers = 0 if problem.ec is None else problem.ec[kept]
    matrices = np.zeros((len(problem.layer_names) or 1, len(nodes), len(nodes)))
    matrices[layers, rows[kept], columns[kept]] = covariate.values[kept]
    matrices[layers, columns[kept], rows[kept]] = covariate.values[kept]
    matrices[:, np.arange(len(nodes)), np.arange(len(nodes))] = 1.0
    return matrices


def looks_like_correlations(problem: Problem) -> bool:
    if _objection(problem):
        return False
    covariate = problem.covariates[0]
    if np.all(covariate.values == np.round(covariate.values)):
        return False
    if "corr" in covariate.name.lower():
        return True
    nodes = np.linspace(0, problem.num_nodes - 1, min(problem.num_nodes, _SAMPLE)).astype(np.int64)
    return bool(np.linalg.eigvalsh(_matrices(problem, covariate, nodes)[0])[0] > -_SLACK)


def _refuse_thresholded(matrix: Floats, observations: float) -> None:
    """Zeros with no value near them stand for small correlations, which the likelihood needs."""
    if np.mean(matrix == 0) <= 0.05:
        return
    _, gap, *others = np.unique(np.abs(matrix))
    # Rounding leaves a gap too, but no wider than that between the other values.
    step = np.diff([gap, *others]).min(initial=1.0)
    if gap > max(1.5 * step, 1 / math.sqrt(observations)):
        raise ValueError(
            f"observations is for a whole correlation matrix, but this one has been cut to 0 "
            f"below {gap:.2g}; pass it without the threshold"
        )


def _make_definite(matrix: Floats) -> None:
    """Rounding, or leaving out missing values pair by pair, can make an eigenvalue negative."""
    lowest = min(linalg.eigvalsh(matrix, subset_by_index=[0, 0])[0], 0.0)
    matrix *= (1 - _RIDGE) / (1 - lowest)
    np.fill_diagonal(matrix, 1.0)
