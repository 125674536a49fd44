"""``wsbm.layer_differences``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from gt_wsbm._checks import checked_interval
from gt_wsbm.analysis.between import node_pairs
from gt_wsbm.engine.layers import layer_number
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.layers.pooling import layered_problem
from gt_wsbm.layers.sampling_noise import correlation_layers
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats, Mask, as_numbers
from gt_wsbm.states.view import FitView, Level, as_text

_MOST_CATEGORIES = 12
# With so many degrees of freedom, Student's law is the normal one.
_NORMAL = 1e9


class _Estimates(NamedTuple):
    """Of one quantity: a row for each of the two sides, and a column for each pair of groups."""

    quantity: str
    values: Floats
    variances: Floats
    freedom: Floats | float


def layer_differences(
    state: Any, first: Any, second: Any, level: Level = 0, *, interval: float = 0.9
) -> pd.DataFrame:
    """The pairs of groups that differ between two layers or bins, the clearest first.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    first, second
        Each a layer, or a list of layers such as an entry of ``state.layer_bins``.
    level : int or "main"
        -1 is the top level, and ``"main"`` the :func:`main_groups`.
    interval : float
        The probability of the interval.

    Returns
    -------
    pandas.DataFrame
        A row for each pair of groups, ``source`` and ``target``, and each ``quantity``:
        ``density`` (edges per pair of nodes and per layer), each covariate's mean, and the share
        of each frequent category. ``first`` and ``second`` are its values, and ``difference`` is
        the second minus the first, with an interval from ``lower`` to ``upper``. ``z`` is that in
        standard errors, on a normal scale. Some of many intervals miss 0 by chance; the rows that
        are ``clear`` miss it even when the probability is demanded of all rows together.

    Notes
    -----
    The groups are taken as given, and the edges as independent. Means have Welch's interval, with
    the spread of all pairs counting as one more observation. Densities and shares have the
    variance of Jeffreys' posterior. In a fit with ``observations``, mean correlations have the
    variance of their sampling noise.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> changes = [{"mean": [[8, 2], [2, 8]]}, {"mean": [[8, 2], [2, 4]]}]
    >>> g = wsbm.planted([15, 15], 1.0, "poisson", layers=changes, seed=1)
    >>> state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], ec="layer")
    >>> layer_differences(state, 0, 1).query("clear")[["source", "target"]].values.tolist()
    [[1, 1]]
    """
    interval, problem = checked_interval(interval), layered_problem(state)
    view, level = FitView(state).at(level)
    groups = view.memberships[level]
    chosen = [_layers(problem, "first", first), _layers(problem, "second", second)]
    if both := set(chosen[0]) & set(chosen[1]):
        raise ValueError(f"first and second both have the layer {problem.layer_names[min(both)]!r}")
    side_of_layer = np.full(len(problem.layer_names), -1)
    side_of_layer[chosen[0]], side_of_layer[chosen[1]] = 0, 1
    sides = side_of_layer[problem.ec]
    ends, pair_of_edge = problem.pairs(groups)
    pairs = _SidedPairs(sides >= 0, sides * len(ends) + pair_of_edge, len(ends))

    estimates = [each for covariate in problem.covariates for each in _of_weights(covariate, pairs)]
    if matrices := correlation_layers(state, groups):
        # Readers drop the correlations that are 0, so every pair of nodes counts.
        room = node_pairs(np.bincount(groups), ends[:, 0], ends[:, 1], directed=False)
        values = problem.covariates[0].values * (problem.sources != problem.targets)
        with np.errstate(invalid="ignore"):
            means = pairs.sum(values) / np.outer(list(map(len, chosen)), room)
        variances = np.array([matrices.variances(side)[tuple(ends.T)] for side in chosen])
        estimates = [_Estimates(problem.covariates[0].name, means, variances, _NORMAL)]
    elif not estimates or not problem.is_complete():
        room = node_pairs(np.bincount(groups), ends[:, 0], ends[:, 1], problem.directed)
        edges, places = pairs.sum(view.multiplicity), np.outer(list(map(len, chosen)), room)
        is_binary = not problem.parallel_edges() and bool(np.all(edges <= places))
        estimates.insert(0, (_shares if is_binary else _rates)("density", edges, places))
    occupied = pairs.sum(view.multiplicity).any(axis=0)
    table = pd.concat([_rows(ends, each, interval)[occupied] for each in estimates]).dropna()
    table["clear"] = table["z"].abs() > special.ndtri(1 - (1 - interval) / 2 / max(len(table), 1))
    return table.sort_values("z", key=lambda z: -z.abs(), kind="stable", ignore_index=True)


def _layers(problem: Problem, keyword: str, given: Any) -> list[int]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise ValueError(f"{keyword} is empty; give a layer, or a list of layers")
    return sorted({layer_number(problem, name, keyword) for name in names})


class _SidedPairs(NamedTuple):
    """Each edge's side and pair of groups. Sums have a row for a side and a column for a pair."""

    used: Mask
    of_edge: Labels
    num_pairs: int

    def sum(self, values: np.ndarray) -> Floats:
        sums = np.bincount(self.of_edge[self.used], values[self.used], 2 * self.num_pairs)
        return sums.astype(np.float64).reshape(2, -1)


