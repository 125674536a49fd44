"""``wsbm.fit``."""

from __future__ import annotations

import dataclasses
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from gt_wsbm._checks import number, refuse_keywords, whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.io.atomic import check_writable
from gt_wsbm.io.memory import converted
from gt_wsbm.io.options import Options
from gt_wsbm.models.cautions import recorded
from gt_wsbm.parallel.executors import check_executor
from gt_wsbm.parallel.scope import TasksInterrupted
from gt_wsbm.parallel.tasks import reported_seed, run_tasks, spawn_seeds
from gt_wsbm.search.auto import search_automatic
from gt_wsbm.search.candidates import announcements
from gt_wsbm.search.checkpoints import Checkpoints
from gt_wsbm.search.correlations import read_correlations, surviving, warn_of_sampling_noise
from gt_wsbm.search.faint import with_faint_groups
from gt_wsbm.search.misfit import warn_of_misfit
from gt_wsbm.search.run import Found, SearchInterrupted, search
from gt_wsbm.search.settings import Settings, make_settings
from gt_wsbm.states.access import State, make_state
from gt_wsbm.states.corrections import columns_named
from gt_wsbm.states.inputs import KEYWORDS, UNSUPPORTED, make_problem, with_graph_defaults
from gt_wsbm.states.partitions import read_hierarchy
from gt_wsbm.states.spellings import take_recs

_OPTIONS = (
    *("nested", "seed", "B_min", "B_max", "bs", "effort", "restarts"),
    *("threads", "time_limit", "executor", "progress", "checkpoint"),
    *("observations", "remove_common_mode"),
)


class FitInterrupted(KeyboardInterrupt):
    """Ctrl-C during :func:`fit`. ``state`` is the best fit so far, or None if there was none."""

    def __init__(self, state: State | None) -> None:
        super().__init__()
        self.state = state


