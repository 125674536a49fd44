"""A network as flows: one positive amount for each edge, whatever its weights and their model.

What a partition explains is the mutual information between the groups at the two ends of a unit of
flow. That is the likelihood of a block model with each node's total flow as a parameter, so it is
corrected for degree and strength, and it counts any pattern, assortative or not.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.special import ndtri, xlogy

from gt_wsbm.engine.pair_codes import pair_codes
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects, Regressor
from gt_wsbm.models.effects.fitting import fit_effects
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.effects.of_reals import NormalLikelihood
from gt_wsbm.models.support import Floats

# A weight's flow is its rank, as a quantile of the Weibull law of this shape. Heavy edges then
# count for a few light ones, and no single edge for thousands. Where the edges are given the shape
# is 1, as most weights of a complete graph are background.
_SHAPE = 1.5
# The plainest reading of the weights stands unless another shows this many times as much.
_CLEARLY_MORE = 2.0
_MOST_CATEGORIES = 8
_EFFECT_STEPS = 4
_OUTLIERS = 0.01


@dataclass(frozen=True, eq=False)
class Table:
    """Flows between items. Each *kind* of flow, such as a layer, has a pattern of its own."""

    kinds: Labels
    sources: Labels
    targets: Labels
    amounts: Floats
    directed: bool

    def summed(self, groups: Labels) -> Table:
        """Between the groups of its items, with one entry for each kind and pair."""
        first, second, size = groups[self.sources], groups[self.targets], int(groups.max()) + 1
        entries, codes = pd.factorize(pair_codes(first, second, size, self.directed, self.kinds))
        kinds, pairs = np.divmod(codes, size * size)
        return Table(
            kinds, *np.divmod(pairs, size), np.bincount(entries, self.amounts), self.directed
        )

    def information(self, groups: Labels) -> float:
        """In nats, times the whole flow."""
        table, size = self.summed(groups), int(groups.max()) + 1
        amounts, ends = table.amounts, table.kinds * size + np.array([table.sources, table.targets])
        if self.directed:
            margins = sum(_log_sum(np.bincount(each, amounts)) for each in ends)
            joint = _log_sum(amounts)
        else:
            margins = 2 * _log_sum(np.bincount(ends.ravel(), np.tile(amounts / 2, 2)))
            joint = _log_sum(amounts) - np.log(2) * amounts[ends[0] != ends[1]].sum()
        return float(joint - margins + _log_sum(np.bincount(table.kinds, amounts)))


def _log_sum(amounts: Floats) -> float:
    return float(xlogy(amounts, amounts).sum())


@dataclass(frozen=True, eq=False)
class Flows:
    """One reading of a network's weights."""

    problem: Problem
    amounts: Floats
    """Of each edge, with the mean 1 for a single one."""
    kinds: Labels
    values: Floats | None = None
    """The weights themselves, if the amounts stand for nothing else."""

    def but(self, **changes: Any) -> Flows:
        return dataclasses.replace(self, **changes)

    @property
    def levels(self) -> Floats:
        """The weights in standard units and without outliers. Ranks would distort a geometry."""
        values = self.amounts if self.values is None else self.values
        values = np.clip(values, *np.nanquantile(values, [_OUTLIERS, 1 - _OUTLIERS]))
        return np.nan_to_num((values - np.nanmean(values)) / (np.nanstd(values) or 1.0))

    @cached_property
    def noise(self) -> float:
        """The variance of the flow between two groups, over its mean."""
        problem = self.problem
        if not problem.describes_edges or not problem.num_edges:
            return float(self.amounts.var()) if np.any(self.amounts != 1) else 1.0
        counts = _multiplicities(problem)
        layers = len(problem.layer_names) or 1
        density = 0 if problem.parallel_edges() else problem.num_edges / problem.num_places / layers
        return max(float(np.sum(self.amounts**2 / counts) / self.amounts.sum()) - density, 0.05)

    def between(self, groups: Labels) -> Table:
        """In a unit that makes the information of any unions of them a log likelihood."""
        problem, amounts = self.problem, self.amounts / self.noise
        table = Table(self.kinds, problem.sources, problem.targets, amounts, problem.directed)
        if problem.describes_edges:
            return table.summed(groups)
        # Where the edges lie is to say nothing, so only the flow above the usual keeps its place.
        usual = dataclasses.replace(table, amounts=np.full(len(amounts), 1 / self.noise))
        excess = dataclasses.replace(table, amounts=amounts - usual.amounts).summed(groups)
        evened = _evened(usual.summed(groups), int(groups.max()) + 1)
        table = joined([excess, evened], apart=False).summed(np.arange(groups.max() + 1))
        return dataclasses.replace(table, amounts=np.maximum(table.amounts, 0))


