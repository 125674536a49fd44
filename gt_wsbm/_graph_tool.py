"""The one place that imports graph-tool: use ``from gt_wsbm._graph_tool import gt``."""

import warnings

from gt_wsbm import _installation

_installation.check()

with warnings.catch_warnings():
    # graph-tool warns of each part of drawing that it lacks, such as GTK for windows. Fitting needs
    # none of them, and gt_wsbm.plot names what it misses.
    warnings.filterwarnings("ignore", module=r"graph_tool\.(draw|all)")
    warnings.filterwarnings("ignore", message=r"(?s).*\b(gi|Gtk|GTK)\b")
    # graph_tool.inference fails with a circular import unless graph_tool.draw comes first.
    import graph_tool.draw  # noqa: I001
    import graph_tool.all as gt

# The generator that gt.seed_rng seeds.
shared_generator = graph_tool._get_rng

__all__ = ["gt", "shared_generator"]
