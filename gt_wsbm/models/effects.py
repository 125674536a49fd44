"""Node effects and regressors: the part of an edge's offset that is fitted."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from gt_wsbm.models.support import Floats, Indices, Mask

Strength = Literal[False, True, "shared"]
"""No node effects; an effect for each node in each layer; or one for all layers."""


@dataclass(frozen=True, eq=False)
class Response:
    """The part of a covariate that takes an offset, as a regression sees it."""

    kind: Literal["normal", "gamma", "poisson", "negative-binomial", "overdispersed"]
    present: Mask
    """The edges on which this part has a value. The arrays below cover those alone."""
    y: Floats
    """After the transformation or the shift of counts, and before any offset."""
    offset: Floats | float = 0.0
    """What the user gave."""
    shape: float = 1.0
    variances: Floats | float = 0.0
    """Of the rounding of each value."""

    def of_means(self) -> Response:
        """For a regression that is right about the mean of counts, whatever their variance."""
        are_counts = self.kind in ("poisson", "negative-binomial")
        return dataclasses.replace(self, kind="overdispersed") if are_counts else self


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

    def keys_of(self, nodes: Indices, role: int, layer: Indices | int | None) -> Indices:
        if self.is_layered and layer is None:
            raise ValueError("each layer has its own node effects; say which layer is meant")
        place = np.asarray(layer) * self.num_nodes + nodes if self.is_layered else nodes
        return place * self.roles + role % self.roles

    @cached_property
    def _numbered(self) -> tuple[Indices, Indices]:
        if not self.strength:
            return np.empty(0, np.int64), np.empty((0, len(self.sources)), np.int64)
        pairs = enumerate((self.sources, self.targets))
        keys = np.concatenate([self.keys_of(nodes, role, self.layer) for role, nodes in pairs])
        ends, used = pd.factorize(keys, sort=True)
        return used, ends.reshape(2, -1)

    @property
    def keys(self) -> Indices:
        """Of the effects that some edge has, in rising order."""
        return self._numbered[0]

    @property
    def ends(self) -> Indices:
        """The effects of the edges' sources and targets, in two rows; none without strengths."""
        return self._numbered[1]

    def look_up(self, per_effect: Floats, keys: Indices, default: Any = 0.0) -> Floats:
        found = pd.Index(self.keys).get_indexer(keys)
        return np.where(found < 0, default, np.append(per_effect, 0.0)[found])

    def __reduce__(self) -> tuple[Any, ...]:
        return Design, tuple(getattr(self, field.name) for field in dataclasses.fields(self))


@dataclass(frozen=True, eq=False)
class Effects:
    """Estimates for a design. A state holds them fixed, so that moves stay local."""

    design: Design
    values: Floats
    """Of the nodes, in the order of ``design.keys``."""
    variances: Floats
    """Of each of those, were all else known."""
    spreads: Floats
    """The standard deviation of the effects of each role."""
    coefficients: Floats
    cost: float = 0.0
    """The nats that describe the node effects."""
    count: int = 0
    """How many values the estimates rest on; 0 until they are fitted."""
    undecided: bool = False
    """Whether ``"auto"`` has yet to choose the strength correction."""

    @classmethod
    def of(cls, design: Design, undecided: bool = False) -> Effects:
        nodes, spreads = np.zeros(len(design.keys)), np.zeros(design.roles * bool(design.strength))
        return cls(design, nodes, nodes, spreads, np.zeros(len(design.names)), undecided=undecided)

    def unfitted(self, **changes: Any) -> Effects:
        """Without the estimates, and with these changes to the design."""
        design = dataclasses.replace(self.design, **changes) if changes else self.design
        return Effects.of(design, self.undecided)

    @property
    def closing_cost(self) -> float:
        return (len(self.spreads) + len(self.coefficients)) * math.log(max(self.count, 1)) / 2

    @property
    def freedom(self) -> float:
        """How many parameters the shrunk node effects are worth."""
        prior = self.spreads[self.design.keys % self.design.roles] ** 2
        return float(np.sum(1 - self.variances[prior > 0] / prior[prior > 0]))

    @property
    def noise(self) -> float:
        """The typical variance of a node's effect; 1 without any."""
        return float(np.median(self.variances)) if self.variances.any() else 1.0

    @cached_property
    def node_offset(self) -> Floats:
        return self.values[self.design.ends].sum(axis=0)

    @cached_property
    def offset(self) -> Floats:
        if not len(self.coefficients):
            return self.node_offset
        return self.node_offset + self._regressed(self.design.matrix)

    def at(
        self,
        sources: Indices,
        targets: Indices,
        regressors: Any = None,
        layer: Indices | int | None = None,
    ) -> Floats:
        """The offset of any pairs of nodes. ``regressors`` maps each column to their values."""
        design, offset = self.design, np.zeros(len(sources))
        for role, nodes in enumerate((sources, targets) if design.strength else ()):
            offset += design.look_up(self.values, design.keys_of(nodes, role, layer))
        given = {} if regressors is None else regressors
        if absent := [each.column for each in design.regressors if each.column not in given]:
            raise ValueError(f"the fit has regressors; give {absent[0]!r} for each pair")
        columns = [
            each.encoded(np.broadcast_to(given[each.column], len(sources)))
            for each in design.regressors
        ]
        return offset + self._regressed(np.hstack(columns)) if columns else offset

    def _regressed(self, matrix: Floats) -> Floats:
        """Centred, so that a regressor's origin changes nothing, and cannot overflow exp."""
        return (matrix - self.design.matrix.mean(axis=0)) @ self.coefficients

    def estimates(self) -> dict[str, Any]:
        """Plain numbers and arrays, for pickles and saved fits."""
        return {name: getattr(self, name) for name in (*_ARRAYS, "cost", "count")}

    def restored(self, estimates: Mapping[str, Any]) -> Effects:
        """With what :meth:`estimates` gave for the same design."""
        arrays: dict[str, Any] = {name: np.array(estimates[name], np.float64) for name in _ARRAYS}
        for name, array in arrays.items():
            if array.shape != getattr(self, name).shape or not np.isfinite(array).all():
                raise ValueError(f"the stored {name} of the effects do not suit the network")
        return Effects(
            self.design, **arrays, cost=float(estimates["cost"]), count=int(estimates["count"])
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Effects, tuple(getattr(self, field.name) for field in dataclasses.fields(self))


_ARRAYS = ("values", "variances", "spreads", "coefficients")
