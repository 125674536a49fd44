"""``"auto"``: the request to choose a model, and the candidates that some values allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models import registry
from gt_wsbm.models.catalogue.inflated import Inflated
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.points import MOST_POINTS, at_points, crowded_ends, find_points
from gt_wsbm.models.resolution import Cells, default_resolution, distinct, is_constant, spacing
from gt_wsbm.models.special import log_multiset
from gt_wsbm.models.support import NON_NEGATIVE, Floats, Indices, Unsupported, is_whole
from gt_wsbm.models.warping import learn_warp

# The first of these that the values allow leads the candidates. Each adapts to the spread of the
# values, so it is a fair one to try the strength correction with.
_PROVISIONAL = ("lognormal", "negative-binomial", "hurdle-lognormal", "normal")
# Beside point masses, only these are tried; the others are special cases of them, or nearly so.
_INNER = (*_PROVISIONAL, "gamma", "poisson", "logit-normal", "arctanh-normal", "signed-lognormal")
# Levels cost a column each. So many are always tried, and up to so many where no count model fits.
_FEW_LEVELS, _MOST_LEVELS, _MOST_CELLS = 12, 32, 10_000_000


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
            models = _for_numbers(values, self.resolution)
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
    models = _for_numbers(values, None)
    shaped = [model for model in models if model.name.endswith(("ordinal", "warped-normal"))]
    return models[:1] + shaped[-1:]


def _for_numbers(values: Floats, resolution: float | None) -> list[Model]:
    """The families that accept the values, and the models that quick tests of them call for."""
    models = _led(accepting(values))
    levels, counts = distinct(values)
    if is_scale := 2 <= len(levels) <= min(_MOST_LEVELS, len(values) / 4):
        if not is_whole(levels) and resolution is None:
            models = [model for model in models if _is_coarse_enough(model, levels)]
        if _needs_levels(levels, counts):
            models.append(registry.lookup("ordinal"))
            models += [registry.lookup("numeric-categorical")] * (len(levels) > 2)
    if is_scale and len(levels) <= _FEW_LEVELS:
        return models
    points = find_points(values)
    inflated: list[Model] = []
    if len(points):
        inner = _led(accepting(values[~at_points(points, values)]))
        plain = _INNER if points.any() else set(_INNER) - {"lognormal"}
        inflated = [Inflated(model, points) for model in inner if model.name in plain]
    crowded = np.union1d(points, crowded_ends(values)[: MOST_POINTS - len(points)])
    if len(crowded):
        rest = values[~at_points(crowded, values)]
        inflated += [Inflated(model, crowded) for model in _warped(rest, resolution)]
    # Among counts, a point is a detail. Among real values, a model without it is far off.
    if not len(points) or is_whole(levels):
        return models + _warped(values, resolution) + inflated
    return models + inflated if models[0].name == "hurdle-lognormal" else inflated + models


def _led(models: list[Model]) -> list[Model]:
    first = next(name for name in _PROVISIONAL if name in {model.name for model in models})
    return sorted(models, key=lambda model: model.name != first)


def _warped(values: Floats, resolution: float | None) -> list[Model]:
    """The learned transformation, unless it learns nothing."""
    if not len(values):
        return []
    cells = Cells.around(values, default_resolution(values) if resolution is None else resolution)
    return [registry.lookup("warped-normal")] if learn_warp(cells).gain > 0 else []


def _is_coarse_enough(model: Model, levels: Floats) -> bool:
    """A model that finds a finer resolution than the levels have would win by that alone."""
    try:
        return model.encode(levels.repeat(2)).resolution > 0.999 * spacing(levels)
    except Unsupported:
        return False


def _needs_levels(levels: Floats, counts: Indices) -> bool:
    total = int(counts.sum())
    if len(levels) <= _FEW_LEVELS or not is_whole(levels):
        return True
    if len(levels) * total > _MOST_CELLS:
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
