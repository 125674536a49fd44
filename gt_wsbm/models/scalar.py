"""Models of one number per edge, real or whole, and how they encode a covariate."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.encoding import Encoding
from gt_wsbm.models.family import FamilyModel
from gt_wsbm.models.pairs import Observations, Pairs, PairTree
from gt_wsbm.models.resolution import Cells, default_resolution, is_constant, spacing
from gt_wsbm.models.support import (
    NON_NEGATIVE,
    REALS,
    Floats,
    Interval,
    Mask,
    check_exact_total,
    checked_number,
    is_whole,
    refuse,
)
from gt_wsbm.models.transformations import Chain, Shift, Transformation

if TYPE_CHECKING:
    from gt_wsbm.models.laws.law import Law


@dataclass(frozen=True, kw_only=True, repr=False)
class RealModel(FamilyModel):
    """A density. Each value stands for a cell as wide as the ``resolution``."""

    resolution: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resolution is not None:
            self._set("resolution", checked_number("resolution", self.resolution, NON_NEGATIVE))

    @property
    def discrete(self) -> bool:
        return False

    @property
    def support(self) -> Interval:
        return REALS

    def check(self, values: Floats) -> None:
        self.support.check(values)

    def transformation(self, cells: Cells) -> Transformation:
        return Shift(on=self.support)

    def encode(self, values: Floats) -> Encoding:
        resolution = self.resolution
        if resolution is None:
            resolution = default_resolution(values, self.support.finite_ends)
        transformation = self.transformation(Cells.around(values, resolution))
        return ScalarEncoding.of(self, values, transformation, resolution)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return example_in(self.support, size, rng)


@dataclass(frozen=True, kw_only=True, repr=False)
class CountModel(FamilyModel):
    """A distribution on the integers from 0."""

    shifted: ClassVar[bool] = True
    """Whether counts start from 1 when none is 0."""

    @property
    def discrete(self) -> bool:
        return True

    def check(self, values: Floats) -> None:
        refuse(values < 0, "negative")
        refuse(values != np.floor(values), "fractional (not a whole number)")
        check_exact_total(values)

    def transformation(self, cells: Cells) -> Transformation:
        return Shift()

    def recentred(self, data: Observations) -> Observations:
        return Observations(data.y - 1, origin=1.0) if self.shifted and data.y.min() > 0 else data

    def encode(self, values: Floats) -> Encoding:
        return ScalarEncoding.of(self, values, Shift(), 0.0)

    def unpaid_totals(self, data: Observations) -> float:
        return math.log1p(data.y.sum())

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.poisson(rng.choice([1.0, 4.0], size)).astype(np.float64)


def example_in(support: Interval, size: int, rng: np.random.Generator) -> Floats:
    """Distinct values well inside ``support``."""
    low, high = support.low, support.high
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * rng.beta(3, 3, size)
    if math.isfinite(low):
        return low + rng.gamma(3.0, size=size)
    if math.isfinite(high):
        return high - rng.gamma(3.0, size=size)
    return rng.normal(1.0, 2.0, size)


@dataclass(frozen=True, eq=False)
class ScalarEncoding(Encoding):
    """Weights x, their images y under a transformation, and the family that pays for y."""

    model: FamilyModel
    x: Floats
    transformation: Transformation
    cell_width: float
    data: Observations
    log_jacobian: float
    free: bool
    """A constant under a normal family, which costs nothing."""

    @classmethod
    def of(
        cls, model: FamilyModel, x: Floats, transformation: Transformation, resolution: float
    ) -> ScalarEncoding:
        data, log_jacobian = _transform(x, transformation, resolution, model.discrete)
        if len(x):
            data = model.recentred(data)
        if data.origin:
            transformation = Chain(transformation, Shift(data.origin))
        given = getattr(model, "resolution", None) is not None
        free = model.ignores_constants() and is_constant(x) and not (given and _varies(x))
        if not free:
            model.admit(data)
        model = model.started(data)
        return cls(model, x, transformation, resolution, data, log_jacobian, free)

    @property
    def family(self) -> FamilyModel:
        return self.model

    @property
    def resolution(self) -> float:
        return self.cell_width

    def channels(self, label: str) -> list[Channel]:
        return [] if self.free else [self.model.channel(self.data, label)]

    def constant(self) -> float:
        return 0.0 if self.free else -self.log_jacobian - self.model.log_base(self.data)

    def closing_cost(self) -> float:
        cost = 0.0 if self.free else self.model.closing_cost(self.data)
        if self.free or (self.model.discrete and not is_whole(self.x)):
            # Comparisons are between densities: a probability is spread over the value's cell.
            cost += len(self.x) * math.log(self.cell_width or spacing(self.x))
        return cost

    def parameters(self) -> dict[str, Any]:
        found = self.cell_width or getattr(self.model, "resolution", None) is not None
        return self.model.parameters() | ({"resolution": self.cell_width} if found else {})

    def refit(self, pairs: Pairs) -> ScalarEncoding:
        if self.free:
            return self
        return dataclasses.replace(self, model=self.model.fit(self.data, pairs))

    def select(self, keep: Mask) -> ScalarEncoding:
        x = self.x[keep]
        data, log_jacobian = _transform(
            x, self.transformation, self.cell_width, self.model.discrete
        )
        data = dataclasses.replace(data, origin=self.data.origin)
        return dataclasses.replace(self, x=x, data=data, log_jacobian=log_jacobian)

    def given_pairs(self, pairs: Pairs) -> Law:
        raise NotImplementedError

    def predictive(self, tree: PairTree) -> Law:
        raise NotImplementedError

    def draw(self, pairs: Pairs, new: Pairs, rng: np.random.Generator) -> Floats:
        raise NotImplementedError


def _varies(x: Floats) -> bool:
    return len(x) > 0 and bool(x.min() < x.max())


def _transform(
    x: Floats, transformation: Transformation, resolution: float, discrete: bool
) -> tuple[Observations, float]:
    """The values that the family sees, and what ln P gains from the change of variable."""
    if discrete:
        return Observations(np.rint(transformation.forward(x))), 0.0
    with np.errstate(all="ignore"):
        if resolution == 0:
            data = Observations(transformation.forward(x))
            gains = transformation.log_slope(x)
            remedy = "give a resolution, or use a model whose support holds them"
        else:
            cells = transformation.image(Cells.around(x, resolution))
            widths = cells.widths
            data, gains = Observations(cells.midpoints, widths), np.log(widths) - np.log(resolution)
            remedy = f"give a resolution finer than {resolution:g}"
    refuse(
        ~(np.isfinite(data.y) & np.isfinite(gains)),
        "so close to the end of the support that the transformation or its slope is not finite",
        remedy,
    )
    return data, float(gains.sum())
