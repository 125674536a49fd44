"""The base of the models that transform each weight and pay for the sums of each pair."""

from __future__ import annotations

import dataclasses
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.effects.likelihood import Likelihood
from gt_wsbm.models.estimation import maximise
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.model import NOT_AN_OPTION, Model
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.resolution import Rounded
from gt_wsbm.models.support import POSITIVE, REALS, Floats, Interval
from gt_wsbm.models.transformations import Transformation

PredictiveAt = Callable[[Edges], Predictive]


@dataclass(frozen=True, kw_only=True, repr=False)
class FamilyModel(Model):
    """A transformation of each weight x to a value y, and a family of distributions of y."""

    fitted: tuple[str, ...] = field(default=(), metadata=NOT_AN_OPTION)
    """The parameters whose values are estimates, and are estimated again during a fit."""

    estimable: ClassVar[tuple[str, ...]] = ()
    """The fields that are fitted when they are None."""
    locations: ClassVar[tuple[str, ...]] = ()
    """Those of them that may be negative."""
    ignores_constants: ClassVar[bool] = False
    """Whether a covariate of one repeated value costs nothing."""
    likelihood: ClassVar[Likelihood | None] = None
    """How an offset acts on y, and is fitted. None if the family takes no offset."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.estimable:
            self._check_optional_number(name, REALS if name in self.locations else POSITIVE)
        valued = [name for name in self.fittable if getattr(self, name) is not None]
        if not set(self.fitted) <= set(valued):
            raise ValueError(f"fitted must name parameters that have a value, not {self.fitted!r}")
        self._set("fitted", tuple(name for name in valued if name in self.fitted))

    @property
    def fittable(self) -> tuple[str, ...]:
        """The fields that ``fitted`` may name."""
        return self.estimable

    # From x to y.

    @property
    @abstractmethod
    def is_discrete(self) -> bool: ...

    @property
    @abstractmethod
    def domain(self) -> Interval: ...

    @abstractmethod
    def transformation(self, rounded: Rounded) -> Transformation:
        """The map from x to y, which may depend on the range of the values."""

    def recentred(self, data: Observations) -> Observations:
        """The transformed values, less their origin if the model moves it."""
        return data

    def centre(self, y: Floats, offset: Floats) -> float:
        """What is added to the offsets of one layer's values, so that their origin is moot."""
        return 0.0 if self.likelihood is None else self.likelihood.centre(offset)

    def exposure(self, data: Observations, given: Conditions) -> Floats | None:
        """Of counts under these conditions; None if all are alike."""
        return None

    def under(self, data: Observations) -> Self:
        """The model for values that have their conditions; may raise ``Unsupported``."""
        return self

    def admit(self, data: Observations) -> None:
        """Raise ``Unsupported`` for y that the core cannot sum."""

    # The description length of y.

    @abstractmethod
    def channel(self, data: Observations) -> Channel: ...

    def base_terms(self, data: Observations) -> float:
        """The terms of ln P that depend on single values only."""
        return 0.0

    def estimated(self, data: Observations) -> int:
        """How many fitted parameters a comparison charges for."""
        return len(self.fitted)

    # Global parameters.

    @property
    def estimates(self) -> tuple[float, ...]:
        """The values of the ``estimable`` fields, given or fitted."""
        return tuple(getattr(self, name) for name in self.estimable)

    def in_force(self) -> dict[str, Any]:
        """The parameters that have a value, as ``rec_params`` would give them."""
        values = {name: getattr(self, name) for name in self.estimable}
        return {name: value for name, value in values.items() if value is not None}

    def guess(self, data: Observations) -> dict[str, float]:
        """Starting values of the estimable parameters. They must scale with the unit of y."""
        return {}

    def log_likelihood(self, sums: Sums) -> float:
        """The terms of ln P that depend on the estimable parameters, over the occupied pairs."""
        raise NotImplementedError

    def started(self, data: Observations) -> Self:
        """With a starting guess for each parameter that has no value."""
        absent = [name for name in self.estimable if getattr(self, name) is None]
        if not absent:
            return self
        guess = self.guess(data) if len(data.y) else dict.fromkeys(absent, 1.0)
        starts: dict[str, Any] = {name: guess[name] for name in absent}
        return dataclasses.replace(self, fitted=(*self.fitted, *absent), **starts)

    def fit(self, sums: Sums) -> Self:
        """With the ``fitted`` parameters at their maximum likelihood. No pair is empty."""
        guess = self.guess(sums.data)

        def log_likelihood(values: dict[str, Any]) -> float:
            return dataclasses.replace(self, **values).log_likelihood(sums)

        steps = {name: float(sums.data.y.std()) or 1.0 for name in self.locations}
        best = maximise(log_likelihood, {name: guess[name] for name in self.fitted}, steps)
        return dataclasses.replace(self, **best)

    # Distributions of y.

    @abstractmethod
    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        """For each edge of ``at``, its law as one of its pair's values. Any, in an empty pair."""

    @abstractmethod
    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        """Fits the pairs once, and then gives the laws of further edges, also of empty pairs."""

    @abstractmethod
    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        """Values for the edges ``new``, given the sums of their pairs."""


@dataclass(frozen=True, kw_only=True, repr=False)
class ConjugateModel(FamilyModel):
    """A family that is microcanonical, unless it gets hyperparameters or ``conjugate=True``."""

    conjugate: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        given = any(getattr(self, name) is not None for name in self.estimable)
        self._set("conjugate", flag("conjugate", self.conjugate) or given)

    def started(self, data: Observations) -> Self:
        return super().started(data) if self.conjugate else self
