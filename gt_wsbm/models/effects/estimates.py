"""The estimates of node effects and coefficients, and the offset that they add up to."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gt_wsbm.models.effects.design import Design
from gt_wsbm.models.support import Floats, Indices

_ARRAYS = ("values", "variances", "spreads", "coefficients")
_NEVER_NEGATIVE = ("variances", "spreads", "cost", "count")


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

    @property
    def uncertainty(self) -> Floats:
        """The variance of each edge's offset."""
        return self.variances[self.design.ends].sum(axis=0)

    def node_offset_at(self, sources: Indices, targets: Indices, layer: Indices | None) -> Floats:
        keys = self.design.keys_at(sources, targets, layer)
        return self.design.look_up(self.values, keys).sum(axis=0)

    def offset_at(
        self, sources: Indices, targets: Indices, layer: Indices | None, columns: Mapping[str, Any]
    ) -> Floats:
        """Of any pairs of nodes. ``columns`` has the values of each regressor for them."""
        offset = self.node_offset_at(sources, targets, layer)
        terms = [each.encoded(columns[each.column]) for each in self.design.regressors]
        return offset + self._regressed(np.hstack(terms)) if terms else offset

    def uncertainty_at(self, sources: Indices, targets: Indices, layer: Indices | None) -> Floats:
        """An effect that no edge tells has the variance of all effects."""
        keys = self.design.keys_at(sources, targets, layer)
        prior = self.spreads[keys % self.design.roles] ** 2
        return self.design.look_up(self.variances, keys, prior).sum(axis=0)

    def _regressed(self, matrix: Floats) -> Floats:
        """Centred, so that a regressor's origin changes nothing, and cannot overflow exp."""
        return (matrix - self.design.matrix.mean(axis=0)) @ self.coefficients

    def estimates(self) -> dict[str, Any]:
        """Plain numbers and arrays, for pickles and saved fits."""
        return {name: getattr(self, name) for name in (*_ARRAYS, "cost", "count")}

    def restored(self, estimates: Mapping[str, Any]) -> Effects:
        """With what :meth:`estimates` gave for the same design."""
        numbers: dict[str, Any] = {}
        for name, own in self.estimates().items():
            stored = numbers[name] = np.array(estimates[name], np.float64)
            if stored.shape != np.shape(own):
                raise ValueError(f"the stored {name} of the effects do not suit the network")
            if not np.isfinite(stored).all() or (name in _NEVER_NEGATIVE and (stored < 0).any()):
                raise ValueError(f"the effects have an impossible number in their {name}")
        numbers |= {"cost": float(numbers["cost"]), "count": int(numbers["count"])}
        return Effects(self.design, **numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        return Effects, tuple(getattr(self, field.name) for field in dataclasses.fields(self))
