"""``wsbm.sample``."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from gt_wsbm._checks import flag, whole_number
from gt_wsbm.engine.chain import SPARE_LEVELS, Draw, Plan, Start, run_chain
from gt_wsbm.models.cautions import warn
from gt_wsbm.parallel.executors import check_executor
from gt_wsbm.parallel.scope import count_threads
from gt_wsbm.parallel.tasks import run_tasks, shows_progress, spawn_seeds
from gt_wsbm.posterior.alignment import spaced
from gt_wsbm.posterior.confidence import filter_warning
from gt_wsbm.posterior.diagnostics import are_stuck, diagnose, have_converged, verdict
from gt_wsbm.posterior.origins import Origins, find_origins
from gt_wsbm.posterior.result import Posterior
from gt_wsbm.search.record import Record
from gt_wsbm.search.settings import Settings, group_limits
from gt_wsbm.states import access
from gt_wsbm.states.arguments import check_unchanged

_LEAST_BURN_IN = 20
_MOST_GUIDES = 32

# Chains that disagree run again with more sweeps, by default up to a factor. With few samples they
# do not, since R-hat is then high by chance.
_MOST_GROWTH, _FEWEST_TO_JUDGE = 32, 200
# By default one sample visits no more nodes and edges than this; fewer if the chains are stuck.
_MOST_VISITS, _MOST_VISITS_IF_STUCK = 700_000, 200_000
# A further run aims at this effective size, and is between so many times longer.
_WANTED_SIZE, _LEAST_GROWTH, _LONGEST_STEP = 300, 2, 8


def sample(
    state: Any,
    *,
    samples: int = 100,
    chains: int = 4,
    seed: int | None = None,
    sweeps: int = 10,
    max_sweeps: int | None = None,
    burn_in: int | None = None,
    independent_starts: bool = True,
    B_min: int | None = None,
    B_max: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Posterior:
    """Sample hierarchies from the posterior, by exact chains.

    The numbers of groups and of levels vary. The models, their fitted parameters and the
    constraints stay those of ``state``, which is left as it is. If a chain's search finds a
    hierarchy that needs other effects than the state's, all chains may take up those too.

    Parameters
    ----------
    state : NestedWeightedState or WeightedState
        Usually a fit.
    samples : int
        How many to keep of each chain.
    chains : int
        How many independent chains to run.
    seed : int, optional
        The same seed gives the same result, whatever the threads or the executor. By default it
        is drawn from graph-tool's generator.
    sweeps : int
        How many sweeps of moves, splits and merges lie between two samples.
    max_sweeps : int, optional
        Chains that disagree go on with more sweeps, up to this many, and the samples so far are
        discarded. By default that is up to 32 times ``sweeps`` on a small network, less if the
        chains are stuck, and does not happen on a large one or with under 200 samples in all.
    burn_in : int, optional
        How many samples each chain discards first; by default ``samples / 2``, and at least 20.
        A chain learns from them which moves to try.
    independent_starts : bool
        The first chain starts at ``state``, and each other one where a search of its own ends.
        Two further searches look for groups too faint for a fit. If false all chains start at
        ``state``, and may never see the explanations far from it.
    B_min, B_max : int, optional
        Bounds on the number of groups of level 0; by default those that the fit was given.
    threads, executor, progress
        As for :func:`fit`. Chains on an executor show no progress.

    Returns
    -------
    Posterior

    Warns
    -----
    UserWarning
        If the chains disagree: an R-hat in :attr:`Posterior.diagnostics` is above 1.05.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> g = wsbm.planted([10, 10], 1.0, "poisson", mean=(9, 2), seed=1)
    >>> state = wsbm.fit(g, recs=["weight"], rec_types=["poisson"], seed=1)
    >>> posterior = sample(state, samples=50, seed=1)
    >>> bool(posterior.confidence.min() > 0.9)
    True
    """
    samples, chains = whole_number("samples", samples, 1), whole_number("chains", chains, 1)
    if burn_in is None:
        burn_in = max(samples // 2, _LEAST_BURN_IN)
    first, nested = access.partitions(state), access.is_nested(state)
    plan = Plan(
        access.problem_of(state),
        nested,
        access.objective_of(state),
        len(first) + SPARE_LEVELS * nested,
        *_group_limits(state, B_min, B_max),
        samples,
        whole_number("burn_in", burn_in),
        whole_number("sweeps", sweeps, least=1),
    )
    limits = _most_sweeps(plan, chains, max_sweeps)
    independent_starts = flag("independent_starts", independent_starts)
    check_unchanged(state.g, plan.problem)
    check_executor(executor)
    count_threads(threads)
    if warning := filter_warning(state):
        warn(warning)
    where = {"threads": threads, "executor": executor}
    shown = shows_progress(progress, executor)
    search_seed, seed = spawn_seeds(seed, 2)

    origins = Origins([(first, 0)] * chains, [], [])
    if independent_starts:
        origins = find_origins(plan, first, chains, search_seed, where)
    plan, starts = dataclasses.replace(plan, rivals=origins.rivals), origins.starts
    seen = [levels[0] for levels, _ in starts]
    while True:
        seed, *seeds = spawn_seeds(seed, chains + 1)
        steps = chains * (plan.burn_in + samples)
        title = f"sampling, {plan.sweeps} sweeps apart"
        with tqdm(desc=title, total=steps, leave=False, disable=not shown) as bar:
            tick = bar.update if shown else None
            plan = dataclasses.replace(
                plan, guides=spaced(seen, _MOST_GUIDES) + origins.hints, tick=tick
            )
            tasks = [Start(each, *start) for each, start in zip(seeds, starts, strict=True)]
            draws = run_tasks(run_chain, plan, tasks, **where)
        seen = [draw.partitions[0] for chain in draws for draw in chain]
        diagnostics = diagnose(_entropies(draws), seen)
        if (longer := _longer(plan, diagnostics, limits[are_stuck(diagnostics)])) is None:
            break
        plan, starts = longer, [(chain[-1].partitions, chain[-1].variant) for chain in draws]
    posterior = Posterior(
        state, draws, origins.rivals, diagnostics, plan.sweeps, _record(state, plan)
    )
    if warning := verdict(diagnostics, chains, plan.sweeps):
        warn(warning)
    return posterior


def _record(state: Any, plan: Plan) -> Record:
    """Of the consensus, which has the chains' bounds and has passed no filter."""
    own, most = access.record_of(state), plan.B_max if plan.B_max < plan.problem.num_nodes else None
    effort, main_groups = own.settings.effort, own.settings.main_groups
    settings = Settings(effort=effort, B_min=plan.B_min, B_max=most, main_groups=main_groups)
    return Record(settings, automatic=own.automatic)


