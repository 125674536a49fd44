"""``wsbm.fit``."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from typing import Any

from gt_wsbm._checks import refuse_keywords
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.specification import model_keywords
from gt_wsbm.fitting.announcements import announce
from gt_wsbm.fitting.request import check_supplied, plain_request
from gt_wsbm.io.atomic import check_writable
from gt_wsbm.io.memory import converted
from gt_wsbm.io.options import Options
from gt_wsbm.models.cautions import recorded, warn
from gt_wsbm.parallel.executors import check_executor
from gt_wsbm.parallel.scope import Interrupted
from gt_wsbm.parallel.tasks import reported_seed, shows_progress
from gt_wsbm.search.pipeline import Fit, fit_problem
from gt_wsbm.search.settings import Settings
from gt_wsbm.states.access import State, state_of
from gt_wsbm.states.corrections import columns_named
from gt_wsbm.states.inputs import KEYWORDS, UNSUPPORTED, make_problem, with_graph_defaults
from gt_wsbm.states.partitions import read_hierarchy
from gt_wsbm.states.spellings import take_recs

_OPTIONS = (
    *("nested", "seed", "B_min", "B_max", "bs", "effort", "restarts"),
    *("threads", "time_limit", "executor", "progress", "checkpoint"),
    *("observations", "remove_common_mode", "main_groups"),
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
    main_groups: int | None = None,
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
    main_groups : int, optional
        The number of :func:`main_groups`, wherever they are shown. By default the data choose it.
    bs : list of partitions, optional
        A hierarchy to refine, instead of starting afresh.
    effort : {"quick", "default", "thorough"}
        How long to refine.
    restarts : int
        How many independent searches to run; the best is returned. Each makes its own choices
        under ``"auto"``.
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
    check_supplied(
        model | {"recs": recs, "rec_types": rec_types, "rec_params": rec_params, "bs": bs}
    )
    check_executor(executor)
    settings = Settings(
        seed=reported_seed(seed),
        effort=effort,
        restarts=restarts,
        B_min=B_min,
        B_max=B_max,
        time_limit=time_limit,
        observations=observations,
        remove_common_mode=remove_common_mode,
        main_groups=main_groups,
        nested=nested,
        threads=threads,
        progress=shows_progress(progress, executor),
    )
    if not isinstance(g, gt.Graph):
        g = converted(g, Options(), doubt="warn" if recs is None else "ignore")
        if recs is None and "weights" in g.gp:
            recs = [name for name in g.gp["weights"] if name not in columns_named(g, model)]
    elif recs is None and eweight is None:
        _warn_of_unused_weights(g)
    model |= {"recs": recs, "rec_types": rec_types, "rec_params": rec_params}
    model = with_graph_defaults(g, model)
    with recorded() as cautions:
        problem = make_problem(g, **model | {"layer_model": layer_model or "auto"})
    settings = settings.checked(problem)
    if observations is not None and problem.fixed is not None:
        raise ValueError("observations merges groups, which fixed may forbid; give one of them")
    start = None if bs is None else read_hierarchy(g, problem, bs)
    if start is not None and not nested and len(start) > 1:
        raise ValueError("a flat fit starts from one partition; pass bs=[b]")
    request = plain_request(g, problem, model | {"nested": settings.nested, "bs": bs})
    write = None if checkpoint is None else _writer(checkpoint)

    def as_state(result: Fit) -> State:
        told = (*cautions, *result.record.warnings)
        return state_of(g, Fit(result.found, result.record.but(request=request, warnings=told)))

    try:
        result = fit_problem(
            problem,
            settings,
            start,
            executor=executor,
            checkpoint=None if write is None else lambda best: write(as_state(best)),
            reviews=True,
            started=started,
        )
    except KeyboardInterrupt as interrupt:
        rescued = interrupt.results() if isinstance(interrupt, Interrupted) else []
        raise FitInterrupted(as_state(rescued[0]) if rescued else None) from None
    if settings.main_groups is not None and settings.main_groups > result.found.num_groups:
        with recorded() as shortfall:
            warn(
                f"the network supports only {result.found.num_groups:,} groups, so those are the "
                f"main groups; to force more, add B_min={settings.main_groups}"
            )
        cautions += shortfall
    announce(result.record)
    for message in result.record.warnings:
        warn(message)
    return as_state(result)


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
