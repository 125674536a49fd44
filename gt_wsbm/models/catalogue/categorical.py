"""Edge types: each pair of groups has its own mix of categories."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.models.catalogue.ordinal import MOST_LEVELS, Ordinal, order_guide, scale_cost
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.estimation import maximise
from gt_wsbm.models.laws.categories import Categories
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.laws.levels import Levels
from gt_wsbm.models.model import NOT_AN_OPTION, Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.resolution import distinct, nearest
from gt_wsbm.models.shrinkage import pooled_means
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.support import (
    POSITIVE,
    Floats,
    Indices,
    Mask,
    as_numbers,
    checked_number,
    refuse,
)

# The core keeps a count per class, edge and pair. Rarer categories share the last class.
MAX_CLASSES = 32


@dataclass(frozen=True, kw_only=True, repr=False)
class Categorical(Model):
    """Edge types, as strings or integers. Their order and coding make no difference.

    Each pair of groups draws its mix of types from a Dirichlet distribution. Of more than 32
    types, only the 31 most frequent tell groups apart.

    Parameters
    ----------
    concentration : float, optional
        How many edges the overall mix is worth: small if the pairs differ. Fitted by default.
    frequencies : dict, optional
        Each type's overall share; by default its share of the edges.
    missing : bool
        Whether NaN, None or an empty string marks an edge without a type.
    """

    concentration: float | None = None
    frequencies: Any = None
    fitted: tuple[str, ...] = field(default=(), metadata=NOT_AN_OPTION)

    name = "categorical"
    accepts = "strings or integers"
    use = "edge types without an order"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("fitted", tuple(self.fitted))
        self._check_optional_number("concentration", POSITIVE)
        if self.frequencies is not None:
            self._set("frequencies", _checked_frequencies(self.frequencies))

    def convert(self, column: np.ndarray) -> np.ndarray:
        codes, labels = pd.factorize(column.astype(np.float64) if column.dtype == "g" else column)
        plain = [_plain(label) for label in labels]
        if self.missing:
            plain = [np.nan if label == "" else label for label in plain]
        # A missing value has the code -1.
        return np.array([*plain, np.nan], dtype=object)[codes]

    def check(self, values: np.ndarray) -> None:
        codes, labels = pd.factorize(values)
        odd = np.array([not isinstance(_plain(label), str | int) for label in labels], dtype=bool)
        hint = "use 'numeric-categorical' or 'ordinal' for a few distinct numbers"
        refuse(
            odd[codes],
            "neither a string nor a whole number",
            hint=hint * (len(labels) <= MOST_LEVELS),
        )
        if self.frequencies is not None:
            known = dict(self.frequencies)
            unknown = np.array([label not in known for label in labels], dtype=bool)
            refuse(unknown[codes], "not among the frequencies", "list every type in frequencies")

    def encode(self, values: np.ndarray) -> Encoding:
        # Categories are numbered by first appearance, which no recoding changes.
        codes, labels = pd.factorize(values)
        if self.frequencies is None:
            shares = np.bincount(codes) / max(len(codes), 1)
        else:
            given, seen = dict(self.frequencies), set(labels)
            unseen = np.array([label for label in given if label not in seen], dtype=object)
            labels = np.concatenate([labels, unseen])
            shares = np.array([given[label] for label in labels])
            shares /= shares.sum()
        model = self
        if self.concentration is None:
            start = float(max(len(labels), 1))
            model = dataclasses.replace(self, concentration=start, fitted=("concentration",))
        return self._encoding(model, codes, labels, shares)

    def _encoding(self, *fields: Any) -> Encoding:
        return _CategoricalEncoding(*fields)

    def example(self, size: int, rng: np.random.Generator) -> np.ndarray:
        labels = list(dict(self.frequencies or {"road": 1, "rail": 1, "air": 1}))
        return np.array(labels, dtype=object)[rng.integers(len(labels), size=size)]


class NumericCategorical(Categorical):
    """:class:`Categorical` for a few numbers, which stay numbers in forecasts and figures."""

    accepts = f"up to {MOST_LEVELS} distinct numbers"
    use = "categorical as auto tries it on numbers: it also predicts means and intervals"
    is_discrete = True

    def options(self) -> dict[str, Any]:
        return {"missing": self.missing, "concentration": self.concentration}

    def convert(self, column: np.ndarray) -> np.ndarray:
        return as_numbers(column)

    def check(self, values: np.ndarray) -> None:
        Ordinal().check(values)

    def encode(self, values: np.ndarray) -> Encoding:
        levels = distinct(values)[0]
        return super().encode(levels[nearest(levels, values)])

    def _encoding(self, *fields: Any) -> Encoding:
        return _NumericEncoding(*fields)

    def example(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return Ordinal().example(size, rng)


def _plain(label: Any) -> Any:
    """Whole numbers as int, whatever their type."""
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, Real) and math.isfinite(label) and label == math.floor(label):
        return math.floor(label)
    return label


def _checked_frequencies(frequencies: Any) -> tuple[tuple[Any, float], ...]:
    try:
        items = dict(frequencies.items() if isinstance(frequencies, pd.Series) else frequencies)
    except (TypeError, ValueError):
        items = {}
    if not items:
        raise TypeError(f"frequencies must map each type to its share, not {frequencies!r}")
    return tuple(
        (_plain(label), checked_number(f"the frequency of {label!r}", share, POSITIVE))
        for label, share in items.items()
    )


@dataclass(frozen=True, eq=False)
class _CategoricalEncoding(Encoding):
    model: Categorical
    codes: Indices
    labels: np.ndarray
    shares: Floats

    @property
    def classes(self) -> Indices:
        """Each category's class. Equally frequent categories are treated alike."""
        if len(self.shares) <= MAX_CLASSES:
            return np.arange(len(self.shares))
        frequent = self.shares > np.sort(self.shares)[-MAX_CLASSES]
        return np.where(frequent, np.cumsum(frequent) - 1, frequent.sum())

    @property
    def class_shares(self) -> Floats:
        return np.bincount(self.classes, self.shares).astype(np.float64)

    @property
    def prior(self) -> Floats:
        assert self.model.concentration is not None
        return self.model.concentration * self.class_shares

    def channels(self) -> list[Channel]:
        prior = self.prior
        if len(prior) < 2:
            return []
        one_hot = np.eye(len(prior))[self.classes[self.codes]]
        return [Channel(one_hot, "categorical", tuple(prior.tolist()))]

    def constant(self) -> float:
        return -float(np.log(self._share_of_class())[self.codes].sum())

    def closing_cost(self) -> float:
        if len(self.shares) < 2:
            return 0.0
        estimated = len(self.shares) - 1 if self.model.frequencies is None else 0
        return (estimated + len(self.model.fitted)) * math.log(len(self.codes)) / 2

    def parameters(self) -> dict[str, Any]:
        given = self.model.frequencies
        return {"concentration": self.model.concentration} | (
            {} if given is None else {"frequencies": dict(given)}
        )

    def refit(self, pairs: Pairs) -> Encoding:
        counts, shares = self._counts(pairs), self.class_shares
        rows, columns = np.nonzero(counts)
        counts = counts[rows, columns]

        def log_likelihood(values: Mapping[str, float]) -> float:
            total = values["concentration"]
            gains = log_rising(total * shares[columns], counts).sum()
            return float(gains - log_rising(total, pairs.counts).sum())

        best = maximise(log_likelihood, {"concentration": float(len(shares))}, {})
        return dataclasses.replace(self, model=dataclasses.replace(self.model, **best))

    def select(self, keep: Mask) -> Encoding:
        return dataclasses.replace(self, codes=self.codes[keep])

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return self._law(self._counts(pairs) + self.prior).take(at.index)

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        counts, strength = self._counts(tree.pairs), float(self.prior.sum())
        # The overall mix keeps a type that was hidden on every edge possible.
        above = 0.99 * pooled_means(tree, counts, strength) + 0.01 * self.class_shares
        law = self._law(counts + strength * above)
        mean = law.mean() if isinstance(law, Levels) else np.full(tree.pairs.size, np.nan)
        return lambda at: Forecast(law.take(at.index), mean[at.index])

    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> np.ndarray:
        weights = rng.gamma(self._counts(pairs) + self.prior) + 1e-300
        sizes = rng.multinomial(new.counts.astype(np.int64), weights / weights.sum(axis=1)[:, None])
        drawn = np.empty(len(new.index), dtype=np.int64)
        drawn[new.shuffled_order(rng)] = np.repeat(np.indices(sizes.shape)[1], sizes.ravel())
        codes, classes, shares = np.empty_like(drawn), self.classes, self._share_of_class()
        for each in range(sizes.shape[1]):
            members, edges = np.flatnonzero(classes == each), drawn == each
            codes[edges] = rng.choice(members, edges.sum(), p=shares[members])
        return self.labels[codes]

    def _law(self, weights: Floats) -> Law:
        mix = weights / weights.sum(axis=1, keepdims=True)
        return Categories(mix, self.labels, self.classes, self._share_of_class())

    def _share_of_class(self) -> Floats:
        return self.shares / self.class_shares[self.classes]

    def _counts(self, pairs: Pairs) -> Floats:
        """Shape (pairs, classes)."""
        width = len(self.class_shares)
        cells = pairs.index * width + self.classes[self.codes]
        counts = np.bincount(cells, minlength=pairs.size * width)
        return counts.reshape(pairs.size, width).astype(np.float64)


class _NumericEncoding(_CategoricalEncoding):
    def channels(self) -> list[Channel]:
        rank = np.argsort(np.argsort(self.labels))[self.codes]
        return super().channels() + order_guide(rank, len(self.labels))

    def closing_cost(self) -> float:
        return super().closing_cost() + scale_cost(np.sort(self.labels), len(self.codes))

    def _law(self, weights: Floats) -> Law:
        order, law = np.argsort(self.labels), super()._law(weights)
        assert isinstance(law, Categories)
        return Levels(law.probabilities()[:, order], self.labels[order])
