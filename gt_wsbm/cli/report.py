"""``gt-wsbm report``."""

from __future__ import annotations

from argparse import Namespace

import gt_wsbm
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.results import REPORT
from gt_wsbm.cli.saved import open_to_show
from gt_wsbm.cli.signals import Interrupts


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    state, shown, output = open_to_show(arguments, REPORT)
    console.stage("Writing the report")
    gt_wsbm.report(state, output, **shown)
    console.say(f"Wrote {output}")
    console.result({"output": str(output)})
