"""Layers on their way to the core, which knows neither bins nor ``"shared-edges"``.

A *stratum* is what has parameters of its own: a layer, or a bin of pooled layers.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln

from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.special import log_choose

MOST_LAYERS = 1000

# "shared-edges" has a cell of about 150 bytes for each tied pair of nodes in each layer.
MOST_CELLS = 20_000_000
# "auto" tries it while the cells are few, or at least this share of them holds an edge.
_FEW_CELLS, _LEAST_FILL = 200_000, 1 / 8


class Lowered(NamedTuple):
    """What the core reads, and what its terms lack."""

    problem: Problem
    channels: list[Channel]
    columns: list[int]
    """Whose cost each channel is: 0 for the edges', k + 1 for that of covariate k."""
    constant: float
    """The nats to add to the edges of level 0."""


def lower(problem: Problem, channels: list[Channel] | None = None) -> Lowered:
    """``channels`` stand in for the covariates' own, one for one."""
    if channels is None:
        channels = [channel for each in problem.covariates for channel in each.channels]
    columns = [k + 1 for k, each in enumerate(problem.covariates) for _ in each.channels]
    if problem.ec is None:
        return Lowered(problem, channels, columns, 0.0)
    if problem.layer_model == "shared-edges":
        return _on_union(problem, channels, columns)
    if problem.layer_bins is None:
        return Lowered(problem, channels, columns, 0.0)
    slots = np.bincount(problem.layer_bins)
    binned = dataclasses.replace(problem, ec=problem.strata, layer_bins=None, layer_slots=slots)
    if problem.edge_model == "simple":
        return Lowered(binned, channels, columns, -_log_size_choices(problem, _places(problem)))
    return Lowered(binned, channels, columns, _log_labellings(problem))


def layer_models(problem: Problem) -> list[str]:
    """Those that ``"auto"`` chooses among: no two alike, and none that wastes memory."""
    models = ["independent"]
    if not problem.describes_edges:
        return models
    if problem.deg_corr and problem.edge_model == "multigraph":
        models.append("shared-degrees")
    if _first_parallel(problem) is None:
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
    if problem.layer_model != "shared-edges":
        return
    if (edge := _first_parallel(problem)) is not None:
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


def ties_of(problem: Problem) -> Labels:
    """Each edge's pair of nodes, numbered from 0 as they first occur."""
    first, second = problem.sources, problem.targets
    if not problem.directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return pd.factorize(first * problem.num_nodes + second)[0]


def _layers_and_strata(problem: Problem) -> tuple[Labels, Labels]:
    assert problem.ec is not None and problem.strata is not None
    return problem.ec, problem.strata


def _first_parallel(problem: Problem) -> int | None:
    layers, _ = _layers_and_strata(problem)
    repeated = pd.Index(ties_of(problem) * len(problem.layer_names) + layers).duplicated()
    if problem.multiplicity is not None:
        repeated = repeated | (problem.multiplicity > 1)
    return int(repeated.argmax()) if repeated.any() else None


def _count_cells(problem: Problem) -> int:
    rows = _union_rows(problem, ties_of(problem))
    return (int(rows.max()) + 1) * (int(_layers_and_strata(problem)[1].max()) + 1)


# "shared-edges"


def _on_union(problem: Problem, channels: list[Channel], columns: list[int]) -> Lowered:
    """A graph without layers: each tie once, with each channel once for each stratum."""
    ties, (_, strata) = ties_of(problem), _layers_and_strata(problem)
    rows = _union_rows(problem, ties)
    num_ties, num_rows = int(ties.max()) + 1, int(rows.max()) + 1
    # Further rows are no edges. A last one without values makes each channel count its own.
    edge_of_row = np.zeros(num_rows + (num_rows > num_ties), np.int64)
    edge_of_row[rows] = np.arange(len(rows))
    is_edge = (np.arange(len(edge_of_row)) < num_ties).astype(np.int64)
    union = dataclasses.replace(
        problem,
        sources=problem.sources[edge_of_row],
        targets=problem.targets[edge_of_row],
        edge_index=problem.edge_index[edge_of_row],
        multiplicity=None if num_rows == num_ties else is_edge,
        covariates=(),
        ec=None,
        layer_names=(),
        layer_bins=None,
    )

    def spread(values: np.ndarray, at: Labels, blank: float) -> np.ndarray:
        table = np.full((len(edge_of_row), *values.shape[1:]), blank)
        table[at] = values
        return table

    lowered = Lowered(union, [], [], -_log_size_choices(problem, num_ties))
    for stratum, edges in enumerate(members(strata)):
        if problem.describes_edges:
            counts = np.bincount(ties[edges], minlength=num_ties)[:, None]
            trials = 1 if problem.layer_bins is None else problem.layer_bins.count(stratum)
            present = spread(counts, np.arange(num_ties), np.nan)
            lowered.channels.append(Channel(present, "hypergeometric", (trials,), "composition"))
            lowered.columns.append(0)
        for channel, column in zip(channels, columns, strict=True):
            values, variances = channel.statistics[edges], channel.variances
            if np.isnan(values[:, 0]).all():
                continue
            if variances is not None:
                variances = spread(variances[edges], rows[edges], 0.0)
            values = spread(values, rows[edges], np.nan)
            lowered.channels.append(
                dataclasses.replace(channel, statistics=values, variances=variances)
            )
            lowered.columns.append(column)
    return lowered


def _union_rows(problem: Problem, ties: Labels) -> Labels:
    """Where each edge's values go: its tie's row, or a further one if its bin has used that."""
    if problem.layer_bins is None:
        return ties
    rank = pd.Series(ties).groupby([ties, problem.strata], sort=False).cumcount().to_numpy()
    return pd.factorize(rank * len(ties) + ties, sort=True)[0]


def members(labels: Labels) -> Iterator[Labels]:
    """The positions of each label, from 0 to the largest."""
    yield from np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


# Pooled layers


def _log_labellings(problem: Problem) -> float:
    """The nats that say which edge of a bin's multigraph is in which layer."""
    ties = ties_of(problem)

    def log_orderings(labels: Labels) -> float:
        parallel = pd.factorize(ties * len(problem.layer_names) + labels)[0]
        totals, repeats = (np.bincount(each, problem.multiplicity) for each in (labels, parallel))
        return float(gammaln(totals + 1).sum() - gammaln(repeats + 1).sum())

    layers, strata = _layers_and_strata(problem)
    return log_orderings(strata) - log_orderings(layers)


def _log_size_choices(problem: Problem, places: float) -> float:
    """What a bin of yes-or-no layers spends on their numbers of edges, which are given.

    It is exact for one group, and otherwise errs toward pooling layers of equal size.
    """
    if problem.layer_bins is None:
        return 0.0
    sizes, totals = (np.bincount(each).astype(float) for each in _layers_and_strata(problem))
    pooled = log_choose(places * np.bincount(problem.layer_bins).astype(float), totals)
    return float(pooled.sum() - log_choose(float(places), sizes).sum())


def _places(problem: Problem) -> float:
    nodes = problem.num_nodes
    loops = nodes * bool(np.any(problem.sources == problem.targets))
    return nodes * (nodes - 1) / (1 if problem.directed else 2) + loops
