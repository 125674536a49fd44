"""The one way to fit. ``fit``, the comparisons, the chains' starts and every rival come here.

1. **Search,** once for each restart, making the choices that are left to ``"auto"``.
2. **Filter:** with ``observations``, keep the groups that survive the sampling noise.
3. **Fill** the given groups that are too faint to shorten the description.
4. **Review,** for a fit that a user will read: warn of a model that does not suit the weights.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from gt_wsbm.correlations.blocks import surviving
from gt_wsbm.correlations.matrices import Correlations, looks_like_correlations, read_correlations
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.cautions import unknown_coefficients
from gt_wsbm.parallel.scope import Interrupted
from gt_wsbm.parallel.tasks import run_tasks, spawn_seeds
from gt_wsbm.search.auto import Contested, search_automatic
from gt_wsbm.search.checkpoints import Checkpoints
from gt_wsbm.search.decisions import decided
from gt_wsbm.search.faint import with_faint_groups
from gt_wsbm.search.found import Found, shortest
from gt_wsbm.search.misfit import misfit_warnings
from gt_wsbm.search.record import Record
from gt_wsbm.search.settings import Settings

_CUT_SHORT = "the fit was stopped before the groups that are sampling noise had been merged"


class Fit(NamedTuple):
    found: Found
    record: Record


def fit_problem(
    problem: Problem,
    settings: Settings,
    start: Sequence[Labels] | None = None,
    *,
    executor: Any = None,
    checkpoint: Callable[[Fit], Any] | None = None,
    reviews: bool = False,
    started: float | None = None,
) -> Fit:
    """Run the stages. The time limit counts from ``started``, or else from now.

    Ctrl-C raises ``Interrupted`` with the best fit so far, if there is one. Like a checkpoint, that
    fit is within the bounds and has passed the filter.
    """
    started = time.time() if started is None else started
    automatic = tuple(covariate.name for covariate in problem.covariates if covariate.automatic)
    record, seeds = (
        Record(settings, automatic=automatic),
        spawn_seeds(settings.seed, settings.restarts),
    )
    correlations = None
    if settings.observations is not None:
        correlations = read_correlations(problem, settings.observations)

    def timed(found: Found, stopped_early: bool) -> Fit:
        return Fit(found, record.but(seconds=time.time() - started, stopped_early=stopped_early))

    def unfinished(found: Found) -> Fit:
        return timed(_filtered(found, correlations, settings), stopped_early=True)

    def interrupted(found: Found) -> Interrupted:
        try:
            return Interrupted([unfinished(found)])
        except KeyboardInterrupt:
            bare = Record(
                settings.but(observations=None), warnings=(_CUT_SHORT,), stopped_early=True
            )
            return Interrupted([Fit(found, bare)])

    if settings.time_limit is not None:
        settings = settings.but(deadline=started + settings.time_limit)
    if checkpoint is not None:
        settings = settings.but(checkpoints=Checkpoints(lambda best: checkpoint(unfinished(best))))

    try:
        shared = problem, settings, start
        runs = run_tasks(_search, shared, seeds, threads=settings.threads, executor=executor)
    except Interrupted as interrupt:
        results = [run.found if isinstance(run, Contested) else run for run in interrupt.results()]
        results = [found for found in results if settings.allows(found.num_groups)]
        raise interrupted(shortest(results)) if results else Interrupted([]) from None
    found = shortest([run.found for run in runs])
    try:
        record = decided(record, problem, found.problem, [s for run in runs for s in run.scores])
        found = _filtered(found, correlations, settings)
        found, warning = with_faint_groups(found, settings, seeds[0])
        record = record.but(warnings=(warning,) if warning else ())
        if reviews:
            record = record.but(warnings=(*record.warnings, *_reviewed(problem, found, settings)))
    except KeyboardInterrupt:
        # What these stages search for on the way is no fit of the user's model.
        raise interrupted(found) from None
    return timed(found, settings.out_of_time())


def best_rival(rival: Found, settings: Settings) -> Found:
    """The best of three fits of a changed problem: with the groups that it comes with, with those
    refined, and from scratch."""
    kept = rival.refitted()
    first, second = (settings.but(seed=seed) for seed in spawn_seeds(settings.seed, 2))
    refined = fit_problem(kept.problem, first, kept.partitions).found
    return shortest([kept, refined, fit_problem(rival.problem, second).found])


def _search(shared: tuple[Problem, Settings, Sequence[Labels] | None], seed: int) -> Contested:
    problem, settings, start = shared
    return search_automatic(problem, settings, seed, start)


def _filtered(found: Found, correlations: Correlations | None, settings: Settings) -> Found:
    if correlations is None:
        return found
    limits = settings.B_min, settings.remove_common_mode
    levels = surviving(found.problem, correlations, found.partitions, *limits)
    return found if levels is None else found.regrouped(levels).refitted()


def _reviewed(asked: Problem, found: Found, settings: Settings) -> Iterator[str]:
    problem = found.problem
    yield from misfit_warnings(asked, found, settings)
    for covariate in problem.covariates:
        yield from unknown_coefficients(covariate).values()
    if settings.observations is None and found.num_groups > 1 and looks_like_correlations(problem):
        yield (
            f"covariate {problem.covariates[0].name!r} looks like a correlation matrix, whose "
            "finest groups may be sampling noise; give observations= (--observations), the length "
            "of the series, to keep only the groups that survive it"
        )
