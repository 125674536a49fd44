"""The arguments that ``compare`` and ``cross_validate`` share: one covariate, several models."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Problem
from gt_wsbm.io.memory import converted
from gt_wsbm.io.options import Options
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.inputs import unique_names
from gt_wsbm.models.model import Model
from gt_wsbm.models.support import Unsupported
from gt_wsbm.search.scoring import remodelled
from gt_wsbm.states.corrections import columns_named
from gt_wsbm.states.inputs import make_problem, with_graph_defaults

_ONE_COVARIATE = "models are compared on one covariate at a time"


def read_candidates(
    g: Any, rec: Any, models: Any, rec_params: Any, options: dict[str, Any]
) -> tuple[gt.Graph, Problem, dict[str, Model]]:
    """The graph, its problem, and the checked models, each by a label that is unique.

    ``options`` are the other keywords of ``make_problem``.
    """
    g = converted(g, Options(), doubt="warn" if rec is None else "ignore")
    options = with_graph_defaults(g, options)
    rec = _one("rec", _only_weight(g, columns_named(g, options)) if rec is None else rec)
    rec_params = _one("rec_params", rec_params)
    # The table has a row for each weight model, so all else is as for a named one.
    options["edge_model"] = options["edge_model"] or "multigraph"
    options["strength_corr"] = options["strength_corr"] or False
    problem: Problem | None = None
    checked: list[Model] = []
    for model in _listed(models):
        own = make_problem(g, [rec], [model], [rec_params], **options)
        if len(own.covariates) != 1:
            raise ValueError(f"{_ONE_COVARIATE}; split the vector with gt.ungroup_vector_property")
        checked += _usable(own.covariates[0])
        if problem is None or (own.covariates[0].effects and not problem.covariates[0].effects):
            problem = own
    assert problem is not None
    labels = unique_names([model.name for model in checked])
    return g, problem, dict(zip(labels, checked, strict=True))


def _only_weight(g: gt.Graph, taken: set[str]) -> str:
    names = list(g.gp["weights"]) if "weights" in g.gp else list(g.ep.keys())
    if len(names := [name for name in names if name not in taken]) != 1:
        known = ", ".join(map(repr, g.ep.keys())) or "it has none"
        raise ValueError(f"give rec, the edge property that holds the weights ({known})")
    return str(names[0])


def _one(name: str, given: Any) -> Any:
    """``given``, or its only entry if it is a list as ``fit`` takes."""
    if not isinstance(given, list | tuple):
        return given
    if len(given) != 1:
        raise ValueError(f"{_ONE_COVARIATE}, but {name} has {len(given)} entries")
    return given[0]


def _listed(models: Any) -> list[Any]:
    if isinstance(models, str) or not isinstance(models, Iterable):
        return [models]
    if not (models := list(models)):
        raise ValueError("models is empty; leave it out to try all that the values allow")
    return models


def _usable(covariate: Covariate) -> Iterator[Model]:
    for model in covariate.candidates():
        if covariate.regressors and not model.takes_offset:
            continue
        # Values in its support may still be too large or too coarsely rounded for a candidate.
        with suppress(Unsupported):
            yield remodelled(covariate, model).model
