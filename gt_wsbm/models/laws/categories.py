"""The law of an edge's type."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gt_wsbm.models.laws.law import SHARED, Law
from gt_wsbm.models.support import Floats, Indices


@dataclass(frozen=True, eq=False)
class Categories(Law):
    """Each pair has a mix of classes; the categories of one class always share it alike."""

    mix: Floats
    """Shape (pairs, classes)."""
    labels: np.ndarray = field(metadata=SHARED)
    classes: Indices = field(metadata=SHARED)
    share_of_class: Floats = field(metadata=SHARED)

    discrete = True

    def probabilities(self) -> Floats:
        """Shape (pairs, categories)."""
        return self.mix[:, self.classes] * self.share_of_class

    def log_density(self, x: np.ndarray) -> Floats:
        """The log probability of the labels ``x``."""
        codes = pd.Index(self.labels).get_indexer(np.ravel(x)).reshape(np.shape(x))
        mix = self.mix[np.arange(len(self.mix)), self.classes[codes]]
        return np.where(codes >= 0, np.log(mix * self.share_of_class[codes]), -np.inf)

    def body_cdf(self, x: Floats) -> Floats:
        raise TypeError("categories have no order")

    def quantile(self, q: Floats) -> Floats:
        raise TypeError("categories have no order")
