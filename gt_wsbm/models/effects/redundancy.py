"""Finding the regressors whose coefficients the values cannot tell."""

from __future__ import annotations

import numpy as np

from gt_wsbm.models.effects.design import Design
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.effects.regression import LEAST_SHARE, Regression, combinations, standardised
from gt_wsbm.models.support import Floats


def unknowable_terms(design: Design, response: Response, weights: Floats) -> dict[str, str]:
    """Each such term, with the reason and a remedy. ``weights`` has a value for every edge."""
    if not design.regressors or not response.present.any():
        return dict.fromkeys(design.names, "has no values to explain; drop it")
    regression = Regression(design, response, np.zeros_like(design.sources))
    ridge, weights = regression.ridge(np.full(design.roles, np.inf), 0.0), weights[response.present]
    with np.errstate(all="ignore"):
        forms = [weights, response.y, np.log(np.abs(weights)), np.log1p(np.abs(weights))]
    forms = [standardised(form) for form in forms if np.isfinite(form).all()]
    names, columns = design.names, [standardised(term) for term in regression.terms.T]
    found = combinations([regression.unexplained(x, np.ones(len(x)), ridge) for x in columns])
    reasons: dict[str, str] = {}
    for k, (name, column) in enumerate(zip(names, columns, strict=True)):
        if not column.any():
            reasons[name] = "is constant; drop it"
        elif any(1 - (column @ form) ** 2 < LEAST_SHARE for form in forms):
            reasons[name] = "is the weight itself; drop it"
        elif found.get(k):
            rivals = [names[other] for other in found[k]]
            for each, others in [(name, rivals), *((rival, [name]) for rival in rivals)]:
                listed = ", ".join(map(repr, others))
                reasons.setdefault(each, f"is collinear with {listed}; drop one of them")
        elif k in found and design.strength:
            reasons[name] = (
                "depends only on the nodes, so it is collinear with their effects; drop it, or "
                "give strength_corr=False (--no-strength-correction)"
            )
        elif k in found:
            reasons[name] = "is constant within each layer; drop it"
    return reasons


def unbounded_terms(design: Design, response: Response) -> dict[str, str]:
    """The terms that single out some zeros, whose mean only an infinite coefficient reaches."""
    positive, terms = response.y > 0, design.matrix[response.present]
    if response.likelihood.is_linear or positive.all() or not positive.any():
        return {}
    unbounded = []
    for k, rivals in combinations([standardised(term) for term in terms[positive].T]).items():
        others = np.column_stack([np.ones(len(terms)), terms[:, rivals]])
        shares = np.linalg.lstsq(others[positive], terms[positive, k], rcond=None)[0]
        left = terms[:, k] - others @ shares
        if min(left.max(), -left.min()) < 1e-6 * np.ptp(left):
            unbounded += [design.names[each] for each in (k, *rivals)]
    reason = "singles out edges that all have the least value, so its coefficient is infinite"
    return dict.fromkeys(unbounded, f"{reason}; drop it and those edges")
