"""What the fitted offset of an edge may depend on: its two nodes, and its regressors."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from gt_wsbm.models.support import Floats, Indices, Mask

Strength = Literal[False, True, "shared"]
"""No node effects; an effect for each node in each layer; or one for all layers."""


@dataclass(frozen=True, eq=False)
class Regressor:
    """A column of the edges, and the one or more terms that it adds to the offset."""

    column: str
    values: np.ndarray
    """As given: numbers, or objects for categories."""
    logged: bool = False

    @property
    def name(self) -> str:
        return f"log({self.column})" if self.logged else self.column

    @cached_property
    def categories(self) -> list[Any]:
        """The first is the baseline; numbers have none."""
        return sorted(pd.unique(self.values), key=str) if self.values.dtype == object else []

    @property
    def terms(self) -> list[str]:
        return [f"{self.name}[{each}]" for each in self.categories[1:]] or [self.name]

    def encoded(self, values: Any) -> Floats:
        """A row for each of ``values``, with a column for each term."""
        if self.categories:
            codes = pd.Index(self.categories, dtype=object).get_indexer(np.asarray(values, object))
            self._refuse(codes < 0, values, "none of the categories that were fitted")
            return np.equal.outer(codes, np.arange(1, len(self.categories))).astype(np.float64)
        numbers = np.asarray(values, np.float64)
        self._refuse(
            ~np.isfinite(numbers), values, "NaN or infinite; fill them in or drop the edges"
        )
        if self.logged:
            self._refuse(numbers <= 0, values, "not positive; leave out the log, or add a constant")
        return (np.log(numbers) if self.logged else numbers)[:, None]

    def _refuse(self, bad: Mask, values: Any, problem: str) -> None:
        if bad.any():
            first = np.asarray(values, object)[bad][0]
            raise ValueError(
                f"regressor {self.name!r}: {bad.sum():,} of its values, such as {first!r}, "
                f"are {problem}"
            )


@dataclass(frozen=True, eq=False)
class Design:
    """What the fitted offset of each edge may depend on."""

    sources: Indices
    targets: Indices
    num_nodes: int
    directed: bool
    layer: Indices | None = None
    strength: Strength = False
    regressors: tuple[Regressor, ...] = ()

    @property
    def names(self) -> list[str]:
        """Of the regressors' terms."""
        return [term for regressor in self.regressors for term in regressor.terms]

    @cached_property
    def matrix(self) -> Floats:
        """The regressors' terms, a row for each edge."""
        columns = [regressor.encoded(regressor.values) for regressor in self.regressors]
        return np.hstack([np.empty((len(self.sources), 0)), *columns])

    @property
    def roles(self) -> int:
        """A node of a directed graph has one effect as a source and one as a target."""
        return 2 if self.directed else 1

    @property
    def is_layered(self) -> bool:
        """Whether each layer has node effects of its own."""
        return self.strength is True and self.layer is not None

    def keys_of(self, nodes: Indices, role: int, layer: Indices | None) -> Indices:
        if self.is_layered and layer is None:
            raise ValueError("each layer has its own node effects; say which layer is meant")
        place = np.asarray(layer) * self.num_nodes + nodes if self.is_layered else nodes
        return place * self.roles + role % self.roles

    def keys_at(self, sources: Indices, targets: Indices, layer: Indices | None) -> Indices:
        """Of the effects of any pairs of nodes, in two rows; none without strengths."""
        if not self.strength:
            return np.empty((0, len(sources)), np.int64)
        return np.array([self.keys_of(sources, 0, layer), self.keys_of(targets, 1, layer)])

    @cached_property
    def _numbered(self) -> tuple[Indices, Indices]:
        keys = self.keys_at(self.sources, self.targets, self.layer)
        ends, used = pd.factorize(keys.ravel(), sort=True)
        return used, ends.reshape(keys.shape)

    @property
    def keys(self) -> Indices:
        """Of the effects that some edge has, in rising order."""
        return self._numbered[0]

    @property
    def ends(self) -> Indices:
        """The effects of the edges' sources and targets, in two rows; none without strengths."""
        return self._numbered[1]

    def look_up(self, per_effect: Floats, keys: Indices, default: Any = 0.0) -> Floats:
        found = pd.Index(self.keys).get_indexer(keys.ravel()).reshape(keys.shape)
        return np.where(found < 0, default, np.append(per_effect, 0.0)[found])

    def __reduce__(self) -> tuple[Any, ...]:
        return Design, tuple(getattr(self, field.name) for field in dataclasses.fields(self))
