"""What ``gt-wsbm check`` tries. As a program, it prints each result as a line of JSON."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from typing import Any

import numpy as np

from gt_wsbm._extension import core
from gt_wsbm._graph_tool import gt, stock_state
from gt_wsbm.fitting.api import fit
from gt_wsbm.generation.planting import planted
from gt_wsbm.saved.fits import load
from gt_wsbm.states.access import memberships
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.nested import NestedWeightedState

_PLANTED: dict[str, Any] = {"recs": ["weight"], "rec_types": ["lognormal"]}

# Of known_network. The tests compare them with tests/reference.py.
KNOWN_LENGTHS = {
    "real-exponential": 414.0513457426,
    "real-normal": 382.7283604761,
    "discrete-geometric": 423.7262568953,
    "discrete-poisson": 387.6924064865,
    "discrete-binomial": 406.6915773613,
    "lognormal": 390.4052207662,
}


def known_network() -> tuple[gt.Graph, list[np.ndarray]]:
    """A weighted graph and a hierarchy of it, made without random numbers."""
    g = gt.Graph(directed=False)
    g.ep["weight"] = g.new_ep("double")
    pairs = [(i, j) for j in range(16) for i in range(j) if (i * j + i + j) % 3]
    g.add_edge_list([(i, j, 1 + (i + j * j) % 7) for i, j in pairs], eprops=[g.ep.weight])
    return g, [np.arange(16) % 4, np.array([0, 0, 1, 1]), np.array([0, 0])]


def _versions() -> str:
    return gt.__version__.strip()


def _known_lengths() -> str:
    g, bs = known_network()
    for model, known in KNOWN_LENGTHS.items():
        _agree(NestedWeightedState(g, bs, recs=["weight"], rec_types=[model]).entropy(), known)
    return f"{len(KNOWN_LENGTHS)} weight models"


def _like_graph_tool() -> str:
    g, bs = known_network()
    # Some versions miscount the degree sequences of a group.
    args = {"deg_corr": False}
    stock = stock_state(g, bs, True, args)
    _agree(NestedWeightedState(g, bs, state_args=args).entropy(), stock.entropy())
    return "the same description length without weights"


def _network() -> gt.Graph:
    return planted([15, 15, 15], 0.6, "lognormal", mu=(2, 0), sigma=0.5, seed=1)


def _recovers(state: Any) -> str:
    found = memberships(state)[0]
    if not len(set(found)) == len(set(zip(found, state.g.vp.group.a, strict=True))) == 3:
        raise ValueError(f"found {len(set(found))} groups, which are not the 3 planted ones")
    return "finds the 3 planted groups"


def _fitted() -> Any:
    return fit(_network(), **_PLANTED, seed=1, progress=False)


def _sweep(method: str, beta: float, part: str) -> str:
    state = NestedWeightedState(_network(), [np.arange(45) % 7, [0] * 7], **_PLANTED)
    before = state.entropy()
    change, _, moves = getattr(state, method)(beta=beta, niter=3)
    if not moves:
        raise ValueError("no move was made")
    _agree(before + change, state.copy().entropy())
    return f"graph-tool's {part}.hh" if part in core.graph_tool_parts else "gt-wsbm's own loop"


def _minimise(function: str, state: type) -> str:
    return _recovers(getattr(gt, function)(_network(), state=state, state_args=_PLANTED))


def _equilibrate() -> str:
    state = _fitted()
    _agree(gt.mcmc_equilibrate(state, force_niter=5)[0], state.copy().entropy())
    return ""


def _save() -> str:
    state = _fitted()
    state.save("fit.wsbm")
    _agree(load("fit.wsbm").entropy(), state.entropy())
    return ""


def _draw() -> str:
    _fitted().draw("hierarchy.png")
    from matplotlib.image import imread

    if np.ptp(imread("hierarchy.png")) == 0:
        raise ValueError("the picture is blank")
    return ""


def _agree(found: float, expected: float) -> None:
    if not math.isclose(found, expected, rel_tol=1e-9):
        raise ValueError(f"{found!r} nats, where {expected!r} are right")


CHECKS: dict[str, Callable[[], str]] = {
    "graph-tool": _versions,
    "known description lengths": _known_lengths,
    "graph-tool's NestedBlockState": _like_graph_tool,
    "fit": lambda: _recovers(_fitted()),
    "mcmc_sweep": partial(_sweep, "mcmc_sweep", 1, "mcmc_loop"),
    "gibbs_sweep": partial(_sweep, "gibbs_sweep", 1, "gibbs_loop"),
    "multiflip_mcmc_sweep": partial(_sweep, "multiflip_mcmc_sweep", 1, "mcmc_loop"),
    "greedy multiflip_mcmc_sweep": partial(_sweep, "multiflip_mcmc_sweep", math.inf, "merge_split"),
    "multilevel_mcmc_sweep": partial(_sweep, "multilevel_mcmc_sweep", math.inf, "multilevel"),
    "minimize_blockmodel_dl": partial(_minimise, "minimize_blockmodel_dl", WeightedState),
    "minimize_nested_blockmodel_dl": partial(
        _minimise, "minimize_nested_blockmodel_dl", NestedWeightedState
    ),
    "mcmc_equilibrate": _equilibrate,
    "saving and loading": _save,
    "drawing": _draw,
}


def main(first: int) -> None:
    for name, check in list(CHECKS.items())[first:]:
        print(json.dumps({"name": name}), flush=True)
        gt.seed_rng(1)
        try:
            status, detail = "ok", check()
        except Exception as error:
            # Drawing is an optional part, and its error names the package to install.
            is_absent = check is _draw and isinstance(error, ImportError)
            status, detail = "absent" if is_absent else "FAILED", f"{type(error).__name__}: {error}"
        print(json.dumps({"name": name, "status": status, "detail": detail}), flush=True)


if __name__ == "__main__":
    with chdir(sys.argv[2]):
        main(int(sys.argv[1]))
