import sys

import pytest
from hypothesis import settings

from gt_wsbm._graph_tool import gt

settings.register_profile("repeatable", derandomize=True, database=None, deadline=None)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def seeded():
    """What a test draws from graph-tool's generator does not depend on the tests before it."""
    gt.seed_rng(1)


def construct_as_today(self, g=None, *args, _construct=gt.Graph.__init__, **kwargs):
    """Lets tests write ``gt.Graph(5)`` and ``gt.Graph(edges)``. The package gets no such help."""
    caller = sys._getframe(1).f_globals["__name__"]
    if g is None or isinstance(g, gt.Graph) or caller.startswith("gt_wsbm"):
        return _construct(self, g, *args, **kwargs)
    _construct(self, None, *args, **kwargs)
    if not hasattr(g, "__index__"):
        self.add_edge_list(g)
    elif g:
        self.add_vertex(int(g))


try:
    gt.Graph(1)
except AttributeError:
    gt.Graph.__init__ = construct_as_today
