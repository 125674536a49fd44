"""``wsbm.cross_validate``: how well each model predicts weights that it has not seen."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import checked_interval, whole_number
from gt_wsbm.engine.chain import SPARE_LEVELS, Plan, Start, run_chain
from gt_wsbm.engine.objective import make_objective
from gt_wsbm.engine.problem import Problem
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.models.model import Model
from gt_wsbm.models.resolution import spacing
from gt_wsbm.models.support import Indices, Mask, is_whole
from gt_wsbm.parallel.tasks import run_tasks, shows_progress, spawn_seeds
from gt_wsbm.prediction.forecast import PairForecast, Predictor
from gt_wsbm.prediction.queries import Queries
from gt_wsbm.search.pipeline import fit_problem
from gt_wsbm.search.scoring import remodelled
from gt_wsbm.search.settings import Settings
from gt_wsbm.selection.candidates import read_candidates

# Independent fits differ more than the samples of one chain, and so average to less error.
_MOST_FITS = 8
_BURN_IN, _SWEEPS = 3, 10


def cross_validate(
    g: Any,
    rec: Any = None,
    models: Any = None,
    rec_params: Any = None,
    *,
    folds: int = 5,
    interval: float = 0.9,
    samples: int = 1,
    deg_corr: bool | None = None,
    nested: bool = True,
    seed: int | None = None,
    eweight: Any = None,
    clabel: Any = None,
    pclabel: Any = None,
    weights_only: bool = False,
    edge_model: str | None = None,
    strength_corr: Any = None,
    regressors: Any = None,
    offset: Any = None,
    trials: Any = None,
    ec: Any = None,
    layer_model: str | None = None,
    fixed: Any = None,
    annotations: Any = None,
    B_min: int = 1,
    B_max: int | None = None,
    effort: str = "default",
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Hide each share of the weights in turn, fit the rest, and score the predictions.

    The edges stay in the network; only their values are hidden. All models get the same folds,
    and take their support and resolution from all the values.

    Parameters
    ----------
    g, rec, models, rec_params
        As for :func:`compare`.
    folds : int
        Into how many shares the values are split. Each model is fitted this many times.
    interval : float
        The probability inside the predictive interval whose ``coverage`` is reported.
    samples : int
        Over how many hierarchies each prediction is averaged. Up to eight are independent fits,
        and the rest are posterior samples from chains that start at those.
    edge_model, strength_corr, regressors, offset, trials, ec, layer_model
        As for :func:`compare`. Effects, and any choice, are fitted without the hidden values.
    deg_corr, nested, seed, eweight, clabel, pclabel, weights_only, B_min, B_max
        As for :func:`fit`.
    effort, threads, executor, progress
        As for :func:`fit`.

    Returns
    -------
    pandas.DataFrame
        Indexed by model, best first. ``log_density`` is the mean over the hidden values, in nats,
        with its ``standard_error``; ``mae`` is the mean absolute error of the predictive median,
        ``rmse`` the root mean square error of the predictive mean, and ``coverage`` the share of
        values inside the interval. A categorical model has an ``error_rate`` instead of these.
    """
    folds, interval = whole_number("folds", folds, least=2), checked_interval(interval)
    samples = whole_number("samples", samples, least=1)
    _, problem, chosen = read_candidates(g, rec, models, rec_params, model_keywords(locals()))
    shown = shows_progress(progress, executor)
    settings = Settings(
        effort=effort, B_min=B_min, B_max=B_max, nested=nested, threads=threads, progress=shown
    ).checked(problem)

    shuffle, *seeds = spawn_seeds(seed, folds + 1)
    dealt = _deal(problem, folds, np.random.default_rng(shuffle))
    shared = problem, settings, dealt, interval, samples
    items = [(model, fold, seeds[fold]) for model in chosen.values() for fold in range(folds)]
    results = run_tasks(_validate, shared, items, threads=threads, executor=executor)
    rows = [summarise(pd.concat(results[k : k + folds])) for k in range(0, len(items), folds)]
    table = pd.DataFrame(rows, pd.Index(list(chosen), name="model"))
    return table.sort_values("log_density", ascending=False, kind="stable")


