"""``gt-wsbm draw``."""

from __future__ import annotations

from argparse import Namespace

from gt_wsbm.cli.console import Console
from gt_wsbm.cli.results import DRAWING
from gt_wsbm.cli.saved import open_to_show
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.columns import require_column
from gt_wsbm.states.access import problem_of

_SUFFIXES = (".pdf", ".svg", ".png", ".eps", ".ps")


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    state, shown, output = open_to_show(arguments, DRAWING)
    if output.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"--out {output} should end in one of {', '.join(_SUFFIXES)}")
    weights = [covariate.name for covariate in problem_of(state).covariates]
    rec = 0 if arguments.weight is None else require_column(weights, arguments.weight, "--weight")
    layer = arguments.layer[0] if len(arguments.layer or ()) == 1 else arguments.layer
    console.stage("Drawing")
    shown.pop("title", None)
    shown["level"] = Inquiry(state).leading_level
    state.draw(output=output, rec=rec, relative=arguments.relative, layer=layer, **shown)
    console.say(f"Wrote {output}")
    console.result({"output": str(output)})
