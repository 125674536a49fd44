"""What the fit found, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.between import pair_table
from gt_wsbm.analysis.members import group_labels, percent
from gt_wsbm.analysis.summary import by_typicality
from gt_wsbm.analysis.view import AnalysisView, Weight
from gt_wsbm.plot.scales import amount
from gt_wsbm.plot.style import caption
from gt_wsbm.reporting.markup import Markup, counted, join, nats, tag
from gt_wsbm.selection.effects import correction_gain, strength_explained
from gt_wsbm.selection.odds import evidence_on_own_groups, weight_evidence

if TYPE_CHECKING:
    from gt_wsbm.models.covariate import Covariate

# In nats: odds of 20 to 1, and of 20,000 to 1, which another run of the search rarely overturns.
_TIE, _CLEAR = 3.0, 10.0
# Beyond this many edges, no finding runs a search of its own.
_MOST_SEARCHED = 100_000
_SURE, _DOMINANT = 0.9, 0.25
# Groups that explain more of the nodes' strengths than this are largely classes of size.
_SIZE_CLASSES = 0.5


def findings(
    state: Any, view: AnalysisView, label: Any, comparison: pd.DataFrame | None, confidence: Any
) -> Markup:
    info = getattr(state, "fit_info", {})
    items = [
        _groups(view),
        _largest_flow(view, label),
        _weights_matter(state, view),
        *_choices(view, info, comparison),
        _corrections(view),
        *_strengths(state, view, info),
        _certainty(confidence),
    ]
    warnings = [
        tag("p", tag("strong", "Warning: "), text, class_="warning")
        for text in _warnings(info, confidence)
    ]
    return join(
        [*warnings, tag("ul", *(tag("li", item) for item in items if item), class_="findings")]
    )


def _finding(heading: str, *text: object) -> Markup:
    return join([tag("strong", heading), " ", *text])


def _term(text: str, name: str) -> Markup:
    return tag("a", text, href=f"#term-{name}")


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
        return _finding("There is one group:", "this fit does not tell the nodes apart.")
    spread = f"{sizes.min():,} to " * int(sizes.min() < sizes.max()) + counted(sizes.max(), "node")
    above = ", and those into ".join(f"{count:,}" for count in counts[1:])
    return _finding(
        f"The {counted(view.problem.num_nodes, 'node')} fall into {counts[0]:,} groups",
        f"of {spread}. The nodes of a ",
        _term("group", "group"),
        " connect to the others alike.",
        f" On the levels above, the groups merge into {above}." * bool(above),
    )


def _largest_flow(view: AnalysisView, label: Any) -> Markup | None:
    weight = view.weight(0)
    weight = None if weight is None or weight.categories else weight
    table = pair_table(view, 0, weight)
    totals = table["edges" if weight is None else "total"].where(
        table["source"] != table["target"], 0
    )
    if not totals.any():
        return None
    row = totals.abs().idxmax()
    sizes, typical = np.bincount(view.memberships[0]), by_typicality(view, 0)
    labels = None if label is None else group_labels(view, label, 0)

    def described(group: int) -> Markup:
        names = typical[sizes[:group].sum() :][: min(sizes[group], 2)]
        parts = [tag("bdi", view.names[node]) for node in names]
        text = [parts[0], *((", ", parts[1]) if len(parts) > 1 else ())]
        text.append(f" and {sizes[group] - 2:,} more" * int(sizes[group] > 2))
        if labels is not None and labels["share"].iat[group] > 0.5:
            text = [tag("bdi", caption(labels, group)), ": ", *text]
        return join([f"group {group} (", *text, ")"])

    directed = view.problem.directed
    what = "edges" if weight is None else f"in total {weight.name}"
    return _finding(
        "The largest flow between two groups",
        "goes from " if directed else "joins ",
        described(table["source"].at[row]),
        " to " if directed else " and ",
        described(table["target"].at[row]),
        f": {amount(totals.at[row])} {what}.",
        _main_edge(view, weight, table["source"].at[row], table["target"].at[row]),
    )


def _main_edge(view: AnalysisView, weight: Weight | None, source: int, target: int) -> Markup:
    """Said if one edge is much of a flow, which its groups' descriptions would then hide."""
    problem, groups = view.problem, view.memberships[0]
    first, second = groups[problem.sources], groups[problem.targets]
    inside = (first == source) & (second == target)
    inside |= (first == target) & (second == source) & (not problem.directed)
    if weight is None or weight.signed:
        return Markup()
    values = np.nan_to_num(weight.values) * inside
    if (share := values.max() / values.sum()) < _DOMINANT:
        return Markup()
    ends = [tag("bdi", view.names[x[values.argmax()]]) for x in (problem.sources, problem.targets)]
    link = " to " if problem.directed else " with "
    return join([f" One edge is {percent(share)} of it: ", ends[0], link, ends[1], "."])


def _weights_matter(state: Any, view: AnalysisView) -> Markup | None:
    problem = view.problem
    if not problem.covariates:
        return _finding("No weights were used:", "the groups rest on the edges alone.")
    if view.group_counts[0] == 1 or not problem.num_edges:
        return None
    is_exact = problem.num_edges <= _MOST_SEARCHED
    evidence = weight_evidence(state) if is_exact else evidence_on_own_groups(state)
    rival = "weights that ignore the groups"
    bound = "" if is_exact else "up to " if evidence > 0 else "at least "
    lead = join([f"{bound}{nats(abs(evidence))} ", _term("nats", "nats")])
    if evidence >= _CLEAR:
        return _finding(
            "The weights matter:",
            "they depend on the groups. This fit is better by ",
            lead,
            f" than one with {rival}.",
        )
    if evidence > -_TIE:
        return _finding(
            "It is unclear whether the weights matter:",
            "only ",
            lead,
            f" separate this fit from {rival}.",
        )
    return _finding(
        "The weights do not tell the groups apart:", f"{rival} are better by ", lead, "."
    )


