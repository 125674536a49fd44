"""Weights of many shapes under ``auto``: one group in noise, and planted groups found."""

from __future__ import annotations

import argparse
import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.special import ndtr

import gt_wsbm as wsbm
from benchmarks.models import timed_fit
from gt_wsbm._graph_tool import gt

Shape = Callable[[np.ndarray, Generator], np.ndarray]


def _replaced(x: np.ndarray, share: float, value: object, rng: Generator) -> np.ndarray:
    return np.where(rng.random(len(x)) < share, value, x)


def _rating(z: np.ndarray) -> np.ndarray:
    return 1.0 + np.digitize(z, [-1.2, -0.7, 0, 0.6])


def _correlation(z: np.ndarray) -> np.ndarray:
    return np.tanh(0.3 * z)


# Each distorts a normal value, which in a planted network is higher inside the groups.
SHAPES: dict[str, Shape] = {
    "normal": lambda z, rng: z,
    "lognormal, rounded up": lambda z, rng: np.ceil(np.exp(1 + 1.5 * z)),
    "uniform": lambda z, rng: ndtr(z),
    "U-shaped shares": lambda z, rng: np.sin(np.pi / 2 * ndtr(z)) ** 2,
    "left-skewed": lambda z, rng: 100 - np.exp(-z),
    "two peaks": lambda z, rng: z + 8 * (rng.random(len(z)) < 0.3),
    "Student's t, 3 degrees": lambda z, rng: z / np.sqrt(rng.chisquare(3, len(z)) / 3),
    "Cauchy": lambda z, rng: z / np.abs(rng.normal(size=len(z))),
    "log-t": lambda z, rng: np.exp(z / np.sqrt(rng.chisquare(4, len(z)) / 4)),
    "1% are 100 times too large": lambda z, rng: (5 + z) * _replaced(1 + 0 * z, 0.01, 100, rng),
    "a quarter at a floor": lambda z, rng: np.exp(np.maximum(z, np.quantile(z, 0.25))),
    "a quarter at a cap": lambda z, rng: np.exp(np.minimum(z, np.quantile(z, 0.75))),
    "a floor and a cap, rounded": lambda z, rng: np.round(np.clip(50 + 20 * z, 35, 85), 1),
    "a quarter filled with the mean": lambda z, rng: _replaced(np.exp(z), 0.25, 1.6487, rng),
    "a tenth coded -99": lambda z, rng: _replaced(np.round(20 + 3 * z, 2), 0.1, -99, rng),
    "30% rounded to whole numbers": lambda z, rng: _replaced(5 * z, 0.3, np.round(5 * z), rng),
    "correlations, small ones 0": lambda z, rng: _correlation(z) * (np.abs(z) > 0.7),
    "correlations, 5% exactly 1": lambda z, rng: _replaced(_correlation(z), 0.05, 1, rng),
    "-1, 0 and 1": lambda z, rng: np.digitize(z, [-0.4, 0.7]) - 1.0,
    "0.1 and 0.3": lambda z, rng: np.where(z > 0.5, 0.3, 0.1),
    "ratings": lambda z, rng: _rating(z),
    "ratings, a fifth filled in": lambda z, rng: _replaced(_rating(z), 0.2, 3.41, rng),
    "signed ratings without 0": lambda z, rng: np.sign(z + 1) * np.minimum(np.exp(z) // 1 + 1, 10),
    "counts with extra zeros": lambda z, rng: _replaced(rng.poisson(8 * 1.4**z), 0.3, 0, rng),
    "counts with a cap": lambda z, rng: np.minimum(rng.poisson(20 * 2**z), 60),
    "power-law counts": lambda z, rng: np.floor(stats.norm.sf(z) ** -0.8),
    "logarithms of counts": lambda z, rng: np.log1p(rng.poisson(np.exp(1 + 1.2 * z))),
    "ratios of small counts": lambda z, rng: (
        rng.binomial(n := rng.integers(2, 30, len(z)), ndtr(z)) / n
    ),
}

# The number of nodes, and the mean degree; None is a complete graph.
NETWORKS = [(80, None), (80, 10), (200, None), (300, 8), (1000, 10), (3000, 6)]
GROUPS, LIFT = 3, 2.0


def network(shape: Shape, nodes: int, degree: int | None, groups: int, seed: int) -> gt.Graph:
    """Its edges are at random, so only the weights can show the groups."""

    def draw(rng: Generator, mean: np.ndarray) -> np.ndarray:
        return shape(rng.normal(mean), rng)

    means = (LIFT * (1 - 1 / groups), -LIFT / groups)
    density = 1 if degree is None else degree / nodes
    return wsbm.planted([nodes // groups] * groups, density, draw, mean=means, seed=seed)


def is_right(
    shape: Shape, nodes: int, degree: int | None, groups: int, seed: int
) -> tuple[bool, str]:
    """Whether the fit has the planted groups, for 90% of the nodes; and what it chose."""
    g = network(shape, nodes, degree, groups, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        state, _ = timed_fit(g, ["weight"], seed=seed)
    found = np.unique(state.get_bs()[0], return_inverse=True)[1]
    agreement = stats.contingency.crosstab(found, g.vp.group.a).count.max(axis=1).sum()
    right = found.max() + 1 == groups and agreement >= 0.9 * len(found)
    choice = state.fit_info["choices"][0]
    model = choice["model"] + " with strengths" * bool(choice.get("strength_corr"))
    return right, model if right else f"**{found.max() + 1} groups, {model}, {nodes} nodes**"


def report(title: str, shapes: list[str], networks: list, groups: int, seeds: range) -> None:
    print(f"\n| {title} | right | chosen |\n|---|--:|---|")
    results = []
    for name in shapes:
        runs = [is_right(SHAPES[name], *size, groups, seed) for size in networks for seed in seeds]
        chosen = ", ".join(f"{model} ({n})" for model, n in Counter(m for _, m in runs).items())
        print(f"| {name} | {sum(right for right, _ in runs)}/{len(runs)} | {chosen} |", flush=True)
        results += [right for right, _ in runs]
    print(f"| all | {sum(results)}/{len(results)} | {np.mean(results):.1%} |")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench noise", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="only the networks of 80 nodes")
    parser.add_argument("--only", choices=["noise", "planted"])
    parser.add_argument("--shape", default="", help="only the shapes whose name holds this")
    options = parser.parse_args(argv)
    shapes = [name for name in SHAPES if options.shape in name]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if options.only != "planted":
        report("independent weights", shapes, NETWORKS[: 2 if options.quick else None], 1, seeds)
    if options.only != "noise":
        planted = [(81, None), (300, 40)][: 1 if options.quick else None]
        report(f"{GROUPS} planted groups", shapes, planted, GROUPS, seeds)
