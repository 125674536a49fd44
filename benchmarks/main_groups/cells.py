"""The time and memory of ``tl.cluster`` beside Leiden, each call in a process of its own."""

from __future__ import annotations

import resource
import sys
import time
from argparse import Namespace
from concurrent.futures import Executor
from pathlib import Path
from tempfile import TemporaryDirectory

import igraph
import numpy as np
import pandas as pd
from scipy import sparse

import gt_wsbm as wsbm
from benchmarks.main_groups import peers
from benchmarks.main_groups.cases import numbered, score
from benchmarks.main_groups.points import connectivities, separate_clouds
from benchmarks.tables import print_head, print_row

CLOUDS, DIMENSIONS, DISTANCE = 12, 6, 7


def draw(cells: int, seed: int) -> tuple[sparse.csr_array, np.ndarray]:
    shares, rng = np.linspace(1, 4, CLOUDS), np.random.default_rng(seed)
    points, labels = separate_clouds(cells, shares, DIMENSIONS, DISTANCE, rng)
    return connectivities(points).astype(np.float32), labels


def write(cells: int, seed: int, path: Path) -> tuple[int, np.ndarray]:
    """Returns the number of edges, and the labels."""
    matrix, labels = draw(cells, seed)
    sparse.save_npz(path, matrix, compressed=False)
    return matrix.nnz // 2, labels


def annotated(matrix: sparse.csr_array):
    from anndata import AnnData

    return AnnData(
        obs=pd.DataFrame(index=np.arange(matrix.shape[0]).astype(str)),
        obsp={"connectivities": sparse.csr_matrix(matrix)},
        uns={"neighbors": {"connectivities_key": "connectivities"}},
    )


def ours(adata, seed: int) -> np.ndarray:
    wsbm.tl.cluster(adata, random_state=seed)
    return numbered(adata.obs["wsbm"].cat.codes)


def leiden(adata, seed: int) -> np.ndarray:
    """As in scanpy, each entry of the symmetric matrix is an edge."""
    entries = adata.obsp["connectivities"].tocoo()
    g = igraph.Graph(adata.n_obs)
    g.add_edges(list(zip(entries.row.tolist(), entries.col.tolist(), strict=True)))
    g.es["weight"] = entries.data.tolist()
    return peers.leiden(g, seed, iterations=2)


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(method, path: Path, seed: int) -> tuple[np.ndarray, float, float, float]:
    """The groups, the CPU seconds, and the peak memory before and after."""
    method(annotated(draw(300, seed)[0]), seed)  # leaves imports out of the timings
    adata = annotated(sparse.load_npz(path))
    before, started = peak_megabytes(), time.process_time()
    groups = method(adata, seed)
    return groups, time.process_time() - started, before, peak_megabytes()


def report(pool: Executor, seeds: range, options: Namespace) -> None:
    print_head(
        f"Neighbour graphs of cells in {CLOUDS} clouds",
        "method",
        "cells",
        "edges",
        "CPU seconds",
        "times Leiden's",
        "groups",
        "adjusted Rand index",
        "peak MB",
        "bytes added per edge",
    )
    for cells in options.cells:
        for seed in seeds:
            with TemporaryDirectory() as folder:
                path = Path(folder) / "connectivities.npz"
                edges, labels = pool.submit(write, cells, seed, path).result()
                runs = list(pool.map(measure, (ours, leiden), [path] * 2, [seed] * 2))
            leiden_seconds = runs[1][1]
            for name, run in zip(("`tl.cluster`", "Leiden"), runs, strict=True):
                groups, seconds, before, peak = run
                print_row(
                    [
                        name,
                        f"{cells:,}",
                        f"{edges:,}",
                        f"{seconds:.2f}",
                        f"{seconds / leiden_seconds:.1f}",
                        groups.max() + 1,
                        f"{score(groups, labels):.3f}",
                        f"{peak:.0f}",
                        f"{(peak - before) * 1e6 / edges:.0f}",
                    ]
                )
