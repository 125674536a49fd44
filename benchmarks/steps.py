"""The time that each step of the search takes, and the nats that it gains."""

from __future__ import annotations

import argparse
import time

import pandas as pd

import gt_wsbm as wsbm
from benchmarks.real_networks import NETWORKS, add_data_option, is_available, load
from gt_wsbm._extension import core
from gt_wsbm.engine.engine import description_length, search_network
from gt_wsbm.engine.objective import make_objective
from gt_wsbm.engine.problem import Problem
from gt_wsbm.search.settings import EFFORTS
from gt_wsbm.states.access import problem_of


def make_search(problem: Problem, effort: float, seed: int) -> core.Search:
    network, objective = search_network(problem), make_objective(problem, True).flat()
    return core.Search(network, objective, [], True, 1, problem.num_nodes, effort, seed, 1)


def count_steps(problem: Problem, effort: float, seed: int) -> pd.DataFrame:
    search = make_search(problem, effort, seed)
    search.run(lambda progress, entropy: None)
    return pd.DataFrame(search.steps(), columns=["phase", "step", "calls", "seconds", "gain"])


def records(g, args, seed: int) -> list[tuple[float, float]]:
    """Each shorter description of a default search, and its seconds with the checks before it."""
    started = time.perf_counter()
    problem = problem_of(wsbm.NestedWeightedState(g, **args))
    search = make_search(problem, EFFORTS["default"], seed)
    before = time.perf_counter() - started
    search.run(lambda progress, entropy: None)
    constant = description_length(problem, search.best()) - search.best_entropy()
    return [(before + seconds, constant + entropy) for seconds, entropy in search.records()]


def print_table(steps: pd.DataFrame) -> None:
    """Halving and heating lose nats on purpose, so judge a step within its phase."""
    total = steps["seconds"].sum()
    print("| phase | step | calls | ms | share of time | gain, nats |\n|---|---|--:|--:|--:|--:|")
    for phase, rows in steps.groupby("phase"):
        rows = rows.drop(columns="phase").set_index("step").sort_values("seconds", ascending=False)
        rows.loc["**all**"] = rows.sum()
        for step, calls, seconds, gain in rows.itertuples():
            cells = f"{calls:,.0f} | {1000 * seconds:,.1f} | {seconds / total:.1%} | {gain:+,.1f}"
            print(f"| {phase} | {step} | {cells} |")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench steps", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(NETWORKS)}")
    parser.add_argument("--effort", choices=EFFORTS, default="default")
    parser.add_argument("--seeds", type=int, default=3, help="searches to average")
    add_data_option(parser)
    options = parser.parse_args(argv)
    available = [name for name in NETWORKS if is_available(name, options.data)]
    if absent := set(options.names) - set(available):
        parser.error(f"unknown, or not in --data: {', '.join(sorted(absent))}")
    for name in options.names or available:
        g, args = load(name, options.data)
        problem = problem_of(wsbm.NestedWeightedState(g, **args))
        effort = EFFORTS[options.effort]
        runs = pd.concat(count_steps(problem, effort, seed) for seed in range(options.seeds))
        print(f"\n`{name}`, mean of {options.seeds} searches on one thread\n")
        print_table((runs.groupby(["phase", "step"]).sum() / options.seeds).reset_index())
