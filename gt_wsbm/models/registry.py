"""The names of the weight models: built in, registered by a user, or shipped by a package."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

from gt_wsbm.models.model import Model, checked_name

ENTRY_POINT_GROUP = "gt_wsbm.models"

_models: dict[str, Model] = {}
BUILT_IN: list[str] = []
"""The catalogue's models, but for ``"auto"``."""
CANDIDATES: list[str] = []
"""The models that ``"auto"`` and ``compare`` try on any numbers that they accept."""
WRAPPERS: dict[str, Callable[..., Model]] = {}
"""By the prefix that puts each around another model's name, as in ``"inflated-gamma"``."""

_DESCRIPTIONS = {
    "hurdle-lognormal": ("x ≥ 0", "broad positive amounts with exact zeros"),
    "signed-lognormal": ("x ≠ 0", "broad amounts of either sign"),
    "signed-geometric": ("integers", "signed ratings and net counts"),
    "nonzero-signed-geometric": ("integers but 0", "signed ratings on a scale that has no 0"),
    "inflated-normal": ("all reals", "normal beside a floor, a cap, a code or a filled-in value"),
    "inflated-lognormal": ("x > 0, and any points", "the same; inflated- goes before any name"),
}


def add_built_in(*models: Model, candidates: bool = False, name: str = "") -> None:
    """How the catalogue, whose wrappers look names up here, enters its models."""
    for model in models:
        _models[name or model.name] = model
        if model.name != "auto":
            BUILT_IN.append(name or model.name)
        if candidates:
            CANDIDATES.append(model.name)


def as_model(model: Any) -> Model:
    """The model that an entry of ``rec_types`` stands for: a name, a model, or its class."""
    if isinstance(model, str):
        return lookup(model)
    if isinstance(model, type) and issubclass(model, Model):
        return model()
    if not isinstance(model, Model):
        raise TypeError(
            f"a model is a name such as 'lognormal' or an object such as wsbm.LogNormal(), "
            f"not {model!r}"
        )
    return model


def lookup(name: str) -> Model:
    """The model of that name. A package's entry point is loaded on first use."""
    if name in _models:
        return _models[name]
    for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            register(name, entry.load())
        except Exception as error:
            raise ValueError(
                f"the model {name!r} could not be loaded from {entry.value}: {error}"
            ) from error
        return _models[name]
    for prefix, wrapper in WRAPPERS.items():
        if name.startswith(f"{prefix}-"):
            return wrapper(name.removeprefix(f"{prefix}-"))
    known = names()
    close = difflib.get_close_matches(name.lower(), known, n=1)
    raise ValueError(
        f"unknown model {name!r}"
        + (f" (did you mean {close[0]!r}?)" if close else "")
        + f"; the models are {', '.join(known)}. A model of your own needs wsbm.register"
    )


def names() -> list[str]:
    """Every name that ``rec_types`` takes."""
    shipped = sorted(entry_points(group=ENTRY_POINT_GROUP).names)
    return list(dict.fromkeys(["auto", *_models, *shipped]))


def registered() -> dict[str, Model]:
    """The models that are loaded, by name."""
    return dict(_models)


def register(name: str, model: Any) -> None:
    """Give a model a name, for ``rec_types``, the command line and saved fits.

    Parameters
    ----------
    name : str
        Any name but a built-in model's. Registering a name again replaces its model.
    model : model
        Such as a :class:`Transformed` or a :class:`Family`.
    """
    if checked_name(name) == "auto" or name in BUILT_IN:
        raise ValueError(f"{name!r} is the name of a built-in model; choose another")
    _models[name] = as_model(model).renamed(name)


def describe_models() -> list[tuple[str, str, str, str]]:
    """A row of (name, support, parameters, when to use) for each model."""
    rows = [("auto", "any", "resolution, conjugate, missing", "the best of the models below")]
    for name in names()[1:]:
        try:
            model = lookup(name)
        except ValueError as error:
            rows.append((name, "", "", str(error)))
            continue
        options = sorted(
            model.options(), key=lambda key: key in ("from_zero", "conjugate", "missing")
        )
        accepts, use = _DESCRIPTIONS.get(name, (model.accepts, model.use))
        rows.append((name, accepts, ", ".join(options), use))
    return rows
