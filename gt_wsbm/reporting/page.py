"""``wsbm.report``: a fit as one self-contained web page."""

from __future__ import annotations

import os
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from gt_wsbm.findings.catalogue import findings
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.atomic import check_writable, replacing
from gt_wsbm.plot.fonts import checked_font
from gt_wsbm.reporting import sections
from gt_wsbm.reporting.findings import findings_html
from gt_wsbm.reporting.gallery import gallery
from gt_wsbm.reporting.markup import Markup, join, script_data, tag
from gt_wsbm.reporting.payload import payload
from gt_wsbm.reporting.scales import scales_section
from gt_wsbm.reporting.summary import describe_model

# Each may use those before it as it loads.
_SCRIPTS = (
    "dom", "figure", "data", "flows", "search", "legend", "export", "table", "tables",
    "ring", "edges", "marks", "drawing", "matrix", "diagram", "nodes", "panel", "explorer",
)  # fmt: skip


def report(
    state: Any,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    label: Any = None,
    comparison: pd.DataFrame | None = None,
    posterior: Any = None,
    font: Any = None,
) -> Path:
    """Write a fit as one HTML page, which needs no network and no other file.

    The page has the findings in plain words, an interactive hierarchy, the groups and their flows,
    what was read, the models and their rivals, and the figures. It opens on the
    :func:`main_groups`, and its menu offers other numbers of them, and the fit's own levels.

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
        The result of :func:`sample`, for its chains and each node's confidence. A state that
        was saved with its confidence shows that without it.
    font : str or path, optional
        An installed family, or a font file. The page names it, but does not hold it.

    Returns
    -------
    pathlib.Path
        The file written.
    """
    view, font = Inquiry(state, label, comparison), checked_font(font)
    check_writable(path)
    if label is not None:
        view.annotation(label)  # A mistake shows before the searches.
    if comparison is not None and "description_length" not in getattr(comparison, "columns", ()):
        raise TypeError("comparison must be the table of models that wsbm.compare returns")
    if posterior is not None and len(getattr(posterior, "confidence", ())) != len(view.names):
        raise ValueError("posterior must be the result of wsbm.sample on this state's network")
    if posterior is not None:
        view.assess(posterior)
    scales = scales_section(view)
    parts = {
        "title": title or "Groups of the network",
        "subtitle": describe_model(state),
        "headline": sections.headline(state, view),
        "findings": findings_html(findings(view)),
        "scales": scales,
        "scales_link": scales and tag("a", "Scales", href="#scales"),
        "uncertainty": sections.uncertainty(view.confidence),
        "network": sections.network(view),
        "model": sections.model(state, view, comparison),
        "figures": gallery(state, view, posterior),
        "provenance": sections.provenance(view.record),
        "style": _asset("page.css"),
        "script": Markup("\n".join(_asset(f"{name}.js") for name in _SCRIPTS)),
    }
    used = sum(len(str(part)) for part in parts.values())
    data, notes = payload(view, label, font, used)
    parts["data"] = script_data(data)
    parts["omitted"] = join(tag("p", note, class_="note") for note in notes)
    page = Template(_asset("page.html")).substitute({k: join([v]) for k, v in parts.items()})
    with replacing(path) as file:
        file.write_bytes(page.encode("utf-8", "replace"))
    return Path(path).expanduser()


def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "assets" / name).read_text("utf-8"))
