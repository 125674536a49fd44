"""Choosing weight models: how often ``auto`` is right, what it costs, and what it picks."""

from __future__ import annotations

import argparse
import contextlib
import io
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

# How to draw weights from each pair's level, and the models that are or contain the truth.
PLANTED: dict[str, tuple[Callable[[np.ndarray, np.random.Generator], np.ndarray], set[str]]] = {
    "exponential": (lambda level, rng: rng.exponential(level), {"exponential", "gamma"}),
    "lognormal": (lambda level, rng: rng.lognormal(np.log(level), 0.8), {"lognormal"}),
    "normal": (lambda level, rng: rng.normal(level, 2.0), {"normal"}),
    "pareto": (lambda level, rng: 1 + rng.pareto(8 / level), {"pareto"}),
    "gamma": (lambda level, rng: rng.gamma(3.0, level / 3), {"gamma"}),
    "poisson": (lambda level, rng: rng.poisson(level), {"poisson", "negative-binomial"}),
    "geometric": (
        lambda level, rng: rng.geometric(1 / (1 + level)) - 1,
        {"geometric", "negative-binomial"},
    ),
    "binomial": (lambda level, rng: rng.binomial(10, level / 12), {"binomial"}),
    "negative-binomial": (
        lambda level, rng: rng.negative_binomial(3, 3 / (3 + level)),
        {"negative-binomial"},
    ),
    "inflated-lognormal": (
        lambda level, rng: np.where(
            rng.random(len(level)) < 0.2, -99, rng.lognormal(np.log(level))
        ),
        {"inflated-lognormal"},
    ),
}

# Whether each is directed, and its covariates.
REAL = {
    "bitcoin_alpha": (True, ["rating"]),
    "world_trade": (True, ["flow"]),
    "foodweb_baywet": (True, ["carbon_flow"]),
    "brazil_chamber_2009": (False, ["correlation"]),
    "us_airports_2010": (True, ["passengers"]),
    "pit_connectome_1015_strong": (False, ["electrical_connectivity"]),
    "un_migrations_2015_net": (True, ["net_migrant_stock"]),
}


def planted(draw: Callable[..., np.ndarray], seed: int, nodes: int = 200) -> gt.Graph:
    """Four groups, denser and heavier inside, with about 12 edges per node."""
    rng = np.random.default_rng(seed)
    edges = np.column_stack(np.triu_indices(nodes, k=1))
    inside = edges[:, 0] % 4 == edges[:, 1] % 4
    kept = rng.random(len(edges)) < np.where(inside, 48, 16) / nodes
    g = gt.Graph(nodes, directed=False)
    g.add_edge_list(edges[kept])
    g.ep["weight"] = g.new_ep("double")
    g.ep.weight.a = draw(np.where(inside[kept], 8.0, 2.0), rng)
    return g


def timed_fit(*arguments: Any, **options: Any) -> tuple[Any, float]:
    """The fit and its CPU seconds, without the lines in which ``auto`` announces its choice."""
    started = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()):
        state = wsbm.fit(*arguments, threads=1, **options)
    return state, time.process_time() - started


def auto_and_cost(g: gt.Graph, recs: list[str], seed: int) -> tuple[Any, float, float]:
    """The automatic fit, its seconds, and those of a fit that is told all its choices."""
    state, seconds = timed_fit(g, recs, seed=seed)
    models = [choice["model"] for choice in state.fit_info["choices"]]
    told = {"strength_corr": state.strength_corr, "edge_model": state.edge_model}
    told["deg_corr"] = state.levels[0].deg_corr
    return state, seconds, timed_fit(g, recs, models, seed=seed, **told)[1]


def report_planted(seeds: int) -> None:
    print(
        f"| planted model | right, of {seeds} | chosen | time over a told fit |\n|---|---|---|---|"
    )
    for name, (draw, right) in PLANTED.items():
        runs = [auto_and_cost(planted(draw, seed), ["weight"], seed) for seed in range(seeds)]
        chosen = [state.fit_info["choices"][0]["model"] for state, _, _ in runs]
        counts = ", ".join(f"{model} {chosen.count(model)}" for model in dict.fromkeys(chosen))
        ratio = sum(run[1] for run in runs) / sum(run[2] for run in runs)
        print(f"| {name} | {sum(model in right for model in chosen)} | {counts} | {ratio:.1f} |")


def report_real(data: Path) -> None:
    print("\n| network | chosen (margin in nats) | groups | seconds | over a told fit |")
    print("|---|---|---|---|---|")
    for name, (directed, recs) in REAL.items():
        g = wsbm.read_network(data / f"{name}.edges.csv.gz", directed=directed)
        state, seconds, told = auto_and_cost(g, recs, seed=1)
        chosen = ", ".join(
            f"{c['model']}{' with strengths' * bool(c['strength_corr'])} ({c['margin']:,.0f})"
            for c in state.fit_info["choices"]
        )
        groups = state.levels[0].get_nonempty_B()
        print(f"| {name} | {chosen} | {groups} | {seconds:.1f} | {seconds / told:.1f} |")

    g = wsbm.read_network(data / "pit_connectome_1015_strong.edges.csv.gz", directed=False)
    table = wsbm.compare(g, "electrical_connectivity", ["lognormal", "exponential"], seed=1)
    print(f"\n{table.drop(columns='state').round(1)}")


def conjugate_exponential(m: float, sums: np.ndarray, parameters: np.ndarray) -> float:
    alpha, beta = parameters[0], parameters[1]
    prior = alpha * math.log(beta) - math.lgamma(alpha)
    return prior + math.lgamma(m + alpha) - (m + alpha) * math.log(sums[0] + beta)


def report_custom() -> None:
    """The same family twice: built in, and written in Python."""
    prior = {"alpha": 1.5, "beta": 4.0}
    own = wsbm.Family(
        "own", lambda x: [x], conjugate_exponential, parameters=prior, support=(0, math.inf)
    )
    g = planted(PLANTED["exponential"][0], seed=0, nodes=3000)
    timed_fit(planted(PLANTED["exponential"][0], seed=0), ["weight"], [own], seed=0)  # Compiles it.
    built_in, custom = (
        sum(timed_fit(g, ["weight"], [model], seed=seed)[1] for seed in range(3)) / 3
        for model in (wsbm.Exponential(**prior), own)
    )
    print(f"\nA family in Python: {custom:.2f} s, {custom / built_in:.2f} times the built-in one's")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench models", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--seeds", type=int, default=10, help="planted networks per model")
    options = parser.parse_args(argv)
    # The first fit imports modules, which is no part of any one model's time.
    timed_fit(planted(PLANTED["gamma"][0], seed=0), ["weight"], seed=0)
    if options.seeds:
        report_planted(options.seeds)
    report_custom()
    if options.data:
        report_real(options.data)
