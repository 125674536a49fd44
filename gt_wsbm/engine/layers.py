"""Naming, checking and pooling layers."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.problem import Labels, Problem

MOST_LAYERS = 1000

# "shared-edges" has a table of ties by layers, with about 150 bytes in each cell.
MOST_CELLS = 20_000_000
# "auto" tries it while the cells are few, or at least this share of them holds an edge.
_FEW_CELLS, _LEAST_FILL = 200_000, 1 / 8


def layer_models(problem: Problem) -> list[str]:
    """Those that ``"auto"`` chooses among: no two alike, and none that wastes memory."""
    models = ["independent"]
    if not problem.describes_edges:
        return models
    if problem.deg_corr:
        models.append("shared-degrees")
    if not problem.parallel_edges():
        affordable = max(_FEW_CELLS, min(len(problem.sources) / _LEAST_FILL, MOST_CELLS))
        if _count_cells(problem) <= affordable:
            models.append("shared-edges")
    return models


def check_layers(problem: Problem) -> None:
    """Refuse a layered problem that its models cannot describe."""
    if problem.ec is None:
        return
    names = problem.layer_names
    if len(names) > MOST_LAYERS:
        raise ValueError(
            f"ec has {len(names):,} layers, over the limit of {MOST_LAYERS:,}; cut times into "
            "longer steps, or pass a continuous quantity in recs"
        )
    if not names:
        raise ValueError("ec is given, but the graph has no edges, and so no layers")
    if not problem.shares_ties:
        return
    if problem.parallel_edges():
        ties = problem.ties(problem.ec)
        is_multiple = problem.multiplicity is not None and problem.multiplicity > 1
        edge = np.argmax(pd.Index(ties).duplicated() | is_multiple)
        source, target = problem.vertices[[problem.sources[edge], problem.targets[edge]]]
        raise ValueError(
            f"layer_model='shared-edges' allows no parallel edges within a layer, but ({source}, "
            f"{target}) is repeated in the layer {names[problem.ec[edge]]!r}; add up the repeats, "
            "or use 'independent'"
        )
    if (cells := _count_cells(problem)) > MOST_CELLS:
        raise ValueError(
            f"layer_model='shared-edges' stores each tied pair of nodes in each layer, which makes "
            f"{cells:,} cells, over the limit of {MOST_CELLS:,}; use 'independent'"
        )


def layer_number(problem: Problem, layer: Any, keyword: str = "layer") -> int:
    """The layer that a user means: by its name or, if the names are texts, by its position."""
    names = problem.layer_names
    if not names:
        raise ValueError(f"{keyword} is given, but the fit has no layers; fit with ec=")
    if np.ndim(layer) == 0:
        for known, wanted in ((names, layer), ([str(name) for name in names], str(layer))):
            if wanted in known:
                return known.index(wanted)
    is_position = isinstance(layer, Integral) and not isinstance(layer, bool)
    if is_position and isinstance(names[0], str) and -len(names) <= layer < len(names):
        return int(layer) % len(names)
    shown = ", ".join(map(repr, names[:8])) + (f", ..., {names[-1]!r}" if len(names) > 8 else "")
    raise ValueError(f"{keyword}: there is no layer {layer!r}; the layers are {shown}")


def pooled(problem: Problem, bins: Labels) -> Problem:
    """With layer l in the bin ``bins[l]``. The covariates are left as they are."""
    labels = pd.factorize(np.asarray(bins))[0]
    is_separate = labels.max() + 1 == len(labels)
    return dataclasses.replace(problem, layer_bins=None if is_separate else tuple(labels.tolist()))


def bins_of(problem: Problem) -> list[list[Any]]:
    """The names of the layers of each stratum."""
    names = problem.layer_names
    if problem.layer_bins is None:
        return [[name] for name in names]
    return [[names[layer] for layer in each] for each in members(np.array(problem.layer_bins))]


def _count_cells(problem: Problem) -> int:
    return (int(union_rows(problem, problem.ties()).max()) + 1) * len(bins_of(problem))


def union_rows(problem: Problem, ties: Labels) -> Labels:
    """Each edge's row under "shared-edges": its tie's, or a further one if its bin used that."""
    if problem.layer_bins is None:
        return ties
    rank = pd.Series(ties).groupby([ties, problem.strata], sort=False).cumcount().to_numpy()
    return pd.factorize(rank * len(ties) + ties, sort=True)[0]


def members(labels: Labels) -> Iterator[Labels]:
    """The positions of each label, from 0 to the largest."""
    yield from np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
