"""Where the chains start: far enough apart that their agreement means something."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gt_wsbm.engine.chain import Plan, Start, run_chain
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.tasks import run_tasks, spawn_seeds
from gt_wsbm.posterior.alignment import align
from gt_wsbm.search.optimiser import optimise
from gt_wsbm.search.pipeline import fit_problem
from gt_wsbm.search.settings import EFFORTS, Settings

# Two sets of effects that differ by no more than this many nats count as the same.
_SAME_EFFECTS = 3.0
# The searches for faint groups pay these shares of the cost of naming each node's group.
_NAMING_SHARES = (0.7, 0.4)
# Groups are no noise if each keeps this share of its nodes over so many sweeps.
_LASTING, _TRIAL_SWEEPS = 0.65, 100


class Origins(NamedTuple):
    starts: list[tuple[list[Labels], int]]
    """Each chain's hierarchy, and its position among the plan's variants."""
    rivals: list[Problem]
    hints: list[Labels]
    """Partitions with further groups, which guide the chains' splits."""


def find_origins(
    plan: Plan, first: list[Labels], chains: int, seed: int, where: Mapping[str, Any]
) -> Origins:
    """One chain starts at ``first``, and the others where searches of their own end."""
    hint_seed, *seeds = spawn_seeds(seed, chains)
    kinds = [(share, hint_seed) for share in _NAMING_SHARES]
    hints = run_tasks(_faint_groups, (plan, int(first[0].max()) + 1), kinds, **where)
    lasting = [levels for levels, lasts in hints if lasts][: chains // 2]
    starts, rivals = [(levels, 0) for levels in (first, *lasting)], []
    for levels, rival in run_tasks(_search, plan, seeds[len(lasting) :], **where):
        rivals += [] if rival is None else [rival]
        starts.append((levels, 0 if rival is None else len(rivals)))
    return Origins(starts, rivals, [levels[0] for levels, _ in hints])


def _search(plan: Plan, seed: int) -> tuple[list[Labels], Problem | None]:
    """A hierarchy, and its problem if that is not the plan's.

    Effects fit the hierarchy that they were fitted with, and would pull every search and chain
    toward it. So they are fitted anew, and kept if the state's would not serve as well.
    """
    own = plan.problem
    has_effects = any(covariate.effects for covariate in own.covariates)
    covariates = tuple(
        c.with_unfitted_effects() if has_effects else c.held() for c in own.covariates
    )
    settings = Settings(
        seed=seed, B_min=plan.B_min, B_max=plan.B_max, nested=plan.nested, objective=plan.objective
    )
    found = fit_problem(dataclasses.replace(own, covariates=covariates), settings).found
    is_rival = has_effects and found.under(own).entropy - found.entropy > _SAME_EFFECTS
    return found.partitions, found.problem if is_rival else None


def _faint_groups(shared: tuple[Plan, int], kind: tuple[float, int]) -> tuple[list[Labels], bool]:
    """Groups that may be too faint to shorten the description, and whether a chain can start there.

    The posterior may still favour them, through the many partitions that nearly have them. But this
    search also divides noise, which a chain would take very long to merge again.
    """
    (plan, groups), (share, seed) = shared, kind
    # The prior on degrees would now pay for sorting the nodes by degree.
    base = plan.objective.base
    objective = plan.objective._replace(
        base=base._replace(partition=share * base.partition, degrees=0.0)
    )
    most = min(2 * groups + 2, plan.B_max)
    settings = Settings(B_min=plan.B_min, B_max=most, nested=plan.nested, objective=objective)
    levels = optimise(plan.problem, settings, EFFORTS["default"], seed).partitions
    found = levels[0]
    if found.max() < groups or plan.burn_in * plan.sweeps < _TRIAL_SWEEPS:
        return levels, False
    trial = dataclasses.replace(plan, samples=1, burn_in=_TRIAL_SWEEPS, sweeps=1, guides=[found])
    (draw,) = run_chain(trial, Start(seed, levels))
    kept = np.bincount(found, align(draw.partitions[0], found) == found) / np.bincount(found)
    return levels, bool(kept.min() > _LASTING)
