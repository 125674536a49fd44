"""``gt-wsbm models``."""

from __future__ import annotations

import textwrap
from argparse import Namespace

from gt_wsbm.cli.console import Console
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.models.registry import describe_models


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    rows = describe_models()
    console.result(
        [dict(zip(("name", "support", "options", "use"), row, strict=True)) for row in rows]
    )
    indent = " " * (2 + max(len(name) for name, *_ in rows))
    for name, support, options, use in rows:
        console.say(f"{name:{len(indent)}}{support}")
        for text in (use, options and f"options: {options}"):
            for line in textwrap.wrap(text, 100 - len(indent)):
                console.say(indent + line)
    console.say()
    console.say("Options follow the name after colons: --model logit-normal:bounds=0,5:conjugate")
