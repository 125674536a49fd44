"""Refusing regressors whose coefficients the data cannot tell."""

from __future__ import annotations

import numpy as np

from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Design
from gt_wsbm.models.effects_fit import Regression
from gt_wsbm.models.support import Floats

# A column is redundant if others leave less than this share of its variance.
_LEAST_SHARE = 1e-7


def check_regressors(covariate: Covariate, design: Design) -> None:
    response = covariate.response()
    if not design.regressors or not response.present.any():
        return
    regression = Regression(design, response, np.zeros_like(design.sources))
    weights = covariate.values[response.present]
    with np.errstate(all="ignore"):
        forms = [weights, response.y, np.log(np.abs(weights)), np.log1p(np.abs(weights))]
    forms = [_standard(form) for form in forms if np.isfinite(form).all() and np.ptp(form) > 0]
    ridge = regression.ridge(np.full(design.roles, np.inf), 0.0)
    ridge[regression.terms] = np.inf
    earlier: list[tuple[str, Floats]] = []
    for name, column in zip(design.names, regression.regressors.T, strict=True):
        subject = f"regressor {name!r}"
        if np.ptp(column) <= 1e-12 * np.abs(column).max():
            raise ValueError(f"{subject} is constant where {covariate.name!r} has values; drop it")
        column = _standard(column)
        if any(1 - (column @ form) ** 2 < _LEAST_SHARE for form in forms):
            raise ValueError(f"{subject} is the weight {covariate.name!r} itself; drop it")
        explained = regression.solve(np.ones(len(column)), ridge, regression.totals(column))
        left = column - regression.times(explained)
        if left @ left < _LEAST_SHARE:
            raise ValueError(
                f"{subject} depends only on the nodes, so it is collinear with their effects; "
                "drop it, or give strength_corr=False (--no-strength-correction)"
                if design.strength
                else f"{subject} is constant within each layer; drop it"
            )
        if earlier:
            others = np.column_stack([values for _, values in earlier])
            shares = np.linalg.lstsq(others, left, rcond=None)[0]
            if np.sum((left - others @ shares) ** 2) < _LEAST_SHARE:
                rivals = [n for (n, _), s in zip(earlier, shares, strict=True) if abs(s) > 1e-3]
                raise ValueError(
                    f"{subject} is collinear with {', '.join(map(repr, rivals))}; drop one of them"
                )
        earlier.append((name, left))


def _standard(column: Floats) -> Floats:
    centred = column - column.mean()
    centred /= np.abs(centred).max()
    return centred / np.linalg.norm(centred)
