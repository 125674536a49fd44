"""The findings that weigh the fit against a rival."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from gt_wsbm.analysis.labels import percent
from gt_wsbm.analysis.verdicts import CLEAR, MOST_SEARCHED, SIZE_CLASSES, TIE, asked_once
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.knowledge.annotations import annotation_evidence
from gt_wsbm.layers.evidence import layer_evidence
from gt_wsbm.reporting.markup import Markup, finding, join, nats, tag, term
from gt_wsbm.selection.correction import correction_gain
from gt_wsbm.selection.effects import strength_explained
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
            "though they share their groups: telling layers apart beats pooling them all by ",
            lead,
            ".",
        )
    if evidence > -TIE:
        return finding("It is unclear whether the layers differ:", "only ", lead, " are at stake.")
    return finding("The layers are alike:", "pooling them is better by ", lead, ".")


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


class _Choice(NamedTuple):
    subject: str
    winner: str
    rival: str
    margin: float


def choices_made(
    view: AnalysisView, info: dict[str, Any], comparison: pd.DataFrame | None
) -> Iterator[Markup]:
    """A doubtful choice gets a finding of its own, and the clear ones share one."""
    choices = list(_automatic_choices(info))
    is_compared = comparison is not None and len(comparison) > 1
    if comparison is not None and is_compared:
        lengths = comparison["description_length"].sort_values(kind="stable")
        best, second = (f"“{name}”" for name in lengths.index[:2])
        margin = lengths.iloc[1] - lengths.iloc[0]
        choices.append(_Choice("model among those compared", best, second, margin))
    yield from map(_doubt, (choice for choice in choices if choice.margin < CLEAR))
    clear = {
        subject: f"{winner} beats {rival} by {nats(margin)} nats."
        for subject, winner, rival, margin in choices
        if margin >= CLEAR
    }
    if len(clear) > 1:
        items = (tag("li", f"The {subject}: {text}") for subject, text in clear.items())
        yield finding("These choices are clear:", tag("ul", *items))
    else:
        yield from (finding(f"The choice of {key} is clear:", text) for key, text in clear.items())
    chosen = {choice["covariate"] for choice in info.get("choices") or []}
    given = [each for each in view.problem.covariates if each.name not in chosen]
    if given and not is_compared:
        models = ", ".join(f"{each.model.name} for {each.name}" for each in given)
        yield finding(
            "The model was given, not chosen:",
            f"{models}. A model that does not suit the weights can make up groups; ",
            tag("code", "gt-wsbm compare"),
            " ranks its rivals.",
        )


def _automatic_choices(info: dict[str, Any]) -> Iterator[_Choice]:
    decided = [(choice["covariate"], choice) for choice in info.get("choices") or []]
    for name, choice in [*decided, ("the edges", info.get("structure") or {})]:
        if choice.get("margin") is not None:
            others = {k: v for k, v in choice["candidates"].items() if k != choice["model"]}
            rival = min(others, key=others.__getitem__, default="the next")
            yield _Choice(
                f"model for {name}", f"“{choice['model']}”", f"“{rival}”", choice["margin"]
            )
        if (margin := choice.get("strength_margin")) is not None:
            fits = ("the corrected fit", "the plain fit")
            winner, rival = fits if choice["strength_corr"] else fits[::-1]
            yield _Choice(f"strength correction for {name}", winner, rival, margin)


def _doubt(choice: _Choice) -> Markup:
    subject, winner, rival, margin = choice
    if margin < TIE:
        return finding(
            f"The choice of {subject} is a tie:",
            f"{winner} and {rival} do about equally well, within {nats(margin)} nats. ",
            "Rely only on what both fits show.",
        )
    return finding(
        f"The choice of {subject} is narrow:",
        f"{winner} leads {rival} by only {nats(margin)} nats, ",
        "which another run of the search might reverse.",
    )


def correction_margins(info: dict[str, Any]) -> dict[str, float]:
    """By covariate, where the fit itself weighed strength correction."""
    margins = {x["covariate"]: x.get("strength_margin") for x in info.get("choices") or []}
    return {name: margin for name, margin in margins.items() if margin is not None}


def strengths(state: Any, view: AnalysisView, info: dict[str, Any]) -> Iterator[Markup]:
    if view.group_counts[0] == 1 or not view.problem.num_edges:
        return
    weighed = correction_margins(info)
    corrected = {x.name for x in view.problem.covariates if x.effects and x.effects.design.strength}
    shares = strength_explained(state)
    for name, share in shares.items():
        sorted_by_size = (
            share > SIZE_CLASSES and name not in corrected and weighed.get(name, 0) < CLEAR
        )
        yield finding(
            f"The groups explain {percent(share)} of the nodes’ strength",
            f"({name}), that is, of the differences between their usual weights.",
            " They may be largely classes of size." * sorted_by_size,
        )
    if not (open_ := set(shares) - corrected - set(weighed)):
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
