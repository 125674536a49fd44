"""``"auto"``: the request to choose a model, and the candidates that some values allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm.models import registry
from gt_wsbm.models.conditions import NO_CONDITIONS, Conditions
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.resolution import is_constant
from gt_wsbm.models.support import NON_NEGATIVE, Unsupported

# The first of these that the values allow stands in until a partition exists. Each adapts to the
# spread of the values, so the partition that it finds is a fair one to score the others on.
_PROVISIONAL = ("lognormal", "negative-binomial", "hurdle-lognormal", "normal")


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
            models = accepting(values)
            if given.offset is not None:
                models = [model for model in models if model.takes_offset]
            if self.conjugate:
                models = [model for model in models if "conjugate" in model.options()]
            first = next(name for name in _PROVISIONAL if name in {model.name for model in models})
            models.sort(key=lambda model: model.name != first)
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


def accepting(values: np.ndarray) -> list[Model]:
    """The candidates of ``"auto"`` whose support holds ``values``, bar those that add nothing."""
    redundant = {
        "hurdle": not np.any(values == 0),
        "signed": not np.any(values < 0),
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
