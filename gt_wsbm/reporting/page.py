"""``wsbm.report``: a fit as one self-contained web page."""

from __future__ import annotations

import os
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from gt_wsbm.io.atomic import check_writable, replacing
from gt_wsbm.reporting import sections
from gt_wsbm.reporting.markup import Markup, join, script_data
from gt_wsbm.reporting.payload import payload
from gt_wsbm.reporting.pictures import gallery
from gt_wsbm.reporting.summary import describe_model
from gt_wsbm.states.view import FitView

_SCRIPTS = ("fit.js", "circle.js", "table.js", "explorer.js")


def report(
    state: Any,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    label: Any = None,
    comparison: pd.DataFrame | None = None,
    posterior: Any = None,
) -> Path:
    """Write a fit as one HTML page, which needs no network and no other file.

    The page has an interactive hierarchy, a searchable table of the groups, what was read, the
    weight models and their rivals, and the figures.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    path : str or path
    title : str, optional
        The page's heading.
    label : VertexPropertyMap, str or sequence, optional
        An annotation of the nodes, shown beside their names and summed up per group.
    comparison : pandas.DataFrame, optional
        The result of :func:`compare`. The rivals that ``"auto"`` weighed are shown without it.
    posterior : Posterior, optional
        The result of :func:`sample`, for its chains and each node's confidence.

    Returns
    -------
    pathlib.Path
        The file written.
    """
    view = FitView(state)
    check_writable(path)
    if comparison is not None and "description_length" not in getattr(comparison, "columns", ()):
        raise TypeError("comparison must be the table of models that wsbm.compare returns")
    if posterior is not None and len(getattr(posterior, "confidence", ())) != len(view.names):
        raise ValueError("posterior must be the result of wsbm.sample on this state's network")
    annotation = None if label is None else view.annotation(label)
    confidence = None if posterior is None else posterior.confidence_in(state)
    parts = {
        "title": title or "Groups of the network",
        "subtitle": describe_model(state),
        "headline": sections.headline(state, view),
        "network": sections.network(view),
        "model": sections.model(state, view, comparison),
        "figures": gallery(state, view, label, posterior),
        "provenance": sections.provenance(state),
        "data": script_data(payload(view, annotation, confidence)),
        "style": _asset("page.css"),
        "script": Markup("\n".join(map(_asset, _SCRIPTS))),
    }
    page = Template(_asset("page.html")).substitute({k: join([v]) for k, v in parts.items()})
    with replacing(path) as file:
        file.write_bytes(page.encode("utf-8", "replace"))
    return Path(path).expanduser()


def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "assets" / name).read_text("utf-8"))
