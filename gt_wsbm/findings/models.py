"""The findings on the models and corrections, and on how sure each choice of them is."""

from __future__ import annotations

from collections.abc import Iterator

from gt_wsbm.analysis.numerals import percent
from gt_wsbm.findings.finding import Finding, Part, Text, in_nats
from gt_wsbm.findings.inquiry import CLEAR, SIZE_CLASSES, TIE, Inquiry
from gt_wsbm.io.wording import counted, listed
from gt_wsbm.search.record import Decision


def of_weights(fit: Inquiry) -> Iterator[Finding]:
    record, is_compared = fit.record, fit.comparison is not None
    risk = "A model that does not suit the weights can make up groups; "
    advice: Text = [risk, Part("code", "gt-wsbm compare"), " ranks its rivals."]
    for covariate in fit.problem.covariates:
        name, model = Part("name", covariate.name), covariate.model.name
        heading: Text = ["Model of ", name, ":"]
        if choice := record.choice_for(covariate.name):
            yield _chosen(heading, ["model for ", name], choice)
        elif is_compared or covariate.name in record.automatic:
            yield Finding(heading, f"{model}.")
        else:
            yield Finding(heading, f"{model}.", ["The model was given, not chosen. ", advice])
            advice = ""


def of_edges(fit: Inquiry) -> Iterator[Finding]:
    problem = fit.problem
    if choice := fit.record.structure:
        yield _chosen("Model of the edges:", "model for the edges", choice)
    elif not problem.model_of_edges.describes_edges:
        yield Finding("Every pair of nodes has an edge,", "so only the weights shape the groups.")
    if names := problem.layer_names:
        test = [" ", Part("code", "wsbm.layer_evidence"), " asks whether they differ."]
        shared = ["They share these groups.", "" if fit.may_search else test]
        heading = f"{counted(len(names), 'layer')} ({problem.layer_model}):"
        yield Finding(heading, f"{listed(names)}.", shared if len(names) > 1 else "")


def compared(fit: Inquiry) -> Iterator[Finding]:
    if fit.comparison is None:
        return
    lengths = fit.comparison["description_length"].dropna().sort_values(kind="stable")
    if len(lengths) > 1:
        margin, (best, rival) = lengths.iloc[1] - lengths.iloc[0], lengths.index[:2]
        text = [f"{best}, ahead of {rival} by ", _margin(margin), "."]
        yield Finding("Best model compared:", text, _sureness("model among those compared", margin))


def _chosen(heading: Text, subject: Text, choice: Decision) -> Finding:
    if choice.rival is None or choice.margin is None:
        return Finding(heading, f"{choice.model}, the only candidate.")
    lead = _margin(choice.margin, f" over {choice.rival}")
    text = [f"{choice.model}, chosen by ", lead, "."]
    return Finding(heading, text, _sureness(subject, choice.margin))


def _margin(margin: float, over: str = "") -> Text:
    return [in_nats(margin), over, " (a tie)" * int(margin < TIE)]


def _sureness(subject: Text, margin: float) -> Text:
    verdict = "clear."
    if margin < TIE:
        verdict = "a tie, so rely only on what both fits show."
    elif margin < CLEAR:
        verdict = "narrow, and another run of the search might reverse it."
    return ["The choice of ", subject, f" is {verdict}"]


def strengths(fit: Inquiry) -> Iterator[Finding]:
    for covariate in fit.problem.covariates:
        name, corrected = Part("name", covariate.name), covariate.strength
        verdict = f"{'Corrected' if corrected else 'Not corrected'} for the nodes’ strength"
        verdict += ", alike in all layers" * (corrected == "shared")
        if (margin := fit.strength_margin(covariate.name)) is not None:
            effect = f"the correction {'saves' if corrected else 'would cost'} "
            sureness = _sureness(["strength correction for ", name], margin)
            yield Finding(f"{verdict}:", [effect, _margin(margin), " for ", name, "."], sureness)
        elif corrected:
            yield Finding(verdict, ["(", name, ")."])
        share = fit.strength_explained.get(covariate.name)
        if share is not None and fit.group_counts[0] > 1:
            meaning = "That is the share of the differences between their usual weights."
            if share > SIZE_CLASSES and not corrected and (margin or 0) < CLEAR:
                meaning += " The groups may be largely classes of size."
            heading = f"The groups explain {percent(share)} of the variance of the nodes’ strength"
            yield Finding(heading, ["(", name, ")."], meaning)


def corrections(fit: Inquiry) -> Iterator[Finding]:
    problem, correction = fit.problem, Part("term", "correction")
    parts = ["each node’s number of edges"] * (problem.deg_corr and problem.describes_edges)
    for covariate in problem.covariates:
        by_layer = covariate.strength is True and problem.strata is not None
        own = ["each node’s strength" + " in each layer" * by_layer] * bool(covariate.strength)
        own += [regressor.name for regressor in covariate.regressors]
        own += ["a given offset"] * (covariate.offset is not None)
        own += ["each edge’s number of trials"] * (covariate.trials is not None)
        parts += [f"{', '.join(own)} ({covariate.name})"] * bool(own)
    is_weighed = all(fit.strength_margin(each.name) is not None for each in problem.covariates)
    if parts:
        meaning = ["The groups show what remains after this ", correction, "."]
        if any(each.regressors for each in problem.covariates):
            meaning += [" See the regressors’ ", Part("link", "coefficients", "model"), "."]
        yield Finding("Corrected for:", f"{'; '.join(parts)}.", meaning)
    elif is_weighed and (fit.record.structure or not problem.describes_edges):
        text = ["no ", correction, " for the nodes’ sizes shortened the description."]
        yield Finding("Nothing was corrected for:", text)
    else:
        size = Part("term", "size", "correction")
        text = ["so nodes may be grouped by their ", size, " as well as by whom they meet."]
        yield Finding("Nothing was corrected for,", text)
