"""The main groups beside Leiden and Infomap, on labelled, planted and geometric networks."""

from __future__ import annotations

import argparse
import logging
import multiprocessing
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.main_groups import cells, clouds, labelled, planted
from benchmarks.real_networks import add_data_option
from gt_wsbm._graph_tool import gt

# Each part's report, and its number of seeds.
PARTS = {
    "labelled": (labelled.report_labelled, 3),
    "plain": (labelled.report_plain, 3),
    "fresh": (labelled.report_fresh, 3),
    "planted": (planted.report, 100),
    "clouds": (clouds.report, 20),
    "cells": (cells.report, 1),
}


def prepare_worker() -> None:
    gt.openmp_set_num_threads(1)
    warnings.simplefilter("ignore", UserWarning)
    logging.disable(logging.INFO)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench main", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument(
        "--seeds", type=int, help="how many (100 planted, 20 clouds, 1 cells, or 3)"
    )
    parser.add_argument("--first-seed", type=int, default=1)
    add_data_option(parser)
    parser.add_argument(
        "--fresh-data",
        type=Path,
        metavar="DIR",
        help="the folder of the fresh networks, which is otherwise that of --data",
    )
    parser.add_argument(
        "--cache",
        type=Path,
        metavar="DIR",
        help="keeps the fits, so that a rerun redoes only the main groups; empty it if fit changes",
    )
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="TEXT", help="a part of the cases' names"
    )
    parser.add_argument("--jobs", type=int, default=1, help="processes, of one thread each")
    parser.add_argument("--cells", type=int, nargs="+", default=[20_000, 200_000], metavar="N")
    options = parser.parse_args(argv)
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is called {min(unknown)!r}; choose from {', '.join(PARTS)}")
    if options.jobs < 1 or (options.seeds is not None and options.seeds < 1):
        parser.error("--jobs and --seeds must be at least 1")
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    # Fresh networks stay fresh only while they are not scored in passing.
    for part in options.parts or [part for part in PARTS if part != "fresh"]:
        report, count = PARTS[part]
        seeds = range(options.first_seed, options.first_seed + (options.seeds or count))
        with ProcessPoolExecutor(
            options.jobs,
            multiprocessing.get_context("spawn"),
            prepare_worker,
            # A process never forgets its peak memory.
            max_tasks_per_child=1 if part == "cells" else None,
        ) as pool:
            report(pool, seeds, options)
