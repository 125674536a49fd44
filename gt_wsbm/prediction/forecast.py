"""The predictive distribution of a covariate between given nodes, under one hierarchy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.categories import Categories
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.support import Floats, Indices

# The quantiles of counts take a table per pair, so pairs are taken in blocks.
_BLOCK = 1024


class PairForecast:
    """Forecasts for the edges, real or not, from ``sources`` to ``targets``."""

    def __init__(
        self,
        problem: Problem,
        partitions: Sequence[Indices],
        covariate: Covariate,
        sources: Indices,
        targets: Indices,
    ) -> None:
        # The pairs of groups that are asked for join the tree, whether they have edges or not.
        first = np.concatenate([problem.sources, sources])
        second = np.concatenate([problem.targets, targets])
        links = []
        for groups in partitions:
            first, second, link = _pairs_of(groups[first], groups[second], problem.directed)
            links.append(link)
        links.append(np.zeros(len(first), dtype=np.int64))
        edges = len(problem.sources)
        tree = PairTree(Pairs(links[0][:edges], len(links[1])), tuple(links[1:]))
        self._law, self._mean = covariate.predictive(tree)
        self._asked, self._rows = np.unique(links[0][edges:], return_inverse=True)

    def table(self, interval: float) -> pd.DataFrame:
        """The summaries that ``predict_weights`` returns."""
        law = self._law
        if isinstance(law, Categories):
            chances = law.take(self._asked).probabilities()
            columns = {
                "mode": law.labels[chances.argmax(axis=1)],
                "probability": chances.max(axis=1),
            }
        else:
            levels = np.array([[0.5], [(1 - interval) / 2], [(1 + interval) / 2]])
            blocks = np.array_split(self._asked, len(self._asked) // _BLOCK + 1)
            median, lower, upper = np.hstack([law.take(block).quantile(levels) for block in blocks])
            columns = {
                "mean": self._mean[self._asked],
                "median": median,
                "lower": lower,
                "upper": upper,
            }
        return pd.DataFrame({name: column[self._rows] for name, column in columns.items()})

    def log_density(self, values: np.ndarray, width: float) -> Floats:
        """ln of each value's probability per unit, where a value stands for a cell of ``width``."""
        law = self._law.take(self._asked[self._rows])
        if law.discrete:
            return law.log_density(values) - np.log(width)
        with np.errstate(all="ignore"):
            cell = law.cdf(values + width / 2) - law.cdf(np.nextafter(values - width / 2, -np.inf))
            # A tiny difference of probabilities is rounding error, and the density is as good.
            return np.where(cell > 1e-9, np.log(cell) - np.log(width), law.log_density(values))


def _pairs_of(first: Indices, second: Indices, directed: bool) -> tuple[Indices, Indices, Indices]:
    """The two ends of each distinct pair, and the number of each given pair among them."""
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    size = int(second.max(initial=0)) + 1
    codes, numbers = np.unique(first * size + second, return_inverse=True)
    return codes // size, codes % size, numbers
