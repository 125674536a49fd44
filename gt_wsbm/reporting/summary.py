"""The few lines that a notebook shows for a state."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm.analysis.numerals import nats
from gt_wsbm.findings.catalogue import findings
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted
from gt_wsbm.reporting.markup import Markup, table, tag
from gt_wsbm.states.access import is_nested, problem_of


def summary_html(state: Any) -> str:
    view = Inquiry(state)
    problem = view.problem
    weights = ", ".join(f"{rec.name} ({rec.model.name})" for rec in problem.covariates)
    edges = counted(problem.num_edges, "directed edge" if problem.directed else "undirected edge")
    lines = [
        tag("strong", describe_model(state)),
        f"{counted(problem.num_nodes, 'node')}, {edges}; weights: {weights or 'none'}",
        *(each.line() for each in findings(view, "main")),
        f"Description length: {nats(state.entropy())} nats",
    ]
    return str(tag("div", *(tag("div", line) for line in lines), levels_table(view)))


def describe_model(state: Any) -> str:
    problem = problem_of(state)
    words = [
        "weighted" if problem.covariates else "unweighted",
        "nested" if is_nested(state) else "flat",
        "stochastic block model",
    ]
    variant = "of the weights alone" if problem.weights_only else problem.model_of_edges.wording
    if any(each.strength for each in problem.covariates):
        both = variant == "with degree correction"
        variant = (
            "with degree and strength correction" if both else f"{variant}, strength-corrected"
        )
    if problem.layer_names:
        variant += f", in {len(problem.layer_names):,} layers ({problem.layer_model})"
    return f"{' '.join(words).capitalize()} {variant}"


def levels_table(view: Inquiry) -> Markup:
    levels: dict[object, Any] = {"main": view.main_sizes} if view.leading_level else {}
    levels |= {k: np.bincount(groups, minlength=1) for k, groups in enumerate(view.memberships)}
    rows = []
    for level, sizes in levels.items():
        cells = (len(sizes), sizes.min(), round(np.median(sizes)), sizes.max())
        rows.append([level, *(f"{cell:,}" for cell in cells)])
    return table(["Level", "Groups", "Smallest", "Median size", "Largest"], rows)
