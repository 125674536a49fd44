"""The findings as HTML."""

from __future__ import annotations

from collections.abc import Iterable

from gt_wsbm.findings.finding import Finding, Part, Text
from gt_wsbm.reporting.markup import Markup, join, tag


def findings_html(findings: Iterable[Finding]) -> Markup:
    """The warnings come first."""
    warnings, items = [], []
    for each in findings:
        heading, text = _html(each.heading), _html([" ", each.text, " ", each.explanation])
        if each.is_warning:
            warnings.append(tag("p", tag("strong", "Warning: "), heading, text, class_="warning"))
        else:
            items.append(tag("li", tag("strong", heading), text))
    return join([*warnings, tag("ul", *items, class_="findings")])


def _html(text: Text) -> Markup:
    if not isinstance(text, Part):
        return join([text] if isinstance(text, str) else map(_html, text))
    if text.kind in ("name", "code"):
        return tag("bdi" if text.kind == "name" else "code", text.text)
    anchor = "term-" * (text.kind == "term") + (text.target or text.text)
    return tag("a", text.text, href=f"#{anchor}")
