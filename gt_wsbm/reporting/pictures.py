"""The report's static figures, as images inside the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from gt_wsbm import plot
from gt_wsbm.reporting.markup import Markup, join, tag
from gt_wsbm.reporting.payload import MOST_COVARIATES
from gt_wsbm.states.view import FitView

_DPI = 170


def picture(
    draw: Callable[..., Any], size: tuple[float, float], title: str, caption: str
) -> Markup:
    """One figure. If it cannot be drawn, the page and a warning say why, and the rest goes on."""
    figure, png = Figure(figsize=size, layout="constrained"), io.BytesIO()
    try:
        with warnings.catch_warnings():
            # The page's own text shows the names that matplotlib's font cannot.
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
            draw(ax=figure.add_subplot())
            figure.savefig(png, format="png", dpi=_DPI, bbox_inches="tight")
    except Exception as error:
        message = f"The figure {title!r} could not be drawn: {error}"
        warnings.warn(message, stacklevel=2)
        return tag("p", message, class_="warning")
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return tag(
        "figure",
        tag("img", src=source, alt=title),
        tag("figcaption", tag("strong", f"{title}."), f" {caption}"),
        class_="wide" if size[0] > 7 else "",
    )


def gallery(state: Any, view: FitView, label: Any, posterior: Any) -> Markup:
    problem = view.problem
    if not problem.num_edges:
        return tag("p", "The network has no edges to plot.")
    names = [covariate.name for covariate in problem.covariates if covariate.present.any()]
    figures = []
    if not names:
        figures += _matrices(state, None, label)
    for name in names[:MOST_COVARIATES]:
        figures += _matrices(state, name, label)
    for name in names[:MOST_COVARIATES]:
        figures.append(
            picture(
                partial(plot.weight_fit, state, rec=name, one_group=True),
                (5.4, 3.7),
                f"Distribution of {name}",
                "The fit mixes one distribution per pair of groups. Where it follows the data "
                "more closely than one group does, the groups explain the weights.",
            )
        )
    if view.group_counts[0] > 1 and not view.is_nearly_complete:
        figures.append(
            picture(
                partial(plot.assortativity, state, label=label),
                (8.2, 3.2 if label is None else 3.8),
                "Assortativity",
                "A group above zero has more edges inside than its degrees would give by chance. "
                "The mean over the groups of a level is its modularity.",
            )
        )
    if posterior is not None:
        figures.append(
            picture(
                partial(plot.posterior, posterior),
                (8.2, 3.1),
                "Posterior sample",
                "The chains agree if their traces overlap and R̂ is close to 1. ESS is the "
                "effective number of independent samples.",
            )
        )
    if len(names) > MOST_COVARIATES:
        note = f"The first {MOST_COVARIATES} of {len(names)} covariates are drawn."
        figures.append(tag("p", note, class_="note"))
    return join(figures)


def _matrices(state: Any, name: str | None, label: Any) -> list[Markup]:
    draw = partial(plot.matrix, state, rec=name, label=label)
    subject = "Edges" if name is None else f"Matrix of {name}"
    return [
        picture(
            draw,
            (6.0, 5.3),
            f"{subject}, by node",
            "Nodes are in the order of the hierarchy, and lines part the groups. White is no edge.",
        ),
        picture(
            partial(draw, by_group=True),
            (6.0, 5.3),
            f"{subject}, by group",
            "One cell per pair of groups. Lines part the groups of the levels above.",
        ),
    ]