def fit(
    g: Any,
    recs: Any = None,
    rec_types: Any = None,
    rec_params: Any = None,
    *,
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
    observations: float | None = None,
    remove_common_mode: bool = False,
    B_min: int = 1,
    B_max: int | None = None,
    bs: Any = None,
    effort: str = "default",
    restarts: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    executor: Any = None,
    progress: bool | None = None,
    checkpoint: Any = None,
    **kwargs: Any,
) -> Any:
    """Find the groups, and the levels above them, that describe a network most briefly.

    Parameters
    ----------
    g : Graph
        The network, or anything that :func:`as_graph` takes, whose weights are then the default
        ``recs``. A graph-tool graph without ``recs`` is fitted unweighted.
    recs, rec_types, rec_params, deg_corr, eweight, clabel, pclabel, weights_only
        As for :class:`WeightedState`. Without ``rec_types``, each covariate's model is chosen
        from the data. The sides of a bipartite matrix are the default ``pclabel``.
    edge_model, strength_corr, regressors, offset, trials, ec, layer_model
        As for :class:`WeightedState`, but ``layer_model`` is ``"auto"`` by default.
    fixed, annotations
        The given groups of some nodes, and labels that may guide the groups; see :doc:`/knowledge`.
    nested : bool
        Fit a hierarchy, or a single partition.
    seed : int, optional
        The same seed gives the same result, whatever the threads or the executor. By default it
        is drawn from graph-tool's generator, and noted in ``state.fit_info``.
    observations : float, optional
        For a correlation matrix, the length of the series. Only the groups that survive its
        sampling noise are kept; see :doc:`/correlations`.
    remove_common_mode : bool
        With ``observations``, also merge the groups that differ only in how closely they follow a
        signal: their own, or one that all the series share.
    B_min, B_max : int, optional
        Bounds on the number of groups of level 0.
    bs : list of partitions, optional
        A hierarchy to refine, instead of starting afresh.
    effort : {"quick", "default", "thorough"}
        How long to refine.
    restarts : int
        How many independent searches to run; the best is returned.
    threads : int, optional
        By default the cores that the process may use, within ``OMP_NUM_THREADS``.
    time_limit : float, optional
        Return the best hierarchy found after this many seconds.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to run the restarts.
    progress : bool, optional
        Show progress on standard error. By default, only if that is a terminal.
    checkpoint : path or callable, optional
        During a long search, save the best state so far to this file, or pass it to this
        function, about once a minute. Searches in other processes are left out.

    Returns
    -------
    NestedWeightedState or WeightedState
        Labels are compact, and the last level of a hierarchy has one group.

    Raises
    ------
    FitInterrupted
        On Ctrl-C. This ``KeyboardInterrupt`` carries the best state so far.

    Examples
    --------
    >>> g = gt.collection.data["lesmis"]
    >>> state = fit(g, recs=[g.ep.value], rec_types=["discrete-geometric"], seed=1)
    >>> state.levels[0].get_nonempty_B() > 1
    True
    """
    model, started = model_keywords(locals()), time.time()
    recs = take_recs(recs, kwargs)
    refuse_keywords("fit", kwargs, [*KEYWORDS, *_OPTIONS], UNSUPPORTED)
    check_executor(executor)
    seed = reported_seed(seed)
    seeds = spawn_seeds(seed, whole_number("restarts", restarts, least=1))
    if not isinstance(g, gt.Graph):
        g = converted(g, Options(), doubt="warn" if recs is None else "ignore")
        if recs is None and "weights" in g.gp:
            recs = [name for name in g.gp["weights"] if name not in columns_named(g, model)]
    elif recs is None and eweight is None:
        _warn_of_unused_weights(g)
    model = with_graph_defaults(g, model) | {"layer_model": layer_model or "auto"}
    with recorded() as cautions:
        asked = problem = make_problem(g, recs, rec_types, rec_params, **model)
    correlations = read_correlations(problem, observations, remove_common_mode)
    if observations is not None and problem.fixed is not None:
        raise ValueError("observations merges groups, which fixed may forbid; give one of them")
    deadline = None if time_limit is None else started + number("time_limit", time_limit)
    settings = make_settings(
        problem, nested, effort, B_min, B_max, threads, deadline, progress, executor
    )
    start = None if bs is None else read_hierarchy(g, problem, bs)
    if start is not None and not nested and len(start) > 1:
        raise ValueError("a flat fit starts from one partition; pass bs=[b]")
    chosen: dict[str, Any] = {"choices": []}

    def finish(found: Found, stopped_early: bool) -> State:
        state = make_state(g, found.problem, found.partitions, nested)
        state.fit_info = {
            "seed": seed,
            "effort": effort,
            "restarts": len(seeds),
            "B_min": settings.B_min,
            "B_max": None if B_max is None else settings.B_max,
            "seconds": time.time() - started,
            "stopped_early": stopped_early,
            "warnings": cautions,
            **chosen,
            **(correlations.info() if correlations else {}),
        }
        return state

    if checkpoint is not None:
        write = _writer(checkpoint)
        checkpoints = Checkpoints(lambda found: write(finish(found, True)))
        settings = dataclasses.replace(settings, checkpoints=checkpoints)

    runs: list[Found] = []
    try:
        if problem.has_choices:
            first, chosen = search_automatic(problem, settings, seeds[0], start)
            for line in announcements(chosen):
                print(line, file=sys.stderr)
            runs, problem = [first], first.problem
        shared, left = (problem, settings, start), seeds[len(runs) :]
        runs += run_tasks(_restart, shared, left, threads=threads, executor=executor)
        best = surviving(_best(runs), correlations, settings) if correlations else _best(runs)
        with recorded() as doubts:
            best = with_faint_groups(best, settings, seeds[0])
            warn_of_misfit(asked, best, settings)
        cautions += doubts
    except KeyboardInterrupt as interrupt:
        runs += _rescued(interrupt)
        raise FitInterrupted(finish(_best(runs), True) if runs else None) from None
    with recorded() as noted:
        if correlations is None:
            warn_of_sampling_noise(best.problem, best.partitions[0])
    cautions += noted
    return finish(best, settings.out_of_time())


def _warn_of_unused_weights(g: gt.Graph) -> None:
    """A reader has noted which properties are weights, so that leaving them out may be a slip."""
    noted = g.gp["weights"] if "reading" in g.gp and "weights" in g.gp else ()
    if weights := [name for name in noted if name in g.ep]:
        warnings.warn(
            f"the graph is fitted without its weights; pass recs={weights} to use them, or "
            "recs=[] to leave them out",
            stacklevel=3,
        )


def _writer(checkpoint: Any) -> Callable[[State], Any]:
    if callable(checkpoint):
        return checkpoint
    check_writable(checkpoint)
    return lambda state: state.save(checkpoint)


def _restart(shared: tuple[Problem, Settings, list[Labels] | None], seed: int) -> Found:
    problem, settings, start = shared
    return search(problem, settings, seed, start)


def _best(runs: list[Found]) -> Found:
    return min(runs, key=lambda run: run.entropy)


def _rescued(outcome: Any) -> Iterator[Found]:
    if isinstance(outcome, Found):
        yield outcome
    elif isinstance(outcome, SearchInterrupted):
        yield outcome.found
    elif isinstance(outcome, TasksInterrupted):
        for inner in outcome.outcomes:
            yield from _rescued(inner)