def _verdict(subject: str, winner: str, rival: str, margin: float) -> Markup:
    """How sure a choice is, in words that differ as much as the margins do."""
    if margin < _TIE:
        heading, text = "is a tie:", f"{winner} and {rival} do about equally well, within "
        end = ". Rely only on what both fits show."
    elif margin < _CLEAR:
        heading, text = "is narrow:", f"{winner} leads {rival} by only "
        end = ", which another run of the search might reverse."
    else:
        heading, text, end = "is clear:", f"{winner} beats {rival} by ", "."
    return _finding(f"The choice of {subject} {heading}", text, f"{nats(margin)} nats", end)


def _choices(
    view: AnalysisView, info: dict[str, Any], comparison: pd.DataFrame | None
) -> Iterator[Markup]:
    choices = {choice["covariate"]: choice for choice in info.get("choices") or []}
    decided = [(f"model for {name}", choice) for name, choice in choices.items()]
    for subject, choice in [*decided, ("model for the edges", info.get("structure"))]:
        if choice and choice.get("margin") is not None:
            others = {k: v for k, v in choice["candidates"].items() if k != choice["model"]}
            rival = min(others, key=others.__getitem__, default="the next")
            yield _verdict(subject, choice["model"], rival, choice["margin"])
        if choice and choice.get("strength_margin") is not None:
            options = ["correcting", "not correcting"][:: 1 if choice["strength_corr"] else -1]
            subject = f"strength correction for {choice['covariate']}"
            yield _verdict(subject, options[0], options[1], choice["strength_margin"])
    if comparison is not None and len(comparison) > 1:
        lengths = comparison["description_length"].sort_values(kind="stable")
        best, second = map(str, lengths.index[:2])
        yield _verdict("the compared models", best, second, lengths.iloc[1] - lengths.iloc[0])
    elif given := [each for each in view.problem.covariates if each.name not in choices]:
        models = ", ".join(f"{each.model.name} for {each.name}" for each in given)
        yield _finding(
            "The model was given, not chosen:",
            f"{models}. A model that does not suit the weights can make up groups; ",
            tag("code", "gt-wsbm compare"),
            " ranks its rivals.",
        )


def _corrections(view: AnalysisView) -> Markup:
    problem = view.problem
    parts = ["each node’s number of edges"] * (problem.deg_corr and problem.describes_edges)
    for covariate in problem.covariates:
        if corrected := corrected_for(covariate):
            parts.append(f"in {covariate.name}, {', '.join(corrected)}")
    if not parts:
        return _finding(
            "Nothing was corrected for,",
            "so nodes may be grouped by their ",
            _term("size", "correction"),
            " as well as by whom they meet.",
        )
    return _finding(
        "Corrected for:",
        "; ".join(parts),
        ". The groups show what remains after this ",
        _term("correction", "correction"),
        ".",
    )


def corrected_for(covariate: Covariate) -> list[str]:
    design = covariate.effects and covariate.effects.design
    parts = []
    if design and design.strength:
        parts.append("each node’s strength" + " in each layer" * design.is_layered)
    parts += [regressor.name for regressor in design.regressors] if design else []
    parts += ["a given offset"] * (covariate.offset is not None)
    return parts + ["each edge’s number of trials"] * (covariate.trials is not None)


def _strengths(state: Any, view: AnalysisView, info: dict[str, Any]) -> Iterator[Markup]:
    if view.group_counts[0] == 1 or not view.problem.num_edges:
        return
    weighed = {
        x["covariate"] for x in info.get("choices") or [] if x.get("strength_margin") is not None
    }
    corrected = {x.name for x in view.problem.covariates if x.effects and x.effects.design.strength}
    shares = strength_explained(state)
    for name, share in shares.items():
        sorted_by_size = share > _SIZE_CLASSES and name not in corrected
        yield _finding(
            f"The groups explain {percent(share)} of the nodes’ strength",
            f"in {name}, that is, of how heavy their edges are throughout.",
            " They are in large part classes of size." * sorted_by_size,
        )
    if not (open_ := set(shares) - corrected - weighed):
        return
    remedy = [
        "Fit again with ",
        tag("code", "strength_corr=True"),
        " or ",
        tag("code", "--strength-correction"),
        ".",
    ]
    if view.problem.num_edges > _MOST_SEARCHED:
        if max(shares[name] for name in open_) > _SIZE_CLASSES:
            yield _finding("Strength correction may give better groups.", *remedy)
    elif (gain := correction_gain(state)) > _TIE:
        shorter = f"it shortens the description by at least {nats(gain)} nats. "
        yield _finding("Strength correction would fit better:", shorter, *remedy)


def _certainty(confidence: Any) -> Markup | None:
    if confidence is None:
        return None
    shares = confidence.probability[0]
    doubtful = int((shares < _SURE).sum())
    return _finding(
        f"{percent(1 - doubtful / len(shares))} of the nodes are firmly placed,",
        "with a ",
        _term("confidence", "confidence"),
        f" of {percent(_SURE)} or more.",
        *([" ", tag("a", f"{doubtful:,} are not", href="#uncertainty"), "."] * bool(doubtful)),
    )
