"""What the installed graph-tool lacks. A test is skipped for these reasons only."""

import math
import sys

import pytest

from gt_wsbm._extension import core
from gt_wsbm._graph_tool import gt


def _counts_degree_sequences():
    library = sys.modules[gt.BlockState.__module__].libinference
    library.init_q_cache(100)
    return math.isclose(math.exp(library.log_q(10, 4)), 23)


HAS_MULTILEVEL = "multilevel" in core.graph_tool_parts
HAS_EXACT_DEGREE_PRIOR = _counts_degree_sequences()
WARM_SWEEPS = ["mcmc", "gibbs", "multiflip_mcmc", *["multilevel_mcmc"] * HAS_MULTILEVEL]
"""Those that take a finite beta."""

needs_multilevel = pytest.mark.skipif(
    not HAS_MULTILEVEL, reason="its multilevel loop does not fit our states"
)
needs_entropy_args = pytest.mark.skipif(
    not hasattr(gt.BlockState, "get_entropy_args"), reason="its states hold no entropy_args"
)
