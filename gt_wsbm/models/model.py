"""What every weight model is: an immutable set of options that can encode a covariate."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag
from gt_wsbm.models.support import LARGEST_EXACT_INTEGER

if TYPE_CHECKING:
    from gt_wsbm.models.encoding import Encoding


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(ABC):
    """A weight model. Its fields are its constructor's arguments and its ``rec_params`` keys."""

    missing: bool = False

    accepts: ClassVar[str] = ""
    """The support in words, for the table of models."""
    use: ClassVar[str] = ""
    """When to choose it, for the table of models."""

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

    def convert(self, column: np.ndarray) -> np.ndarray:
        """A property's values in the type that this model reads."""
        return as_numbers(column)

    @property
    def family(self) -> Model:
        """The innermost model, which holds any fitted parameters."""
        return self

    def with_family(self, family: Model) -> Model:
        return family

    def renamed(self, name: str) -> Model:
        """The model to register as ``name``. Only users' own definitions take the name on."""
        return self

    def options(self) -> dict[str, Any]:
        """The keys that ``rec_params`` may have, and their values."""
        keys = (field.name for field in dataclasses.fields(self) if field.metadata.get("key", True))
        return {key: getattr(self, key) for key in keys}

    def with_options(self, **options: Any) -> Self:
        """A copy with the ``rec_params`` entries applied."""
        self._check_option_names(options)
        return dataclasses.replace(self, **options)

    def arguments(self) -> dict[str, Any]:
        """The constructor arguments that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {field.name: value for field, value in values if value != field.default}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.arguments().items())
        return f"{type(self).__name__}({arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (type(self), self.arguments())

    def _set(self, name: str, value: Any) -> None:
        """Store the checked form of an argument; only ``__post_init__`` calls it."""
        object.__setattr__(self, name, value)

    def _check_option_names(self, options: dict[str, Any]) -> None:
        known = self.options()
        for key in options:
            if key not in known:
                raise ValueError(
                    f"the model {self.name!r} has no parameter {key!r}; "
                    f"its parameters are {', '.join(known)}"
                )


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


class NotNumbers(TypeError):
    """A model of numbers was given labels. The caller names the covariate."""


def as_numbers(column: np.ndarray) -> np.ndarray:
    """A copy of ``column`` in doubles."""
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column, skipna=True)
        if kind not in ("integer", "floating", "mixed-integer-float", "boolean", "empty"):
            raise NotNumbers(
                f"its values are not numbers (the first is {column[0]!r}); use the model "
                "'categorical' for labels, or convert the property with .copy('double')"
            )
        column = np.where(pd.isna(column), np.nan, column)
    with np.errstate(over="ignore"):
        values = column.astype(np.float64)
    if column.dtype.kind == "i":
        # 2^53 + 1 rounds down to the limit, where it would pass for an exact count.
        values[column == LARGEST_EXACT_INTEGER + 1] += 2
    return values
