"""Maximum likelihood for the few global parameters of a family."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

# With one pair, or pairs that do not differ, a prior's strength has no finite optimum. Estimates
# stay within this many e-folds of their guess, where lgamma differences are still accurate.
_REACH = 12.0


def maximise(
    log_likelihood: Callable[[dict[str, Any]], float],
    guess: Mapping[str, float],
    steps: Mapping[str, float],
) -> dict[str, Any]:
    """The parameters near ``guess`` with the highest likelihood.

    Those in ``steps`` move by multiples of their step and the others by factors, so the search
    takes the same path whatever the unit of the values.
    """

    def parameters(point: np.ndarray) -> dict[str, Any]:
        return {
            name: float(start + steps[name] * move if name in steps else start * np.exp(move))
            for (name, start), move in zip(guess.items(), point, strict=True)
        }

    origin = np.zeros(len(guess))
    baseline = log_likelihood(parameters(origin))

    def loss(point: np.ndarray) -> float:
        return baseline - log_likelihood(parameters(np.atleast_1d(point)))

    reach = (-_REACH, _REACH)
    if len(guess) == 1:  # Brent's method needs a fifth of the evaluations.
        result = minimize_scalar(loss, bounds=reach, options={"xatol": 1e-6})
    else:
        options = {"ftol": 1e-14, "gtol": 1e-7, "maxiter": 200}
        bounds = [reach] * len(guess)
        result = minimize(
            loss, origin, method="L-BFGS-B", jac="3-point", bounds=bounds, options=options
        )
    return parameters(np.atleast_1d(result.x) if result.fun < 0 else origin)
