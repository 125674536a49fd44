"""The findings on the main groups: how many there are, and whether gaps part them."""

from __future__ import annotations

from collections.abc import Iterator

from gt_wsbm.analysis.numerals import percent
from gt_wsbm.coarsening.queries import is_continuum
from gt_wsbm.findings.finding import Finding, Part, Text
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted
from gt_wsbm.states.main import main_parents

_MOST_PAIRS = 4
_GAP, _GRADIENT = Part("term", "gap"), Part("term", "gradient", "gap")


def continuum(fit: Inquiry) -> Iterator[Finding]:
    if is_continuum(fit.boundaries):
        yield Finding(
            ["No ", _GAP, " was found between the groups,"],
            "so they may be slices of a continuum.",
            "Distinct kinds with many ties between them can give the same result.",
            is_warning=True,
        )


def sizes(fit: Inquiry) -> Iterator[Finding]:
    members, (finest, *higher) = fit.main_sizes, fit.group_counts
    if finest == 1:
        yield Finding("There is one group:", "this fit does not tell the nodes apart.")
        return
    asked = ", as was asked for" * fit.is_main_given
    if (wanted := fit.record.settings.main_groups) not in (None, len(members)):
        asked = f", as near as this fit comes to the {wanted:,} asked for"
    if len(members) == 1:
        detail = f"the fit’s {finest:,} finest groups are detail within it."
        if not fit.is_main_given:
            detail = (
                f"no division of the nodes stands out. The fit’s {finest:,} finest groups describe "
                "variation within it, such as place along a continuum; do not read them as kinds."
            )
        yield Finding(f"There is one main group{asked}:", detail)
        return
    smallest, largest = int(members.min()), int(members.max())
    start = f"{smallest:,} {'and' if len(members) == 2 else 'to'} " * (smallest < largest)
    spread = f"of {start}{counted(largest, 'node')}{asked}."
    heading = f"The {counted(int(members.sum()), 'node')} fall into {len(members):,}"
    meaning: Text = ["The nodes of a ", Part("term", "group"), " connect to the others alike."]
    if above := ", then ".join(f"{count:,}" for count in higher if count > 1):
        meaning = [meaning, f" In the hierarchy, the {finest:,} groups merge into {above}."]
    if len(members) == finest:
        main = [" These are the ", Part("term", "main groups", "main"), "."]
        yield Finding(f"{heading} groups", [spread, main], meaning)
        return
    detail = f" They are unions of {finest:,} finer groups (level 0)"
    if (share := fit.explained(len(members))) is not None:
        detail += f", and keep {percent(share)} of what those explain"
    yield Finding(
        [heading, " ", Part("term", "main groups", "main")], f"{spread}{detail}.", meaning
    )


def sides(fit: Inquiry) -> Iterator[Finding]:
    problem, groups = fit.problem, main_parents(fit.state)[fit.memberships[0]]
    if len(fit.main_sizes) != 2 or not problem.num_edges:
        return
    if (groups[problem.sources] != groups[problem.targets]).all():
        text = "every edge joins one to the other."
        if problem.clabel is None:
            text += " To look for groups within the sides, give them by --bipartite or pclabel."
        yield Finding("The two main groups are just the sides of a bipartite network:", text)


def alternatives(fit: Inquiry) -> Iterator[Finding]:
    counts, menu = fit.alternatives, "The menu of levels switches between them."
    if fit.is_main_given and (own := fit.coarsening.count) in counts:
        yield Finding("The data alone would choose", f"{counted(own, 'main group')}.", menu)
        counts, menu = [count for count in counts if count != own], ""
    if counts:
        numbers = " or ".join(f"{count:,}" for count in counts)
        noun = "main group" + "s" * (counts != [1])
        than = f" as {fit.coarsening.count:,}" * fit.is_main_given
        yield Finding(f"Nearly as good{than}:", f"{numbers} {noun}.", menu)


def gradients(fit: Inquiry) -> Iterator[Finding]:
    boundaries = fit.shown_boundaries(len(fit.main_sizes))
    blurred = [each for each in boundaries if not each.is_gap]
    table = ["See the ", Part("link", "boundaries", "scales"), "."]
    if len(blurred) == len(boundaries):
        return
    if not blurred:
        yield Finding(
            "The main groups are distinct:", ["a ", _GAP, " parts each from its neighbours."]
        )
        return
    pairs = "; ".join(f"{each.first} and {each.second}" for each in blurred[:_MOST_PAIRS])
    if (more := len(blurred) - _MOST_PAIRS) > 0:
        pairs += f"; and {counted(more, 'more pair')}"
    gaps = len(boundaries) - len(blurred)
    tally = f"{gaps:,} of {len(boundaries):,} boundaries {'is a gap' if gaps == 1 else 'are gaps'}"
    text = [f"{pairs}. There the boundary is a ", _GRADIENT, f"; {tally}."]
    groups = "main groups" if fit.leading_level else "groups of level 0"
    yield Finding(f"Some {groups} shade into each other:", text, table)
