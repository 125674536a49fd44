"""Which model is meant, beside the weight models. Each option is declared here, once.

``fit``, ``compare``, ``cross_validate`` and the states name the options in their signatures and
pass them on with :func:`model_keywords`. Checking, copying, pickling, saved fits and the command
line all read :data:`OPTIONS`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from gt_wsbm._checks import flag

# Each option is a field made by _option.
# ruff: noqa: RUF009

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Option:
    default: Any = None
    scope: Literal["setting", "node"] = "setting"
    """One plain value, or a label for each node."""
    check: Callable[[str, Any], Any] = flag
    """Of a setting, given its name and value."""
    flags: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """The command line's flags, which exclude each other, and argparse's keywords for each."""


def _option(default: Any = None, **details: Any) -> Any:
    return dataclasses.field(default=default, metadata={"option": Option(default, **details)})


def switch(value: Any, purpose: str) -> dict[str, Any]:
    return {"action": "store_const", "const": value, "help": purpose}


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification:
    """The checked value of each option."""

    deg_corr: bool = _option(
        True,
        flags={
            "--no-degree-correction": switch(
                False, "expect the nodes of a group to have similar degrees"
            )
        },
    )
    weights_only: bool = _option(False)
    clabel: np.ndarray | None = _option(scope="node")
    """Numbered from 0, and as fine as ``pclabel`` too."""
    pclabel: np.ndarray | None = _option(scope="node")


OPTIONS: dict[str, Option] = {
    field.name: field.metadata["option"] for field in dataclasses.fields(Specification)
}


def model_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a public function's ``locals()`` that ``make_problem`` takes by keyword."""
    return {name: arguments[name] for name in ("eweight", *OPTIONS)}


def options_of(specification: Specification, scope: str | None = None) -> dict[str, Any]:
    """The value of each option, or of each with that scope."""
    names = (name for name, option in OPTIONS.items() if scope in (None, option.scope))
    return {name: getattr(specification, name) for name in names}
