"""A fit in brief: ``summary.json``, and the same for the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import gt_wsbm
from gt_wsbm.analysis.verdicts import MOST_SEARCHED, SIZE_CLASSES, TIE, asked_once
from gt_wsbm.cli.console import Console
from gt_wsbm.engine.problem import Problem
from gt_wsbm.io.wording import counted, listed, quoted
from gt_wsbm.saved.fits import versions
from gt_wsbm.selection.correction import correction_gain
from gt_wsbm.selection.effects import strength_explained
from gt_wsbm.states.access import is_nested, memberships, problem_of
from gt_wsbm.states.names import as_text

Summary = dict[str, Any]


def summarise(state: Any) -> Summary:
    problem, info = problem_of(state), state.fit_info
    summary = {
        "nodes": problem.num_nodes,
        "edges": problem.num_edges,
        "directed": problem.directed,
        "entropy": float(state.entropy()),
        "groups_per_level": [len(np.unique(level)) for level in memberships(state)],
        "weights": list(_weights(state, problem)),
        "nested": is_nested(state),
        "degree_corrected": problem.deg_corr,
        "edge_model": problem.edge_model,
        **{key: info.get(key) for key in ("seed", "effort", "seconds", "stopped_early")},
        **{key: info[key] for key in ("structure", "observations") if key in info},
        "reading": state.g.gp["reading"].splitlines() if "reading" in state.g.gp else [],
        "warnings": list(info.get("warnings", [])),
        "versions": versions(),
    }
    if problem.ec is not None:
        summary["layers"] = {"names": list(problem.layer_names), "model": problem.layer_model}
    if problem.fixed is not None:
        groups = problem.fixed.of_groups(memberships(state)[0])
        named = {
            as_text(problem.fixed.names[k]): r for r, k in enumerate(groups.tolist()) if k >= 0
        }
        summary["fixed_groups"] = named
    if problem.annotations is not None:
        codes, labels = problem.annotations.codes, len(problem.annotations.names)
        summary["annotations"] = {"labels": labels, "missing": int(np.sum(codes < 0))}
    return summary


def _weights(state: Any, problem: Problem) -> Iterator[Summary]:
    choices = {choice["covariate"]: choice for choice in state.fit_info.get("choices", [])}
    explained = strength_explained(state)
    for covariate, strength in zip(problem.covariates, state.strength_corr, strict=True):
        choice, name = choices.get(covariate.name, {}), covariate.name
        weight = {
            "name": name,
            "model": covariate.model.name,
            "parameters": {k: np.asarray(v).tolist() for k, v in covariate.rec_params().items()},
            **{k: choice[k] for k in ("margin", "candidates", "strength_margin") if k in choice},
            "strength_corrected": strength,
            "strength_explained": explained.get(name),
        }
        if covariate.effects is not None and covariate.effects.design.regressors:
            weight["coefficients"] = gt_wsbm.coefficients(state, name).to_dict("index")
        yield weight


def further_findings(state: Any, summary: Summary, seed: int, threads: int | None) -> Summary:
    """The entries that each take a search of their own, where that is soon done."""
    if summary["stopped_early"] or summary["edges"] > MOST_SEARCHED:
        return {}
    findings: Summary = {}
    if _uncorrected(summary) and summary["groups_per_level"][0] > 1:
        findings["correction_gain"] = asked_once(correction_gain, state, threads=threads)
    if len(summary.get("layers", {}).get("names", ())) > 1:
        evidence = asked_once(gt_wsbm.layer_evidence, state, seed=seed, threads=threads)
        findings["layers"] = summary["layers"] | {"evidence": evidence}
    if "annotations" in summary:
        evidence = asked_once(gt_wsbm.annotation_evidence, state, seed=seed, threads=threads)
        findings["annotations"] = summary["annotations"] | {"evidence": evidence}
    return findings


def _uncorrected(summary: Summary) -> list[Summary]:
    """The weights that could be corrected for strength, where nobody has weighed that."""
    return [
        weight
        for weight in summary["weights"]
        if weight["strength_explained"] is not None
        and not weight["strength_corrected"]
        and weight.get("strength_margin") is None
    ]


def posterior_summary(confidence: Any) -> Summary:
    return {**confidence.summary, "mean_confidence": float(confidence.probability[0].mean())}


def print_fit(summary: Summary, console: Console) -> None:
    console.say()
    for weight in summary["weights"]:
        console.say(f"Model of {quoted(weight['name'])}: {weight['model']}{_choice(weight)}.")
        if text := _strength(weight, summary["groups_per_level"][0]):
            console.say(f"  {text}")
    if structure := summary.get("structure"):
        console.say(f"Model of the edges: {structure['model']}{_choice(structure)}.")
    elif summary["edge_model"] == "complete":
        console.say("Every pair of nodes has an edge, so only the weights shape the groups.")
    if layers := summary.get("layers"):
        names = layers["names"]
        console.say(f"{counted(len(names), 'layer')} ({layers['model']}): {listed(names)}.")
    console.say(f"Description length: {summary['entropy']:,.2f} nats (seed {summary['seed']}).")
    if summary["stopped_early"]:
        console.say("The search was stopped early; --resume continues it.")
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
        _print_coefficients(weight, console)


def _choice(choice: Summary) -> str:
    if "candidates" not in choice:
        return ""
    rivals = {name: nats for name, nats in choice["candidates"].items() if name != choice["model"]}
    if not rivals or choice["margin"] is None:
        return ", the only candidate"
    margin, rival = choice["margin"], min(rivals, key=rivals.__getitem__)
    return f", chosen by {margin:,.1f} nats over {rival}" + " (a tie)" * (margin < TIE)


def _strength(weight: Summary, groups: int) -> str:
    corrected, margin = weight["strength_corrected"], weight.get("strength_margin")
    sentences = []
    if corrected or margin is not None:
        verdict = "Corrected" if corrected else "Not corrected"
        scope = ", alike in all layers" * (corrected == "shared")
        effect = "saves" if corrected else "would cost"
        lead = "" if margin is None else f": the correction {effect} {margin:,.1f} nats"
        lead += " (a tie)" * (margin is not None and margin < TIE)
        sentences.append(f"{verdict} for the nodes' strength{scope}{lead}.")
    if weight["strength_explained"] is not None and groups > 1:
        share = weight["strength_explained"]
        sentences.append(f"The groups explain {share:.0%} of the variance of the nodes' strength.")
    return " ".join(sentences)


def _print_coefficients(weight: Summary, console: Console) -> None:
    if coefficients := weight.get("coefficients"):
        rows = [
            (name, f"{each['estimate']:.4g}", f"{each['standard_error']:.2g}")
            for name, each in coefficients.items()
        ]
        header = f"regressor of {quoted(weight['name'])}", "estimate", "standard error"
        console.table(header, rows)
        console.say()


def print_findings(summary: Summary, console: Console) -> None:
    if (gain := summary.get("correction_gain")) is not None:
        if gain > TIE:
            console.say(
                f"--strength-correction would shorten the description by at least {gain:,.1f} "
                "nats: without it, groups in part sort the nodes by size."
            )
    elif any(weight["strength_explained"] > SIZE_CLASSES for weight in _uncorrected(summary)):
        console.say("The groups largely sort the nodes by size; try --strength-correction.")
    if (evidence := summary.get("layers", {}).get("evidence")) is not None:
        console.say(_verdict("the layers differ", "the layers are alike", evidence))
    if (evidence := summary.get("annotations", {}).get("evidence")) is not None:
        claim = "the annotations {}relate to the groups"
        console.say(_verdict(claim.format(""), claim.format("do not "), evidence))


def _verdict(claim: str, opposite: str, evidence: float) -> str:
    if abs(evidence) < TIE:
        return f"It is unclear whether {claim} ({evidence:+.1f} nats)."
    return f"{(claim if evidence > 0 else opposite).capitalize()}, by {abs(evidence):,.1f} nats."


def print_posterior(posterior: Summary, console: Console) -> None:
    figures = [f"mean confidence {posterior['mean_confidence']:.2f}"]
    if posterior["worst_r_hat"] is not None:
        figures.append(f"largest R-hat {posterior['worst_r_hat']:.2f}")
    if posterior["ess"] is not None:
        figures.append(f"effective sample size {posterior['ess']:,.0f}")
    console.say(f"Posterior: {', '.join(figures)}.")
