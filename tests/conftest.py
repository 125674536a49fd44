import os
import signal
from pathlib import Path

import older_graph_tool
import pytest
from hypothesis import settings

import gt_wsbm
from gt_wsbm._graph_tool import gt

settings.register_profile("repeatable", derandomize=True, database=None, deadline=None)
settings.load_profile("repeatable")

# A shell's background job ignores Ctrl-C, which some tests send.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
older_graph_tool.catch_up()

# When an installed package is tested, child processes must not find the checkout's sources first.
if Path(gt_wsbm.__file__).parents[1] != Path(__file__).parents[1]:
    os.environ["PYTHONSAFEPATH"] = "1"


@pytest.fixture(autouse=True)
def seeded():
    """What a test draws from graph-tool's generator does not depend on the tests before it."""
    gt.seed_rng(1)
