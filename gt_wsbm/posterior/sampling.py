"""``wsbm.sample``."""

from __future__ import annotations

import dataclasses
from typing import Any

from tqdm import tqdm

from gt_wsbm._checks import whole_number
from gt_wsbm.models.cautions import warn
from gt_wsbm.parallel.tasks import run_tasks, shows_progress, spawn_seeds
from gt_wsbm.posterior.chain import Plan, run_chain
from gt_wsbm.posterior.diagnostics import FEWEST_SAMPLES
from gt_wsbm.posterior.result import Posterior
from gt_wsbm.states import access
from gt_wsbm.states.arguments import check_unchanged

# Chains whose R-hat is above this get a warning.
_MOST_R_HAT = 1.1
_LEAST_BURN_IN = 20


def sample(
    state: Any,
    *,
    samples: int = 100,
    chains: int = 4,
    seed: int | None = None,
    sweeps: int = 10,
    burn_in: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Posterior:
    """Sample hierarchies from the posterior, by exact chains that start at ``state``.

    The numbers of groups and of levels vary. The weight models, their fitted parameters and the
    constraint labels stay those of ``state``, which is left as it is.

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
        How many sweeps of single moves, splits and merges lie between two samples.
    burn_in : int, optional
        How many samples each chain discards first; by default ``samples / 2``, and at least 20.
    threads, executor, progress
        As for :func:`fit`. Chains on an executor show no progress.

    Returns
    -------
    Posterior

    Warns
    -----
    UserWarning
        If the chains disagree: the split R-hat of the description length is above 1.1.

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
    plan = Plan(
        access.problem_of(state),
        access.partitions(state),
        access.is_nested(state),
        access.objective_of(state),
        samples,
        whole_number("burn_in", burn_in),
        whole_number("sweeps", sweeps, least=1),
    )
    check_unchanged(state.g, plan.problem)
    shown = shows_progress(progress, executor)
    seeds = spawn_seeds(seed, chains)
    steps = chains * (plan.burn_in + samples)
    with tqdm(desc="sampling", total=steps, leave=False, disable=not shown) as bar:
        plan = dataclasses.replace(plan, tick=bar.update if shown else None)
        draws = run_tasks(run_chain, plan, seeds, threads=threads, executor=executor)
    posterior = Posterior(state, draws)
    if samples < FEWEST_SAMPLES:
        warn(f"too few samples to tell whether the chains agree; take at least {FEWEST_SAMPLES}")
    elif posterior.r_hat > _MOST_R_HAT:
        warn(
            f"the chains disagree (R-hat is {posterior.r_hat:.2f}, above {_MOST_R_HAT}), so the "
            "probabilities are rough; take more samples, or start from a better fit"
        )
    return posterior
