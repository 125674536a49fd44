"""Loads the C++ extension, which needs graph-tool's symbols to be loaded first."""

import numpy as np

from gt_wsbm._graph_tool import gt, shared_generator

# isort: split
from gt_wsbm import _core as core

__all__ = ["core", "draw_seed"]


def draw_seed() -> int:
    """A seed from graph-tool's generator, so that ``gt.seed_rng`` repeats it."""
    if "random" in core.graph_tool_parts:
        return core.draw_seed(shared_generator())
    # Without its header, the generator can be reached only through a function that uses it.
    order = gt.shuffle_partition_labels(np.arange(24))
    return int(np.random.SeedSequence(list(map(int, order))).generate_state(1, np.uint64)[0])
