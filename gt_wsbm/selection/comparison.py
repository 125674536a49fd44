"""``wsbm.compare``: a fit for each candidate model of one covariate."""

from __future__ import annotations

import dataclasses
import time
from typing import Any

import pandas as pd

from gt_wsbm._checks import flag, number, whole_number
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.models.model import Model
from gt_wsbm.parallel.tasks import reported_seed, run_tasks, spawn_seeds
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.run import search
from gt_wsbm.search.scoring import Choice, remodelled
from gt_wsbm.search.settings import Settings, make_settings
from gt_wsbm.selection.candidates import read_candidates
from gt_wsbm.states.access import make_state


def compare(
    g: Any,
    rec: Any = None,
    models: Any = None,
    rec_params: Any = None,
    *,
    deg_corr: bool | str | None = None,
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
    restarts: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Fit a network under several models of one covariate, and rank them.

    Parameters
    ----------
    g : Graph
        The network, or anything that :func:`as_graph` takes.
    rec : edge property map or str, optional
        The covariate. It may be left out if the graph has only one.
    models : list of str or models, optional
        By default, or for the entry ``"auto"``, all built-in models that the values allow.
    rec_params : str or dict, optional
        Applies to every model, as in ``{"missing": True}``.
    deg_corr : bool or "both"
        With ``"both"``, each model is also fitted without degree correction.
    time_limit : float, optional
        Seconds for each fit.
    edge_model, strength_corr
        As for :func:`fit`, but by default as for a named model. ``"auto"`` chooses for each row.
    regressors, offset, trials, ec, layer_model
        As for :class:`WeightedState`.
    nested, seed, eweight, clabel, pclabel, weights_only, B_min, B_max
        As for :func:`fit`.
    effort, restarts, threads, executor, progress
        As for :func:`fit`.

    Returns
    -------
    pandas.DataFrame
        Indexed by model, best first. ``description_length`` is the state's entropy plus the
        closing cost that makes models comparable; ``log_odds`` is against the best, so 0 or
        negative; ``groups`` counts those of level 0; and ``state`` is the fit.

    Examples
    --------
    >>> from gt_wsbm._graph_tool import gt
    >>> table = compare(gt.collection.data["lesmis"], "value", ["normal", "geometric"], seed=1)
    >>> list(table.index)
    ['geometric', 'normal']
    """
    options, corrections = model_keywords(locals()), _corrections(deg_corr)
    options["deg_corr"] = any(corrections) if deg_corr is not None else None
    seed = reported_seed(seed)
    seeds = spawn_seeds(seed, whole_number("restarts", restarts, least=1))
    limit = None if time_limit is None else number("time_limit", time_limit)
    g, problem, chosen = read_candidates(g, rec, models, rec_params, options)
    settings = make_settings(
        problem, nested, effort, B_min, B_max, threads, None, progress, executor
    )

    variants = {
        label + suffix: (model, corrected)
        for label, model in chosen.items()
        for corrected, suffix in corrections.items()
    }
    items = [(*variant, seeds) for variant in variants.values()]
    runs = run_tasks(_fit, (problem, settings, limit), items, threads=threads, executor=executor)

    rows = []
    for choice, partitions, entropy, info in runs:
        fitted = choice.applied(problem)
        state = make_state(g, fitted, partitions, nested)
        state.fit_info = {"seed": seed, "effort": effort, "restarts": len(seeds), **info}
        length = entropy + fitted.covariates[0].closing_cost
        rows.append((length, 0.0, int(partitions[0].max()) + 1, state))
    columns = ["description_length", "log_odds", "groups", "state"]
    table = pd.DataFrame(rows, pd.Index(list(variants), name="model"), columns)
    table["log_odds"] = table["description_length"].min() - table["description_length"]
    if len(corrections) > 1:
        table.insert(3, "deg_corr", [corrected for _, corrected in variants.values()])
    for name in ("strength_corr", "edge_model", "layer_model"):
        if isinstance(options[name], str) and options[name] == "auto":
            values = [getattr(state, name) for state in table["state"]]
            values = [each[0] for each in values] if name == "strength_corr" else values
            table.insert(len(table.columns) - 1, name, values)
    return table.sort_values("description_length", kind="stable")


def _corrections(deg_corr: Any) -> dict[bool, str]:
    """The values of ``deg_corr`` to try, and what each adds to a model's label."""
    both = isinstance(deg_corr, str) and deg_corr == "both"
    if both or (isinstance(deg_corr, list | tuple) and set(deg_corr) == {True, False}):
        return {True: "", False: " (no degree correction)"}
    if isinstance(deg_corr, str):
        raise ValueError(f"deg_corr must be True, False or 'both', not {deg_corr!r}")
    return {deg_corr is None or flag("deg_corr", deg_corr): ""}


def _fit(
    shared: tuple[Problem, Settings, float | None], item: tuple[Model, bool, list[int]]
) -> tuple[Choice, list[Labels], float, dict[str, Any]]:
    """The best of the restarts, without the network, which need not travel back."""
    (problem, settings, limit), (model, deg_corr, seeds), started = shared, item, time.time()
    covariates = (remodelled(problem.covariates[0], model),)
    problem = dataclasses.replace(
        problem, covariates=covariates, deg_corr=deg_corr and problem.deg_corr
    )
    if limit is not None:
        settings = dataclasses.replace(settings, deadline=started + limit)
    first, chosen = search_automatic(problem, settings, seeds[0])
    others = (
        search(first.problem if problem.has_choices else problem, settings, seed)
        for seed in seeds[1:]
    )
    found = min([first, *others], key=lambda run: run.entropy)
    info = {"seconds": time.time() - started, "stopped_early": settings.out_of_time(), **chosen}
    return Choice.of(found.problem), found.partitions, found.entropy, info
