"""A fit in brief: ``summary.json``, and the same for the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import gt_wsbm
from gt_wsbm.analysis.labels import fixed_names
from gt_wsbm.cli.console import Console
from gt_wsbm.findings.catalogue import Stage, findings
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import quoted
from gt_wsbm.saved.fits import versions
from gt_wsbm.states.access import is_nested
from gt_wsbm.states.names import as_text

Summary = dict[str, Any]


def summarise(fit: Inquiry, command: str) -> Summary:
    state, problem, record, settings = fit.state, fit.problem, fit.record, fit.record.settings
    summary = {
        "nodes": problem.num_nodes,
        "edges": problem.num_edges,
        "directed": problem.directed,
        "entropy": float(state.entropy()),
        "groups_per_level": fit.group_counts,
        **({} if fit.is_hurried else {"main_groups": _main_groups(fit)}),
        "weights": list(_weights(fit)),
        "nested": is_nested(state),
        "degree_corrected": problem.deg_corr,
        "edge_model": problem.edge_model,
        "seed": settings.seed,
        "effort": settings.effort,
        "restarts": settings.restarts,
        "settings": record.request | record.search_keywords,
        "command": command,
        "seconds": record.seconds,
        "stopped_early": record.stopped_early,
        "reading": state.g.gp["reading"].splitlines() if "reading" in state.g.gp else [],
        "warnings": list(record.warnings),
        "versions": versions(),
    }
    if record.structure:
        summary["structure"] = record.structure.info()
    if settings.observations is not None:
        summary["observations"] = settings.observations
    if problem.ec is not None:
        summary["layers"] = {"names": list(problem.layer_names), "model": problem.layer_model}
    if problem.fixed is not None:
        given = enumerate(fixed_names(fit, 0) or ())
        summary["fixed_groups"] = {as_text(name): r for r, name in given if name is not None}
    if problem.annotations is not None:
        codes, labels = problem.annotations.codes, len(problem.annotations.names)
        summary["annotations"] = {"labels": labels, "missing": int(np.sum(codes < 0))}
    return summary


def _main_groups(fit: Inquiry) -> Summary:
    return {
        "count": len(fit.main_sizes),
        "sizes": fit.main_sizes.tolist(),
        "explained": fit.explained(len(fit.main_sizes)),
        "alternatives": fit.alternatives,
        "chosen_by": "user" if fit.is_main_given else "data",
        "gaps": [[each.first, each.second] for each in fit.boundaries if each.is_gap],
        "gradients": [[each.first, each.second] for each in fit.boundaries if not each.is_gap],
    }


def _weights(fit: Inquiry) -> Iterator[Summary]:
    for covariate in fit.problem.covariates:
        name = covariate.name
        weight: Summary = {
            "name": name,
            "model": covariate.model.name,
            "parameters": {k: np.asarray(v).tolist() for k, v in covariate.rec_params().items()},
            "strength_corrected": covariate.strength,
            "strength_explained": fit.strength_explained.get(name),
        }
        if choice := fit.record.choice_for(name):
            weight |= {"margin": choice.margin, "candidates": choice.candidates}
            if choice.strength_corr is not None:
                weight["strength_margin"] = choice.strength_margin
        if covariate.regressors:
            weight["coefficients"] = gt_wsbm.coefficients(fit.state, name).to_dict("index")
        yield weight


def searched_evidence(fit: Inquiry, summary: Summary) -> Summary:
    """The entries that each take a search of their own."""
    entries: Summary = {}
    if (gain := fit.correction_gain()) is not None:
        entries["correction_gain"] = gain
    if (evidence := fit.layer_evidence()) is not None:
        entries["layers"] = summary["layers"] | {"evidence": evidence}
    if (evidence := fit.annotation_evidence()) is not None:
        entries["annotations"] = summary["annotations"] | {"evidence": evidence}
    return entries


def print_findings(fit: Inquiry, stage: Stage, console: Console) -> None:
    for finding in findings(fit, stage):
        console.say(finding.line())


def print_fit(fit: Inquiry, summary: Summary, console: Console) -> None:
    console.say()
    if not fit.is_hurried:
        print_findings(fit, "main", console)
        console.say()
    print_findings(fit, "fit", console)
    console.say(f"Description length: {summary['entropy']:,.2f} nats (seed {summary['seed']}).")
    console.say()
    groups = summary["groups_per_level"]
    members = [summary["nodes"], *groups]
    rows = [(str(level), f"{members[level]:,}", f"{count:,}") for level, count in enumerate(groups)]
    console.table(("level", "members", "groups"), rows, left=0)
    console.say()
    if fixed := summary.get("fixed_groups"):
        console.table(("fixed as", "group"), [(name, str(r)) for name, r in fixed.items()])
        console.say()
    for weight in summary["weights"]:
        if coefficients := weight.get("coefficients"):
            estimates = [
                (name, f"{each['estimate']:.4g}", f"{each['standard_error']:.2g}")
                for name, each in coefficients.items()
            ]
            header = f"regressor of {quoted(weight['name'])}", "estimate", "standard error"
            console.table(header, estimates)
            console.say()


def print_posterior(posterior: Summary, console: Console) -> None:
    figures = [f"mean confidence {posterior['mean_confidence']:.2f}"]
    if posterior["worst_r_hat"] is not None:
        figures.append(f"largest R-hat {posterior['worst_r_hat']:.2f}")
    if posterior["ess"] is not None:
        figures.append(f"effective sample size {posterior['ess']:,.0f}")
    console.say(f"Posterior: {', '.join(figures)}.")
