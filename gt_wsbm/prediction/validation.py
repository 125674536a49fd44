"""``wsbm.cross_validate``: how well each model predicts weights that it has not seen."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import checked_interval, whole_number
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.model import Model
from gt_wsbm.models.resolution import spacing
from gt_wsbm.models.support import Indices, Mask, is_whole
from gt_wsbm.parallel.tasks import run_tasks, spawn_seeds
from gt_wsbm.prediction.forecast import PairForecast
from gt_wsbm.search.run import search
from gt_wsbm.search.scoring import remodelled
from gt_wsbm.search.settings import Settings, make_settings
from gt_wsbm.selection.candidates import read_candidates


def cross_validate(
    g: Any,
    rec: Any = None,
    models: Any = None,
    rec_params: Any = None,
    *,
    folds: int = 5,
    interval: float = 0.9,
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
    _, problem, chosen = read_candidates(g, rec, models, rec_params, model_keywords(locals()))
    settings = make_settings(
        problem, nested, effort, B_min, B_max, threads, None, progress, executor
    )

    shuffle, *seeds = spawn_seeds(seed, folds + 1)
    shared = problem, settings, _deal(problem, folds, np.random.default_rng(shuffle)), interval
    items = [(model, fold, seeds[fold]) for model in chosen.values() for fold in range(folds)]
    results = run_tasks(_validate, shared, items, threads=threads, executor=executor)
    rows = [summarise(pd.concat(results[k : k + folds])) for k in range(0, len(items), folds)]
    table = pd.DataFrame(rows, pd.Index(list(chosen), name="model"))
    return table.sort_values("log_density", ascending=False, kind="stable")


def held_out_scores(
    problem: Problem, partitions: list[Labels], covariate: Covariate, interval: float
) -> pd.DataFrame:
    """A row for each value that ``covariate`` hides: how well the hierarchy predicts it."""
    assert covariate.held_out is not None
    hidden, values = covariate.held_out
    truth = values[hidden]
    forecast = PairForecast(
        problem, partitions, covariate, problem.sources[hidden], problem.targets[hidden]
    )
    table = forecast.table(interval)
    if values.dtype == object:
        wrong = table["mode"].to_numpy() != truth
        return pd.DataFrame({"log_density": forecast.log_density(truth, 1.0), "error_rate": wrong})
    # Every model is scored on the same cells, so that probabilities and densities compare.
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
    shared: tuple[Problem, Settings, Indices, float], item: tuple[Model, int, int]
) -> pd.DataFrame:
    (problem, settings, dealt, interval), (model, fold, seed) = shared, item
    covariate = remodelled(problem.covariates[0], model).hide(dealt == fold)
    found = search(dataclasses.replace(problem, covariates=(covariate,)), settings, seed)
    return held_out_scores(problem, found.partitions, found.problem.covariates[0], interval)
