import pytest
from hypothesis import settings

from gt_wsbm._graph_tool import gt

settings.register_profile("repeatable", derandomize=True, database=None, deadline=None)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def seeded():
    """What a test draws from graph-tool's generator does not depend on the tests before it."""
    gt.seed_rng(1)