def fitted_predictors(
    problem: Problem, settings: Settings, samples: int, seed: int
) -> list[Predictor]:
    """Of the first covariate, from ``samples`` hierarchies."""
    seeds = [seed, *spawn_seeds(seed, min(samples, _MOST_FITS) - 1)]
    fits = [fit_problem(problem, settings.but(seed=each)).found for each in seeds]
    predictors = []
    for k, (found, chain_seed) in enumerate(zip(fits, seeds, strict=True)):
        own, hierarchies = found.problem, [found.partitions]
        if further := len(range(len(fits) + k, samples, len(fits))):
            plan = Plan(
                own,
                settings.nested,
                make_objective(own, settings.nested),
                len(found.partitions) + SPARE_LEVELS * settings.nested,
                settings.B_min,
                settings.B_max or own.num_nodes,
                samples=further,
                burn_in=_BURN_IN,
                sweeps=_SWEEPS,
                guides=[each.partitions[0] for each in fits],
            )
            draws = run_chain(plan, Start(chain_seed, found.partitions))
            hierarchies += [draw.partitions for draw in draws]
        predictors += [Predictor(own, levels, own.covariates[0]) for levels in hierarchies]
    return predictors


def held_out_scores(
    problem: Problem, predictors: Sequence[Predictor], interval: float
) -> pd.DataFrame:
    """A row for each value that the first covariate hides: how well it is predicted."""
    covariate = problem.covariates[0]
    assert covariate.held_out is not None
    hidden, values = covariate.held_out
    truth = values[hidden]
    queries = Queries.of_edges(problem, covariate, np.flatnonzero(hidden))
    forecast = PairForecast(predictors, queries)
    table = forecast.table(interval)
    if values.dtype == object:
        wrong = table["mode"].to_numpy() != truth
        return pd.DataFrame({"log_density": forecast.log_density(truth, 1.0), "error_rate": wrong})
    # Every model is scored on the same intervals, so that probabilities and densities compare.
    known = values[~np.isnan(values)]
    width = 1.0 if is_whole(known) else spacing(known)
    reach = covariate.encoding.resolution / 2
    return pd.DataFrame(
        {
            "log_density": forecast.log_density(truth, width),
            "mae": np.abs(table["median"] - truth),
            "rmse": table["mean"] - truth,
            "coverage": (table["lower"] <= truth + reach) & (truth - reach <= table["upper"]),
        }
    )


def summarise(scores: pd.DataFrame) -> dict[str, float]:
    """One row of the table of ``cross_validate``."""
    densities = scores["log_density"]
    with np.errstate(invalid="ignore", over="ignore"):
        row = {"log_density": densities.mean(), "standard_error": densities.sem()}
        row |= scores.drop(columns="log_density").mean().to_dict()
        if "rmse" in scores:
            row["rmse"] = np.sqrt((scores["rmse"] ** 2).mean())
    return row


def _deal(problem: Problem, folds: int, rng: np.random.Generator) -> Indices:
    """Each edge's fold, or -1 without a value. The copies of a multiple edge stay together."""
    present: Mask = problem.covariates[0].present
    edges, copies = np.unique(problem.edge_index[present], return_inverse=True)
    if len(edges) < folds:
        raise ValueError(f"{folds} folds need as many values, but there are {len(edges)}")
    dealt = np.full(len(present), -1)
    dealt[present] = (rng.permutation(len(edges)) % folds)[copies]
    return dealt


def _validate(
    shared: tuple[Problem, Settings, Indices, float, int], item: tuple[Model, int, int]
) -> pd.DataFrame:
    (problem, settings, dealt, interval, samples), (model, fold, seed) = shared, item
    covariate = remodelled(problem.covariates[0], model).hide(dealt == fold)
    problem = dataclasses.replace(problem, covariates=(covariate,))
    return held_out_scores(problem, fitted_predictors(problem, settings, samples, seed), interval)
