"""The data that the report's script draws and searches."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from gt_wsbm.analysis.mixing import local_assortativity
from gt_wsbm.analysis.ordering import order_hierarchy
from gt_wsbm.plot.circle.layout import ring_layout
from gt_wsbm.plot.circle.subgraph import MOST_EDGES, choose_edges
from gt_wsbm.plot.scales import WeightScale, covariate_scale
from gt_wsbm.plot.style import MISSING_COLOR, group_colors, stroke
from gt_wsbm.states.view import FitView, as_text

MOST_COVARIATES = 6
"""How many covariates the report draws."""
_MOST_STORED_EDGES = 150_000
_SHADES = 96


def payload(view: FitView, annotation: pd.Series | None, confidence: Any) -> dict[str, Any]:
    """Nodes keep their numbers. Edges are shuffled, so that the first ones are a fair sample."""
    problem, ordering = view.problem, order_hierarchy(view)
    ring = ring_layout(ordering)
    edges = np.random.default_rng(0).permutation(choose_edges(view, _MOST_STORED_EDGES)[0])
    width, opacity = stroke(min(len(edges), MOST_EDGES))
    levels = [
        {
            "parents": view.partitions[level].tolist(),
            "order": ordering.groups[level].tolist(),
            "spans": _rounded(ring.spans[level], 7),
            "radius": float(ring.radii[level]) if count > 1 else 0.0,
            "colors": [to_hex(color) for color in group_colors(ordering.groups[level])],
            "assortativity": _rounded(local_assortativity(view, level), 2),
        }
        for level, count in enumerate(view.group_counts)
    ]
    return {
        "names": view.names,
        "angles": _rounded(ring.angles, 7),
        "step": ring.step,
        "complete": view.is_nearly_complete,
        "degrees": view.degrees.astype(np.int64).tolist(),
        "label": None if annotation is None else _label(annotation),
        "confidence": None if confidence is None else _rounded(confidence, 2),
        "levels": levels,
        "edges": {
            "sources": problem.sources[edges].tolist(),
            "targets": problem.targets[edges].tolist(),
            "total": len(np.unique(problem.edge_index)),
            "painted": MOST_EDGES,
            "width": width,
            "opacity": opacity,
        },
        "scales": [
            _scale(covariate_scale(covariate), edges)
            for covariate in problem.covariates[:MOST_COVARIATES]
        ],
    }


def _rounded(values: Any, decimals: int) -> list[Any]:
    return np.round(np.asarray(values, dtype=float), decimals).tolist()


def _label(annotation: pd.Series) -> dict[str, Any]:
    codes, values = pd.factorize(annotation)
    texts = [as_text(value) for value in values]
    return {"title": annotation.name, "values": texts, "codes": codes.tolist()}


def _scale(scale: WeightScale, edges: np.ndarray) -> dict[str, Any]:
    """Each edge has one of a few shades; the shade after the last is a missing weight."""
    count = len(scale.categories) or _SHADES
    places = (np.arange(count) + 0.5) / count
    shades = np.minimum(np.floor(scale.place(scale.values[edges]) * count), count - 1)
    return {
        "title": scale.title,
        "categorical": bool(scale.categories),
        "missing": scale.has_missing,
        "colors": [*map(to_hex, scale.colors(places)), MISSING_COLOR],
        "emphasis": [*_rounded(scale.emphasis(places), 3), 0],
        "ticks": [(float(scale.place(value)), text) for value, text in scale.ticks()],
        "shades": np.nan_to_num(shades, nan=count).astype(np.int64).tolist(),
    }
