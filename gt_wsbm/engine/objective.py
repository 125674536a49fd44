"""From graph-tool's ``entropy_args`` to the weight of each term of the description length."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

from gt_wsbm._checks import flag, number, refuse_keywords
from gt_wsbm.engine.problem import Problem

_SWITCHES = (
    "adjacency",
    "dl",
    "partition_dl",
    "degree_dl",
    "edges_dl",
    "recs",
    "recs_dl",
    "Bfield",
)

# As graph-tool 3 spells them.
_NEWER_NAMES = {"rec": "recs", "rec_dl": "recs_dl"}

# graph-tool's other variants of the model, and the one value of each that is ours.
_FIXED = {
    "dense": False,
    "multigraph": True,
    "exact": True,
    "deg_entropy": True,
    "degree_dl_kind": "distributed",
}

DEFAULT_ARGS: Mapping[str, Any] = dict.fromkeys(_SWITCHES, True) | {"beta_dl": 1.0} | _FIXED


class TermWeights(NamedTuple):
    """What the terms of one level are multiplied by."""

    edges: float
    degrees: float
    partition: float
    covariates: float


class Objective(NamedTuple):
    base: TermWeights
    upper: TermWeights
    closing: TermWeights

    def flat(self) -> tuple[float, ...]:
        return self.base + self.upper + self.closing


def checked(args: Mapping[str, Any], level: int = 0) -> dict[str, Any]:
    """The given ``entropy_args``, or an error that names the one that is not supported."""
    if not isinstance(args, Mapping):
        raise TypeError(f"entropy_args must be a dict, not {args!r}")
    args = {_NEWER_NAMES.get(name, name): value for name, value in args.items()}
    upper = "the upper levels take no arguments"
    refuse_keywords(
        "entropy",
        {name: value for name, value in args.items() if name not in DEFAULT_ARGS},
        DEFAULT_ARGS,
        {"hentropy_args": upper, "hentropy_args_top": upper, "propagate": "use the nested state"},
    )
    for name, value in args.items():
        if name in _SWITCHES:
            flag(name, value)
        elif name == "beta_dl":
            number(name, value, most=sys.float_info.max)
        elif value != (fixed := _FIXED[name] or (name == "dense" and level > 0)):
            raise ValueError(f"entropy: {name}={value!r} is not supported, only {fixed!r}")
    return dict(args)


def make_objective(
    problem: Problem, nested: bool, args: Mapping[str, Any] | None = None
) -> Objective:
    """As in graph-tool, the switches act on level 0, except ``beta_dl`` and here ``recs``."""
    args = {**DEFAULT_ARGS, **(args or {})}
    beta, prior = args["beta_dl"], args["beta_dl"] * args["dl"]
    structure, recs = float(problem.describes_edges), float(args["recs"])
    base = TermWeights(
        structure * args["adjacency"],
        structure * prior * args["degree_dl"],
        prior * args["partition_dl"],
        recs,
    )
    upper = TermWeights(structure * beta, 0.0, beta, recs * beta)
    closing = TermWeights(
        structure * prior * args["edges_dl"], 0.0, 0.0, recs * prior * args["recs_dl"]
    )
    return Objective(base, upper, upper if nested else closing)