def _of_weights(covariate: Covariate, pairs: _SidedPairs) -> Iterator[_Estimates]:
    pairs = pairs._replace(used=pairs.used & covariate.present)
    counts, values = pairs.sum(covariate.present), covariate.values
    if not pairs.used.any():
        return
    try:
        numbers = as_numbers(values)
    except TypeError:
        for kind in pd.Series(values[pairs.used]).value_counts().index[:_MOST_CATEGORIES]:
            yield _shares(f"{covariate.name} = {as_text(kind)}", pairs.sum(values == kind), counts)
        return
    with np.errstate(divide="ignore", invalid="ignore"):
        means = pairs.sum(numbers) / counts
        squares = pairs.sum((numbers - means.ravel()[pairs.of_edge]) ** 2)
        # Amounts spread in proportion to their size.
        size = (pairs.sum(numbers).sum(axis=0) / counts.sum(axis=0)) ** 2
        scale = np.where(size > 0, size, 1.0) if np.all(numbers[pairs.used] >= 0) else 1.0
        usual = scale * (squares / scale).sum() / np.maximum(counts - 1, 0).sum()
        yield _Estimates(covariate.name, means, (squares + usual) / counts**2, counts)


def _shares(quantity: str, hits: Floats, trials: Floats) -> _Estimates:
    share = (hits + 0.5) / (trials + 1)
    values = hits / np.where(trials > 0, trials, np.nan)
    return _Estimates(quantity, values, share * (1 - share) / (trials + 2), _NORMAL)


def _rates(quantity: str, events: Floats, places: Floats) -> _Estimates:
    return _Estimates(quantity, events / places, (events + 0.5) / places**2, _NORMAL)


def _rows(ends: Labels, estimates: _Estimates, interval: float) -> pd.DataFrame:
    (first, second), variance = estimates.values, estimates.variances.sum(axis=0)
    difference, error = second - first, np.sqrt(variance)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = estimates.variances / variance
        freedom = np.where(variance > 0, 1 / (shares**2 / estimates.freedom).sum(axis=0), np.inf)
        t = np.where(difference == 0, 0.0, np.abs(difference) / error)
        tail = special.stdtr(freedom, -t)
        # Where the tail underflows, the two scales are compared through their logarithms.
        z = np.where(tail > 0, -special.ndtri(tail), np.sqrt(freedom * np.log1p(t**2 / freedom)))
    reach = special.stdtrit(freedom, (1 + interval) / 2) * error
    return pd.DataFrame(
        {
            "source": ends[:, 0],
            "target": ends[:, 1],
            "quantity": estimates.quantity,
            "first": first,
            "second": second,
            "difference": difference,
            "lower": difference - reach,
            "upper": difference + reach,
            "z": np.sign(difference) * np.where(np.isinf(t), np.inf, z),
        }
    )
