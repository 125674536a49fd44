"""The edges that the report holds: all, or a fair sample and each node's heaviest."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm.analysis.sizes import relative_weight
from gt_wsbm.analysis.view import AnalysisView, Weight
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.style import MOST_EDGES, stroke
from gt_wsbm.plot.weight_scales import relative_scale, weight_scale
from gt_wsbm.reporting.packing import packed, shades, shading

_HEAVIEST = 5


def stored_edges(views: list[AnalysisView], weights: list[Weight], room: int) -> dict[str, Any]:
    """``views`` are the whole and its layers. The sample comes first, shuffled."""
    view, problem = views[0], views[0].problem
    layers = np.full(len(problem.sources), -1)
    for number, part in enumerate(views[1:]):
        layers[part.entries] = number
    # An edge of multiplicity w may stand w times in the arrays.
    _, pool, copies = np.unique(problem.edge_index, return_index=True, return_counts=True)
    shuffled = np.random.default_rng(0).permutation(len(pool))
    pool, copies = pool[shuffled], (copies * view.multiplicity[pool])[shuffled]
    totals = [len(pool), *np.bincount(layers[pool] + 1, minlength=len(views))[1:].tolist()]
    most = room // (4 * (1 + (problem.num_nodes > 2**16)) + 6 * len(weights) + (len(views) > 1))
    chosen, sampled, heaviest, ranked = np.arange(len(pool)), len(pool), _HEAVIEST, "all"
    if len(pool) > most:
        sampled = min(MOST_EDGES * min(len(views), 4), most // 2)
        heavy, heaviest, ranked = _heavy_edges(view, pool, layers, weights, most - sampled)
        chosen = np.union1d(chosen[:sampled], heavy)
    edges = pool[chosen]
    crowds = [sampled, max(totals[1:], default=0) * sampled // max(len(pool), 1)]
    widths, opacities = zip(*(stroke(min(crowd, MOST_EDGES)) for crowd in crowds), strict=True)
    return {
        "edges": {
            "sources": packed(problem.sources[edges]),
            "targets": packed(problem.targets[edges]),
            "layers": packed(layers[edges]) if len(views) > 1 else None,
            "copies": packed(copies[chosen]) if (copies > 1).any() else None,
            "totals": totals,
            "complete": len(edges) == len(pool),
            "sampled": sampled,
            "painted": MOST_EDGES,
            "heaviest": heaviest,
            "ranked": ranked,
            "widths": widths,
            "opacities": opacities,
        },
        "weights": [_stored_weight(view, weight, edges) for weight in weights],
    }


def _heavy_edges(
    view: AnalysisView, pool: Labels, layers: Labels, weights: list[Weight], room: int
) -> tuple[Labels, int, str]:
    """The places in ``pool`` of each node's heaviest, how many those are, and by which weights.

    That is by "all" and in each layer, by the "first" and in all layers together, or by "none".
    """
    for ranked, strata, by in (("all", layers, weights), ("first", 0 * layers, weights[:1])):
        ranks = _ranks(view, pool, strata, by)
        for heaviest in range(_HEAVIEST, 0, -1):
            if len(heavy := np.flatnonzero(ranks < heaviest)) <= room:
                return heavy, heaviest, ranked
    return np.arange(room), _HEAVIEST, "none"


def _ranks(view: AnalysisView, pool: Labels, layers: Labels, weights: list[Weight]) -> Labels:
    """Each edge's best place, from 0, among those of either end in its layer, by any weight."""
    problem = view.problem
    ends = np.append(problem.sources[pool], problem.targets[pool])
    ends += problem.num_nodes * np.tile(layers[pool] + 1, 2)
    sizes = [np.nan_to_num(np.abs(each.values[pool])) for each in weights if not each.categories]
    best = np.full(len(ends), _HEAVIEST)
    for size in sizes or [np.zeros(len(pool))]:
        order = np.lexsort((-np.tile(size, 2), ends))
        places = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
        best[order] = np.minimum(best[order], places)
    return best.reshape(2, -1).min(axis=0)


def _stored_weight(view: AnalysisView, weight: Weight, edges: Labels) -> dict[str, Any]:
    scales = {"scale": weight_scale(weight)}
    if not weight.categories:
        scales["relative"] = relative_scale(relative_weight(view, weight))
    return {
        "name": weight.name,
        "signed": weight.signed,
        "categories": weight.categories or None,
        "values": packed(weight.values[edges]),
        **{key: shading(x) | {"shades": shades(x, x.values[edges])} for key, x in scales.items()},
    }
