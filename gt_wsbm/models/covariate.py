"""One edge covariate with its model: what the states, the search and the analyses share."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions, Edges
from gt_wsbm.models.effects import Effects, Regressor, Strength
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree, rescaled
from gt_wsbm.models.support import Floats, Indices, Mask, Unsupported, refuse, scattered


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
    given: Conditions = NO_CONDITIONS
    """The offsets, trials and layers of all edges, as the user gave them."""
    effects: Effects | None = None
    """The fitted part of the offset."""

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

    @property
    def strength(self) -> Strength:
        """Which node effects it has."""
        return self.effects is not None and self.effects.design.strength

    @property
    def regressors(self) -> tuple[Regressor, ...]:
        return () if self.effects is None else self.effects.design.regressors

    @property
    def effects_in_force(self) -> Effects | None:
        """None also where they wait on a model that takes no offset."""
        return self.effects if self.model.takes_offset else None

    @property
    def is_strength_undecided(self) -> bool:
        """Whether ``"auto"`` has yet to choose the strength correction."""
        return self.effects is not None and self.effects.undecided

    @property
    def has_choices(self) -> bool:
        """Whether its model or its strength correction is still to be chosen."""
        return self.automatic or self.is_strength_undecided

    @property
    def lacks_estimates(self) -> bool:
        return self.effects is not None and not self.effects.count

    def candidates(self) -> list[Model]:
        """The models to choose among: just its own, unless ``"auto"`` was asked for."""
        if self.request is None:
            return [self.model]
        given, effects = self.given, self.effects
        if effects is not None and (self.regressors or not effects.undecided):
            given = dataclasses.replace(given, offset=effects.offset)
        return self.request.candidates(self.values[self.present], given)

    @property
    def offset(self) -> Floats | None:
        return self.given.offset

    @property
    def trials(self) -> Floats | None:
        return self.given.trials

    @property
    def layer(self) -> Indices | None:
        return self.given.layer

    @property
    def conditions(self) -> Conditions:
        """What the encoding sees: the given conditions, with the effects in the offset."""
        effects = self.effects_in_force
        if effects is None or not effects.offset.any():
            return self.given
        offset = effects.offset if self.offset is None else self.offset + effects.offset
        return dataclasses.replace(self.given, offset=offset)

    def under(self, given: Conditions, effects: Effects | None = None) -> Covariate:
        """With these conditions and effects in place of its own; raises ``Unsupported``."""
        if not (given or effects or self.given or self.effects):
            return self
        shifted = given.offset is not None or (effects is not None and not effects.undecided)
        if shifted and not self.model.takes_offset:
            raise Unsupported(self.present, "given an offset, which this model does not take")
        if given.trials is not None and not self.model.takes_trials:
            raise Unsupported(self.present, "given trials, which this model does not take")
        new = dataclasses.replace(self, given=given, effects=effects)
        conditions = new.conditions if self.present.all() else new.conditions.select(self.present)
        try:
            encoding = self.encoding.under(conditions)
        except Unsupported as error:
            raise error.within(self.present) from None
        model = self.model.with_innermost(encoding.model)
        return dataclasses.replace(new, model=model, encoding=encoding)

    def with_effects(self, effects: Effects | None) -> Covariate:
        """Effects that are still ``undecided`` may wait on a model that takes no offset."""
        return self.under(self.given, effects)

    def with_unfitted_effects(self) -> Covariate:
        """With its effects, if it has any, as they were before any fit."""
        return self if self.effects is None else self.with_effects(self.effects.unfitted())

    def in_layers(self, layer: Indices | None) -> Covariate:
        """Centred and closed within each of these layers."""
        return self.under(dataclasses.replace(self.given, layer=layer), self.effects)

    def response(self) -> Response:
        """The part of the values that takes an offset, before the effects."""
        part = self.encoding.response()
        present = scattered(part.present, self.present, False)
        offset = 0.0 if self.offset is None else self.offset[present]
        return dataclasses.replace(part, present=present, offset=offset)

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        label = f"covariate {self.name!r}, model {self.model.name!r}"
        channels = self.encoding.channels() if self.present.any() else []
        return tuple(channel.placed(self.present, label) for channel in channels)

    @cached_property
    def constant(self) -> float:
        """The nats to add to what the channels cost."""
        own = float(self.encoding.constant()) if self.present.any() else 0.0
        return own + self.effects_in_force.cost if self.effects_in_force else own

    @cached_property
    def closing_cost(self) -> float:
        """The nats to add before comparing with another model of the same values."""
        own = float(self.encoding.closing_cost()) if self.present.any() else 0.0
        return own + self.effects_in_force.closing_cost if self.effects_in_force else own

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
        hidden, values = self.held_out or (None, self.values)
        new = Covariate.build(self.name, model.convert(values), model)
        return (new if hidden is None else new.hide(hidden)).under(self.given, self.effects)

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
        """On some of the edges, with the support and the resolution of all of them.

        Effects become part of the given offset, and are no longer paid for.
        """
        encoding, given = self.encoding.select(keep[self.present]), self.conditions.select(keep)
        values, present = self.values[keep], self.present[keep]
        return Covariate(self.name, values, self.model, present, encoding, given=given)

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        """The law of each edge of ``at`` as a value of its pair."""
        return self.encoding.given_pairs(pairs.select(self.present), at)

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        """Fits every pair of the tree, for any number of later forecasts."""
        return self.encoding.predictive(tree.select(self.present))

    def sample(
        self,
        pair_of_edge: Indices,
        new_pair_of_edge: Indices,
        rng: np.random.Generator,
        given: Conditions | None = None,
    ) -> np.ndarray:
        """Draw a value for each edge of a replicate network.

        The two arrays number the pairs of groups alike. A pair that keeps its size keeps its
        sums, under a microcanonical model, and its number of missing values; otherwise they are
        scaled to the new size. The new edges have the conditions ``given``, by default the old.
        """
        size = max(Pairs.of(pair_of_edge).size, Pairs.of(new_pair_of_edge).size)
        new = Edges(new_pair_of_edge, size, self.conditions if given is None else given)
        pairs = Pairs(pair_of_edge, size)
        if np.any((new.counts > 0) & (pairs.counts == 0)):
            raise ValueError("values can only be drawn for pairs of groups that have edges")
        return self.draw(pairs, new, rng)

    def draw(
        self, pairs: Pairs, new: Edges, rng: np.random.Generator, on: Mask | None = None
    ) -> np.ndarray:
        """Values for the edges ``on`` of ``new``; by default as large a share as have one now."""
        valued = pairs.select(self.present)
        if on is None:
            on = new.choose(rescaled(valued.counts, pairs.counts, new.counts, rng), rng)
        drawn = self.encoding.draw(valued, new.select(on), rng) if on.any() else np.empty(0)
        return scattered(drawn, on, np.nan)

    def __repr__(self) -> str:
        return f"Covariate({self.name!r}, {self.model!r}, {len(self.values)} edges)"

    def __deepcopy__(self, memo: dict[int, Any]) -> Covariate:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # Encoded again on arrival: a compiled family's address means nothing in another process.
        hidden, values = self.held_out or (None, self.values)
        state = (self.name, values, self.model, self.request, self.unfitted, hidden)
        return restore, (*state, self.given, self.effects)


def restore(
    name: str,
    values: np.ndarray,
    model: Model,
    request: Model | None,
    unfitted: bool,
    hidden: Mask | None,
    given: Conditions = NO_CONDITIONS,
    effects: Effects | None = None,
) -> Covariate:
    """Unpickle a covariate. Pickles refer to this function by name, so it stays here."""
    covariate = Covariate.build(name, values, model)
    covariate = dataclasses.replace(covariate, request=request, unfitted=unfitted)
    return (covariate if hidden is None else covariate.hide(hidden)).under(given, effects)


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
