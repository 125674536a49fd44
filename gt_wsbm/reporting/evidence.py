"""The findings that weigh the fit against a rival."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gt_wsbm.analysis.labels import percent
from gt_wsbm.analysis.verdicts import CLEAR, MOST_SEARCHED, SIZE_CLASSES, TIE, asked_once
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.knowledge.annotations import annotation_evidence
from gt_wsbm.layers.evidence import layer_evidence
from gt_wsbm.reporting.markup import Markup, finding, join, nats, tag, term
from gt_wsbm.selection.effects import correction_gain, strength_explained
from gt_wsbm.selection.odds import evidence_on_own_groups, weight_evidence


def weights_matter(state: Any, view: AnalysisView) -> Markup | None:
    problem = view.problem
    if not problem.covariates:
        return finding("No weights were used:", "the groups rest on the edges alone.")
    if view.group_counts[0] == 1 or not problem.num_edges:
        return None
    is_exact = problem.num_edges <= MOST_SEARCHED
    evidence = asked_once(weight_evidence, state) if is_exact else evidence_on_own_groups(state)
    rival = "weights that ignore the groups"
    bound = "" if is_exact else "up to " if evidence > 0 else "at least "
    lead = join([f"{bound}{nats(abs(evidence))} ", term("nats", "nats")])
    if evidence >= CLEAR:
        return finding(
            "The weights matter:",
            "they depend on the groups. This fit is better by ",
            lead,
            f" than one with {rival}.",
        )
    if evidence > -TIE:
        return finding(
            "It is unclear whether the weights matter:",
            "only ",
            lead,
            f" separate this fit from {rival}.",
        )
    return finding(
        "The weights do not tell these groups apart:",
        f"{rival} are better by ",
        lead,
        ". The model may not suit them, or the search may have fallen short.",
    )


def layers_differ(state: Any, view: AnalysisView) -> Markup | None:
    count = len(view.problem.layer_names)
    if count < 2:
        return None
    if view.problem.num_edges > MOST_SEARCHED:
        test = tag("code", "wsbm.layer_evidence")
        return finding(
            f"The {count:,} layers share these groups.", test, " asks whether they differ."
        )
    evidence = asked_once(layer_evidence, state)
    lead = join([f"{nats(abs(evidence))} ", term("nats", "nats")])
    if evidence >= TIE:
        return finding(
            "The layers differ,",
            "though they share their groups: describing them apart beats pooling them by ",
            lead,
            ".",
        )
    if evidence > -TIE:
        return finding("It is unclear whether the layers differ:", "only ", lead, " are at stake.")
    return finding(
        "The layers do not all differ:",
        "pooling them beats describing each apart by ",
        lead,
        ". Some may differ all the same, which ",
        tag("code", "wsbm.merge_layers"),
        " finds out.",
    )


def annotation_helps(state: Any, view: AnalysisView) -> Markup | None:
    if view.problem.annotations is None:
        return None
    heading = "An annotation was used to find the groups,"
    text = "so their agreeing with it is no independent test."
    if view.problem.num_edges > MOST_SEARCHED:
        return finding(heading, text)
    evidence = asked_once(annotation_evidence, state)
    verdict = "It is related" if evidence > 0 else "It is unrelated"
    verdict = verdict if abs(evidence) >= TIE else "It is unclear whether it is related"
    return finding(heading, text, f" {verdict} to the network’s groups ({nats(evidence)} nats).")


def choices_made(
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
        yield finding(
            "The model was given, not chosen:",
            f"{models}. A model that does not suit the weights can make up groups; ",
            tag("code", "gt-wsbm compare"),
            " ranks its rivals.",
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
    return finding(f"The choice of {subject} {heading}", text, f"{nats(margin)} nats", end)


def strengths(state: Any, view: AnalysisView, info: dict[str, Any]) -> Iterator[Markup]:
    if view.group_counts[0] == 1 or not view.problem.num_edges:
        return
    weighed = {
        x["covariate"] for x in info.get("choices") or [] if x.get("strength_margin") is not None
    }
    corrected = {x.name for x in view.problem.covariates if x.effects and x.effects.design.strength}
    shares = strength_explained(state)
    for name, share in shares.items():
        sorted_by_size = share > SIZE_CLASSES and name not in corrected
        yield finding(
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
            yield finding("Strength correction may give better groups.", *remedy)
    elif (gain := asked_once(correction_gain, state)) > TIE:
        shorter = f"it shortens the description by at least {nats(gain)} nats. "
        yield finding("Strength correction would fit better:", shorter, *remedy)
