"""What a group is called, by one rule for every table and figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.members import MISSING, tally
from gt_wsbm.analysis.numerals import percent
from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.states.view import as_text

MIXED = "(mixed)"
_IN_MAKE_UP = 3


@dataclass(frozen=True)
class Caption:
    """A figure may cut the text, but never what follows it."""

    text: str
    share: float | None = None
    """Of the nodes that have the label, if that is most of them."""
    others: int = 0
    """How many further nodes the group has, if the text names one."""

    @property
    def suffix(self) -> str:
        if self.share is not None:
            return f" ({percent(self.share)})"
        return f" +{self.others:,}" * (self.others > 0)

    def __str__(self) -> str:
        return self.text + self.suffix


def group_labels(view: AnalysisView, label: Any, level: int) -> pd.DataFrame:
    """``label`` is the value of over half of a group's nodes, or else says that there is none.

    ``share`` is that of the commonest value, and ``make_up`` names the first few. Ties go by the
    alphabet. ``text`` is the label as it is written.
    """
    groups, annotation = view.memberships[level], view.annotation(label)
    sizes, known = np.bincount(groups), annotation.notna().to_numpy()
    codes, values = pd.factorize(annotation[known].map(as_text).to_numpy(object), sort=True)
    texts = [worded(value, str(annotation.name)) for value in values]
    rows: list[list[Any]] = [[MISSING, 0.0, MISSING] for _ in sizes]
    parts: list[list[str]] = [[] for _ in sizes]
    for group, code, votes in zip(*tally(groups[known], codes), strict=True):
        share = votes / sizes[group]
        if not parts[group]:
            rows[group] = (
                [values[code], share, texts[code]] if share > 0.5 else [MIXED, share, MIXED]
            )
        if len(parts[group]) < _IN_MAKE_UP:
            parts[group].append(str(Caption(texts[code], share)))
    table = pd.DataFrame(rows, columns=["label", "share", "text"])
    return table.assign(make_up=[", ".join(part) for part in parts])


def usual_label(view: AnalysisView) -> str | None:
    """The first text property with several values, each of which two nodes have on average."""
    for name, prop in view.g.vp.items():
        if prop.value_type() == "string" and name != view.name_property:
            annotation = view.annotation(name)
            if 1 < annotation.nunique() <= annotation.count() / 2:
                return str(name)
    return None


def captions(view: AnalysisView, label: Any, level: int, examples: bool = True) -> list[Caption]:
    """Each group's label. With ``examples``, one that has none names its most typical member."""
    table, found = group_labels(view, label, level), []
    for group, (text, share) in enumerate(zip(table["text"], table["share"], strict=True)):
        if share > 0.5:
            found.append(Caption(text, share))
        elif examples and text == MIXED and view.has_worded_names:
            member = typical_member(view, level, group)
            found.append(Caption(f"{MIXED} {member.text}", others=member.others))
        else:
            found.append(Caption(text))
    return found


def fixed_names(view: AnalysisView, level: int) -> list[Any] | None:
    """What the user calls each group whose nodes were fixed, and None for the others."""
    fixed = view.problem.fixed
    return (
        None if fixed is None or level else list(fixed.named(fixed.of_groups(view.partitions[0])))
    )


def typical_member(view: AnalysisView, level: int, group: int) -> Caption:
    members = view.members(level)[group]
    return Caption(view.names[members[0]], others=len(members) - 1)


def worded(text: str, kind: str) -> str:
    """A bare number would be taken for a group's, so it gets a word before it."""
    return f"{kind} {text}" if text.lstrip("-").replace(".", "", 1).isdigit() else text
