"""graph-tool's four sweeps, on one level."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gt_wsbm._checks import flag, number, refuse_keywords, whole_number
from gt_wsbm.engine.objective import Objective
from gt_wsbm.search.settings import group_limits
from gt_wsbm.states.multilevel import Unsettled, multilevel_sweep

if TYPE_CHECKING:
    from gt_wsbm._core import SweepKind
    from gt_wsbm.engine.engine import Engine
    from gt_wsbm.engine.problem import Labels

EntropyArgs = Mapping[str, Any] | Objective | None
SweepResult = tuple[float, int, int]
Job = Callable[[], SweepResult]

_UNSUPPORTED = {
    "force_move": "use force_accept in multilevel_mcmc_sweep",
    "parallel": "wsbm.fit and wsbm.sample use several threads",
    "pmovelabel": "labels carry no meaning here",
    "gibbs": "call gibbs_sweep afterwards",
    "b_min": "give B_min alone",
    "b_max": "give B_max alone",
    "bisection": "leave it out",
    "psingle": "call mcmc_sweep for moves of single nodes",
}
_NO_LIMIT = 2**64 - 1
_FINITE = sys.float_info.max


def run_jobs(states: Sequence[Any], jobs: Sequence[Job]) -> list[SweepResult]:
    """What ``gt.TemperingState`` calls with the results of ``dispatch=False``."""
    return [job() for job in jobs]


class Sweeps:
    """Each sweep returns the change of the description length, the attempts and the moves.

    The arguments are those of :class:`graph_tool.inference.BlockState`. A move is judged by its
    effect on all levels.
    """

    _engine: Engine
    _index: int
    _unsettled: Unsettled | None

    _mcmc_sweep_parallel_dispatch = run_jobs
    _multiflip_mcmc_sweep_parallel_dispatch = run_jobs
    _multilevel_mcmc_sweep_parallel_dispatch = run_jobs
    _gibbs_sweep_parallel_dispatch = run_jobs

    def _objective(self, entropy_args: Any) -> Objective:
        raise NotImplementedError

    def _nodes(self, vertices: Iterable[Any]) -> Labels:
        raise NotImplementedError

    def _refresh(self) -> None:
        """Bring the property maps up to date after moves."""

    def mcmc_sweep(
        self,
        beta: float = 1.0,
        c: float = 0.5,
        d: float = 0.01,
        niter: int = 1,
        entropy_args: EntropyArgs = None,
        allow_vacate: bool = True,
        sequential: bool = True,
        deterministic: bool = False,
        vertices: Iterable[Any] | None = None,
        verbose: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Metropolis-Hastings moves of single nodes; exact for every finite ``beta``.

        With ``allow_vacate=False`` no group is emptied, and none is created either.
        """
        settings = _proposal(beta, c, d) | _order(niter, sequential, deterministic)
        settings["allow_vacate"] = flag("allow_vacate", allow_vacate)
        return self._sweep("single", settings, entropy_args, verbose, kwargs, vertices)

    def gibbs_sweep(
        self,
        beta: float = 1.0,
        niter: int = 1,
        entropy_args: EntropyArgs = None,
        allow_new_group: bool = True,
        sequential: bool = True,
        deterministic: bool = False,
        vertices: Iterable[Any] | None = None,
        verbose: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Draws each node's group, or new branch, from its exact conditional distribution."""
        settings = {"beta": number("beta", beta)} | _order(niter, sequential, deterministic)
        settings["allow_new_group"] = flag("allow_new_group", allow_new_group)
        return self._sweep("gibbs", settings, entropy_args, verbose, kwargs, vertices)

    def multiflip_mcmc_sweep(
        self,
        beta: float = 1.0,
        c: float = 0.5,
        psingle: float | None = None,
        psplit: float = 1,
        pmerge: float = 1,
        pmergesplit: float = 1,
        pmovelabel: float = 0,
        d: float = 0.01,
        gibbs_sweeps: int = 10,
        niter: float = 1,
        entropy_args: EntropyArgs = None,
        accept_stats: dict[str, Any] | None = None,
        verbose: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Single moves, splits, merges and merge-splits; exact for every finite ``beta``."""
        if psingle is None:
            psingle = self._engine.problem.num_nodes
        odds = {"psingle": psingle, "psplit": psplit, "pmerge": pmerge, "pmergesplit": pmergesplit}
        settings = _proposal(beta, c, d) | {k: number(k, p, most=_FINITE) for k, p in odds.items()}
        if not any(odds.values()):
            raise ValueError(f"at least one of {', '.join(odds)} must be positive")
        settings["gibbs_sweeps"] = max(whole_number("gibbs_sweeps", gibbs_sweeps), 1)
        settings["niter"] = number("niter", niter, most=2**53)
        kwargs |= {"pmovelabel": pmovelabel} if pmovelabel else {}
        kind: SweepKind = "greedy-merge-split" if math.isinf(beta) else "merge-split"
        return self._sweep(kind, settings, entropy_args, verbose, kwargs, stats=accept_stats)

    def multilevel_mcmc_sweep(
        self,
        niter: int = 1,
        beta: float = math.inf,
        c: float = 0.5,
        d: float = 0.01,
        r: float = 0.9,
        random_bisect: bool = True,
        merge_sweeps: int = 10,
        mh_sweeps: int = 10,
        init_r: float = 0.99,
        init_min_iter: int = 5,
        init_beta: float = 1.0,
        gibbs: bool = False,
        B_min: int = 1,
        B_max: int = _NO_LIMIT,
        b_min: None = None,
        b_max: None = None,
        M: int | None = None,
        cache_states: bool = True,
        force_accept: bool = False,
        parallel: bool = False,
        entropy_args: EntropyArgs = None,
        verbose: bool = False,
        **kwargs: Any,
    ) -> Any:
        """graph-tool's agglomerative search. An optimiser: it is no exact chain at any ``beta``.

        On level 0, while the levels above have no groups of their own, the search of :func:`fit`
        runs as well, and the better hierarchy is kept. If the state was made without groups, that
        search also fits the open parameters of the weight models, and makes ``"auto"``'s choices.
        ``refine=True``, as in graph-tool 3, makes only local changes.
        """
        nodes = self._engine.problem.num_nodes
        # The minimisers and nested states of graph-tool 2.45 and 3 pass these values unasked.
        for name, usual in [("psingle", (0, nodes)), ("bisection", (True,))]:
            if kwargs.get(name) in usual:
                del kwargs[name]
        fewest, most = group_limits(B_min, B_max, nodes)
        if M is not None and (fewest > 1 or B_max != _NO_LIMIT):
            raise ValueError("B_min and B_max apply to global moves only; leave M out")
        settings = _proposal(beta, c, d) | {
            "niter": whole_number("niter", niter),
            "r": number("r", r, most=1),
            "init_r": number("init_r", init_r),
            "init_beta": number("init_beta", init_beta),
            "merge_sweeps": max(whole_number("merge_sweeps", merge_sweeps), 1),
            "mh_sweeps": whole_number("mh_sweeps", mh_sweeps),
            "init_min_iter": whole_number("init_min_iter", init_min_iter),
            "B_min": fewest,
            "B_max": most,
            "M": 0 if M is None else whole_number("M", M, least=1),
            "random_bisect": flag("random_bisect", random_bisect),
            "cache_states": flag("cache_states", cache_states),
            "force_accept": flag("force_accept", force_accept),
            "refine": flag("refine", kwargs.pop("refine", False)),
        }
        kwargs |= {name: True for name, on in [("gibbs", gibbs), ("parallel", parallel)] if on}
        kwargs |= {name: b for name, b in [("b_min", b_min), ("b_max", b_max)] if b is not None}
        return self._sweep("multilevel", settings, entropy_args, verbose, kwargs)

    def _sweep(
        self,
        kind: SweepKind,
        settings: dict[str, float],
        entropy_args: Any,
        verbose: Any,
        others: dict[str, Any],
        vertices: Iterable[Any] | None = None,
        stats: dict[str, Any] | None = None,
    ) -> SweepResult | Job:
        # graph-tool's own functions pass these two.
        dispatch = others.pop("dispatch", True)
        others.pop("test", None)
        refuse_keywords("sweep", others, [*settings, "entropy_args", "verbose"], _UNSUPPORTED)
        objective = self._objective(entropy_args)
        nodes = None if vertices is None else self._nodes(vertices)
        engine, level = self._engine, self._index

        def job() -> SweepResult:
            if level >= engine.depth:
                return 0.0, 0, 0
            with engine.use(objective) as hierarchy:
                if level > 0 and hierarchy.num_groups(level - 1) == 1:
                    return 0.0, 0, 0
                # An interrupted search would leave one of its trial partitions behind.
                before = engine.partitions() if kind == "multilevel" else None
                result: tuple[float, int, int, list[int], list[int]]
                try:
                    if kind == "multilevel":
                        counts = multilevel_sweep(
                            engine, level, settings, objective, self._unsettled
                        )
                        result = (*counts, [], [])
                    else:
                        result = hierarchy.sweep(kind, level, settings, nodes, engine.seed())
                except BaseException:
                    if before is not None:
                        engine.reset(engine.problem, before)
                    raise
                finally:
                    self._refresh()
            change, attempts, moves, proposed, accepted = result
            if stats is not None:
                for key, tally in [("proposal", proposed), ("acceptance", accepted)]:
                    stats[key] = stats.get(key, np.uint64(0)) + np.array(tally, np.uint64)
            if verbose:
                print(f"level {level}: {moves} moves in {attempts} attempts, ΔS = {change:g}")
            return change, attempts, moves

        return job() if dispatch else job


def _proposal(beta: Any, c: Any, d: Any) -> dict[str, float]:
    return {"beta": number("beta", beta), "c": number("c", c), "d": number("d", d, most=1)}


def _order(niter: Any, sequential: Any, deterministic: Any) -> dict[str, float]:
    return {
        "niter": whole_number("niter", niter),
        "sequential": flag("sequential", sequential),
        "deterministic": flag("deterministic", deterministic),
    }
