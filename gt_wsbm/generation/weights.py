"""The distributions that :func:`planted` draws weights from."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from gt_wsbm._checks import refuse_keywords
from gt_wsbm.models.support import Floats

Draw = Callable[..., Any]


def _binomial(rng: Generator, N: Floats, p: Floats) -> Any:
    if np.any(np.floor(N) != N):
        raise ValueError("N is not a whole number")
    return rng.binomial(N.astype(np.int64), p)


def _pareto(rng: Generator, alpha: Floats, minimum: Floats) -> Any:
    if np.any(minimum <= 0):
        raise ValueError("minimum <= 0")
    return minimum * (1 + rng.pareto(alpha))


# Each is called with an array per parameter, and gives a value for each of their entries.
DISTRIBUTIONS: Mapping[str, Draw] = {
    "exponential": lambda rng, mean: rng.exponential(mean),
    "normal": lambda rng, mean, sigma: rng.normal(mean, sigma),
    "lognormal": lambda rng, mu, sigma: rng.lognormal(mu, sigma),
    "pareto": _pareto,
    "gamma": lambda rng, mean, shape: rng.gamma(shape, mean / shape),
    "geometric": lambda rng, mean: rng.geometric(1 / (1 + mean)) - 1,
    "poisson": lambda rng, mean: rng.poisson(mean),
    "binomial": _binomial,
    "negative-binomial": lambda rng, mean, shape: rng.negative_binomial(
        shape, shape / (shape + mean)
    ),
}
_DEFAULTS = {"sigma": 1.0, "minimum": 1.0}


def find_distribution(model: Any, parameters: Mapping[str, Any]) -> tuple[Draw, dict[str, Any]]:
    """The function that draws from ``model``, and every parameter that it needs."""
    if model is None:
        raise ValueError(f"{next(iter(parameters))!r} is no option of planted, or needs a model")
    if callable(model):
        if not parameters:
            raise ValueError("give the model a parameter, which tells it how many values to draw")
        return model, dict(parameters)
    name = model.removeprefix("real-").removeprefix("discrete-") if isinstance(model, str) else ""
    if name not in DISTRIBUTIONS:
        known = ", ".join(map(repr, DISTRIBUTIONS))
        raise ValueError(f"planted cannot draw from {model!r}; use a function, or one of {known}")
    _, *needed = inspect.signature(DISTRIBUTIONS[name]).parameters
    unknown = {key: value for key, value in parameters.items() if key not in needed}
    refuse_keywords(f"planted, model {model!r}", unknown, needed, {})
    given = {**_DEFAULTS, **parameters}
    if absent := [key for key in needed if key not in given]:
        raise TypeError(f"planted, model {model!r}: give {' and '.join(absent)}")
    return DISTRIBUTIONS[name], {key: given[key] for key in needed}


def with_offset(
    draw: Draw, parameters: dict[str, Floats], offset: Floats
) -> tuple[Draw, dict[str, Floats]]:
    """The distribution whose level is shifted by ``offset``, as the model of its name expects."""
    name = next((name for name, known in DISTRIBUTIONS.items() if known is draw), None)
    if name is None:
        return draw, parameters | {"offset": offset}
    if name == "binomial":
        raise ValueError("the model 'binomial' takes no node_spread or coefficients; use 'poisson'")
    if name in ("normal", "lognormal"):
        key = "mean" if name == "normal" else "mu"
        return draw, parameters | {key: parameters[key] + offset}
    with np.errstate(all="ignore"):
        exposure = np.exp(offset)
        if name == "pareto":
            return draw, parameters | {"alpha": parameters["alpha"] / exposure}
        shifted = parameters | {"mean": parameters["mean"] * exposure}
        if name in ("geometric", "negative-binomial") and len(offset):
            shape = parameters.get("shape", 1.0) * exposure / exposure.mean()
            return DISTRIBUTIONS["negative-binomial"], shifted | {"shape": shape}
    return draw, shifted


def draw_weights(draw: Draw, parameters: Mapping[str, Floats], rng: Generator) -> np.ndarray:
    """A finite number for each entry of the ``parameters``."""
    advice = f"check the range of {' and '.join(parameters)}"
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(draw(rng, **parameters))
    except ValueError as error:
        raise ValueError(f"the weights cannot be drawn ({error}); {advice}") from error
    if values.shape != next(iter(parameters.values())).shape or values.dtype.kind not in "biuf":
        raise ValueError("the model must return one number for each entry of its parameters")
    if not np.isfinite(values).all():
        raise ValueError(f"some of the weights drawn are not finite; {advice}")
    return values
