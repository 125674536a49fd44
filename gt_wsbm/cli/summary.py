"""A fit in brief: ``summary.json``, and the same for the terminal."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm.cli.console import Console
from gt_wsbm.io.wording import quoted
from gt_wsbm.saved.fits import versions
from gt_wsbm.states.access import is_nested, memberships, problem_of


def summarise(state: Any, posterior: Any = None) -> dict[str, Any]:
    problem, info = problem_of(state), state.fit_info
    choices = {choice["covariate"]: choice for choice in info.get("choices", [])}
    weights = []
    for covariate in problem.covariates:
        choice = choices.get(covariate.name, {})
        weights.append(
            {
                "name": covariate.name,
                "model": covariate.model.name,
                "parameters": {
                    k: np.asarray(v).tolist() for k, v in covariate.rec_params().items()
                },
                **{key: choice[key] for key in ("margin", "candidates") if key in choice},
            }
        )
    summary = {
        "nodes": problem.num_nodes,
        "edges": problem.num_edges,
        "directed": problem.directed,
        "entropy": float(state.entropy()),
        "groups_per_level": [len(np.unique(level)) for level in memberships(state)],
        "weights": weights,
        "nested": is_nested(state),
        "degree_corrected": problem.deg_corr,
        **{key: info.get(key) for key in ("seed", "effort", "seconds", "stopped_early")},
        "reading": state.g.gp["reading"].splitlines() if "reading" in state.g.gp else [],
        "versions": versions(),
    }
    if posterior is not None:
        chains, samples = np.shape(posterior.entropy)
        summary["posterior"] = {
            "chains": chains,
            "samples": samples,
            "r_hat": float(posterior.r_hat),
            "ess": float(posterior.ess),
            "mean_confidence": float(np.mean(posterior.confidence_in(state))),
        }
    return summary


def print_fit(summary: dict[str, Any], console: Console) -> None:
    console.say()
    for weight in summary["weights"]:
        console.say(f"Model of {quoted(weight['name'])}: {weight['model']}{_choice(weight)}.")
    console.say(f"Description length: {summary['entropy']:,.2f} nats (seed {summary['seed']}).")
    if summary["stopped_early"]:
        console.say("The search was stopped early; --resume continues it.")
    console.say()
    groups = summary["groups_per_level"]
    members = [summary["nodes"], *groups]
    rows = [(str(level), f"{members[level]:,}", f"{count:,}") for level, count in enumerate(groups)]
    console.table(("level", "members", "groups"), rows, left=0)
    console.say()


def _choice(weight: dict[str, Any]) -> str:
    if "candidates" not in weight:
        return ""
    rivals = {name: nats for name, nats in weight["candidates"].items() if name != weight["model"]}
    if not rivals or weight["margin"] is None:
        return ", the only one that suits the values"
    return f", chosen by {weight['margin']:,.1f} nats over {min(rivals, key=rivals.__getitem__)}"


def print_posterior(summary: dict[str, Any], console: Console) -> None:
    posterior = summary["posterior"]
    console.say(
        f"Posterior: mean confidence {posterior['mean_confidence']:.2f}, split R-hat "
        f"{posterior['r_hat']:.2f}, effective sample size {posterior['ess']:,.0f}."
    )
