"""The real networks of the benchmark, each with one of graph-tool's five weight models."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt


@dataclass(frozen=True)
class RealNetwork:
    model: str
    column: str | None = None
    """None for a network of ``gt.collection``."""
    directed: bool = False
    transform: Callable[[np.ndarray], np.ndarray] = np.asarray
    """Applied beforehand, since graph-tool has no transformations."""


NETWORKS = {
    "celegansneural": RealNetwork("discrete-geometric"),
    "netscience": RealNetwork("real-exponential"),
    "un_migrations_2015_net": RealNetwork("discrete-geometric", "net_migrant_stock", True),
    "us_airports_2010": RealNetwork("discrete-poisson", "departures", True),
    "world_trade": RealNetwork("real-exponential", "flow", True),
    "foodweb_baywet": RealNetwork("real-normal", "carbon_flow", True, np.log),
    "bitcoin_alpha": RealNetwork("discrete-binomial", "rating", True, lambda x: x + 10),
    "hep-th": RealNetwork("real-exponential"),
    "pit_connectome_463": RealNetwork("real-normal", "electrical_connectivity", False, np.log),
    "brazil_chamber_2009": RealNetwork(
        "real-normal", "correlation", False, lambda x: 2 * np.arctanh(x)
    ),
    "pit_connectome_1015_strong": RealNetwork(
        "real-normal", "electrical_connectivity", False, np.log
    ),
    "astro-ph": RealNetwork("real-exponential"),
}


# The search's schedule was tuned on these and on planted networks, and never on the others.
TUNING = (
    "celegansneural",
    "netscience",
    "un_migrations_2015_net",
    "world_trade",
    "bitcoin_alpha",
    "pit_connectome_463",
)


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("GT_WSBM_DATA"),
        help="the folder of NAME.edges.csv.gz and NAME.nodes.csv.gz (default: $GT_WSBM_DATA)",
    )


def is_available(name: str, data: Path | None) -> bool:
    bundled = NETWORKS[name].column is None
    return bundled or (data is not None and (data / f"{name}.edges.csv.gz").exists())


def load(name: str, data: Path | None) -> tuple[gt.Graph, dict]:
    """The graph, and its ``recs`` and ``rec_types``."""
    network = NETWORKS[name]
    if network.column is None:
        g = gt.collection.data[name]
        return g, {"recs": [g.ep.value], "rec_types": [network.model]}
    edges, nodes = (
        pd.read_csv(data / f"{name}.{part}.csv.gz", keep_default_na=False)
        for part in ("edges", "nodes")
    )
    names = pd.Index(nodes["name"])
    g = gt.Graph(len(names), directed=network.directed)
    g.add_edge_list(
        np.column_stack([names.get_indexer(edges[end]) for end in ("source", "target")])
    )
    weights = g.new_ep("double")
    weights.a = network.transform(edges[network.column].to_numpy(float))
    return g, {"recs": [weights], "rec_types": [network.model]}
