"""CPU time and peak memory of ``wsbm.read_network`` on CSV edge lists of growing size."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

_BLOCK = 100_000


def write_edges(path: Path, edges: int) -> None:
    """Random edges between named nodes of mean degree 20, with weights of full precision."""
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        stream.write("source,target,weight\n")
        for start in range(0, edges, _BLOCK):
            size = min(_BLOCK, edges - start)
            sources, targets = rng.integers(max(edges // 10, 2), size=(2, size)).tolist()
            rows = zip(sources, targets, rng.lognormal(size=size).tolist(), strict=True)
            stream.writelines(f"node{s},node{t},{weight!r}\n" for s, t, weight in rows)


def measure(path: Path, edges: int) -> tuple[float, float]:
    """CPU seconds, and the megabytes that reading adds to the peak of a fresh process."""
    from gt_wsbm import read_network

    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    g = read_network(path)
    seconds = time.process_time() - started
    if g.num_edges() != edges:
        raise RuntimeError(f"read {g.num_edges():,} of {edges:,} edges")
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench reading", description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[200_000, 1_000_000, 5_000_000])
    arguments = parser.parse_args(argv)
    print("| edges | file, MB | CPU time, s | µs per edge | memory, MB | bytes per edge |")
    print("|--:|--:|--:|--:|--:|--:|")
    for edges in arguments.edges:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edges.csv")
            write_edges(path, edges)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, memory = pool.apply(measure, (path, edges))
            print(
                f"| {edges:,} | {path.stat().st_size / 2**20:,.0f} | {seconds:.1f} "
                f"| {1e6 * seconds / edges:.2f} | {memory:,.0f} | {2**20 * memory / edges:.0f} |"
            )
