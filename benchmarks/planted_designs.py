"""Planted networks drawn at random, to count how often the search ends above the truth."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks.checkouts import process
from benchmarks.tables import print_head, print_row
from gt_wsbm._graph_tool import gt

MISS = 15  # nats
PATTERNS = ("assortative", "assortative", "nested", "random", "weights")
MODELS = ("exponential", "normal", "geometric", "poisson")


def affinities(pattern: str, groups: int, rng: np.random.Generator) -> np.ndarray:
    """How likely an edge is between each two groups, up to a factor."""
    if pattern == "weights":
        return np.ones((groups, groups))
    if pattern == "random":
        drawn = rng.gamma(rng.uniform(0.1, 0.6), size=(groups, groups))
        return drawn + drawn.T + 1e-3
    inside = rng.uniform(0.25, 0.8)
    contrast = 1 + inside / (1 - inside) * groups
    parents = np.arange(groups) // 4
    siblings = (pattern == "nested") * (parents[:, None] == parents)
    return np.where(np.eye(groups), contrast, np.where(siblings, np.sqrt(contrast), 1))


def design(seed: int) -> tuple[gt.Graph, str]:
    """200 to 3,000 nodes in 2 to 40 groups, with mean degree 6 to 30; and the weights' model."""
    rng = np.random.default_rng(seed)
    nodes, degree, groups = np.exp(rng.uniform(np.log([200, 6, 2]), np.log([3000, 30, 41])))
    groups = int(min(groups, nodes / 15))
    shares = rng.dirichlet(np.full(groups, rng.choice([3, 100])))
    sizes = np.maximum(nodes * shares, 5).astype(int)
    pattern, model = rng.choice(PATTERNS), str(rng.choice(MODELS))
    directed = bool(rng.random() < 0.3)
    densities = affinities(pattern, groups, rng)
    densities *= degree * sizes.sum() / (sizes @ densities @ sizes) / (1 + directed)
    if pattern in ("random", "weights"):
        drawn = rng.normal(0, rng.uniform(0.3, 1), (groups, groups))
        levels = drawn + drawn.T
    else:
        levels = np.eye(groups) * rng.choice([0, rng.uniform(0, 1.5)])
    g = wsbm.planted(
        sizes.tolist(),
        np.minimum(densities, 0.9),
        model,
        mean=levels if model == "normal" else 2 * np.exp(levels),
        directed=directed,
        shuffle=True,
        seed=seed,
    )
    return g, model


def fit(g: gt.Graph, model: str, seed: int, **options) -> tuple[float, float]:
    started = time.process_time()
    state = wsbm.fit(g, ["weight"], [model], seed=seed, threads=1, **options)
    return state.entropy(), time.process_time() - started


def report(count: int, release: Path) -> None:
    """The search was tuned on other seeds, from 1,000 on."""
    runs = []
    with process() as ours, process(release) as theirs:
        for seed in range(count):
            g, model = design(seed)
            start = {"bs": [np.array(g.vp.group.a)], "effort": "quick"}
            truth, _ = ours.submit(fit, g, model, seed, **start).result()
            fits = [where.submit(fit, g, model, seed).result() for where in (ours, theirs)]
            runs.append([(length - truth, seconds) for length, seconds in fits])
    print_head(
        f"{count} planted designs",
        "search",
        f"over {MISS} nats above the truth",
        "over 100",
        "seconds in all",
    )
    for label, (above, seconds) in zip(
        ("ours", "the release"), np.transpose(runs, (1, 2, 0)), strict=True
    ):
        print_row([label, (above > MISS).sum(), (above > 100).sum(), f"{seconds.sum():.0f}"])
