"""The main groups and their peers against known labels."""

from __future__ import annotations

from argparse import Namespace
from concurrent.futures import Executor
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.main_groups import networks, peers
from benchmarks.main_groups.cases import chosen, default_fit, finest_groups, main_groups, score
from benchmarks.tables import print_head, print_row

COUNTS = ("labels", "main groups", "Leiden's groups")
COLUMNS = (
    *COUNTS,
    "level 0",
    "main",
    "Leiden",
    "Infomap",
    "main, number given",
    "Leiden, number given",
    "between seeds",
)
FAR_BEHIND = 0.1


def measure(name: str, seed: int, data: Path | None, cache: Path | None) -> tuple[dict, np.ndarray]:
    """The table's cells, and the main groups."""
    g, labels = networks.NETWORKS[name](data, seed)
    state, theirs = default_fit(g, name, seed, cache), peers.as_igraph(g)
    finest, true_count = finest_groups(state), labels.max() + 1
    found = {
        "level 0": finest,
        "main": main_groups(state),
        "Leiden": peers.leiden(theirs, seed),
        "Infomap": peers.infomap(theirs, seed),
        # There cannot be more main groups than finest ones.
        "main, number given": main_groups(state, int(min(true_count, finest.max() + 1))),
        "Leiden, number given": peers.tuned_leiden(theirs, seed, true_count),
    }
    counts = true_count, found["main"].max() + 1, found["Leiden"].max() + 1
    scores = {method: score(groups, labels) for method, groups in found.items()}
    return dict(zip(COUNTS, counts, strict=True)) | scores, found["main"]


def print_scores(name: str, row: pd.Series) -> None:
    def cell(column: str) -> str:
        if np.isnan(value := row.get(column, np.nan)):
            return ""
        return f"{round(value, 1):g}" if column in COUNTS else f"{value:.3f}"

    print_row([name, *map(cell, COLUMNS)])


def print_summary(table: pd.DataFrame) -> None:
    lead = table["main"] - table["Leiden"]
    behind = ", ".join(f"`{name}` ({-by:.2f})" for name, by in lead[lead < -FAR_BEHIND].items())
    print(f"\nMore than {FAR_BEHIND} below Leiden: {behind or 'none'}.")
    if table["between seeds"].notna().any():
        print(f"Median agreement between seeds: {table['between seeds'].median():.3f}.")


def report(
    title: str, kinds: dict, data: Path | None, pool: Executor, seeds: range, options: Namespace
) -> None:
    kinds = {kind: chosen(names, options.only) for kind, names in kinds.items()}
    tasks = {
        name: [pool.submit(measure, name, seed, data, options.cache) for seed in seeds]
        for names in kinds.values()
        for name in names
    }
    print_head(f"{title}: adjusted Rand index, mean of {len(seeds)} seeds", "network", *COLUMNS)
    rows = {}
    for name, futures in tasks.items():
        try:
            cells, partitions = zip(*(future.result() for future in futures), strict=True)
        except (FileNotFoundError, ModuleNotFoundError) as missing:
            print_row([f"`{name}` is left out: {missing}", *[""] * len(COLUMNS)])
            continue
        # Each seed draws other camps, so their groups cannot be compared.
        pairs = [] if name in networks.CAMPS else combinations(partitions, 2)
        agreement = pd.Series([score(*pair) for pair in pairs], dtype=float).mean()
        rows[name] = pd.DataFrame(cells).assign(**{"between seeds": agreement}).mean()
        print_scores(f"`{name}`", rows[name])
    if not rows:
        return
    table = pd.DataFrame(rows).T.drop(columns=list(COUNTS))
    for kind, names in (kinds | {"all": list(rows)}).items():
        if len(part := table[table.index.isin(names)]):
            print_scores(f"**mean, {kind} ({len(part)})**", part.mean())
    print_summary(table)


def report_labelled(pool: Executor, seeds: range, options: Namespace) -> None:
    kinds = {"tuning": networks.TUNING, "held out": networks.HELD_OUT}
    report("Labelled networks", kinds, options.data, pool, seeds, options)


def report_plain(pool: Executor, seeds: range, options: Namespace) -> None:
    kinds = {"seasons": networks.SEASONS, "camps": networks.CAMPS, "points": networks.POINTS}
    report("Plain communities", kinds, options.data, pool, seeds, options)


def report_fresh(pool: Executor, seeds: range, options: Namespace) -> None:
    data = options.fresh_data or options.data
    report("Fresh networks", {"all": networks.FRESH}, data, pool, seeds, options)
