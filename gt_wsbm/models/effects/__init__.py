"""Node effects and regressors: the part of an edge's offset that is fitted.

Pickles refer to these classes by this package's name, so they stay importable from here.
"""

from gt_wsbm.models.effects.design import Design, Regressor, Strength
from gt_wsbm.models.effects.estimates import Effects

__all__ = ["Design", "Effects", "Regressor", "Strength"]
