"""The contract that every weight model keeps, as a test that you can run on your own."""

from __future__ import annotations

import math
import pickle
import warnings
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd
from scipy.integrate import quad

from gt_wsbm._graph_tool import new_graph
from gt_wsbm.models.catalogue.custom import Family
from gt_wsbm.models.inputs import configured
from gt_wsbm.models.model import Model
from gt_wsbm.models.support import Floats
from gt_wsbm.prediction.distribution import weight_distribution
from gt_wsbm.states import access
from gt_wsbm.states.arguments import edge_property
from gt_wsbm.states.nested import NestedWeightedState

__all__ = ["check_model"]

_NODES, _GROUPS, _EDGES = 24, 6, 300


def check_model(model: Any, values: Any = None, *, seed: int = 0) -> None:
    """Raise ``AssertionError``, saying what is wrong, unless ``model`` behaves as a model must.

    On small random networks, directed and not, it checks that

    - the description length is finite, and depends on no order of edges or labels of groups;
    - each move's predicted change is the change of a fresh computation, at every level;
    - a missing value is the same as no value, and NaN and infinity are otherwise refused;
    - a state with the model survives pickling;
    - a :class:`~gt_wsbm.Family`'s probabilities add up to 1;
    - the fitted distribution adds up to 1, and values drawn from the model follow it.

    Parameters
    ----------
    model : str or model
    values : array, optional
        Typical weights, to draw the edges' values from. By default some in the model's support.
    seed : int

    Examples
    --------
    >>> check_model("lognormal")
    """
    model, rng = configured("x", model, None), np.random.default_rng(seed)
    if values is not None and len(values) == 0:
        raise ValueError("values is empty; give some weights, or leave it out")
    with warnings.catch_warnings():
        # They are about the values, such as a constant covariate, and not about the model.
        warnings.filterwarnings("ignore", "covariate ", UserWarning)
        for directed in (False, True):
            drawn = model.example(_EDGES, rng) if values is None else rng.choice(values, _EDGES)
            case = _Case(model, drawn, directed, rng)
            for check in (_symmetries, _moves, _missing_values, _pickling, _distribution):
                check(case)
        if isinstance(model.innermost, Family):
            _normalisation(model.innermost, rng)


class _Case:
    """A multigraph with self-loops, a hierarchy of two levels, and a state on them."""

    def __init__(self, model: Model, values: np.ndarray, directed: bool, rng: np.random.Generator):
        self.model, self.values, self.directed, self.rng = model, values, directed, rng
        self.edges = rng.integers(_NODES, size=(len(values), 2))
        self.bs = [rng.permutation(_NODES) % _GROUPS, np.arange(_GROUPS) % 2]
        self.state = self.make(self.edges, values, self.bs, model)
        # With fitted parameters fixed from here on, only the hierarchy changes a length.
        self.model = access.problem_of(self.state).covariates[0].model

    def make(self, edges: np.ndarray, values: np.ndarray, bs: Any, model: Model) -> Any:
        g = new_graph(_NODES, directed=self.directed)
        g.add_edge_list(edges)
        is_numeric = values.dtype.kind in "fiub"
        g.ep["x"] = edge_property(g, values.astype(np.float64 if is_numeric else object))
        return NestedWeightedState(
            g, bs=bs, recs=["x"], rec_types=[model], deg_corr=True, strength_corr=False
        )

    def require(self, condition: Any, failure: str) -> None:
        if not condition:
            raise AssertionError(f"the model {self.model.name!r}: {failure}")

    def require_equal(self, first: float, second: float, failure: str) -> None:
        same = math.isclose(first, second, rel_tol=1e-8, abs_tol=1e-6)
        self.require(same, f"{failure} ({first} against {second} nats)")


def _symmetries(case: _Case) -> None:
    length = case.state.entropy()
    case.require(math.isfinite(length), f"the description length is {length}")
    order, labels = case.rng.permutation(len(case.edges)), case.rng.permutation(_GROUPS)
    bs = [labels[case.bs[0]], case.bs[1][np.argsort(labels)]]
    shuffled = case.make(case.edges[order], case.values[order], bs, case.model)
    case.require_equal(length, shuffled.entropy(), "the order of edges or groups matters")


def _moves(case: _Case) -> None:
    state = case.make(case.edges, case.values, case.bs, case.model)
    for level in (0, 0, 0, 0, 1, 0, 0, 1):
        groups = np.array(state.get_bs()[level])
        used = np.unique(state.get_bs()[0]) if level else np.arange(_NODES)
        node = int(case.rng.choice(used))
        targets = np.setdiff1d(groups[used], groups[node])
        if len(targets) == 0:
            continue
        before, target = state.entropy(), int(case.rng.choice(targets))
        predicted = state.levels[level].virtual_vertex_move(node, target)
        state.levels[level].move_vertex(node, target)
        fresh = case.make(case.edges, case.values, state.get_bs(), case.model).entropy()
        case.require_equal(predicted, fresh - before, f"a move at level {level} is mispredicted")
        case.require_equal(state.entropy(), fresh, "the running description length is off")


