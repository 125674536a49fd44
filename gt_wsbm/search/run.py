"""The old spelling of ``Found.refitted``, for layers/prices.py."""

from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.search.found import Found


def refitted_to(problem: Problem, levels: list[Labels], nested: bool) -> Found:
    return Found(problem, levels, nested).refitted()
