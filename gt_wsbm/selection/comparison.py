"""``wsbm.compare``: a fit for each candidate model of one covariate."""

from __future__ import annotations

import dataclasses
from typing import Any

import pandas as pd

from gt_wsbm._checks import flag
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.models.cautions import warn
from gt_wsbm.models.model import Model
from gt_wsbm.parallel.tasks import reported_seed, run_tasks, shows_progress
from gt_wsbm.search.pipeline import fit_problem
from gt_wsbm.search.record import Record
from gt_wsbm.search.scoring import Combination, remodelled
from gt_wsbm.search.settings import Settings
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
    g, problem, chosen = read_candidates(g, rec, models, rec_params, options)
    settings = Settings(
        seed=reported_seed(seed),
        effort=effort,
        restarts=restarts,
        B_min=B_min,
        B_max=B_max,
        time_limit=time_limit,
        nested=nested,
        threads=threads,
        progress=shows_progress(progress, executor),
    ).checked(problem)

    variants = {
        label + suffix: (model, corrected)
        for label, model in chosen.items()
        for corrected, suffix in corrections.items()
    }
    runs = run_tasks(
        _fit, (problem, settings), variants.values(), threads=threads, executor=executor
    )

    rows = []
    for combination, partitions, length, record in runs:
        state = make_state(g, combination.applied(problem), partitions, nested, record)
        rows.append((length, 0.0, int(partitions[0].max()) + 1, state))
        for message in record.warnings:
            warn(message)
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
    shared: tuple[Problem, Settings], variant: tuple[Model, bool]
) -> tuple[Combination, list[Labels], float, Record]:
    """Without the network, which need not travel back."""
    (problem, settings), (model, deg_corr) = shared, variant
    covariates = (remodelled(problem.covariates[0], model),)
    problem = dataclasses.replace(
        problem, covariates=covariates, deg_corr=deg_corr and problem.deg_corr
    )
    found, record = fit_problem(problem, settings)
    return Combination.of(found.problem), found.partitions, found.length, record
