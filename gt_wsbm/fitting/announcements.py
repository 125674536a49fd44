"""What ``fit`` says of its choices, through the logger ``"gt_wsbm"``."""

from __future__ import annotations

import logging
import sys

from gt_wsbm.search.record import Record

logger = logging.getLogger("gt_wsbm")


class _StandardError(logging.Handler):
    """Shows the messages, unless the user's own handlers already show them on the terminal."""

    def emit(self, record: logging.LogRecord) -> None:
        others = logger.handlers + logging.root.handlers * logger.propagate
        streams = [getattr(each, "stream", None) for each in others if each.level <= record.levelno]
        if sys.stderr is not None and not {id(sys.stderr), id(sys.stdout)} & set(map(id, streams)):
            print(self.format(record), file=sys.stderr)


logger.addHandler(_StandardError())
logger.setLevel(logger.level or logging.INFO)

_CORRECTIONS = {
    False: "no strength correction",
    True: "strength correction",
    "shared": "strength correction shared by the layers",
}


def announce(record: Record) -> None:
    """What ``"auto"`` chose, in a line each."""
    for choice in record.choices:
        line = f"auto: {choice.model!r} for {choice.covariate!r}, {_lead(choice.margin)}"
        if choice.strength_margin is not None:
            lead = _lead(choice.strength_margin, "none" if choice.strength_corr else "it")
            line += f"; {_CORRECTIONS[choice.strength_corr]}, {lead}"
        logger.info(line)
    if (edges := record.structure) and edges.margin is not None:
        logger.info(f"auto: {edges.model!r} for the edges, {_lead(edges.margin)}")


def _lead(margin: float | None, rival: str = "the next") -> str:
    return "the only candidate" if margin is None else f"{margin:,.1f} nats ahead of {rival}"
