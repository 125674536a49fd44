"""Strength correction: planted groups under node effects, real networks, and its time."""

from __future__ import annotations

import argparse
import contextlib
import io
import itertools
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.selection.effects import strength_explained

FAMILIES = ("lognormal", "gamma", "poisson")
SPREADS = (0, 0.5, 1, 2)
# Each network's weight, its model, and whether it is directed.
REAL = {
    "un_migrations_2015_net": ("net_migrant_stock", "lognormal", True),
    "world_trade": ("flow", "lognormal", True),
    "foodweb_baywet": ("carbon_flow", "lognormal", True),
    "pit_connectome_463": ("electrical_connectivity", "lognormal", False),
    "pit_connectome_1015_strong": ("electrical_connectivity", "lognormal", False),
    "brazil_chamber_2009": ("correlation", "normal", False),
}


def planted(family, spread, groups, nodes, degree, directed, seed):
    """Only the weights show the groups. ``degree=None`` gives a complete graph."""
    rng = np.random.default_rng(seed)
    if degree is None:
        ends = np.argwhere(~np.eye(nodes, dtype=bool) if directed else np.tri(nodes, k=-1))
    else:
        ends = rng.integers(nodes, size=(nodes * degree // 2, 2))
        ends = np.unique((ends if directed else np.sort(ends))[ends[:, 0] != ends[:, 1]], axis=0)
    truth, effects = rng.permutation(nodes) % groups, rng.normal(0, spread, (2, nodes))
    level = effects[0, ends[:, 0]] + effects[int(directed), ends[:, 1]]
    mean = np.exp(3 + level + 2.0 * (truth[ends[:, 0]] == truth[ends[:, 1]]))
    draw = {
        "lognormal": lambda: mean * rng.lognormal(0, 0.5, len(mean)),
        "gamma": lambda: rng.gamma(3, mean / 3),
        "poisson": lambda: rng.poisson(mean),
    }
    g = gt.Graph(directed=directed)
    g.add_vertex(nodes)
    g.add_edge_list(ends)
    g.ep["weight"] = g.new_ep("double")
    g.ep.weight.a = draw[family]()
    return g, truth


def quiet_fit(*args, **keywords):
    with contextlib.redirect_stderr(io.StringIO()):
        return wsbm.fit(*args, threads=1, **keywords)


def recovery(seeds):
    print(
        "| weights | spread | exactly the four | corrected | right model |\n|---|--:|--:|--:|--:|"
    )
    shapes = list(itertools.product([(80, None), (240, 40)], [False, True], range(seeds)))
    for family, spread in itertools.product(FAMILIES, SPREADS):
        counts = np.zeros(3, int)
        for seed, ((nodes, degree), directed, _) in enumerate(shapes):
            g, truth = planted(family, spread, 4, nodes, degree, directed, seed)
            state = quiet_fit(g, ["weight"], seed=seed)
            found = np.array(state.levels[0].b.a)
            exact = len(set(found)) == len(set(zip(found, truth, strict=True))) == 4
            counts += [exact, state.strength_corr[0], state.rec_types[0].name == family]
        print(
            f"| {family} | {spread} | " + " | ".join(f"{n}/{len(shapes)}" for n in counts) + " |",
            flush=True,
        )


def null(seeds):
    print("| weights | graph | one group |\n|---|---|--:|")
    for family, (nodes, degree) in itertools.product(FAMILIES, [(60, None), (300, 8)]):
        ones = 0
        for seed in range(seeds):
            g, _ = planted(family, SPREADS[1 + seed % 3], 1, nodes, degree, bool(seed % 2), seed)
            ones += quiet_fit(g, ["weight"], seed=seed).levels[0].get_nonempty_B() == 1
        print(f"| {family} | {'sparse' if degree else 'complete'} | {ones}/{seeds} |", flush=True)


def real(data, seeds):
    print("| network | shorter by, nats | groups | strength explained |\n|---|--:|--:|--:|")
    for name, (column, model, directed) in REAL.items():
        edges = pd.read_csv(data / f"{name}.edges.csv.gz", keep_default_na=False)
        edges = edges[edges[column] > 0] if model == "lognormal" else edges
        g = wsbm.as_graph(edges[["source", "target", column]], directed, zeros="keep")
        rows = []
        for seed in range(seeds):
            plain, corrected = fits = [
                quiet_fit(g, [column], [model], strength_corr=wish, seed=seed)
                for wish in (False, True)
            ]
            groups = [state.levels[0].get_nonempty_B() for state in fits]
            shares = [strength_explained(state)[column] for state in fits]
            rows.append([wsbm.log_odds(corrected, plain), *groups, *shares])
        row = "{:,.0f} | {:.0f} → {:.0f} | {:.0%} → {:.0%}".format(*np.median(rows, axis=0))
        print(f"| `{name}` | {row} |", flush=True)


def timing(sizes):
    """The plain fit gets the same network without the effects, so both find the same groups."""
    print("| weights | edges | plain, s | corrected, s | ratio |\n|---|--:|--:|--:|--:|")
    for edges, family in itertools.product(sizes, FAMILIES):
        seconds = []
        for spread in (0, 1):
            g, _ = planted(family, spread, 4, edges // 20, 40, False, 1)
            started = time.process_time()
            quiet_fit(g, ["weight"], [family], strength_corr=bool(spread), seed=1)
            seconds.append(time.process_time() - started)
        plain, corrected = seconds
        print(
            f"| {family} | {edges:,} | {plain:.2f} | {corrected:.2f} | {corrected / plain:.1f}× |",
            flush=True,
        )


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench strength", description=__doc__)
    parser.add_argument("part", choices=("recovery", "null", "real", "time"))
    parser.add_argument("--seeds", type=int, help="of each design")
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--edges", type=int, nargs="+", default=[10**4, 10**6])
    options = parser.parse_args(argv)
    if options.part == "real" and options.data is None:
        parser.error("real needs --data")
    {
        "recovery": lambda: recovery(options.seeds or 1),
        "null": lambda: null(options.seeds or 20),
        "real": lambda: real(options.data, options.seeds or 5),
        "time": lambda: timing(options.edges),
    }[options.part]()
