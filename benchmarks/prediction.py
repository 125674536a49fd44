"""Predicting hidden weights: the weighted fit beside an unweighted one, and beside no groups."""

from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.prediction.validation import held_out_scores, summarise
from gt_wsbm.search.run import Settings, search
from gt_wsbm.states.inputs import make_problem

# Whether each is directed, its covariate, and the models to try.
REAL = {
    "un_migrations_2015_net": (True, "net_migrant_stock", ["lognormal", "geometric"]),
    "pit_connectome_1015_strong": (False, "electrical_connectivity", ["lognormal", "exponential"]),
}
HIDDEN_SHARE = 0.2


def hold_out(g: gt.Graph, rec: str, model: str, seeds: int) -> pd.DataFrame:
    """All three predict alike from their pairs of groups; only the hierarchy differs."""
    problem = make_problem(g, [rec], [model])
    scores: dict[str, list[pd.DataFrame]] = {"weighted": [], "unweighted": [], "one group": []}
    for seed in range(seeds):
        order = np.random.default_rng(seed).permutation(problem.num_edges)
        covariate = problem.covariates[0].hide(order < HIDDEN_SHARE * problem.num_edges)
        weighted, unweighted = (
            search(dataclasses.replace(problem, covariates=covariates), Settings(), seed).partitions
            for covariates in ((covariate,), ())
        )
        one_group = [np.zeros(problem.num_nodes, dtype=np.int64)]
        for rows, partitions in zip(
            scores.values(), (weighted, unweighted, one_group), strict=True
        ):
            fitted = covariate.refit(problem.pairs(partitions[0])[1])
            rows.append(held_out_scores(problem, partitions, fitted, 0.9))
    return pd.DataFrame({name: summarise(pd.concat(rows)) for name, rows in scores.items()}).T


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench prediction", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--seeds", type=int, default=3, help="how many random fifths to hide")
    options = parser.parse_args(argv)
    cases = [("celegansneural", gt.collection.data["celegansneural"], "value", ["geometric"])]
    for name, (directed, rec, models) in REAL.items() if options.data else ():
        g = wsbm.read_network(options.data / f"{name}.edges.csv.gz", directed=directed)
        cases.append((name, g, rec, models))
    for name, g, rec, models in cases:
        for model in models:
            table = hold_out(g, rec, model, options.seeds)
            print(f"{name}, {model}\n{table.to_string(float_format='{:.4g}'.format)}\n")