def _evened(table: Table, size: int) -> Table:
    """With the same total for each item, and no pattern."""
    shape = int(table.kinds.max()) + 1, size
    out, into = (
        sparse.coo_array((table.amounts, (table.kinds, ends)), shape).toarray()
        for ends in (table.sources, table.targets)
    )
    if not table.directed:
        out = into = (out + into) / 2
    even = out[:, :, None] * into[:, None, :] / np.maximum(out.sum(axis=1), 1e-300)[:, None, None]
    places = np.nonzero(even)
    return Table(places[0], places[1], places[2], even[places], table.directed)


def joined(tables: list[Table], apart: bool = True) -> Table:
    """All their entries. If ``apart``, each table's kinds are its own."""
    starts = np.cumsum([0, *(each.kinds.max(initial=0) + 1 for each in tables)]) * apart
    columns = [
        (t.kinds + k, t.sources, t.targets, t.amounts) for t, k in zip(tables, starts, strict=False)
    ]
    kinds, sources, targets, amounts = map(np.concatenate, zip(*columns, strict=True))
    return Table(kinds, sources, targets, amounts, tables[0].directed)


def flows_of(problem: Problem, groups: Labels, sides: Labels) -> list[Flows]:
    """For each covariate, the reading under which ``groups`` show the most beyond ``sides``."""

    def shown(flows: Flows) -> float:
        table = flows.between(groups)
        beyond = table.information(np.arange(len(sides))) - table.information(sides)
        return beyond - len(table.amounts) / 2  # What chance gives.

    def best(first: Flows, *others: Flows) -> Flows:
        if not others:
            return first
        lead = max(shown(first), 0) * (_CLEARLY_MORE if problem.describes_edges else 1)
        return [first, *others][int(np.argmax([lead, *map(shown, others)]))]

    return [best(*readings(problem, covariate)) for covariate in problem.covariates or [None]]


def readings(problem: Problem, covariate: Covariate | None) -> Iterator[Flows]:
    """The plainest first: heavy edges carry the flow. Then light ones do, or unusual ones; and last
    each layer has a pattern of its own."""
    counts = _multiplicities(problem)
    plain = Flows(problem, counts, np.zeros(len(counts), np.int64))
    first, *others = [plain] if covariate is None else _of_weights(plain, covariate)
    yield from (first, *others)
    if problem.strata is not None:
        yield first.but(kinds=first.kinds * len(problem.layer_names) + problem.strata)


def _of_weights(plain: Flows, covariate: Covariate) -> list[Flows]:
    problem, values = plain.problem, pd.Series(covariate.values).infer_objects()
    if values.nunique() < 2:
        return [plain]
    if values.dtype.kind not in "fiub":
        commonest = values.value_counts().index[:_MOST_CATEGORIES]
        if problem.describes_edges:
            return [plain.but(kinds=commonest.get_indexer(values) + 1)]
        marks = (
            normal_scores(problem, covariate, (values == each).to_numpy(float))
            for each in commonest
        )
        return [plain.but(amounts=_amounts(problem, _shares_below(each))) for each in marks]
    numbers = values.to_numpy(float)
    scores = normal_scores(problem, covariate, numbers)
    is_explained = covariate.regressors or covariate.given
    ranks, own = _shares_below(scores), None if is_explained else numbers
    return [
        plain.but(amounts=_amounts(problem, ranks), values=own),
        plain.but(amounts=_amounts(problem, 1 - ranks), values=own),
        plain.but(amounts=_amounts(problem, _shares_below(np.abs(scores)))),
    ]


def _multiplicities(problem: Problem) -> Floats:
    given = problem.multiplicity
    return np.ones(len(problem.sources)) if given is None else given.astype(np.float64)


def _shares_below(values: Floats) -> Floats:
    return np.asarray((stats.rankdata(values) - 0.5) / len(values))


def normal_scores(problem: Problem, covariate: Covariate, values: Floats) -> Floats:
    """The values' ranks as normal scores, less what the fit knows to explain them. Missing is 0."""
    if covariate.trials is not None:
        values = (values + 0.5) / (covariate.trials + 1)
    present, scores = covariate.present, np.zeros(len(values))
    scores[present] = ndtri(_shares_below(values[present]))
    terms = covariate.regressors
    if covariate.offset is not None:
        terms += (Regressor("offset", covariate.offset),)
    if problem.describes_edges and not terms:
        return scores
    # The flows correct for strength themselves, but only where they are free to differ widely.
    design = problem.design(terms)
    design = dataclasses.replace(design, strength=not problem.describes_edges and "shared")
    response = Response(NormalLikelihood(), present, scores[present])
    layers = np.zeros(len(values), np.int64) if problem.strata is None else problem.strata
    scores -= fit_effects(Effects.of(design), response, layers, _EFFECT_STEPS).effects.offset
    return np.where(present, scores - scores[present].mean(), 0.0)


def _amounts(problem: Problem, ranks: Floats) -> Floats:
    amounts = (-np.log1p(-ranks)) ** (1 / _SHAPE if problem.describes_edges else 1)
    return np.asarray(amounts / amounts.mean())
