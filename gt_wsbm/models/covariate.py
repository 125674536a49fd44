"""One edge covariate with its model: what the states, the search and the analyses share."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.support import Indices, Mask, Unsupported, refuse, scattered


@dataclass(frozen=True, eq=False, repr=False)
class Covariate:
    """Checked values, one per edge, and their model. Immutable; holds no graph-tool object.

    Only this class knows of missing values. So a model that decomposes a weight, as a hurdle does,
    makes each part a covariate that is missing on some edges.
    """

    name: str
    values: np.ndarray
    """On the original scale; NaN is a missing value. Categories are objects."""
    model: Model
    """Holds the current value of every fitted parameter."""
    present: Mask
    """The edges that have a value."""
    encoding: Encoding
    """Of the values that are present."""
    request: Model | None = None
    """The ``"auto"`` that was asked for, as long as ``model`` is only provisional."""
    unfitted: bool = False
    """Whether fitted parameters still have a starting guess, and not a given or fitted value."""
    held_out: tuple[Mask, np.ndarray] | None = None
    """The edges whose values :meth:`hide` removed, and all values before it."""

    @classmethod
    def build(cls, name: str, values: np.ndarray, model: Model) -> Covariate:
        """Check and encode values that ``model.convert`` gave; raises ``Unsupported``."""
        return cls.part(model, values, ~check_finite(values, model.missing), name)

    @classmethod
    def part(cls, model: Model, values: np.ndarray, present: Mask, name: str = "") -> Covariate:
        """The covariate that has the finite ``values`` on the edges ``present``."""
        whole = present.all()
        values = values.view() if whole else np.where(present, values, np.nan)
        values.flags.writeable = False
        chosen = values if whole else values[present]
        try:
            model.check(chosen)
            encoding = model.encode(chosen)
        except Unsupported as error:
            raise error.within(present) from None
        started = model.with_innermost(encoding.model)
        unfitted = started.fitted_names != model.fitted_names
        return cls(name, values, started, present, encoding, unfitted=unfitted)

    @property
    def automatic(self) -> bool:
        return self.request is not None

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        label = f"covariate {self.name!r}, model {self.model.name!r}"
        channels = self.encoding.channels() if self.present.any() else []
        return tuple(channel.placed(self.present, label) for channel in channels)

    @cached_property
    def constant(self) -> float:
        """The nats to add to what the channels cost."""
        return float(self.encoding.constant()) if self.present.any() else 0.0

    @cached_property
    def closing_cost(self) -> float:
        """The nats to add before comparing with another model of the same values."""
        return float(self.encoding.closing_cost()) if self.present.any() else 0.0

    @property
    def has_fitted_parameters(self) -> bool:
        return bool(self.model.fitted_names)

    def refit(self, pair_of_edge: Indices) -> Covariate:
        """With the fitted parameters at their maximum likelihood on this partition."""
        if not self.has_fitted_parameters:
            return self
        pairs = Pairs.of(pair_of_edge).select(self.present)
        encoding = self.encoding.refit(pairs) if self.present.any() else self.encoding
        model = self.model.with_innermost(encoding.model)
        return dataclasses.replace(self, model=model, encoding=encoding, unfitted=False)

    def held(self) -> Covariate:
        """With the fitted parameters fixed at their present values."""
        if not self.has_fitted_parameters:
            return self
        estimates = {name: self.model.options()[name] for name in self.model.fitted_names}
        return self.with_model(self.model.with_options(**estimates))

    def rec_params(self) -> dict[str, Any]:
        """The parameters in force. Given back as ``rec_params``, they give the same entropy."""
        found = self.encoding.parameters() | ({"missing": True} if self.model.missing else {})
        return {key: value for key, value in found.items() if key in self.model.options()}

    def with_model(self, model: Model) -> Covariate:
        """The same values under another model; raises ``Unsupported``."""
        if self.held_out is None:
            return Covariate.build(self.name, model.convert(self.values), model)
        hidden, values = self.held_out
        return Covariate.build(self.name, model.convert(values), model).hide(hidden)

    def hide(self, hidden: Mask) -> Covariate:
        """With the ``hidden`` values missing, but still inside the model's support."""
        earlier, complete = self.held_out or (np.zeros_like(hidden), self.values)
        return dataclasses.replace(
            self,
            values=np.where(hidden, np.nan, self.values),
            present=self.present & ~hidden,
            encoding=self.encoding.select(~hidden[self.present]),
            held_out=(earlier | hidden, complete),
        )

    def select(self, keep: Mask) -> Covariate:
        """On some of the edges, with the support and the resolution of all of them."""
        encoding = self.encoding.select(keep[self.present])
        return Covariate(self.name, self.values[keep], self.model, self.present[keep], encoding)

    def given_pairs(self, pairs: Pairs) -> Law:
        return self.encoding.given_pairs(pairs.select(self.present))

    def predictive(self, tree: PairTree) -> Forecast:
        return self.encoding.predictive(tree.select(self.present))

    def sample(
        self, pair_of_edge: Indices, new_pair_of_edge: Indices, rng: np.random.Generator
    ) -> np.ndarray:
        """Draw a value for each edge of a replicate network.

        The two arrays number the pairs of groups alike. A pair that keeps its size keeps its
        sums, under a microcanonical model, and its number of missing values; otherwise they are
        scaled to the new size.
        """
        new = Pairs.of(new_pair_of_edge, Pairs.of(pair_of_edge).size)
        pairs = Pairs.of(pair_of_edge, new.size)
        if np.any((new.counts > 0) & (pairs.counts == 0)):
            raise ValueError("values can only be drawn for pairs of groups that have edges")
        return self.draw(pairs, new, rng)

    def draw(
        self, pairs: Pairs, new: Pairs, rng: np.random.Generator, on: Mask | None = None
    ) -> np.ndarray:
        """Values for the edges ``on`` of ``new``; by default as large a share as have one now."""
        valued = pairs.select(self.present)
        if on is None:
            on = new.choose(pairs.rescale(valued.counts, new, rng), rng)
        drawn = self.encoding.draw(valued, new.select(on), rng) if on.any() else np.empty(0)
        return scattered(drawn, on, np.nan)

    def __repr__(self) -> str:
        return f"Covariate({self.name!r}, {self.model!r}, {len(self.values)} edges)"

    def __deepcopy__(self, memo: dict[int, Any]) -> Covariate:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # Encoded again on arrival: a compiled family's address means nothing in another process.
        hidden, values = self.held_out or (None, self.values)
        return restore, (self.name, values, self.model, self.request, self.unfitted, hidden)


def restore(
    name: str,
    values: np.ndarray,
    model: Model,
    request: Model | None,
    unfitted: bool,
    hidden: Mask | None,
) -> Covariate:
    """Unpickle a covariate. Pickles refer to this function by name, so it stays here."""
    covariate = Covariate.build(name, values, model)
    covariate = dataclasses.replace(covariate, request=request, unfitted=unfitted)
    return covariate if hidden is None else covariate.hide(hidden)


def check_finite(values: np.ndarray, missing: bool) -> Mask:
    """Refuse infinite values, and missing ones unless allowed. Returns the missing ones."""
    absent = np.asarray(pd.isna(values))
    if not missing:
        refuse(absent, "NaN", "remove those edges, or set rec_params={'missing': True}")
    if values.dtype != object:
        refuse(
            np.isinf(values),
            "infinite",
            "remove those edges, or make the values NaN and set rec_params={'missing': True}",
        )
    return absent
