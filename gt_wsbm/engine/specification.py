"""Which model is meant, beside the weight models. Each option is declared here, once.

``fit``, ``compare``, ``cross_validate`` and the states name the options in their signatures and
pass them on with :func:`model_keywords`. Checking, copying, pickling, saved fits and the command
line all read :data:`OPTIONS`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from gt_wsbm._checks import flag

# Each option of a problem is a field made by _option.
# ruff: noqa: RUF009

if TYPE_CHECKING:
    import numpy as np

    from gt_wsbm.engine.known import Annotations, Fixed

# Spelled out, since the command's --help must not wait for the models and NumPy.
EDGE_MODEL_NAMES = ("multigraph", "simple", "complete")
LAYER_MODELS = ("independent", "shared-degrees", "shared-edges")


@dataclass(frozen=True)
class Option:
    default: Any = None
    scope: Literal["setting", "node", "known", "edge", "weights"] = "setting"
    """One plain value, a label for each node, some nodes or each edge, or part of a covariate."""
    choices: tuple[str, ...] = ()
    """Of a setting, beside ``"auto"``; without any, it is True or False."""
    flags: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """The command line's flags, which exclude each other, and argparse's keywords for each."""
    since: int = 1
    """The first format of saved fits that has it."""

    def check(self, name: str, value: Any) -> Any:
        """The value of a setting. None stands for its default."""
        if value is None:
            return self.default
        if not self.choices:
            return flag(name, value)
        if not isinstance(value, str) or value not in (*self.choices, "auto"):
            known = ", ".join(map(repr, self.choices))
            raise ValueError(f"{name} must be {known} or 'auto', not {value!r}")
        return value


def _option(default: Any = None, **details: Any) -> Any:
    return dataclasses.field(default=default, metadata={"option": Option(default, **details)})


def switch(value: Any, purpose: str) -> dict[str, Any]:
    return {"action": "store_const", "const": value, "help": purpose}


def _column(purpose: str, **keywords: Any) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": purpose, **keywords}


def _choice(default: str, choices: tuple[str, ...], flag: str, purpose: str) -> Any:
    keywords = {"choices": (*choices, "auto"), "help": purpose}
    return _option(default, choices=choices, flags={flag: keywords}, since=2)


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
    fixed: Fixed | None = _option(
        scope="known",
        since=2,
        flags={"--fixed": _column("an annotation that gives the groups of some of the nodes")},
    )
    annotations: Annotations | None = _option(
        scope="known",
        since=2,
        flags={"--annotations": _column("an annotation that may help to find the groups")},
    )
    edge_model: str = _choice(
        "multigraph",
        EDGE_MODEL_NAMES,
        "--edge-model",
        "how the edges themselves are described (default: auto where the weight model is, unless "
        "a flag sets the degree correction; else multigraph)",
    )
    ec: np.ndarray | None = _option(scope="edge", since=2)
    """The layer of each edge, numbered from 0."""
    layer_model: str = _choice(
        "independent", LAYER_MODELS, "--layer-model", "what the layers share (default: auto)"
    )


OPTIONS: dict[str, Option] = {
    field.name: field.metadata["option"] for field in dataclasses.fields(Specification)
} | {
    "strength_corr": Option(
        scope="weights",
        since=2,
        flags={
            "--strength-correction": switch(
                True, "give each node a level of weight of its own (default: auto decides)"
            ),
            "--no-strength-correction": switch(False, "let the groups explain the nodes' strength"),
        },
    ),
    "regressors": Option(
        scope="weights",
        since=2,
        flags={
            "--regressor": _column(
                "a column, or log(COLUMN), that helps explain the weights; repeat for several",
                action="append",
            )
        },
    ),
    "offset": Option(
        scope="weights",
        since=2,
        flags={"--offset": _column("a known shift of each weight's level, such as ln exposure")},
    ),
    "trials": Option(
        scope="weights",
        since=2,
        flags={"--trials": _column("out of how many each binomial count is")},
    ),
}


def model_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a public function's ``locals()`` that ``make_problem`` takes by keyword."""
    return {name: arguments[name] for name in ("eweight", *OPTIONS)}


def options_of(specification: Specification, scope: str) -> dict[str, Any]:
    """The value of each option with that scope, which is not ``"weights"``."""
    return {name: getattr(specification, name) for name, o in OPTIONS.items() if o.scope == scope}
