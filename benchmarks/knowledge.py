"""What fixed nodes and annotations gain on faint groups, and new nodes' groups beside a refit."""

from __future__ import annotations

import argparse
import warnings

import numpy as np
import pandas as pd

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def sparse(inside, size=200, degree=10):
    """Four groups, with this share of the edges inside them."""
    densities = degree * inside / size, degree * (1 - inside) / (3 * size)
    return {"sizes": [size] * 4, "densities": densities}


def weighted(gap, density, size=100, **more):
    """Four groups that differ only in their weights."""
    return {"sizes": [size] * 4, "densities": density, "model": "lognormal", "mu": (gap, 0), **more}


FAINT = {
    "no groups": sparse(0.25),
    "50% of the edges inside": sparse(0.5),
    "55% of the edges inside": sparse(0.55),
    "58% of the edges inside": sparse(0.58),
    "weights alone": weighted(0.8, 0.05, 200),
}
GROWING = {
    "edges alone": sparse(0.7, 150),
    "weights alone, complete": weighted(0.55, 1, 50),
    "counts, directed": sparse(0.45, 100) | {"model": "poisson", "mean": (5, 2), "directed": True},
    "strength-corrected": weighted(1.8, 0.08, node_spread=1),
    "three layers": weighted(1.5, 0.03, layers=3),
}
FIXED_SHARE, ANNOTATED_SHARE, NEW_SHARE = 0.05, 0.5, 0.15


def fit(g, case, seed, **keywords):
    models = [case["model"]] if "model" in case else []
    keywords |= {"strength_corr": True} if "node_spread" in case else {}
    keywords |= {"layer_model": "independent"} if "layers" in case else {}
    keywords |= {"edge_model": "complete"} if case["densities"] == 1 else {}
    return wsbm.fit(g, ["weight"] * len(models), models, seed=seed, threads=1, **keywords)


def faint(case, seed):
    g, rng = wsbm.planted(**case, seed=seed), np.random.default_rng(seed)
    truth, rank = g.vp.group.a, rng.permutation(g.num_vertices()) / g.num_vertices()
    labels = np.where(rank < ANNOTATED_SHARE, truth, -1)
    noise = rng.integers(4, size=len(truth))
    plain, annotated = fit(g, case, seed), fit(g, case, seed, annotations=labels)
    fixed = fit(g, case, seed, fixed=np.where(rank < FIXED_SHARE, truth, -1))
    random = fit(g, case, seed, annotations=noise)
    predicted = wsbm.predict_annotations(annotated)
    return {
        "plain": wsbm.agreement(plain, truth).overlap[0],
        "fixed": wsbm.agreement(fixed, truth).overlap[0],
        "annotated": wsbm.agreement(annotated, truth).overlap[0],
        "evidence": wsbm.annotation_evidence(annotated, threads=1),
        "predicted right": np.mean(predicted.annotation == truth[predicted.index]),
        "stated": predicted.probability.mean(),
        "random against plain": wsbm.agreement(random, plain).overlap[0],
        "its evidence": wsbm.annotation_evidence(random, threads=1),
    }


def growing(case, seed):
    g = wsbm.planted(**case, seed=seed)
    g.vp["name"] = g.new_vp("string", vals=map(str, range(g.num_vertices())))
    is_new = np.random.default_rng(seed).random(g.num_vertices()) < NEW_SHARE
    state = fit(gt.Graph(gt.GraphView(g, vfilt=~is_new), prune=True), case, seed)
    chances, refit = wsbm.assign(state, g), wsbm.groups(fit(g, case, seed)).level_0.to_numpy()
    truth, new = g.vp.group.a, chances.index.astype(int)

    def right(groups, of_old):
        """A group stands for the planted one of most of its old nodes."""
        return np.mean(
            pd.crosstab(of_old, truth[~is_new]).idxmax(axis=1).reindex(groups) == truth[new]
        )

    return {
        "assigned right": right(chances.idxmax(axis=1), wsbm.groups(state).level_0.to_numpy()),
        "stated": chances.max(axis=1).mean(),
        "refit right": right(refit[new], refit[~is_new]),
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench knowledge", description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="networks per row")
    parser.add_argument("--only", choices=("faint", "growing"))
    arguments = parser.parse_args(argv)
    for trial, cases in ((faint, FAINT), (growing, GROWING)):
        if arguments.only not in (None, trial.__name__):
            continue
        for position, (name, case) in enumerate(cases.items()):
            with warnings.catch_warnings(action="ignore"):
                means = pd.DataFrame(trial(case, seed) for seed in range(arguments.seeds)).mean()
            if position == 0:
                print(f"\n| network | {' | '.join(means.index)} |\n|---|{'--:|' * len(means)}")
            print(f"| {name} | {' | '.join(f'{mean:.2f}' for mean in means)} |", flush=True)
