"""The findings on the groups: what they are, what shaped them, and how far to trust them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from gt_wsbm.analysis.labels import captions, worded
from gt_wsbm.analysis.numerals import amount, percent
from gt_wsbm.findings.finding import Finding, Part, Text
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted

_SURE, _DOMINANT = 0.9, 0.25


def cautions(fit: Inquiry) -> Iterator[Finding]:
    of_chains = fit.confidence and fit.confidence.summary.get("warning")
    for text in dict.fromkeys(filter(None, [*fit.record.warnings, of_chains])):
        yield Finding("", text, is_warning=True)


def stopped_early(fit: Inquiry) -> Iterator[Finding]:
    if fit.record.stopped_early:
        remedy = [Part("code", "--resume"), " continues it."]
        hope = "A longer run may find a better fit."
        yield Finding("The search was stopped early;", remedy, hope, is_warning=True)


def largest_flow(fit: Inquiry) -> Iterator[Finding]:
    """Each group goes by the member that has most of this flow, which a typical one may not."""
    view, level = fit.at(fit.leading_level)
    problem, groups, weight = fit.problem, view.memberships[level], fit.weight(0)
    weight = None if weight is None or weight.categories else weight
    values = fit.multiplicity if weight is None else np.nan_to_num(weight.values)
    pairs, pair = problem.pairs(groups)
    totals = np.bincount(pair, values, len(pairs)) * (pairs[:, 0] != pairs[:, 1])
    if not totals.any() or fit.is_similarity(weight):
        return
    row = int(np.abs(totals).argmax())
    inside = np.where(pair == row, values, 0)
    parts = fit.node_totals(np.abs(inside))
    labels = None if fit.label is None else captions(view, fit.label, level, examples=False)

    def named(node: Any) -> Part:
        return Part("name", worded(fit.names[node], "node"))

    def described(group: int) -> Text:
        others = np.count_nonzero(groups == group) - 1
        text = [named(np.argmax(parts * (groups == group))), f" and {others:,} more" * bool(others)]
        if labels is not None and (share := labels[group].share):
            text = [Part("name", labels[group].text), f", {percent(share)}: ", *text]
        return [f"group {group} (", text, ")"]

    verb, link = ("goes from ", " to ") if problem.directed else ("joins ", " and ")
    total, main_edge = amount(totals[row]), []
    total = f"{total} edges" if weight is None else f"a total of {total} ({weight.name})"
    if weight and not weight.signed and (share := inside.max() / inside.sum()) >= _DOMINANT:
        first, second = (named(x[inside.argmax()]) for x in (problem.sources, problem.targets))
        tie = " to " if problem.directed else " with "
        main_edge = [f"One edge is {percent(share)} of it: ", first, tie, second, "."]
    text = [verb, described(pairs[row, 0]), link, described(pairs[row, 1]), f", with {total}."]
    yield Finding(
        f"The largest flow between two {'main ' * view.shows_main}groups", text, main_edge
    )


def knowledge(fit: Inquiry) -> Iterator[Finding]:
    """What shaped the groups besides the network."""
    problem, settings = fit.problem, fit.record.settings
    if problem.fixed is not None:
        count = counted(int((problem.fixed.codes >= 0).sum()), "node")
        yield Finding(f"The groups of {count} were given,", "and only the others’ were found.")
    if problem.annotations is not None:
        caveat = "so their agreeing with it is no independent test."
        yield Finding("An annotation was used to find the groups,", caveat)
    if settings.observations:
        kept = f"only groups that {settings.observations:,.0f} observations support are kept"
        kept += ", once the mode that all nodes share is removed" * settings.remove_common_mode
        yield Finding("Sampling noise was allowed for:", f"{kept}.")


def certainty(fit: Inquiry) -> Iterator[Finding]:
    view, level = fit.at(fit.leading_level)
    if view.confidence is None or len(fit.main_sizes) == 1:
        view, level = fit, 0
    if view.confidence is not None:
        is_sure = view.confidence.probability[level] >= _SURE
        where = (
            " in their main group" if view.shows_main else " on level 0" * bool(fit.leading_level)
        )
        doubt = Part("link", f"{counted(int((~is_sure).sum()), 'node')} in doubt", "uncertainty")
        yield Finding(
            f"{percent(is_sure.mean())} of the nodes are firmly placed{where},",
            ["with a ", Part("term", "confidence"), f" of {percent(_SURE)} or more."],
            "" if is_sure.all() else ["That leaves ", doubt, "."],
        )
