"""What the fit found, in plain words."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.labels import captions, percent, worded
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.plot.scales import amount
from gt_wsbm.reporting.evidence import (
    annotation_helps,
    choices_made,
    correction_margins,
    layers_differ,
    strengths,
    weights_matter,
)
from gt_wsbm.reporting.markup import Markup, counted, finding, join, tag, term
from gt_wsbm.reporting.stored_flows import is_similarity

if TYPE_CHECKING:
    from gt_wsbm.models.covariate import Covariate

_SURE, _DOMINANT = 0.9, 0.25


def findings(
    state: Any, view: AnalysisView, label: Any, comparison: pd.DataFrame | None, confidence: Any
) -> Markup:
    info = getattr(state, "fit_info", {})
    items = [
        _groups(view),
        _largest_flow(view, label),
        *_attempted("whether the weights matter", lambda: [weights_matter(state, view)]),
        *_attempted("whether the layers differ", lambda: [layers_differ(state, view)]),
        *_attempted("whether the annotation helps", lambda: [annotation_helps(state, view)]),
        *choices_made(view, info, comparison),
        _corrections(view, info),
        *_knowledge(view, info),
        *_attempted("what strength explains", lambda: strengths(state, view, info)),
        _certainty(confidence),
    ]
    cautions = [
        tag("p", tag("strong", "Warning: "), text, class_="warning")
        for text in _warnings(info, confidence)
    ]
    return join(
        [*cautions, tag("ul", *(tag("li", item) for item in items if item), class_="findings")]
    )


def _attempted(question: str, find: Callable[[], Iterable[Markup | None]]) -> list[Markup | None]:
    """These fit other models, and one that fails must not cost the whole report."""
    try:
        return list(find())
    except Exception as error:
        warnings.warn(f"The report could not find out {question}: {error}", stacklevel=2)
        return [finding(f"It could not be found out {question}:", error)]


def _name(view: AnalysisView, node: Any) -> Markup:
    return tag("bdi", worded(view.names[node], "node"))


def _warnings(info: dict[str, Any], confidence: Any) -> list[str]:
    texts = list(info.get("warnings") or [])
    if info.get("stopped_early"):
        texts.append("the search was stopped early, so a longer run may find a better fit.")
    if confidence is not None and confidence.summary.get("warning"):
        texts.append(confidence.summary["warning"])
    return list(dict.fromkeys(texts))


def _groups(view: AnalysisView) -> Markup:
    sizes, counts = np.bincount(view.memberships[0]), view.group_counts
    if counts[0] == 1:
        return finding("There is one group:", "this fit does not tell the nodes apart.")
    smallest, largest = int(sizes.min()), int(sizes.max())
    spread = f"{smallest:,} to " * (smallest < largest) + counted(largest, "node")
    above = ", then ".join(f"{count:,}" for count in counts[1:] if count > 1)
    return finding(
        f"The {counted(view.problem.num_nodes, 'node')} fall into {counts[0]:,} groups",
        f"of {spread}. The nodes of a ",
        term("group", "group"),
        " connect to the others alike.",
        f" Higher up, the groups merge into {above}." * bool(above),
    )


def _largest_flow(view: AnalysisView, label: Any) -> Markup | None:
    """Each group goes by the member that has most of this flow, which a typical one may not."""
    weight = view.weight(0)
    weight = None if weight is None or weight.categories else weight
    problem, groups = view.problem, view.memberships[0]
    values = view.multiplicity if weight is None else np.nan_to_num(weight.values)
    pairs, pair = problem.pairs(groups)
    totals = np.bincount(pair, values, len(pairs)) * (pairs[:, 0] != pairs[:, 1])
    if not totals.any() or is_similarity(view, weight):
        return None
    row = int(np.abs(totals).argmax())
    inside = np.where(pair == row, values, 0)
    parts = view.node_totals(np.abs(inside))
    labels = None if label is None else captions(view, label, 0, examples=False)

    def described(group: int) -> Markup:
        others = np.count_nonzero(groups == group) - 1
        text = [_name(view, np.argmax(parts * (groups == group)))]
        text += [Markup(f" and {others:,} more")] * bool(others)
        if labels is not None and (share := labels[group].share):
            text = [tag("bdi", labels[group].text), Markup(f", {percent(share)}: "), *text]
        return join([f"group {group} (", *text, ")"])

    total = amount(totals[row])
    return finding(
        "The largest flow between two groups",
        "goes from " if problem.directed else "joins ",
        described(pairs[row, 0]),
        " to " if problem.directed else " and ",
        described(pairs[row, 1]),
        f", with {total} edges."
        if weight is None
        else f", with a total of {total} ({weight.name}).",
        "" if weight is None or weight.signed else _main_edge(view, inside),
    )


def _main_edge(view: AnalysisView, values: Floats) -> Markup:
    """Said if one edge is much of a flow."""
    problem, share = view.problem, values.max() / values.sum()
    if share < _DOMINANT:
        return Markup()
    ends = [_name(view, x[values.argmax()]) for x in (problem.sources, problem.targets)]
    link = " to " if problem.directed else " with "
    return join([f" One edge is {percent(share)} of it: ", ends[0], link, ends[1], "."])


def _knowledge(view: AnalysisView, info: dict[str, Any]) -> Iterator[Markup]:
    """What shaped the groups besides the network."""
    if (fixed := view.problem.fixed) is not None:
        count = counted(int((fixed.codes >= 0).sum()), "node")
        yield finding(f"The groups of {count} were given,", "and only the others’ were found.")
    if observations := info.get("observations"):
        yield finding(
            "Sampling noise was allowed for:",
            f"only groups that {observations:,.0f} observations support are kept",
            ", once the mode that all nodes share is removed"
            * bool(info.get("remove_common_mode")),
            ".",
        )


def _corrections(view: AnalysisView, info: dict[str, Any]) -> Markup:
    problem = view.problem
    parts = ["each node’s number of edges"] * (problem.deg_corr and problem.describes_edges)
    for covariate in problem.covariates:
        if corrected := _corrected_for(covariate):
            parts.append(f"{', '.join(corrected)} ({covariate.name})")
    is_weighed = set(correction_margins(info)) >= {each.name for each in problem.covariates}
    if not parts and is_weighed and (info.get("structure") or not problem.describes_edges):
        return finding(
            "Nothing was corrected for:",
            "no ",
            term("correction", "correction"),
            " for the nodes’ sizes shortened the description.",
        )
    if not parts:
        return finding(
            "Nothing was corrected for,",
            "so nodes may be grouped by their ",
            term("size", "correction"),
            " as well as by whom they meet.",
        )
    has_regressors = any(x.effects and x.effects.design.regressors for x in problem.covariates)
    return finding(
        "Corrected for:",
        "; ".join(parts),
        ". The groups show what remains after this ",
        term("correction", "correction"),
        ".",
        *[" See the regressors’ ", tag("a", "coefficients", href="#model"), "."] * has_regressors,
    )


def _corrected_for(covariate: Covariate) -> list[str]:
    design = covariate.effects and covariate.effects.design
    parts = []
    if design and design.strength:
        parts.append("each node’s strength" + " in each layer" * design.is_layered)
    parts += [regressor.name for regressor in design.regressors] if design else []
    parts += ["a given offset"] * (covariate.offset is not None)
    return parts + ["each edge’s number of trials"] * (covariate.trials is not None)


def _certainty(confidence: Any) -> Markup | None:
    if confidence is None:
        return None
    shares = confidence.probability[0]
    doubtful = int((shares < _SURE).sum())
    return finding(
        f"{percent(1 - doubtful / len(shares))} of the nodes are firmly placed,",
        "with a ",
        term("confidence", "confidence"),
        f" of {percent(_SURE)} or more.",
        *(
            [
                " That leaves ",
                tag("a", f"{counted(doubtful, 'node')} in doubt", href="#uncertainty"),
                ".",
            ]
            * bool(doubtful)
        ),
    )
