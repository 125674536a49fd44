"""Weights of many shapes under ``auto``: one group in noise, and planted groups found."""

from __future__ import annotations

import argparse
import warnings
from collections import Counter

import numpy as np
from numpy.random import Generator
from scipy import stats

import gt_wsbm as wsbm
from benchmarks.models import timed_fit
from benchmarks.weight_shapes import FRESH, TUNED, Shape
from gt_wsbm._graph_tool import gt

# The number of nodes, and the mean degree; None is a complete graph.
Size = tuple[int, int | None]
NOISE: list[Size] = [(80, None), (80, 10), (3000, 6), (200, None), (300, 8), (1000, 10)]
PLANTED: list[Size] = [(81, None), (300, 40)]
# Inside the planted groups, z is higher by so many standard deviations.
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


def report(shapes: dict[str, Shape], sizes: list[Size], each: int, groups: int, seed: int) -> None:
    """Each shape gets ``each`` of the sizes, in turn."""
    print(f"\n| shape | fits with {groups} group{'s' * (groups > 1)} | chosen |\n|---|--:|---|")
    results: list[bool] = []
    for name, shape in shapes.items():
        turns = range(len(results), len(results) + each)
        runs = [is_right(shape, *sizes[k % len(sizes)], groups, seed + k) for k in turns]
        chosen = ", ".join(f"{model} ({n})" for model, n in Counter(m for _, m in runs).items())
        print(f"| {name} | {sum(right for right, _ in runs)}/{each} | {chosen} |", flush=True)
        results += [right for right, _ in runs]
    print(f"| all | {sum(results)}/{len(results)} | {np.mean(results):.1%} |")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench noise", description=__doc__)
    parser.add_argument("--fits", type=int, default=3, help="of noise, for each shape")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=["noise", "planted"])
    parser.add_argument("--shapes", default="", help="'fresh', 'tuned', or a part of their names")
    parser.add_argument("--complete", type=int, metavar="NODES", help="noise on this graph alone")
    options = parser.parse_args(argv)
    named = {name: shape for name, shape in (TUNED | FRESH).items() if options.shapes in name}
    if not (shapes := {"fresh": FRESH, "tuned": TUNED}.get(options.shapes, named)):
        parser.error(f"no shape's name holds {options.shapes!r}")
    if options.only != "planted":
        sizes: list[Size] = [(options.complete, None)] if options.complete else NOISE
        report(shapes, sizes, options.fits, 1, options.seed)
    if options.only != "noise":
        report(shapes, PLANTED, len(PLANTED), GROUPS, options.seed)
