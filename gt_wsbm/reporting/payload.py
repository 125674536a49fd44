"""The data that the report's script draws, lists and searches."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from gt_wsbm.analysis.labels import fixed_names, group_labels
from gt_wsbm.analysis.ordering import Ordering
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.plot.circle.layout import Ring, ring_layout
from gt_wsbm.plot.scales import NEGATIVE_COLOR, POSITIVE_COLOR
from gt_wsbm.plot.style import MOST_PANELS, TREE_COLOR, group_colors
from gt_wsbm.reporting.markup import script_data
from gt_wsbm.reporting.packing import packed
from gt_wsbm.reporting.stored_edges import stored_edges
from gt_wsbm.reporting.stored_flows import stored_flows
from gt_wsbm.states.view import as_text

MOST_COVARIATES = 6
"""How many covariates the report draws."""
# In bytes of the page. The edges come first, then annotations, and the flows get what is left.
_PAGE, _FOR_EDGES, _FOR_ANNOTATIONS, _LEAST = 7_600_000, 2_400_000, 1_500_000, 400_000
# For what a group sends and receives of one weight.
_PER_MARGIN = 30
# Each layer in the menu costs a few numbers for each group.
_MOST_LAYER_GROUPS = 12_000


def payload(
    view: AnalysisView, ordering: Ordering, label: Any, font: str | None, used: int
) -> tuple[dict[str, Any], list[str]]:
    """The data, and notes on what they leave out. The rest of the page takes ``used`` bytes."""
    problem, sides = view.problem, view.sides
    ring = ring_layout(view, ordering, two_sided=sides is not None)
    recs = range(min(len(problem.covariates), MOST_COVARIATES))
    views, notes = [view], []
    if view.layers is not None:
        most = max(_MOST_LAYER_GROUPS // (sum(view.group_counts) * (len(recs) + 1)), MOST_PANELS)
        layers, note = view.panels(None, most)
        views, notes = views + layers, [f"The menu has {note}."] * bool(note)
    levels = [
        _level(view, level, ordering.groups[level], ring, label)
        for level in range(len(view.partitions))
    ]
    data = {
        "names": view.names,
        "named": view.has_worded_names,
        "directed": problem.directed,
        "measure": "mean" if view.is_similarity(view.weight(0)) else "total",
        "font": font,
        "treeColor": TREE_COLOR,
        "angles": packed(ring.angles),
        "steps": [ring.steps[pick(ring.angles)] for pick in (np.argmin, np.argmax)],
        "twoSided": sides is not None,
        "oneWay": view.has_one_way_sides,
        "sideTitles": sides and sides.titles,
        "degrees": packed(view.degrees),
        "labelled": label is not None,
        "layers": [part.layer_name for part in views[1:]],
        "layerCounts": [part.layer_count for part in views],
        "signColors": [NEGATIVE_COLOR, POSITIVE_COLOR],
        "levels": levels,
    }

    def spare() -> int:
        margins = _PER_MARGIN * sum(view.group_counts) * len(views) * (len(recs) + 1)
        return _PAGE - used - margins - len(_encoded(data))

    weights = [weight for weight in map(view.weight, recs) if weight]
    data |= stored_edges(views, weights, _unpacked(min(spare() - _LEAST, _FOR_EDGES)))
    room = min(spare() - _LEAST, _FOR_ANNOTATIONS)
    data["annotations"], left_out = _annotations(view, label, room)
    if left_out:
        notes.append(f"These annotations are too long to be included: {', '.join(left_out)}.")
    # What the reader chose in an earlier report of the same name does not suit this one.
    data["stamp"] = zlib.crc32(_encoded(data))
    room = _unpacked(spare())
    for stored, flows in zip(levels, stored_flows(views, recs, room), strict=True):
        stored.update(flows)
    return data, notes


def _unpacked(room: int) -> int:
    """How many bytes of numbers fit into that many of the page. Each part gets a least share."""
    return max(room, _LEAST) * 3 // 4


def _encoded(data: Any) -> bytes:
    return script_data(data).encode("utf-8", "replace")


def _level(view: AnalysisView, level: int, order: Labels, ring: Ring, label: Any) -> dict[str, Any]:
    groups = view.memberships[level]
    sides = None if view.sides is None else view.sides.of_groups(groups)
    stretches = map(packed, ring.stretches(groups))
    stored: dict[str, Any] = {
        "parents": packed(view.partitions[level]),
        "order": packed(order),
        "sizes": packed(np.bincount(groups)),
        "typical": packed(np.concatenate(view.members(level))),
        "stretches": dict(zip(("groups", "starts", "stops"), stretches, strict=True)),
        "middles": packed(ring.middles(groups)),
        "radius": ring.radii(len(view.partitions))[level] * (len(order) > 1),
        "colors": [to_hex(color) for color in group_colors(order)],
        "sides": None if sides is None else packed(sides),
    }
    if (given := fixed_names(view, level)) is not None:
        stored["fixed"] = ["" if name is None else as_text(name) for name in given]
    if label is not None:
        stored["labels"] = group_labels(view, label, level).to_dict("list")
    if (confidence := view.confidence) is not None:
        stored["confidence"] = {
            "own": _per_mille(confidence.probability[level]),
            "other": packed(confidence.other[level]),
            "rival": _per_mille(confidence.other_probability[level]),
        }
    return stored


def _per_mille(shares: np.ndarray) -> dict[str, str]:
    """Only all is 1,000, and only none is 0."""
    return packed(np.clip(np.round(1000 * shares), shares > 0, 1000 - (shares < 1)))


def _annotations(
    view: AnalysisView, label: Any, room: int
) -> tuple[list[dict[str, Any]], list[str]]:
    """The label first, then the other vertex properties while there is room; and those left out."""
    given = [] if label is None else [view.annotation(label)]
    skipped = {view.name_property, *(each.name for each in given)}
    # Words are searched for more often than numbers.
    plain = sorted(
        (prop.value_type() != "string", name)
        for name, prop in view.g.vp.items()
        if name not in skipped and not prop.value_type().startswith(("vector", "python"))
    )
    stored, left_out = list(map(_annotation, given)), []
    room -= len(_encoded(stored))
    for _, name in plain:
        annotation = _annotation(view.annotation(name))
        size = len(_encoded(annotation))
        if size <= room:
            stored, room = [*stored, annotation], room - size
        else:
            left_out.append(name)
    return stored, left_out


def _annotation(annotation: pd.Series) -> dict[str, Any]:
    codes, values = pd.factorize(annotation)
    return {"title": annotation.name, "values": list(map(as_text, values)), "codes": packed(codes)}
