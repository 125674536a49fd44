"""Loads the C++ extension, which needs graph-tool's symbols to be loaded first."""

import gt_wsbm._graph_tool  # noqa: F401
from gt_wsbm import _core as core

__all__ = ["core"]
