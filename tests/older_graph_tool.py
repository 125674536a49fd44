"""Lets tests build their graphs as today's graph-tool allows. The package gets no such help."""

import sys

from gt_wsbm._graph_tool import gt


def _is_for_a_test():
    return not sys._getframe(2).f_globals["__name__"].startswith("gt_wsbm")


def _construct(self, g=None, *args, _original=gt.Graph.__init__, **kwargs):
    """``gt.Graph(5)`` and ``gt.Graph(edges)``."""
    if g is None or isinstance(g, gt.Graph) or not _is_for_a_test():
        return _original(self, g, *args, **kwargs)
    _original(self, None, *args, **kwargs)
    if not hasattr(g, "__index__"):
        self.add_edge_list(g)
    elif g:
        self.add_vertex(int(g))


def _add_edge_list(self, *args, eprops=None, _original=gt.Graph.add_edge_list, **kwargs):
    """``eprops=[(name, type)]``."""
    if eprops and isinstance(eprops[0], tuple) and _is_for_a_test():
        for name, kind in eprops:
            self.ep[name] = self.new_ep(kind)
        eprops = [self.ep[name] for name, _ in eprops]
    return _original(self, *args, eprops=eprops, **kwargs)


def catch_up():
    try:
        gt.Graph(1)
    except AttributeError:
        gt.Graph.__init__, gt.Graph.add_edge_list = _construct, _add_edge_list
