"""The distribution of the weights that a fit implies."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gt_wsbm._checks import whole_number
from gt_wsbm.engine.layers import layer_number
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.categories import Categories
from gt_wsbm.models.pairs import Observations, Pairs, Sums
from gt_wsbm.models.registry import as_model
from gt_wsbm.models.resolution import REPEAT_TOLERANCE, Rounded
from gt_wsbm.models.scalar import CountModel, RealModel
from gt_wsbm.models.support import POSITIVE, Floats, Indices, Mask, checked_number
from gt_wsbm.prediction.mixture import Mixture
from gt_wsbm.prediction.weights import valued_covariate

# A pair of this size stands for an infinite one.
_LIMIT_SIZE = 10**6
# With offsets each edge has a law of its own; this many, evenly spaced, stand for all.
_MOST_LAWS = 4096


def weight_distribution(
    state: Any, rec: int | str = 0, *, one_group: bool = False, layer: Any = None
) -> WeightDistribution:
    """The distribution of a covariate under a fit, on the covariate's own scale.

    It is the distribution of one value given its pair of groups, and its offset or trials, averaged
    over the edges.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int or str
        The covariate's position or name.
    one_group : bool
        Give the same model with all nodes in one group instead: what the groups improve on.
    layer : optional
        Average over the edges of this layer alone.

    Returns
    -------
    WeightDistribution
        Has ``pdf`` or, if ``discrete``, ``pmf``; ``cdf``; ``atoms``; ``distance`` to the data; and
        ``sample``.
    """
    view, covariate = valued_covariate(state, rec)
    problem, groups, shown = view.problem, view.partitions[0], None
    if layer is not None:
        shown = np.asarray(problem.ec == layer_number(problem, layer))
        if not covariate.present[shown].any():
            raise ValueError(f"covariate {covariate.name!r} has no value in the layer {layer!r}")
    pairs = problem.pair_of_edge(np.zeros_like(groups) if one_group else groups)
    return distribution_of(covariate.refit(pairs) if one_group else covariate, pairs, shown)


def distribution_of(
    covariate: Covariate, pair_of_edge: Indices, shown: Mask | None = None
) -> WeightDistribution:
    kind = CategoryDistribution if covariate.values.dtype == object else WeightDistribution
    return kind(covariate, pair_of_edge, shown)


def _typical_edges(covariate: Covariate, pairs: Pairs, chosen: Mask) -> tuple[Edges, Floats]:
    """Edges whose laws stand for those of the ``chosen``, and for how many each stands."""
    given, index = covariate.conditions.select(chosen), pairs.index[chosen]
    own = given.offset if given.trials is None else given.trials
    keys = index[None] if own is None else np.array([own, index])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.diff(keys[:, order], prepend=np.nan).any(axis=0))
    sizes = np.diff(starts, append=len(order)).astype(np.float64)
    if own is not None and len(starts) > _MOST_LAWS:
        starts = ((np.arange(_MOST_LAWS) + 0.5) * len(order) / _MOST_LAWS).astype(np.int64)
        sizes = np.ones(_MOST_LAWS)
    return Edges(index[order[starts]], pairs.size, given.select(order[starts])), sizes


class WeightDistribution(Mixture):
    """What :func:`weight_distribution` returns.

    Attributes
    ----------
    covariate, model : str
        Their names.
    values : array
        The data, without missing values.
    categories : array or None
        The types of a categorical covariate, in the order that ``cdf`` adds them up.
    """

    _shown: Mask | None = None

    def __init__(
        self, covariate: Covariate, pair_of_edge: Indices, shown: Mask | None = None
    ) -> None:
        self._source, self._pairs, self._shown = covariate, Pairs.of(pair_of_edge), shown
        chosen = covariate.present if shown is None else covariate.present & shown
        edges, sizes = _typical_edges(covariate, self._pairs, chosen)
        super().__init__(covariate.given_pairs(self._pairs, edges), sizes)
        self.covariate, self.model = covariate.name, covariate.model.name
        self.values = covariate.values[chosen]
        self.categories: np.ndarray | None = None

    @cached_property
    def distance(self) -> float:
        """The Kolmogorov-Smirnov distance to the data: the largest gap between the two cdfs.

        A rounded value counts as its interval. Many distinct values are thinned to evenly spaced
        quantiles, at least 200. For categories it is the total variation distance.
        """
        ordered = np.sort(self.values)
        count = max(200, 500_000 // len(self._weights))
        x = np.unique(ordered)
        if len(x) > count:
            x = np.unique(ordered[np.linspace(0, len(ordered) - 1, count).astype(np.int64)])
        reach = np.maximum(self._source.encoding.resolution / 2, REPEAT_TOLERANCE / 2 * np.abs(x))
        if self.discrete:
            fitted = self.cdf(x)
            fitted = np.concatenate([fitted - self.pmf(x), fitted])
            points = np.concatenate([np.nextafter(x, -np.inf), x])
        else:
            points = np.concatenate([np.nextafter(x - reach, -np.inf), x + reach])
            fitted = self.cdf(points)
        observed = np.searchsorted(ordered, points, side="right") / len(ordered)
        return float(np.abs(fitted - observed).max())

    def sample(self, size: int, *, seed: int | None = None) -> np.ndarray:
        """Draw ``size`` values, from replicates of the weights of the whole network."""
        size, rng = whole_number("size", size, 0), np.random.default_rng(seed)
        index, replicates = self._pairs.index, max(1, -(-size // len(self.values)))
        shown = slice(None) if self._shown is None else self._shown
        drawn = np.concatenate(
            [self._source.sample(index, index, rng)[shown] for _ in range(replicates)]
        )
        return rng.permutation(drawn[~pd.isna(drawn)])[:size]

    def __repr__(self) -> str:
        return f"<distribution of {self.covariate!r} under the model {self.model!r}>"


class CategoryDistribution(WeightDistribution):
    def __init__(
        self, covariate: Covariate, pair_of_edge: Indices, shown: Mask | None = None
    ) -> None:
        super().__init__(covariate, pair_of_edge, shown)
        law = self._law
        assert isinstance(law, Categories)
        overall = (self._weights @ law.mix)[law.classes] * law.share_of_class
        order = sorted(range(len(overall)), key=lambda k: _sort_key(law.labels[k]))
        self.categories = law.labels[order]
        self._shares = pd.Series(overall[order], pd.Index(self.categories, dtype=object))

    def pmf(self, x: ArrayLike) -> Floats:
        labels = np.asarray(x, dtype=object)
        shares = self._shares.reindex(labels.ravel(), fill_value=0.0)
        return shares.to_numpy().reshape(labels.shape)[()]

    def cdf(self, x: ArrayLike) -> Floats:
        labels = np.asarray(x, dtype=object)
        keys = [_sort_key(label) for label in self._shares.index]
        reached = [sum(key <= _sort_key(label) for key in keys) for label in labels.ravel()]
        steps = np.concatenate([[0.0], self._shares.to_numpy().cumsum()])
        return steps[reached].reshape(labels.shape)[()]

    @cached_property
    def distance(self) -> float:
        observed = pd.Series(self.values, dtype=object).value_counts(normalize=True)
        return float(
            (self._shares - observed.reindex(self._shares.index, fill_value=0)).abs().sum() / 2
        )


def _sort_key(label: Any) -> tuple[bool, Any]:
    return isinstance(label, str), label


def one_value(model: Any, size: int | None, mean: float, *, deviation: float = 1.0) -> Mixture:
    """The distribution of one of a pair's ``size`` values, given their ``mean``.

    ``size=None`` is the limit of a large pair. ``deviation`` is the standard deviation of the
    values, for the normal family. Counts start from 0, and their sum is rounded.
    """
    family = as_model(model)
    plain = isinstance(family, CountModel) or (
        isinstance(family, RealModel)
        and family.transformation(Rounded.around(np.ones(1), 0)).is_shift
    )
    if not plain or not isinstance(family, CountModel | RealModel):
        raise ValueError(
            f"the model {family.name!r} transforms its values; use the family beneath it: "
            "exponential, normal, gamma, geometric, poisson, binomial or negative-binomial"
        )
    size = _LIMIT_SIZE if size is None else whole_number("size", size, 1)
    mean = checked_number("mean", mean, family.domain)
    if family.is_discrete:
        whole, extra = divmod(round(size * mean), size)
        data = Observations(whole + (np.arange(size) < extra).astype(np.float64))
        family.check(data.y)
    else:
        width = checked_number("deviation", deviation, POSITIVE) * np.sqrt(12)
        data = Observations(np.full(size, mean), np.full(size, width))
    defaults = {"N": max(1, round(2 * mean)), "shape": 2.0}
    unset = {key for key, value in family.options().items() if value is None}
    family = family.with_options(**{key: defaults[key] for key in unset & defaults.keys()})
    pairs = Pairs(np.zeros(size, dtype=np.int64), 1)
    return Mixture(
        family.started(data).given_pairs(Sums(data, pairs), Edges(pairs.index[:1], 1)), np.ones(1)
    )
