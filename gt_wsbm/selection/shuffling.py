"""``wsbm.shuffle_test``: what the same fit finds when the weights mean nothing."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.automatic import Auto
from gt_wsbm.models.model import Model
from gt_wsbm.parallel.executors import check_executor
from gt_wsbm.parallel.tasks import run_tasks, spawn_seeds
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.run import Found
from gt_wsbm.search.settings import Settings, make_settings
from gt_wsbm.selection.odds import evidence_on_own_groups
from gt_wsbm.states import access, arguments
from gt_wsbm.states.inputs import make_problem

_Task = tuple[Problem, int, list[Labels] | None]
"""What to fit, with which seed, and from which hierarchy."""


def shuffle_test(
    state: Any,
    shuffles: int = 5,
    *,
    seed: int = 0,
    effort: str = "default",
    threads: int | None = None,
    executor: Any = None,
) -> pd.DataFrame:
    """Fit the network again with its weights shuffled among the edges, and report what that finds.

    A model that ``"auto"`` chose is chosen anew, so a shuffled fit should have only the groups of
    the edges. A named model stays. More groups then mean that the pooled weights do not have its
    shape, which a mixture of real groups need not have either: compare their number with the
    observed one. An edge's covariates, offset and trials move together, and within its layer.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    shuffles : int
        How many shuffled networks to fit.
    seed, effort, threads, executor
        As for :func:`fit`; a task is one fit.

    Returns
    -------
    pandas.DataFrame
        The rows ``observed`` (the state), ``edges only`` (a fit without weights) and ``shuffled
        1`` onward. ``groups`` counts those of level 0. ``weight_evidence`` is the log odds that
        the weights depend on the groups: near 0 or negative after shuffling, if all is well.
        ``model`` names the weight models, and ``state`` is the fit.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> g = wsbm.planted([20, 20], 1.0, "normal", mean=(1, 0), seed=1)
    >>> shuffle_test(wsbm.fit(g, ["weight"], ["normal"], seed=1), 2)["groups"].to_dict()
    {'observed': 2, 'edges only': 1, 'shuffled 1': 1, 'shuffled 2': 1}
    """
    problem, nested = access.problem_of(state), access.is_nested(state)
    if not problem.covariates:
        raise ValueError("the state has no weights to shuffle; fit the network with recs=[...]")
    check_executor(executor)
    first, *seeds = spawn_seeds(seed, 1 + whole_number("shuffles", shuffles, least=1))
    info = getattr(state, "fit_info", {})
    bounds = info.get("B_min", 1), info.get("B_max")
    settings = make_settings(problem, nested, effort, *bounds, threads, None, False, executor)

    bare = dataclasses.replace(problem, covariates=(), weights_only=False)
    start = access.partitions(state)
    chosen = {each["covariate"] for each in info.get("choices", ()) if len(each["candidates"]) > 1}
    tasks: list[_Task] = [(_shuffled(state.g, problem, chosen, s), s, None) for s in seeds]
    if problem.describes_edges:
        tasks += [(bare, first, None), (bare, first, start)]
    fits = run_tasks(_fit, settings, tasks, threads=threads, executor=executor)

    shuffled = [
        access.make_state(state.g, f.problem, f.partitions, nested) for f in fits[:shuffles]
    ]
    best = min(fits[shuffles:], key=lambda found: found.entropy, default=None)
    levels = ungrouped(problem) if best is None else best.partitions
    states = {"observed": state, "edges only": access.make_state(state.g, bare, levels, nested)}
    states |= {f"shuffled {number}": each for number, each in enumerate(shuffled, start=1)}

    def evidence(fitted: Any) -> float:
        """Against the weights as one sample, beside the best hierarchy of the edges alone."""
        own = access.problem_of(fitted)
        if not own.covariates:
            return np.nan
        edges = dataclasses.replace(own, covariates=())
        lengths = (
            description_length(edges, b, nested) for b in (access.partitions(fitted), levels)
        )
        return evidence_on_own_groups(fitted) - max(next(lengths) - next(lengths), 0.0)

    def row(fitted: Any) -> tuple[Any, ...]:
        models = ", ".join(each.model.name for each in access.problem_of(fitted).covariates)
        return int(access.partitions(fitted)[0].max()) + 1, evidence(fitted), models, fitted

    columns = ["groups", "weight_evidence", "model", "state"]
    return pd.DataFrame(map(row, states.values()), pd.Index(states, name="fit"), columns)


def _fit(settings: Settings, task: _Task) -> Found:
    problem, seed, start = task
    return search_automatic(problem, settings, seed, start)[0]


def _shuffled(g: gt.Graph, problem: Problem, chosen: set[str], seed: int) -> Problem:
    """The models of the covariates that are named in ``chosen`` are open again."""
    # An edge of multiplicity w stands w times in the problem, but has one weight.
    edges, first = np.unique(problem.edge_index, return_index=True)
    layers = np.zeros(len(edges)) if problem.ec is None else problem.ec[first]
    draws = np.random.default_rng(seed).random(len(edges))
    donors = np.empty_like(first)
    donors[np.argsort(layers, kind="stable")] = first[np.lexsort([draws, layers])]
    donors = donors[np.searchsorted(edges, problem.edge_index)]

    def moved(values: np.ndarray | None) -> gt.EdgePropertyMap | None:
        return None if values is None else arguments.edge_map(g, problem, values[donors])

    keywords, covariates = arguments.keywords_of(g, problem), problem.covariates
    for keyword, field in (("recs", "values"), ("offset", "offset"), ("trials", "trials")):
        keywords[keyword] = [moved(getattr(covariate, field)) for covariate in covariates]
    keywords["rec_types"] = [
        _reopened(c.model) if c.name in chosen else c.model for c in covariates
    ]
    return arguments.restored(make_problem(g, **keywords), {"names": [c.name for c in covariates]})


def _reopened(model: Model) -> Auto:
    known = Auto().options()
    return Auto(**{key: value for key, value in model.options().items() if key in known})
