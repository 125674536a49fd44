"""The findings that weigh the fit against a rival."""

from __future__ import annotations

from collections.abc import Iterator

from gt_wsbm.findings.finding import Finding, Part, in_nats
from gt_wsbm.findings.inquiry import CLEAR, SIZE_CLASSES, TIE, Inquiry
from gt_wsbm.selection.odds import evidence_on_own_groups, weight_evidence


def weights_matter(fit: Inquiry) -> Iterator[Finding]:
    problem, bound = fit.problem, ""
    if not problem.covariates:
        yield Finding("No weights were used:", "the groups rest on the edges alone.")
    if not (problem.covariates and problem.num_edges) or fit.group_counts[0] == 1:
        return
    if (evidence := fit.answer(weight_evidence)) is None:
        evidence = evidence_on_own_groups(fit.state)
        bound = "up to " if evidence > 0 else "at least "
    lead, rival = [bound, in_nats(evidence)], "weights that ignore the groups"
    if evidence >= CLEAR:
        better = ["This fit is better by ", lead, f" than one with {rival}."]
        yield Finding("The weights matter:", "they depend on the groups.", better)
    elif evidence > -TIE:
        close = ["only ", lead, f" separate this fit from {rival}."]
        yield Finding("It is unclear whether the weights matter:", close)
    else:
        worse = [f"{rival} are better by ", lead, "."]
        cause = "The model may not suit them, or the search may have fallen short."
        yield Finding("The weights do not tell these groups apart:", worse, cause)


def layers_differ(fit: Inquiry) -> Iterator[Finding]:
    if (evidence := fit.layer_evidence()) is not None:
        test = "That weighs telling the layers apart against pooling them all."
        yield _verdict("the layers differ", "the layers are alike", evidence, test)


def annotations_relate(fit: Inquiry) -> Iterator[Finding]:
    if (evidence := fit.annotation_evidence()) is not None:
        claim = "the annotations {}relate to the groups"
        yield _verdict(claim.format(""), claim.format("do not "), evidence)


def _verdict(claim: str, opposite: str, evidence: float, explanation: str = "") -> Finding:
    if abs(evidence) < TIE:
        return Finding(f"It is unclear whether {claim}", f"({evidence:+.1f} nats).", explanation)
    heading = (claim if evidence > 0 else opposite).capitalize()
    return Finding(f"{heading},", ["by ", in_nats(evidence), "."], explanation)


def correction_helps(fit: Inquiry) -> Iterator[Finding]:
    flag, gain = Part("code", "--strength-correction"), fit.correction_gain()
    remedy = ["In Python, fit again with ", Part("code", "strength_corr=True"), "."]
    if gain is not None and gain > TIE:
        saving = [flag, " would shorten the description by at least ", in_nats(gain)]
        cause = ": without it, groups in part sort the nodes by size."
        yield Finding("Strength correction would fit better.", [saving, cause], remedy)
    elif gain is None and any(share > SIZE_CLASSES for share in fit.unweighed_shares()):
        hope = ["Strength correction may give better groups. ", remedy]
        yield Finding("The groups largely sort the nodes by size;", ["try ", flag, "."], hope)
