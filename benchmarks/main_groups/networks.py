"""The labelled networks. Each is a function of the folder of data and of a seed."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.main_groups.cases import Labelled, graph
from benchmarks.main_groups.points import neighbour_graph


def read(
    name: str,
    weight: str | None,
    label: str,
    data: Path | None,
    seed: int,
    directed: bool = False,
    layer: int | None = None,
) -> Labelled:
    """One layer, or else the sum of all."""
    if data is None:
        raise FileNotFoundError("give its folder with --data")
    edges, nodes = (
        pd.read_csv(data / f"{name}.{part}.csv.gz", keep_default_na=False)
        for part in ("edges", "nodes")
    )
    if layer is not None:
        edges = edges[edges["layer"] == layer]
        nodes = nodes[nodes["name"].isin(pd.concat([edges["source"], edges["target"]]))]
    names = pd.Index(nodes["name"])
    ends = np.array([names.get_indexer(edges[end]) for end in ("source", "target")])
    pairs, places = np.unique(ends if directed else np.sort(ends, 0), axis=1, return_inverse=True)
    weights = np.bincount(places, edges[weight]) if weight else None
    labels = pd.factorize(nodes[label].mask(nodes[label] == ""))[0]
    return graph(len(names), *pairs, weights, directed), labels


def sparse_camps(camps: int, nodes: int, decay: float, data: Path | None, seed: int) -> Labelled:
    """Within a camp, edges grow rarer and lighter with the distance along a line."""
    rng = np.random.default_rng(seed)
    labels, places = np.arange(nodes) % camps, rng.random(nodes)
    first, second = np.triu_indices(nodes, 1)
    inside, apart = labels[first] == labels[second], abs(places[first] - places[second])
    kept = rng.random(len(first)) < np.where(inside, 0.6 * np.exp(-decay * apart), 0.02)
    weights = 1 + rng.poisson(np.where(inside, 6 * np.exp(-2 * apart), 1)[kept])
    return graph(nodes, first[kept], second[kept], weights), labels


def complete_camps(camps: int, nodes: int, slope: float, data: Path | None, seed: int) -> Labelled:
    """Within a camp, the similarity falls with the distance along a line."""
    rng = np.random.default_rng(seed)
    labels, places = np.arange(nodes) % camps, rng.random(nodes)
    first, second = np.triu_indices(nodes, 1)
    inside, apart = labels[first] == labels[second], abs(places[first] - places[second])
    return graph(nodes, first, second, rng.normal(inside * (0.6 - slope * apart), 0.05)), labels


def bundled_points(name: str, mixed_units: bool, data: Path | None, seed: int) -> Labelled:
    from sklearn import datasets

    points, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
    if mixed_units:
        points = points / points.std(axis=0)
    # Breaks ties, alike for every seed.
    points = points + np.random.default_rng(0).normal(0, 1e-6, points.shape)
    return neighbour_graph(points, 10 if len(points) < 300 else 15), labels


def files(*rows: tuple[str, str | None, str, bool]) -> dict[str, partial]:
    return {
        name: partial(read, name, weight, label, directed=directed)
        for name, weight, label, directed in rows
    }


# The rule for the number of main groups is tuned on these.
TUNING = files(
    ("pbmc3k_knn", "connectivity", "cell_type", False),
    ("rnamix_celseq2_knn", "connectivity", "mixture", False),
    ("larva_mushroom_body_right", "synapses", "cell_type", True),
    ("primary_school_hours", "contacts", "class", False),
    ("uk_faculty", "weight", "school", True),
    ("sp500_2003_2008", "correlation", "sector", False),
    ("celegans_witvliet_stages", "synapses", "type", True),
)
HELD_OUT = files(
    ("pbmc68k_reduced_knn", "connectivity", "cell_type", False),
    ("hcp_fc_schaefer400", "correlation", "system", False),
    ("larva_brain", "synapses", "cell_type", True),
    ("high_school_2013_days", "contacts", "class", False),
    ("un_migrations_2015_net", "net_migrant_stock", "region", True),
    ("brazil_chamber_2009", "correlation", "party", False),
)
FRESH = files(
    ("email_eu_core", None, "label", True),
    ("cora_citations", None, "label", False),
    ("workplace_2015", "weight", "label", False),
    ("mouse_dti", "weight", "label", False),
    ("yan_embryo_knn", "weight", "label", False),
)
SEASONS = {
    f"football_{year}": partial(
        read, "college_football_2003_2016", "games", f"conference_{year}", layer=year
    )
    for year in range(2003, 2017)
}
CAMPS = {
    "2_sparse_camps": partial(sparse_camps, 2, 300, 3),
    "3_sparse_camps": partial(sparse_camps, 3, 450, 6),
    "4_sparse_camps": partial(sparse_camps, 4, 400, 2),
    "2_complete_camps": partial(complete_camps, 2, 150, 0.4),
    "3_complete_camps": partial(complete_camps, 3, 150, 0.5),
}
POINTS = {
    "iris_knn": partial(bundled_points, "iris", False),
    "wine_knn": partial(bundled_points, "wine", True),
    "breast_cancer_knn": partial(bundled_points, "breast_cancer", True),
    "digits_knn": partial(bundled_points, "digits", False),
}
NETWORKS = TUNING | HELD_OUT | FRESH | SEASONS | CAMPS | POINTS
