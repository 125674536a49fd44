"""The base of the models that are built around another model."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from gt_wsbm.models.model import NOT_AN_OPTION, Model
from gt_wsbm.models.registry import as_model


@dataclass(frozen=True, repr=False)
class Wrapper(Model):
    """Hands some form of the values, and every option but its own, to an inner model."""

    model: Model | str = field(metadata=NOT_AN_OPTION)

    prefix: ClassVar[str] = ""
    """Before the inner model's name, it makes a name that needs no registering."""
    own_options: ClassVar[tuple[str, ...]] = ("missing",)

    def __post_init__(self) -> None:
        super().__post_init__()
        inner = as_model(self.model)
        if inner.name in ("auto", "categorical"):
            raise ValueError(
                f"{type(self).__name__} needs a model of numbers, such as 'lognormal', "
                f"not {inner.name!r}"
            )
        if inner.missing:
            self._set("missing", True)
            inner = inner.with_options(missing=False)
        self._set("model", inner)

    @property
    def name(self) -> str:
        return f"{self.prefix}-{self.inner.name}"

    @property
    def inner(self) -> Model:
        assert isinstance(self.model, Model)
        return self.model

    @property
    def innermost(self) -> Model:
        return self.inner.innermost

    def with_innermost(self, model: Model) -> Model:
        return dataclasses.replace(self, model=self.inner.with_innermost(model))

    def options(self) -> dict[str, Any]:
        return self.inner.options() | {key: getattr(self, key) for key in self.own_options}

    def with_options(self, **options: Any) -> Self:
        self._check_option_names(options)
        own = {key: options.pop(key, getattr(self, key)) for key in self.own_options}
        return dataclasses.replace(self, model=self.inner.with_options(**options), **own)
