"""The report's section on the number of main groups, and on the boundaries between them."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib import colors

from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted
from gt_wsbm.plot import style
from gt_wsbm.reporting.charts import Chart, axis
from gt_wsbm.reporting.gallery import Drawn, captioned
from gt_wsbm.reporting.markup import Markup, join, table, tag
from gt_wsbm.states.main import scale_stability

_MOST_LINEAR, _MOST_ROWS = 12, 15
_ON_SCALES = "For each number of groups, the share that it keeps of what the finest groups explain."
_ON_STABILITY = " Stability is how well they recur when the flows are drawn again with their noise."
_ON_DENSITY = (
    "The density is that at the boundary, relative to the two groups: 0 if it is empty, and 1 if "
    "there is no valley. The least distinct pairs come first."
)


def scales_section(fit: Inquiry) -> Markup:
    """Empty for a fit with one group."""
    if fit.group_counts[0] == 1:
        return Markup()
    chart = captioned(partial(_chart, fit), "Scales", _ON_SCALES)
    tables = [_boundaries(fit, count) for count in (len(fit.main_sizes), *fit.alternatives)]
    parts = tag("div", chart, tag("div", *tables), class_="gallery")
    return tag("section", tag("h2", "Scales and boundaries"), parts, id="scales")


def _chart(fit: Inquiry, title: str) -> Drawn:
    counts, explained = fit.coarsening.counts, fit.coarsening.explained
    first, last = counts[0], counts[-1]
    y = axis("share", colors.Normalize(0, 1.05))
    if last <= _MOST_LINEAR:
        x = axis("number of groups", colors.Normalize(first - 0.5, last + 0.5))
        ticks = list(range(first, last + 1))
    else:
        x = axis("number of groups", colors.LogNorm(first / 1.15, last * 1.15))
        ticks = [step * 10**power for power in range(7) for step in (1, 2, 5)]
    chart = Chart(x, y, [(tick, f"{tick:,}") for tick in ticks if first <= tick <= last])
    chart.line(counts, explained, style.CATEGORY_COLORS[0], "explained")
    if fit.may_search:
        stability = np.maximum(scale_stability(fit.state), 0)
        chart.line(counts, stability, style.FAINT_INK, "stability", dashed=True)
    for name, marked, color in (
        ("main groups", [len(fit.main_sizes)], style.INK),
        ("alternative", fit.alternatives, style.CATEGORY_COLORS[1]),
    ):
        if marked:
            chart.dots(marked, np.interp(marked, counts, explained), color, name)
    return chart.svg(
        title
    ), _ON_STABILITY if fit.may_search else " wsbm.scales adds their stability."


def _boundaries(fit: Inquiry, count: int) -> Markup:
    """The script shows the table of the number of main groups that the reader has chosen."""
    found = fit.shown_boundaries(count)
    rows = [
        [f"{first} and {second}", "gap" if is_gap else "gradient", f"{density:.2f}"]
        for first, second, is_gap, density in found[:_MOST_ROWS]
    ]
    own = " (level 0)" * (count == fit.group_counts[0])
    cut = f" These are {len(rows)} of {len(found):,}; wsbm.boundaries gives all."
    body = join(
        [
            tag("div", table(["Neighbours", "Boundary", "Density"], rows), class_="scroll"),
            tag("p", _ON_DENSITY, cut * (len(found) > len(rows)), class_="note"),
        ]
    )
    return tag(
        "div",
        tag("h3", f"Boundaries of {counted(count, 'main group')}{own}"),
        body if rows else tag("p", "There are no neighbouring groups to part."),
        data_boundaries=count,
        **({} if count == len(fit.main_sizes) else {"hidden": ""}),
    )
