"""What the fit found, in plain words."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.labels import captions, percent, worded
from gt_wsbm.analysis.verdicts import CLEAR, MOST_SEARCHED, SIZE_CLASSES, TIE, asked_once
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.knowledge.annotations import annotation_evidence
from gt_wsbm.layers.evidence import layer_evidence
from gt_wsbm.plot.scales import amount
from gt_wsbm.reporting.markup import Markup, counted, join, nats, tag
from gt_wsbm.reporting.stored_flows import is_similarity
from gt_wsbm.selection.effects import correction_gain, strength_explained
from gt_wsbm.selection.odds import evidence_on_own_groups, weight_evidence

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
        *_attempted("whether the weights matter", lambda: [_weights_matter(state, view)]),
        *_attempted("whether the layers differ", lambda: [_layers_differ(state, view)]),
        *_attempted("whether the annotation helps", lambda: [_annotation_helps(state, view)]),
        *_choices(view, info, comparison),
        _corrections(view),
        *_knowledge(view, info),
        *_attempted("what strength explains", lambda: _strengths(state, view, info)),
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
        return [_finding(f"It could not be found out {question}:", error)]


def _finding(heading: str, *text: object) -> Markup:
    return join([tag("strong", heading), " ", *text])


def _term(text: str, name: str) -> Markup:
    return tag("a", text, href=f"#term-{name}")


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
        return _finding("There is one group:", "this fit does not tell the nodes apart.")
    spread = f"{sizes.min():,} to " * int(sizes.min() < sizes.max()) + counted(
        int(sizes.max()), "node"
    )
    above = ", and those into ".join(f"{count:,}" for count in counts[1:] if count > 1)
    return _finding(
        f"The {counted(view.problem.num_nodes, 'node')} fall into {counts[0]:,} groups",
        f"of {spread}. The nodes of a ",
        _term("group", "group"),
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
    return _finding(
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


def _weights_matter(state: Any, view: AnalysisView) -> Markup | None:
    problem = view.problem
    if not problem.covariates:
        return _finding("No weights were used:", "the groups rest on the edges alone.")
    if view.group_counts[0] == 1 or not problem.num_edges:
        return None
    is_exact = problem.num_edges <= MOST_SEARCHED
    evidence = asked_once(weight_evidence, state) if is_exact else evidence_on_own_groups(state)
    rival = "weights that ignore the groups"
    bound = "" if is_exact else "up to " if evidence > 0 else "at least "
    lead = join([f"{bound}{nats(abs(evidence))} ", _term("nats", "nats")])
    if evidence >= CLEAR:
        return _finding(
            "The weights matter:",
            "they depend on the groups. This fit is better by ",
            lead,
            f" than one with {rival}.",
        )
    if evidence > -TIE:
        return _finding(
            "It is unclear whether the weights matter:",
            "only ",
            lead,
            f" separate this fit from {rival}.",
        )
    return _finding(
        "The weights do not tell these groups apart:",
        f"{rival} are better by ",
        lead,
        ". The model may not suit them, or the search may have fallen short.",
    )


def _layers_differ(state: Any, view: AnalysisView) -> Markup | None:
    count = len(view.problem.layer_names)
    if count < 2:
        return None
    if view.problem.num_edges > MOST_SEARCHED:
        test = tag("code", "wsbm.layer_evidence")
        return _finding(
            f"The {count:,} layers share these groups.", test, " asks whether they differ."
        )
    evidence = asked_once(layer_evidence, state)
    lead = join([f"{nats(abs(evidence))} ", _term("nats", "nats")])
    if evidence >= TIE:
        return _finding(
            "The layers differ,",
            "though they share their groups: describing them apart beats pooling them by ",
            lead,
            ".",
        )
    if evidence > -TIE:
        return _finding("It is unclear whether the layers differ:", "only ", lead, " are at stake.")
    return _finding(
        "The layers do not all differ:",
        "pooling them beats describing each apart by ",
        lead,
        ". Some may differ all the same, which ",
        tag("code", "wsbm.merge_layers"),
        " finds out.",
    )


def _annotation_helps(state: Any, view: AnalysisView) -> Markup | None:
    if view.problem.annotations is None:
        return None
    heading = "An annotation was used to find the groups,"
    text = "so their agreeing with it is no independent test."
    if view.problem.num_edges > MOST_SEARCHED:
        return _finding(heading, text)
    evidence = asked_once(annotation_evidence, state)
    verdict = "It is related" if evidence > 0 else "It is unrelated"
    verdict = verdict if abs(evidence) >= TIE else "It is unclear whether it is related"
    return _finding(heading, text, f" {verdict} to the network’s groups ({nats(evidence)} nats).")


def _knowledge(view: AnalysisView, info: dict[str, Any]) -> Iterator[Markup]:
    """What shaped the groups besides the network."""
    if (fixed := view.problem.fixed) is not None:
        count = counted(int((fixed.codes >= 0).sum()), "node")
        yield _finding(f"The groups of {count} were given,", "and only the others’ were found.")
    if observations := info.get("observations"):
        yield _finding(
            "Sampling noise was allowed for:",
            f"only groups that {observations:,.0f} observations support are kept",
            ", once the mode that all nodes share is removed"
            * bool(info.get("remove_common_mode")),
            ".",
        )


def _verdict(subject: str, winner: str, rival: str, margin: float) -> Markup:
    """How sure a choice is, in words that differ as much as the margins do."""
    if margin < TIE:
        heading, text = "is a tie:", f"{winner} and {rival} do about equally well, within "
        end = ". Rely only on what both fits show."
    elif margin < CLEAR:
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
            yield _verdict(subject, f"“{choice['model']}”", f"“{rival}”", choice["margin"])
        if choice and choice.get("strength_margin") is not None:
            options = ["the corrected fit", "the plain fit"][
                :: 1 if choice["strength_corr"] else -1
            ]
            subject = f"strength correction for {choice['covariate']}"
            yield _verdict(subject, options[0], options[1], choice["strength_margin"])
    if comparison is not None and len(comparison) > 1:
        lengths = comparison["description_length"].sort_values(kind="stable")
        best, second = (f"“{name}”" for name in lengths.index[:2])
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
        sorted_by_size = share > SIZE_CLASSES and name not in corrected
        yield _finding(
            f"The groups explain {percent(share)} of the nodes’ strength",
            f"in {name}, that is, of how heavy their edges are throughout.",
            " They may be largely classes of size." * sorted_by_size,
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
    if view.problem.num_edges > MOST_SEARCHED:
        if max(shares[name] for name in open_) > SIZE_CLASSES:
            yield _finding("Strength correction may give better groups.", *remedy)
    elif (gain := asked_once(correction_gain, state)) > TIE:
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
