"""A problem on its way to the core, which knows neither bins nor ``"shared-edges"``."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from gt_wsbm.engine.edge_models.model import EdgeModel
from gt_wsbm.engine.edge_models.simple import Simple
from gt_wsbm.engine.layers import members, union_rows
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel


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
    if problem.shares_ties:
        return _on_union(problem, channels, columns)
    if problem.ec is None or problem.layer_bins is None:
        return Lowered(problem, channels, columns, 0.0)
    slots = np.bincount(problem.layer_bins)
    binned = dataclasses.replace(problem, ec=problem.strata, layer_bins=None, layer_slots=slots)
    constant = pooling_cost(
        problem, np.bincount(problem.ec, problem.multiplicity), problem.num_places
    )
    if problem.allows_parallel:
        constant += _log_orderings(problem, problem.ec) - _log_orderings(problem, problem.strata)
    return Lowered(binned, channels, columns, constant)


def model_of_layers(problem: Problem) -> EdgeModel:
    """What each layer is drawn from. With shared ties, it is a simple graph on the union's."""
    return Simple() if problem.shares_ties else problem.model_of_edges


def pooling_cost(problem: Problem, sizes: np.ndarray, places: int) -> float:
    """The nats that turn the cost of bins into that of their layers, of ``sizes`` edges each."""
    if problem.layer_bins is None:
        return 0.0
    size_cost, bins = model_of_layers(problem).size_cost, problem.layer_bins
    pooled = size_cost(np.bincount(bins, sizes), places * np.bincount(bins))
    return float(size_cost(sizes, places).sum() - pooled.sum())


def _log_orderings(problem: Problem, layers: Labels | None) -> float:
    """Of parallel edges. The core takes those of a bin for alike, but only those of a layer are."""
    return float(gammaln(np.bincount(problem.ties(layers), problem.multiplicity) + 1).sum())


def _on_union(problem: Problem, channels: list[Channel], columns: list[int]) -> Lowered:
    """A graph without layers: each tie once, with each channel once for each stratum."""
    assert problem.ec is not None
    ties = problem.ties()
    rows = union_rows(problem, ties)
    num_ties, num_rows = int(ties.max()) + 1, int(rows.max()) + 1
    # Further rows are no edges. A last one without values makes each channel count its own.
    edge_of_row = np.zeros(num_rows + (num_rows > num_ties), np.int64)
    edge_of_row[rows] = np.arange(len(rows))
    is_edge = (np.arange(len(edge_of_row)) < num_ties).astype(np.int64)
    multiplicity = None if num_rows == num_ties else is_edge
    union = dataclasses.replace(problem.bare(edge_of_row), multiplicity=multiplicity)

    def spread(values: np.ndarray, at: Labels, blank: float) -> np.ndarray:
        table = np.full((len(edge_of_row), *values.shape[1:]), blank)
        table[at] = values
        return table

    lowered = Lowered(union, [], [], pooling_cost(problem, np.bincount(problem.ec), num_ties))
    for stratum, edges in enumerate(members(problem.stratum_of(problem.ec))):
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
