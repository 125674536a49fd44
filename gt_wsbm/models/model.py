"""The two halves of a weight model: its options, and what it makes of some values."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions, Edges
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.support import Interval, Mask, as_numbers, checked_number


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(ABC):
    """A weight model. Its fields are its constructor's arguments and its ``rec_params`` keys."""

    missing: bool = False

    accepts: ClassVar[str] = ""
    """The support in words, for the table of models."""
    use: ClassVar[str] = ""
    """When to choose it, for the table of models."""
    has_fixed_spread: ClassVar[bool] = False
    """Whether a pair's mean fixes its variance. Such a model fails wherever nodes differ in
    strength, so ``"auto"`` tries it with their effects however badly it does without."""
    rival_from_zero: ClassVar[str] = ""
    """The model that ``"auto"`` also tries under an offset, if no count is 0. Large counts may lack
    it by chance, and an offset that multiplies them would not multiply them as read from 1."""

    def __post_init__(self) -> None:
        self._set("missing", flag("missing", self.missing))

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def check(self, values: np.ndarray) -> None:
        """Raise ``Unsupported`` for values outside the support. None is missing or infinite."""

    @abstractmethod
    def encode(self, values: np.ndarray) -> Encoding:
        """Prepare values that passed :meth:`check`."""

    @abstractmethod
    def example(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Some values inside the support, for ``check_model``."""

    def candidates(self, values: np.ndarray, given: Conditions = NO_CONDITIONS) -> list[Model]:
        """The models that this one stands for; only ``"auto"`` stands for others."""
        return [self]

    def convert(self, column: np.ndarray) -> np.ndarray:
        """A property's values in the type that this model reads."""
        return as_numbers(column)

    @property
    def innermost(self) -> Model:
        """The model inside all wrappers, which holds any fitted parameters."""
        return self

    def with_innermost(self, model: Model) -> Model:
        return model

    @property
    def fitted_names(self) -> tuple[str, ...]:
        """The parameters whose values are estimates."""
        return getattr(self.innermost, "fitted", ())

    @property
    def takes_offset(self) -> bool:
        """Whether it takes an offset, and so node effects and regressors."""
        return getattr(self.innermost, "likelihood", None) is not None

    @property
    def takes_trials(self) -> bool:
        return self.innermost is not self and self.innermost.takes_trials

    def renamed(self, name: str) -> Model:
        """The model to register as ``name``. Only users' own definitions take the name on."""
        named: dict[str, Any] = {"name": name}
        return dataclasses.replace(self, **named) if "name" in vars(self) else self

    def options(self) -> dict[str, Any]:
        """The keys that ``rec_params`` may have, and their values."""
        keys = (each.name for each in dataclasses.fields(self) if each.metadata.get("key", True))
        return {key: getattr(self, key) for key in keys}

    def with_options(self, **options: Any) -> Self:
        """A copy with the ``rec_params`` entries applied. What they give is no longer fitted."""
        self._check_option_names(options)
        if self.fitted_names:
            options["fitted"] = tuple(name for name in self.fitted_names if name not in options)
        return dataclasses.replace(self, **options)

    def arguments(self) -> dict[str, Any]:
        """The constructor arguments that differ from their defaults."""
        values = ((each, getattr(self, each.name)) for each in dataclasses.fields(self))
        return {each.name: value for each, value in values if value != each.default}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.arguments().items())
        return f"{type(self).__name__}({arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (type(self), self.arguments())

    def _set(self, name: str, value: Any) -> None:
        """Store the checked form of an argument; only ``__post_init__`` calls it."""
        object.__setattr__(self, name, value)

    def _check_optional_number(self, name: str, allowed: Interval) -> None:
        if (value := getattr(self, name)) is not None:
            self._set(name, checked_number(name, value, allowed))

    def _check_functions(self, required: tuple[str, ...], optional: tuple[str, ...]) -> None:
        for name in required + optional:
            function = getattr(self, name)
            if not callable(function) and (name in required or function is not None):
                raise TypeError(f"{name} must be a function, not {function!r}")

    def _check_option_names(self, options: dict[str, Any]) -> None:
        known = self.options()
        for key in options:
            if key not in known:
                raise ValueError(
                    f"the model {self.name!r} has no parameter {key!r}; "
                    f"its parameters are {', '.join(known)}"
                )


@dataclass(frozen=True, eq=False)
class Encoding(ABC):
    """Checked values, none of them missing, in the form that their model pays for."""

    model: Model
    """The innermost model, with the current value of each fitted parameter."""
    resolution: float = field(default=0.0, kw_only=True)
    """The width of the interval that a real value stands for; 0 for exact values."""

    @abstractmethod
    def channels(self) -> list[Channel]: ...

    @abstractmethod
    def constant(self) -> float:
        """The nats of the description length that no partition changes."""

    @abstractmethod
    def closing_cost(self) -> float:
        """The nats that make description lengths comparable between models."""

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The parameters in force, whether given, fitted or read off the values."""

    def under(self, given: Conditions) -> Encoding:
        """With these conditions in place of any earlier ones."""
        return self

    def response(self) -> Response:
        """The part that takes an offset, as it is before any."""
        raise TypeError(f"the model {self.model.name!r} takes no offset")

    @abstractmethod
    def refit(self, pairs: Pairs) -> Encoding:
        """With the fitted parameters at their maximum likelihood on ``pairs``."""

    @abstractmethod
    def select(self, keep: Mask) -> Encoding:
        """Some of the values, on the support and at the resolution of all of them."""

    @abstractmethod
    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        """For each edge of ``at``, its distribution as one of the values of its pair."""

    @abstractmethod
    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        """Fits the pairs once, and then forecasts further edges, also of empty pairs."""

    @abstractmethod
    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> np.ndarray:
        """Values for the edges ``new``, given what the values of ``pairs`` say of each pair."""


NOT_AN_OPTION = {"key": False}
"""Field metadata for constructor arguments that ``rec_params`` cannot set."""


def rebuild(kind: type[Model], arguments: dict[str, Any]) -> Model:
    """Unpickle a model. Pickles refer to this function by name, so it stays here."""
    return kind(**arguments)


def checked_name(name: Any) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a model's name must be a string, not {name!r}")
    if not name.strip():
        raise ValueError("a model's name must not be empty")
    return name