def _group_limits(state: Any, B_min: Any, B_max: Any) -> tuple[int, int]:
    found, own = access.found_of(state), access.rival_settings(state)
    given = own.B_min if B_min is None else B_min, own.B_max if B_max is None else B_max
    groups, (fewest, most) = found.num_groups, group_limits(*given, found.problem.num_nodes)
    if not fewest <= groups <= most:
        raise ValueError(
            f"the state has {groups} groups, outside B_min={fewest} and B_max={most}; "
            "fit it with these bounds first"
        )
    return fewest, most


def _most_sweeps(plan: Plan, chains: int, given: Any) -> list[int]:
    """For chains that nearly agree, and for chains that are stuck."""
    if given is not None:
        return [whole_number("max_sweeps", given, least=plan.sweeps)] * 2
    growth = _MOST_GROWTH if chains * plan.samples >= _FEWEST_TO_JUDGE else 1
    size = plan.problem.num_nodes + len(plan.problem.sources)
    budgets = _MOST_VISITS, _MOST_VISITS_IF_STUCK
    return [min(visits // size, growth * plan.sweeps) for visits in budgets]


def _entropies(draws: list[list[Draw]]) -> np.ndarray:
    return np.array([[draw.entropy for draw in chain] for chain in draws])


def _longer(plan: Plan, diagnostics: pd.DataFrame, max_sweeps: int) -> Plan | None:
    """The plan of a further run, if one is needed and allowed."""
    size = float(diagnostics["ess_bulk"].min())
    if have_converged(diagnostics) or math.isnan(size) or max_sweeps < _LEAST_GROWTH * plan.sweeps:
        return None
    sweeps = math.ceil(plan.sweeps * np.clip(_WANTED_SIZE / size, _LEAST_GROWTH, _LONGEST_STEP))
    if _LEAST_GROWTH * sweeps > max_sweeps:
        sweeps = max_sweeps
    return dataclasses.replace(plan, sweeps=sweeps, burn_in=min(plan.burn_in, plan.samples // 4))
