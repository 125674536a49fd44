"""The report's static figures, as images inside the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from gt_wsbm import plot
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.plot.fonts import set_fonts
from gt_wsbm.plot.style import MOST_PANELS, panel_page
from gt_wsbm.reporting.markup import Markup, join, tag
from gt_wsbm.reporting.payload import MOST_COVARIATES

_DPI, _MOST_PIXELS = 170, 1900


def picture(
    draw: Callable[..., Any], size: tuple[float, float], title: str, caption: str, font: str | None
) -> Markup:
    """One figure. If it cannot be drawn, the page and a warning say why, and the rest goes on."""
    figure, png = Figure(figsize=size, layout="constrained"), io.BytesIO()
    try:
        with warnings.catch_warnings():
            # set_fonts says this once, where matplotlib says it for each letter.
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
            draw(ax=figure.add_subplot())
            if font is not None:
                set_fonts(figure, font)
            dpi = min(_DPI, _MOST_PIXELS / max(size))
            figure.savefig(png, format="png", dpi=dpi, bbox_inches="tight")
    except Exception as error:
        message = f"The figure {title!r} could not be drawn: {error}"
        warnings.warn(message, stacklevel=2)
        return tag("p", message, class_="warning")
    source = "data:image/png;base64," + base64.b64encode(_with_palette(png)).decode()
    return tag(
        "figure",
        tag("img", src=source, alt=title),
        tag("figcaption", tag("strong", f"{title}."), f" {caption}"),
        class_="wide" if size[0] > 7 else "",
    )


def _with_palette(png: io.BytesIO) -> bytes:
    """A third of the size, and no different to the eye."""
    smaller = io.BytesIO()
    Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(smaller, "png")
    return smaller.getvalue()


def gallery(state: Any, view: AnalysisView, label: Any, posterior: Any, font: str | None) -> Markup:
    problem = view.problem
    if not problem.num_edges:
        return tag("p", "The network has no edges to plot.")
    figures = [picture(*each, font) for each in _figures(state, view, label, posterior)]
    if len(problem.covariates) > MOST_COVARIATES:
        note = f"The first {MOST_COVARIATES} of {len(problem.covariates)} covariates are drawn."
        figures.append(tag("p", note, class_="note"))
    return join(figures)


def _figures(
    state: Any, view: AnalysisView, label: Any, posterior: Any
) -> Iterator[tuple[Callable[..., Any], tuple[float, float], str, str]]:
    """How to draw each, its size, its title and its caption."""
    covariates = view.problem.covariates[:MOST_COVARIATES]
    names = [covariate.name for covariate in covariates if covariate.present.any()]
    panels = 1 if view.layers is None else min(int(view.layers.max()) + 1, MOST_PANELS)
    if view.group_counts[0] > 1:
        yield (
            partial(plot.flows, state, rec=names[0] if names else None, label=label, layer="all"),
            (6.4, 6.4),
            "The groups and their flows",
            "A disc’s area follows its group’s nodes, and a line’s width its total. Rings are "
            "flows inside a group." + " All layers are added up." * (panels > 1),
        )
    for name in names or [None]:
        yield (
            partial(plot.matrix, state, rec=name, label=label),
            panel_page(panels, (6.4, 5.6)),
            "Edges, by node" if name is None else f"Matrix of {name}, by node",
            "Nodes are in the order of the hierarchy, and lines part the groups. White is no edge."
            + " Each layer has a panel, in the same order and on the same scale." * (panels > 1),
        )
    for name in names:
        yield (
            partial(plot.weight_fit, state, rec=name, one_group=True),
            (5.4, 3.7),
            f"Distribution of {name}",
            "The fit mixes one distribution per pair of groups. Where it follows the data more "
            "closely than one group does, the groups explain the weights.",
        )
    if view.group_counts[0] > 1 and not view.is_nearly_complete and view.sides is None:
        yield (
            partial(plot.assortativity, state, label=label),
            (8.2, 3.2 if label is None else 3.8),
            "Assortativity",
            "A group above zero has more edges inside than its degrees would give by chance. The "
            "mean over the groups of a level is its modularity.",
        )
    if posterior is not None:
        yield (
            partial(plot.posterior, posterior),
            (8.2, 3.1),
            "Posterior sample",
            "The chains agree if their traces overlap and R̂ is close to 1. ESS is the effective "
            "number of independent samples.",
        )