def _missing_values(case: _Case) -> None:
    absent = case.rng.random(len(case.values)) < 0.3
    values = case.values.astype(np.float64 if case.values.dtype.kind in "fiub" else object)
    values[absent] = np.nan
    masked = case.make(case.edges, values, case.bs, case.model.with_options(missing=True))
    fewer = case.make(case.edges[~absent], case.values[~absent], case.bs, case.model)
    lengths = (state.entropy_terms()["x"].sum() for state in (masked, fewer))
    case.require_equal(next(lengths), next(lengths), "a missing value is not the same as none")
    for bad in (np.nan, np.inf):
        values[absent] = bad
        try:
            case.make(case.edges, values, case.bs, case.model.with_options(missing=False))
        except ValueError:
            continue
        case.require(False, f"the value {bad} is accepted")


def _pickling(case: _Case) -> None:
    try:
        data = pickle.dumps(case.state)
    except (pickle.PicklingError, AttributeError):
        data = cloudpickle.dumps(case.state)  # As a lambda or local function reaches a worker.
    case.require_equal(case.state.entropy(), pickle.loads(data).entropy(), "pickling changes it")


def _distribution(case: _Case) -> None:
    fitted = weight_distribution(case.state)
    drawn = fitted.sample(20_000, seed=int(case.rng.integers(2**32)))
    if fitted.categories is not None:
        total, points = float(fitted.pmf(fitted.categories).sum()), fitted.categories
        expected = fitted.pmf(points)
        observed = pd.Series(drawn).value_counts(normalize=True).reindex(points, fill_value=0)
    else:
        total = float(fitted.cdf(np.inf) - fitted.cdf(-np.inf))
        points = np.quantile(drawn, np.linspace(0.05, 0.95, 19), method="lower")
        points += 1e-9 * np.abs(points)
        expected, observed = fitted.cdf(points), (drawn[:, None] <= points).mean(axis=0)
    case.require(abs(total - 1) < 1e-3, f"the fitted distribution adds up to {total}")
    gap = np.abs(expected - observed).max()
    case.require(gap < 0.03, f"drawn values miss the fitted distribution by {gap:.2f}")


def _normalisation(family: Family, rng: np.random.Generator) -> None:
    """Summing or integrating one value out of a pair must leave the rest's probability."""
    seen = family.example(3, rng)
    low, high = family.support
    if family.upper is None:
        for rest in (seen[:0], seen[:1], seen):
            before = family.log_probability(rest) if len(rest) else 0.0

            def one_more(x: float, rest: Floats = rest, before: float = before) -> float:
                return family.log_probability(np.append(rest, x)) - before

            _require_one(family, one_more, low, high, f"a value after {len(rest)} others")
    elif family.conditions_on_sum(seen):
        total = float(seen[:2].sum())
        low, high = max(low, total - high), min(high, total - low)

        def with_partner(x: float) -> float:
            return family.log_probability(np.array([x, total - x]))

        _require_one(family, with_partner, low, high, f"two values of sum {total:g}")


def _require_one(
    family: Family, log_probability: Callable[[float], float], low: float, high: float, what: str
) -> None:
    def probability(x: float) -> float:
        value = log_probability(x)
        return math.exp(min(value, 700.0)) if math.isfinite(value) else 0.0

    if family.discrete:
        first, last = math.ceil(max(low, -5000)), math.floor(min(high, max(low, 0) + 5000))
        total = sum(probability(x) for x in range(first, last + 1))
        # A heavy tail may still hold some of the probability.
        tolerance = 1e-3 + 20_000 * (
            (first > low) * probability(first) + (last < high) * probability(last)
        )
    else:
        inner = [end for end in (-100, -10, -1, 0, 1, 10, 100) if low < end < high]
        pieces = zip([low, *inner], [*inner, high], strict=True)
        results = [quad(probability, a, b, limit=200, full_output=True)[:2] for a, b in pieces]
        total, error = np.sum(results, axis=0)
        tolerance = 1e-3 + min(error, 0.05)
    if not abs(total - 1) <= tolerance:
        raise AssertionError(
            f"the model {family.name!r}: the probabilities of {what} add up to {total:.4g}, not "
            "1. Comparisons need the constants of log_marginal, log_base and the right support"
        )
