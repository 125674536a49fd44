"""The model that ``"auto"`` gives to a covariate that says nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm.models.catalogue.normal import Normal
from gt_wsbm.models.resolution import is_constant
from gt_wsbm.models.support import Floats, refuse


class Constant(Normal):
    """The same value on every edge. It costs nothing, so the fit is the unweighted one."""

    name = "constant"
    accepts = "one value throughout"
    use = "chosen by auto for a covariate that never varies"
    likelihood = None

    def options(self) -> dict[str, Any]:
        return {"missing": self.missing, "resolution": self.resolution}

    def check(self, values: Floats) -> None:
        if not is_constant(values):
            refuse(values != values[0], "different from the first")

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return np.full(size, 2.0)
