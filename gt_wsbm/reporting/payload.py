"""The data that the report's script draws, lists and searches."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from gt_wsbm.analysis.labels import fixed_names, group_labels
from gt_wsbm.analysis.ordering import Ordering, order_hierarchy
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.problem import Labels
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted
from gt_wsbm.plot.circle.layout import Ring, ring_layout
from gt_wsbm.plot.style import MOST_PANELS, TREE_COLOR, group_colors
from gt_wsbm.plot.weight_scales import NEGATIVE_COLOR, POSITIVE_COLOR
from gt_wsbm.reporting.markup import script_data
from gt_wsbm.reporting.packing import packed
from gt_wsbm.reporting.stored_edges import stored_edges
from gt_wsbm.reporting.stored_flows import stored_flows
from gt_wsbm.states.main import main_parents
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
    view: Inquiry, label: Any, font: str | None, used: int
) -> tuple[dict[str, Any], list[str]]:
    """The data, and notes on what they leave out. The rest of the page takes ``used`` bytes."""
    problem, sides = view.problem, view.sides
    ordering, ring = _arranged(view)
    counts = [len(view.main_sizes), *view.alternatives]
    coarser = [count for count in counts if count < view.group_counts[0]]
    all_groups = sum(view.group_counts) + sum(coarser)
    recs = range(min(len(problem.covariates), MOST_COVARIATES))
    views: list[AnalysisView] = [view]
    notes = []
    if view.layers is not None:
        most = max(_MOST_LAYER_GROUPS // (all_groups * (len(recs) + 1)), MOST_PANELS)
        layers, note = view.panels(None, most)
        views, notes = views + layers, [f"The menu has {note}."] * bool(note)
    levels = [
        _level(view, level, ordering.groups[level], ring, label) | {"key": str(level)}
        for level in range(len(view.partitions))
    ]
    mains = [_main_level(view.main(count), label) | {"key": _key(view, count)} for count in coarser]
    data = {
        "names": view.names,
        "named": view.has_worded_names,
        "directed": problem.directed,
        "measure": "mean" if view.is_similarity(view.weight(0)) else "total",
        "font": font,
        "treeColor": TREE_COLOR,
        "layout": _layout(ring),
        "twoSided": sides is not None,
        "oneWay": view.has_one_way_sides,
        "sideTitles": sides and sides.titles,
        "degrees": packed(view.degrees),
        "labelled": label is not None,
        "layers": [part.layer_name for part in views[1:]],
        "layerCounts": [part.layer_count for part in views],
        "signColors": [NEGATIVE_COLOR, POSITIVE_COLOR],
        "levels": levels,
        "mains": mains,
        "mainOfFinest": packed(main_parents(view.state)),
        "menu": _menu(view, counts),
    }

    def spare() -> int:
        margins = _PER_MARGIN * all_groups * len(views) * (len(recs) + 1)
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
    shown = [(views, level) for level in range(len(levels))]
    shown += [([part.main(count) for part in views], 1) for count in coarser]
    for stored, flows in zip(levels + mains, stored_flows(shown, recs, room), strict=True):
        stored.update(flows)
    return data, notes


def _unpacked(room: int) -> int:
    """How many bytes of numbers fit into that many of the page. Each part gets a least share."""
    return max(room, _LEAST) * 3 // 4


def _encoded(data: Any) -> bytes:
    return script_data(data).encode("utf-8", "replace")


def _key(view: Inquiry, count: int) -> str:
    """By which the script knows the level that has so many main groups."""
    if count == view.group_counts[0]:
        return "0"
    return "main" if count == len(view.main_sizes) else f"main-{count}"


def _menu(view: Inquiry, counts: list[int]) -> list[dict[str, Any]]:
    """The main groups, their alternatives, and then the fit's levels. Level 0 is listed once."""
    entries: dict[str, dict[str, Any]] = {}
    for place, count in enumerate(counts):
        role, key = "alternative" if place else "main", _key(view, count)
        option, title = f"{role}: {counted(count, 'group')}", counted(count, "main group")
        if key == "0":
            option, title = f"0: {counted(count, 'group')}" + f" ({role})" * (count > 1), "Level 0"
        entries[key] = {"option": option, "title": title, "boundaries": count}
    for level, count in enumerate(view.group_counts):
        option = f"{level}: {counted(count, 'group')}"
        entries.setdefault(str(level), {"option": option, "title": f"Level {level}"})
    return [{"key": key, **entry} for key, entry in entries.items()]


def _arranged(view: AnalysisView) -> tuple[Ordering, Ring]:
    ordering = order_hierarchy(view)
    return ordering, ring_layout(view, ordering, two_sided=view.sides is not None)


def _layout(ring: Ring) -> dict[str, Any]:
    steps = [ring.steps[pick(ring.angles)] for pick in (np.argmin, np.argmax)]
    return {"angles": packed(ring.angles), "steps": steps}


def _main_level(view: AnalysisView, label: Any) -> dict[str, Any]:
    """With a ring of its own, and the places of the groups of level 0 in that."""
    ordering, ring = _arranged(view)
    own = {"layout": _layout(ring), "finest": _places(view, 0, ordering.groups[0], ring)}
    return _level(view, 1, ordering.groups[1], ring, label) | own


def _places(view: AnalysisView, level: int, order: Labels, ring: Ring) -> dict[str, Any]:
    return {
        "order": packed(order),
        "middles": packed(ring.middles(view.memberships[level])),
        "radius": ring.radii(len(view.partitions))[level] * (len(order) > 1),
    }


def _level(view: AnalysisView, level: int, order: Labels, ring: Ring, label: Any) -> dict[str, Any]:
    groups = view.memberships[level]
    sides = None if view.sides is None else view.sides.of_groups(groups)
    stretches = map(packed, ring.stretches(groups))
    stored: dict[str, Any] = {
        "parents": packed(view.partitions[level]),
        **_places(view, level, order, ring),
        "sizes": packed(np.bincount(groups)),
        "typical": packed(np.concatenate(view.members(level))),
        "stretches": dict(zip(("groups", "starts", "stops"), stretches, strict=True)),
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
