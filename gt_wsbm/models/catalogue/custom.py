"""A family of distributions that a user defines in Python."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.compiled import CompiledMarginal, compile_marginal
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.family import PredictiveAt
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.table import Table, grid, midpoints
from gt_wsbm.models.model import checked_name
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.scalar import RealModel
from gt_wsbm.models.shrinkage import pooled_means
from gt_wsbm.models.support import (
    Floats,
    Interval,
    check_exact_total,
    check_real_total,
    checked_number,
    checked_range,
    refuse,
)

# The argument ``upper``, and the core's name for that family on the levels above.
_UPPER_FAMILIES = {"exponential": "simplex", "normal": "sphere", "geometric": "composition"}

# How many values the pair above is worth when a value is predicted.
_BORROWED = 2.0


@dataclass(frozen=True, repr=False)
class Family(RealModel):
    """A new family: additive statistics of each value, and the marginal of a pair's sums.

    Parameters
    ----------
    name : str
        For tables and messages.
    statistics : callable
        Takes an array of values, and returns a list of arrays: the statistics of each value. A
        rounded real value gets their mean over its rounding interval.
    log_marginal : callable
        ``log_marginal(m, sums, parameters)`` is ln P of the m ≥ 1 values of one pair of groups,
        given an array of the sums of their statistics. Numba compiles it.
    parameters : dict, optional
        Names and default values of numbers that ``rec_params`` can set. ``log_marginal`` receives
        the values as an array, in this order.
    log_base : callable, optional
        The term of ln P that each value adds by itself, such as ``-ln x!``, from an array of
        values. It changes no fit, but comparisons and distributions need it.
    upper : {"exponential", "normal", "geometric"}, optional
        If ``log_marginal`` is conditional on the first statistic's sum, the family that models
        those sums on the levels above.
    support : (float, float), optional
        The range of the values, ends included. By default all reals.
    discrete : bool
        Whether the values are whole numbers, and ``log_marginal`` a probability.
    resolution : float, optional
        How finely real weights are rounded. By default 0 if no value repeats, else the smallest
        gap between values.
    missing : bool
        Whether NaN marks an edge without a value.

    Examples
    --------
    Exponential weights whose rate has an exponential prior:

    >>> def log_marginal(m, sums, parameters):
    ...     return math.lgamma(m + 1) - (m + 1) * math.log(sums[0] + 1)
    >>> waiting = Family("waiting", lambda x: [x], log_marginal, support=(0, math.inf))
    """

    name: str = field(default="", compare=False)
    statistics: Callable[[Floats], Any] | None = None
    log_marginal: Callable[..., float] | None = None
    _: KW_ONLY
    parameters: Any = ()
    log_base: Callable[[Floats], Floats] | None = None
    upper: str | None = None
    support: tuple[float, float] = (-math.inf, math.inf)
    discrete: bool = False

    use = "a model of your own"

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_name(self.name)
        self._check_functions(("statistics", "log_marginal"), ("log_base",))
        if self.upper is not None and self.upper not in _UPPER_FAMILIES:
            raise ValueError(f"upper must be one of {list(_UPPER_FAMILIES)}, not {self.upper!r}")
        self._set("support", checked_range("support", self.support, finite=False))
        self._set("discrete", flag("discrete", self.discrete))
        self._set("parameters", _checked_parameters(self.parameters))
        if self.discrete and self.resolution:
            raise ValueError("a discrete family has no resolution")

    def options(self) -> dict[str, Any]:
        rounding = {} if self.discrete else {"resolution": self.resolution}
        return {"missing": self.missing} | rounding | dict(self.parameters)

    def with_options(self, **options: Any) -> Self:
        self._check_option_names(options)
        parameters = {key: options.pop(key, value) for key, value in self.parameters}
        return dataclasses.replace(self, parameters=parameters, **options)

    @property
    def is_discrete(self) -> bool:
        return self.discrete

    @property
    def domain(self) -> Interval:
        return Interval(*self.support)

    def check(self, values: Floats) -> None:
        super().check(values)
        if self.discrete:
            refuse(values != np.floor(values), "fractional (not a whole number)")

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        values = super().example(size, rng)
        whole = math.ceil(max(self.support[0], -1e9)), math.floor(min(self.support[1], 1e9))
        return np.clip(np.rint(values), *whole) if self.discrete else values

    def admit(self, data: Observations) -> None:
        if len(data.y) == 0:
            return
        statistics, remedy = self._statistics(data), "correct the function or the support"
        refuse(~np.isfinite(statistics).all(axis=1), "without finite statistics", remedy)
        refuse(~np.isfinite(self._bases(data)), "without a finite log_base", remedy)
        check_real_total(np.abs(statistics).max(axis=1))
        first, remedy = statistics[:, 0], "put another statistic first, or change upper"
        problem = f"unfit for upper={self.upper!r}: the first statistic is"
        if self.upper in ("exponential", "geometric"):
            refuse(first < 0, f"{problem} negative", remedy)
        if self.upper == "geometric":
            refuse(first != np.floor(first), f"{problem} fractional", remedy)
            check_exact_total(first)

    def channel(self, data: Observations) -> Channel:
        statistics, upper = self._statistics(data), _UPPER_FAMILIES.get(self.upper or "")
        address = self._compiled(statistics).address
        return Channel(statistics, "custom", self._values, upper, function=address)

    def base_terms(self, data: Observations) -> float:
        return float(self._bases(data).sum())

    def in_force(self) -> dict[str, Any]:
        return dict(self.parameters)

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        statistics, empty = self._statistics(sums.data), sums.count == 0
        totals = _sum_rows(sums.pairs, statistics) + empty[:, None] * statistics.mean(axis=0)
        return self._next_value(sums.data, sums.count + empty, totals).take(at.index)

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        totals = _sum_rows(sums.pairs, self._statistics(sums.data))
        totals += _BORROWED * pooled_means(tree, totals, _BORROWED)
        law = self._next_value(sums.data, sums.count + _BORROWED, totals)
        return lambda at: Predictive(law.take(at.index), law.take(at.index))

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        return self.given_pairs(sums, new).quantile(rng.random(len(new.index)))

    def log_probability(self, values: Floats) -> float:
        """ln P of one pair that holds exactly these values."""
        data = Observations(values)
        sums = self._statistics(data).sum(axis=0, keepdims=True)
        marginal = self._compiled(sums)(np.array([float(len(values))]), sums, self._values)
        return float(marginal[0]) + self.base_terms(data)

    def conditions_on_sum(self, values: Floats) -> bool:
        """Whether the levels above model the sum of the values themselves."""
        first = self._statistics(Observations(values))[:, 0]
        return self.upper is not None and bool(np.array_equal(first, values))

    @property
    def _values(self) -> tuple[float, ...]:
        return tuple(value for _, value in self.parameters)

    def _compiled(self, statistics: Floats) -> CompiledMarginal:
        assert self.log_marginal is not None
        width = statistics.shape[1]
        return compile_marginal(self.log_marginal, width, len(self.parameters), self.name)

    def _statistics(self, data: Observations) -> Floats:
        """Shape (values, statistics)."""

        def table(y: Floats) -> Floats:
            assert self.statistics is not None
            columns = np.atleast_2d(np.asarray(self.statistics(y), dtype=np.float64))
            if columns.ndim != 2 or columns.shape[1] != len(y):
                raise TypeError(
                    f"the model {self.name!r}: statistics must return a list of arrays, each "
                    f"with one number per value, not the shape {columns.shape}"
                )
            return columns.T

        return np.ascontiguousarray(data.rounded_means(table))

    def _bases(self, data: Observations) -> Floats:
        if self.log_base is None:
            return np.zeros(len(data.y))
        return np.broadcast_to(data.rounded_means(self.log_base), data.y.shape)

    def _next_value(self, data: Observations, counts: Floats, sums: Floats) -> Law:
        """Each pair's marginal with one more value, normalised over a grid of such values."""
        edges = grid(data.y, self.domain, self.discrete)
        points = Observations(np.rint(midpoints(edges)) if self.discrete else midpoints(edges))
        statistics, marginal = self._statistics(points), self._compiled(sums)
        logs = np.column_stack(
            [marginal(counts + 1, sums + row, self._values) for row in statistics]
        )
        logs += self._bases(points) + np.log(np.diff(edges))
        logs[~np.isfinite(logs)] = -np.inf
        peaks = logs.max(axis=1, keepdims=True)
        if not np.isfinite(peaks).all():
            raise ValueError(f"the model {self.name!r}: log_marginal is not finite for some pair")
        masses = np.exp(logs - peaks)
        masses /= masses.sum(axis=1, keepdims=True)
        return Table(np.arange(len(counts)), edges, masses, self.discrete)


def _sum_rows(pairs: Pairs, statistics: Floats) -> Floats:
    return np.column_stack([pairs.sum(column) for column in statistics.T])


def _checked_parameters(parameters: Any) -> tuple[tuple[str, float], ...]:
    named = isinstance(parameters, Mapping) or (
        isinstance(parameters, tuple) and all(isinstance(item, tuple) for item in parameters)
    )
    if not named or not all(isinstance(key, str) for key in dict(parameters)):
        raise TypeError(f"parameters must be a dict of names and numbers, not {parameters!r}")
    if taken := {"missing", "resolution", "conjugate"} & set(dict(parameters)):
        raise ValueError(f"a parameter cannot be called {taken.pop()!r}")
    return tuple((key, checked_number(key, value)) for key, value in dict(parameters).items())
