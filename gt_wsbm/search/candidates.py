"""What ``"auto"`` may choose among, and the account of what it chose."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from gt_wsbm.engine.problem import Problem
from gt_wsbm.models.catalogue.binomial import Binomial
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects, Strength
from gt_wsbm.models.model import Model
from gt_wsbm.models.registry import lookup
from gt_wsbm.search.scoring import Candidate, Scored


def weight_candidates(covariate: Covariate) -> list[Candidate]:
    """Each model that the covariate may have, with each correction; the plain ones first."""
    models, effects = [_opened(covariate, m) for m in covariate.candidates()], covariate.effects
    able = [model for model in models if model.takes_offset]
    # Counts without a 0 are read as from 1. Large ones may lack it by chance, and an offset that
    # multiplies them would then not multiply what is left.
    has_poisson = covariate.automatic and any(model.name == "poisson" for model in models)
    if has_poisson and np.nanmin(covariate.values) > 0:
        able.append(lookup("discrete-poisson").with_options(missing=covariate.model.missing))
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


def account(problem: Problem, trials: list[Scored]) -> dict[str, Any]:
    """For ``fit_info``: each candidate at its best hierarchy, with all else at its best."""
    best = min(trials, key=lambda trial: trial.length)
    choices = []
    for k, covariate in enumerate(problem.covariates):
        corrects = covariate.effects is not None and covariate.effects.undecided
        if not (covariate.automatic or corrects):
            continue
        scores = [
            (each, trial.length - trial.rankings[k][0].length + each.length)
            for trial in trials
            for each in trial.rankings[k]
        ]
        chosen = best.rankings[k][0]
        choice: dict[str, Any] = {"covariate": covariate.name, "model": chosen.model.name}
        choice |= _ranked([(each.model.name, length) for each, length in scores], chosen.model.name)
        if corrects:
            corrections = [(bool(each.strength), length) for each, length in scores]
            margin = _ranked(corrections, bool(chosen.strength))["margin"]
            choice |= {"strength_corr": chosen.strength, "strength_margin": margin}
        choices.append(choice)
    info: dict[str, Any] = {"choices": choices}
    if problem.undecided:
        lengths = [
            (structure.label(problem), length + trial.weights_length)
            for trial in trials
            for structure, length in trial.structures.items()
        ]
        name = best.best.structure.label(problem)
        info["structure"] = {"model": name, **_ranked(lengths, name)}
    return info


def _ranked(scores: list[tuple[Any, float]], winner: Any) -> dict[str, Any]:
    lengths: dict[Any, float] = {}
    for name, length in sorted(scores, key=lambda score: score[1]):
        lengths.setdefault(name, length)
    others = [length for name, length in lengths.items() if name != winner]
    margin = max(min(others) - lengths[winner], 0.0) if others else None
    return {"margin": margin, "candidates": lengths}


def announcements(info: dict[str, Any]) -> list[str]:
    """What ``"auto"`` chose, in a line each."""

    def lead(margin: float | None, rival: str = "the next") -> str:
        return "the only candidate" if margin is None else f"{margin:,.1f} nats ahead of {rival}"

    corrections: dict[Strength, str] = {
        False: "no strength correction",
        True: "strength correction",
        "shared": "strength correction shared by the layers",
    }
    lines = []
    for choice in info["choices"]:
        line = f"auto: {choice['model']!r} for {choice['covariate']!r}, {lead(choice['margin'])}"
        if choice.get("strength_margin") is not None:
            strength = choice["strength_corr"]
            rival = "none" if strength else "it"
            line += f"; {corrections[strength]}, {lead(choice['strength_margin'], rival)}"
        lines.append(line)
    if (edges := info.get("structure")) and edges["margin"] is not None:
        lines.append(f"auto: {edges['model']!r} for the edges, {lead(edges['margin'])}")
    return lines
