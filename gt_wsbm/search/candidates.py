"""The models and corrections that ``"auto"`` may choose for a covariate."""

from __future__ import annotations

import dataclasses

import numpy as np

from gt_wsbm.models.catalogue.binomial import Binomial
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.model import Model
from gt_wsbm.models.registry import lookup
from gt_wsbm.search.scoring import Candidate


def weight_candidates(covariate: Covariate) -> list[Candidate]:
    """Each model that the covariate may have, with each correction; the plain ones first."""
    models, effects = [_opened(covariate, m) for m in covariate.candidates()], covariate.effects
    able = [model for model in models if model.takes_offset]
    rivals = [model.rival_from_zero for model in models if model.rival_from_zero]
    if covariate.automatic and rivals and np.nanmin(covariate.values) > 0:
        able += [lookup(name).with_options(missing=covariate.model.missing) for name in rivals]
    models = models if covariate.offset is None else able
    if effects is None:
        return [Candidate(model) for model in models]
    design = effects.design
    if not effects.undecided:
        return [
            Candidate(model, Effects.of(design) if effects.count == 0 else effects)
            for model in able
        ]
    plain = Effects.of(dataclasses.replace(design, strength=False)) if design.regressors else None
    candidates = [Candidate(model, plain) for model in (models if plain is None else able)]
    designs = [design]
    if design.layer is not None:
        designs.insert(0, dataclasses.replace(design, strength="shared"))
    return candidates + [Candidate(model, Effects.of(each)) for each in designs for model in able]


def _opened(covariate: Covariate, model: Model) -> Model:
    """Nobody told ``"auto"`` a binomial's number of trials, so it is fitted too."""
    is_open = covariate.automatic and covariate.trials is None
    if is_open and isinstance(model, Binomial) and not model.conjugate:
        return dataclasses.replace(model, N=int(np.nanmax(covariate.values)), fitted=("N",))
    return model
