"""Models as JSON, for saved fits. Reading one runs no code from the file."""

from __future__ import annotations

import dataclasses
from typing import Any

from gt_wsbm.models import registry
from gt_wsbm.models.model import Model
from gt_wsbm.models.wrapper import Wrapper


def model_to_json(model: Model) -> dict[str, Any]:
    """The model's registered name and options. A user's own model must be registered."""
    stored = _by_structure(model) or _by_name(model)
    if stored is None:
        raise ValueError(
            f"the model {model.name!r} is your own, and a saved fit holds no code; call "
            "wsbm.register(name, model) before saving, and again before loading"
        )
    return stored


def model_from_json(data: Any) -> Model:
    """The inverse of :func:`model_to_json`. Anything else raises ``ValueError``."""
    try:
        if "wrapper" in data:
            own = {key: value for key, value in data.items() if key not in ("wrapper", "model")}
            return registry.WRAPPERS[data["wrapper"]](model_from_json(data["model"]), **own)
        name = data["name"]
        if not isinstance(name, str) or name == "auto":
            raise TypeError(f"{name!r} is not a model's name")
        if name not in registry.names():
            raise ValueError(
                f"the model {name!r} is not registered; install the package that ships it, or "
                f"call wsbm.register({name!r}, model) first"
            )
        return _configured(registry.lookup(name), data["options"], data["fitted"])
    except (KeyError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"a stored model is malformed: {error!r}") from None


def _by_structure(model: Model) -> dict[str, Any] | None:
    if not isinstance(model, Wrapper) or registry.WRAPPERS.get(model.prefix) is not type(model):
        return None
    inner = _by_structure(model.inner) or _by_name(model.inner)
    own = {key: _listed(getattr(model, key)) for key in model.own_options}
    return inner and {"wrapper": model.prefix, "model": inner, **own}


def _by_name(model: Model) -> dict[str, Any] | None:
    options = model.options()
    fitted = model.fitted_names
    alike = {
        name: known
        for name, known in registry.registered().items()
        if type(known) is type(model) and known.options().keys() == options.keys()
    }
    # Functions that came back from another process are equal to none here, so the name decides.
    matches = [model.name] if model.name in alike else []
    matches += [name for name in alike if _configured(alike[name], options, fitted) == model]
    if not matches:
        return None
    return {"name": matches[0], "options": _listed(options), "fitted": list(fitted)}


def _configured(model: Model, options: Any, fitted: Any) -> Model:
    model = model.with_options(**options)
    if not fitted:
        return model
    estimates: dict[str, Any] = {"fitted": tuple(fitted)}
    return model.with_innermost(dataclasses.replace(model.innermost, **estimates))


def _listed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _listed(item) for key, item in value.items()}
    return [_listed(item) for item in value] if isinstance(value, tuple) else value
