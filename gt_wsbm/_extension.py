"""Loads the C++ extension, which needs graph-tool's symbols to be loaded first."""

from gt_wsbm._graph_tool import shared_generator

# isort: split
from gt_wsbm import _core as core

__all__ = ["core", "draw_seed"]


def draw_seed() -> int:
    """A seed from graph-tool's generator, so that ``gt.seed_rng`` repeats it."""
    return core.draw_seed(shared_generator())
