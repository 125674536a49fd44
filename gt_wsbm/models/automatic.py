"""``"auto"``: the request to choose a model, and the candidates that some values allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models import registry
from gt_wsbm.models.catalogue.inflated import Inflated
from gt_wsbm.models.catalogue.normal import WarpedNormal
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.points import at_points, commonest, points_among
from gt_wsbm.models.resolution import distinct, is_constant, spacing
from gt_wsbm.models.special import log_multiset
from gt_wsbm.models.support import NON_NEGATIVE, Floats, Indices, Unsupported, is_whole

# The first of these that the values allow leads the candidates. Each adapts to the spread of the
# values, so it is a fair one to try the strength correction with.
_PROVISIONAL = ("lognormal", "negative-binomial", "hurdle-lognormal", "normal")
# Beside point masses, only these are tried; the others are special cases of them, or nearly so.
_INNER = ("lognormal", "normal", "gamma", "logit-normal", "arctanh-normal", "signed-lognormal")
_INNER_OF_COUNTS = ("negative-binomial", "poisson", "lognormal", "normal")
# Levels cost a column each. So many are always tried, and up to so many where no count model fits.
_FEW_LEVELS, _MOST_LEVELS, _MOST_ENTRIES = 12, 32, 10_000_000
# So do points. More than so many are left to the steps of the learned transformation.
_FEW_POINTS = 4
# Positive values whose standard deviation is so many times their mean need a skewed model.
_BROAD = 1.5
# Values are tied if they occur so often on average.
_TIED = 4


@dataclass(frozen=True, kw_only=True, repr=False)
class Auto(Model):
    """Stands for the best of the candidates, and hands them the options that they take."""

    resolution: float | None = None
    conjugate: bool = False

    name = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("conjugate", flag("conjugate", self.conjugate))
        self._check_optional_number("resolution", NON_NEGATIVE)

    def candidates(self, values: np.ndarray, given: Conditions = NO_CONDITIONS) -> list[Model]:
        """The models that accept ``values``, none of which is missing; the provisional first."""
        if values.dtype == object:
            models = [registry.lookup("categorical")]
        elif given.trials is not None:
            models = [registry.lookup("binomial")]
        elif is_constant(values) and given.offset is None:
            models = [registry.lookup("constant")]
        else:
            has_levels = given.offset is None and not self.conjugate
            models = _for_numbers(values, self.resolution, has_levels)
            if given.offset is not None:
                models = [model for model in models if model.takes_offset]
            if self.conjugate:
                models = [model for model in models if "conjugate" in model.options()]
        return [self._configure(model) for model in models]

    def check(self, values: np.ndarray) -> None:
        """Some candidate accepts any finite values."""

    def encode(self, values: np.ndarray) -> Encoding:
        return self.candidates(values)[0].encode(values)

    def example(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return rng.lognormal(size=size)

    def _configure(self, model: Model) -> Model:
        known = model.options()
        return model.with_options(**{k: v for k, v in self.arguments().items() if k in known})


def rivals_of(values: Floats) -> list[Model]:
    """Of the candidates, one that adapts to the spread of the values and one to their shape."""
    if is_constant(values):
        return []
    is_scale = len(distinct(values)[0]) <= min(_FEW_LEVELS, len(values) / _TIED)
    models = _led(accepting(values))
    spread = next((model for model in models if model.name == "negative-binomial"), models[0])
    return [spread, registry.lookup("ordinal" if is_scale else "warped-normal")]


def _for_numbers(values: Floats, resolution: float | None, has_levels: bool) -> list[Model]:
    """The families that accept the values, and the models that quick tests of them call for.

    Unless the models of levels are allowed, the learned transformation stands in for them.
    """
    levels, counts = distinct(values)
    models = _led(accepting(values))
    if _TIED * len(levels) <= len(values) and len(levels) > 1 and resolution is None:
        models = [model for model in models if _is_coarse_enough(model, levels)]
    is_scale = has_levels and 2 <= len(levels) <= min(_MOST_LEVELS, len(values) / _TIED)
    if is_scale and _needs_levels(levels, counts):
        models.append(registry.lookup("ordinal"))
        models += [registry.lookup("numeric-categorical")] * (len(levels) > 2)
    if is_scale and len(levels) <= _FEW_LEVELS:
        return models
    warped = WarpedNormal(resolution=resolution)
    shaped: list[Model] = [] if warped.learned(values).is_straight else [warped]
    inflated = _inflated(values, levels, counts, warped)
    # Among counts, a point is a detail. Among real values, a model without it is far off.
    if not inflated or is_whole(levels) or models[0].name == "hurdle-lognormal":
        return models + shaped + inflated
    return inflated + shaped + models


def _inflated(values: Floats, levels: Floats, counts: Indices, warped: WarpedNormal) -> list[Model]:
    """The commonest points, beside each model that may suit the other values."""
    is_point = points_among(levels, counts)
    points = levels[commonest(is_point, counts, _FEW_POINTS)]
    if not len(points) or not len(rest := values[~at_points(points, values)]):
        return []
    inner: list[Model] = []
    if len(points) == is_point.sum():
        names = set(_INNER_OF_COUNTS if is_whole(rest) else _INNER)
        names -= set() if points.any() else {"lognormal"}  # That is the hurdle model.
        scaled = rest / (np.abs(rest).max() or 1.0)
        if scaled.min() >= 0 and scaled.std() > _BROAD * scaled.mean():
            names -= {"normal", "poisson"}
        others = levels[~is_point]
        inner = [
            m for m in _led(accepting(rest)) if m.name in names and _is_coarse_enough(m, others)
        ]
    if not inner or not warped.learned(rest).is_straight:
        inner.append(warped)
    return [Inflated(model, points) for model in inner]


def _led(models: list[Model]) -> list[Model]:
    first = next(name for name in _PROVISIONAL if name in {model.name for model in models})
    return sorted(models, key=lambda model: model.name != first)


def _is_coarse_enough(model: Model, levels: Floats) -> bool:
    """A model that finds a finer resolution than the levels have would win by that alone."""
    if getattr(model.innermost, "is_discrete", False):
        return spacing(levels) == 1 or np.gcd.reduce(levels.astype(np.int64)) <= 1
    try:
        return model.encode(levels.repeat(2)).resolution > 0.999 * spacing(levels)
    except Unsupported:
        return False


def _needs_levels(levels: Floats, counts: Indices) -> bool:
    total = int(counts.sum())
    if len(levels) <= _FEW_LEVELS or not is_whole(levels):
        return True
    if len(levels) * total > _MOST_ENTRIES:
        return False
    if levels[0] < 0:
        return True
    # A negative binomial by its moments, against a frequency for each level.
    x, shares = levels - (levels[0] > 0), counts / total
    mean = float(shares @ x)
    shape = mean**2 / max(float(shares @ (x - mean) ** 2) - mean, 1e-6 * mean**2)
    logs = log_multiset(shape, x) - shape * np.log1p(mean / shape) - x * np.log1p(shape / mean)
    return float(counts @ (np.log(shares) - logs)) > len(levels)


def accepting(values: np.ndarray) -> list[Model]:
    """The candidates of ``"auto"`` whose support holds ``values``, bar those that add nothing."""
    redundant = {
        "hurdle": not np.any(values == 0),
        "signed": not np.any(values < 0),
        "nonzero": not np.any(values < 0),
    }
    models = []
    for name in registry.CANDIDATES:
        model = registry.lookup(name)
        try:
            model.check(values)
        except Unsupported:
            continue
        if not redundant.get(name.partition("-")[0], False):
            models.append(model)
    return models


registry.add_built_in(Auto())
