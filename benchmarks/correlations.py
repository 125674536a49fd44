"""Groups found in the correlations of time series, without and with ``observations=``."""

from __future__ import annotations

import argparse
import contextlib
import io
import warnings

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

# The sizes of the modules, the observations, and the loadings on a module's and the common signal.
CASES = {
    "3 modules of 30, T = 200": ([30] * 3, 200, 0.7, 0.0),
    "3 modules of 40, T = 2,000": ([40] * 3, 2000, 1.0, 0.0),
    "120 independent series, T = 30": ([120], 30, 0.0, 0.0),
    "3 modules of 30 and a common signal, T = 500": ([30] * 3, 500, 0.7, 0.7),
    "90 series with only a common signal, T = 500": ([90], 500, 0.0, 0.7),
}


def correlations(sizes, observations, own, common, seed):
    """The noise has variance 1. Loadings on the common signal vary by up to 70%."""
    rng, modules = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    series = own * rng.normal(size=(observations, len(sizes)))[:, modules]
    series += common * rng.uniform(0.3, 1.7, len(modules)) * rng.normal(size=(observations, 1))
    return np.corrcoef((series + rng.normal(size=series.shape)).T), modules


def summary(case, seeds, **keywords):
    counts, right = [], 0
    for seed in seeds:
        matrix, modules = correlations(*case, seed)
        with contextlib.redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            state = wsbm.fit(matrix, seed=seed, threads=1, **keywords)
        found = state.levels[0].b.a
        counts.append(int(found.max()) + 1)
        right += counts[-1] == len(case[0]) and gt.partition_overlap(found, modules) > 0.98
    fewest, most = min(counts), max(counts)
    return f"{fewest}{f' to {most}' * (most > fewest)} ({right})"


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench correlations", description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="matrices per row")
    seeds = range(parser.parse_args(argv).seeds)
    print(f"Groups found, and in brackets how many of {len(seeds)} fits are right.\n")
    print("| series | plain | `observations=T` | and `remove_common_mode` |\n|---|--:|--:|--:|")
    for name, case in CASES.items():
        given = {"observations": case[1]}
        cells = [
            summary(case, seeds, **k) for k in ({}, given, given | {"remove_common_mode": True})
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
