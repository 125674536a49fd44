"""The best unions of the finest groups for each number of them, and which number to report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats


@dataclass(frozen=True, eq=False)
class Coarsening:
    """A *scale* is one number of groups, with the best unions of the finest groups that make it."""

    finest: Labels
    """Each node's group on level 0."""
    parents: Labels
    """A row for each scale, from the coarsest: the main group of each finest group. Main groups
    are numbered from the largest."""
    explained: Floats
    """For each scale, the share that it keeps of what the finest groups say about the network."""
    chosen: Labels
    """The number of groups that the data choose, and then any that are nearly as good."""

    @property
    def counts(self) -> list[int]:
        """The number of groups of each scale."""
        return [int(top) + 1 for top in self.parents.max(axis=1)]

    @property
    def count(self) -> int:
        return int(self.chosen[0])

    @property
    def alternatives(self) -> list[int]:
        return [int(count) for count in self.chosen[1:]]

    def at(self, count: int) -> Labels:
        """The row of ``parents`` that has this many groups."""
        return self.parents[self.counts.index(count)]

    def arrays(self) -> dict[str, np.ndarray]:
        """For pickles and saved fits."""
        return dict(vars(self))

    @classmethod
    def restore(cls, arrays: Mapping[str, Any]) -> Coarsening:
        """From what :meth:`arrays` gave."""
        finest, parents, chosen = (np.asarray(arrays[n]) for n in ("finest", "parents", "chosen"))
        explained = np.asarray(arrays["explained"], np.float64)
        is_valid = (
            all(each.dtype.kind in "iu" and each.size for each in (finest, parents, chosen))
            and finest.ndim == chosen.ndim == explained.ndim == 1
            and parents.shape == (len(explained), finest.max() + 1)
            and all(np.array_equal(u := np.unique(row), np.arange(len(u))) for row in parents)
            and np.isin(chosen, parents.max(axis=1) + 1).all()
            and np.all(np.diff(parents.max(axis=1).astype(np.int64)) > 0)
            and parents[-1].max() == finest.max()
            and np.all((explained >= 0) & (explained <= 1))
        )
        if not is_valid:
            raise ValueError("the stored main groups are not valid")
        return cls(finest.astype(np.int64), parents.astype(np.int64), explained, chosen)
