"""Whether separate clouds give their number, and a continuum gives no gap."""

from __future__ import annotations

from argparse import Namespace
from concurrent.futures import Executor
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks.main_groups.cases import chosen, default_fit, main_groups, score
from benchmarks.main_groups.points import distance_matrix, neighbour_graph, separate_clouds
from benchmarks.tables import print_head, print_row

SHAPES = ("separate clouds", "one cloud", "square", "line")
# How points become a network, the most points, and the most clouds.
FORMS = {"neighbours": (neighbour_graph, 1000, 10), "distances": (distance_matrix, 150, 6)}


def draw(shape: str, most_points: int, most_clouds: int, seed: int) -> tuple[np.ndarray, ...]:
    """The points and their labels."""
    rng = np.random.default_rng(seed)
    points = rng.integers(most_points // 2, most_points + 1)
    dimensions = rng.choice([2, 3, 5, 10])
    if shape == "separate clouds":
        shares = rng.uniform(1, rng.choice([1, 3]), rng.integers(2, most_clouds + 1))
        return separate_clouds(points, shares, dimensions, rng.uniform(6, 10), rng)
    if shape == "one cloud":
        return rng.normal(size=(points, dimensions)), np.zeros(points, int)
    return rng.random((points, 2 if shape == "square" else 1)), np.zeros(points, int)


def measure(name: str, seed: int, cache: Path | None) -> tuple[int, int, int, float]:
    """The numbers of clouds, main groups and gaps; and the adjusted Rand index."""
    shape, form = name.split(" as ")
    network_of, *limits = FORMS[form]
    points, labels = draw(shape, *limits, seed)
    state = default_fit(network_of(points), name, seed, cache)
    main = main_groups(state)
    gaps = (wsbm.boundaries(state)["kind"] == "gap").sum()
    return len(np.unique(labels)), main.max() + 1, gaps, score(main, labels)


def report(pool: Executor, seeds: range, options: Namespace) -> None:
    names = chosen((f"{shape} as {form}" for shape in SHAPES for form in FORMS), options.only)
    tasks = {
        name: [pool.submit(measure, name, seed, options.cache) for seed in seeds] for name in names
    }
    print_head(
        "Points. Right is the number of separate clouds, or for one shape no gap",
        "points",
        "right",
        "one main group",
        "median main groups",
        "adjusted Rand index",
        "misses (seed: clouds → main groups, gaps)",
    )
    for name, futures in tasks.items():
        clouds, main, gaps, scores = map(np.array, zip(*(f.result() for f in futures), strict=True))
        right = np.where(clouds > 1, main == clouds, gaps == 0)
        misses = [f"{seeds[k]}: {clouds[k]} → {main[k]}, {gaps[k]}" for k in np.flatnonzero(~right)]
        print_row(
            [
                name,
                f"{right.sum()}/{len(seeds)}",
                (main == 1).sum(),
                f"{np.median(main):g}",
                f"{scores.mean():.3f}" if clouds.max() > 1 else "",
                "; ".join(misses),
            ]
        )
