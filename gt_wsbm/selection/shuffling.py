"""``wsbm.shuffle_test``: what the same fit finds when the weights mean nothing."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Problem
from gt_wsbm.models.automatic import Auto
from gt_wsbm.models.model import Model
from gt_wsbm.parallel.executors import check_executor
from gt_wsbm.parallel.tasks import run_tasks, spawn_seeds
from gt_wsbm.search.found import shortest
from gt_wsbm.search.pipeline import Fit, best_rival, fit_problem
from gt_wsbm.search.record import Record
from gt_wsbm.search.settings import Settings
from gt_wsbm.selection.odds import evidence_beside, unweighted
from gt_wsbm.states import access, arguments
from gt_wsbm.states.inputs import make_problem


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
    problem, automatic = access.problem_of(state), access.record_of(state).automatic
    if not problem.covariates:
        raise ValueError("the state has no weights to shuffle; fit the network with recs=[...]")
    check_executor(executor)
    first, *seeds = spawn_seeds(seed, 1 + whole_number("shuffles", shuffles, least=1))
    settings = access.rival_settings(state, effort=effort, threads=threads)
    tasks = [(_shuffled(state.g, problem, automatic, s), settings.but(seed=s)) for s in seeds]
    fits = run_tasks(_fit, None, tasks, threads=threads, executor=executor)

    rival, for_edges = unweighted(state, seed=first, effort=effort, threads=threads)
    edges = best_rival(rival, for_edges)
    bare = dataclasses.replace(edges.problem, weights_only=False)
    states = {
        "observed": state,
        "edges only": access.state_of(state.g, Fit(edges.under(bare), Record(for_edges))),
    }
    states |= {
        f"shuffled {k}": access.state_of(state.g, fit) for k, fit in enumerate(fits, start=1)
    }

    def row(fitted: Any) -> tuple[Any, ...]:
        own, evidence = access.found_of(fitted), np.nan
        if own.problem.covariates:
            # A shuffled fit may have chosen another model of the edges.
            kept = unweighted(fitted)[0]
            evidence = evidence_beside(own, shortest([kept, edges.under(kept.problem)]))
        models = ", ".join(each.model.name for each in own.problem.covariates)
        return own.num_groups, evidence, models, fitted

    columns = ["groups", "weight_evidence", "model", "state"]
    return pd.DataFrame(map(row, states.values()), pd.Index(states, name="fit"), columns)


def _fit(_: None, task: tuple[Problem, Settings]) -> Fit:
    return fit_problem(*task)


def _shuffled(g: gt.Graph, problem: Problem, chosen: tuple[str, ...], seed: int) -> Problem:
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
