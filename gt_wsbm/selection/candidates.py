"""The arguments that ``compare`` and ``cross_validate`` share: one covariate, several models."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Problem
from gt_wsbm.io.memory import as_graph
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.inputs import configured, read_covariate, unique_names
from gt_wsbm.models.model import Model
from gt_wsbm.models.support import Unsupported
from gt_wsbm.search.scoring import candidates_of, remodelled
from gt_wsbm.states.inputs import make_problem, with_graph_defaults

_ONE_COVARIATE = "models are compared on one covariate at a time"


def read_candidates(
    g: Any, rec: Any, models: Any, rec_params: Any, options: dict[str, Any]
) -> tuple[gt.Graph, Problem, dict[str, Model]]:
    """The graph, its problem, and the checked models, each by a label that is unique.

    ``options`` are the other keywords of ``make_problem``.
    """
    g = as_graph(g)
    rec, rec_params = (
        _one("rec", _only_weight(g) if rec is None else rec),
        _one("rec_params", rec_params),
    )
    first, *others = _listed(models)
    problem = make_problem(g, [rec], [first], [rec_params], **with_graph_defaults(g, options))
    if len(problem.covariates) != 1:
        raise ValueError(f"{_ONE_COVARIATE}; split the vector with gt.ungroup_vector_property")

    name, values = problem.covariates[0].name, problem.covariates[0].values
    checked = list(_usable(problem.covariates[0]))
    for model in others:
        model = configured(name, model, rec_params)
        checked += _usable(read_covariate(g, name, values, model, problem.edge_index))
    labels = unique_names([model.name for model in checked])
    return g, problem, dict(zip(labels, checked, strict=True))


def _only_weight(g: gt.Graph) -> str:
    names = list(g.gp["weights"]) if "weights" in g.gp else list(g.ep.keys())
    if len(names) != 1:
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
    for model in candidates_of(covariate):
        # Values in its support may still be too large or too coarsely rounded for a candidate.
        with suppress(Unsupported):
            yield remodelled(covariate, model).model
