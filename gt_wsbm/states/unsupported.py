"""graph-tool's methods that our states lack, so that calling one says what to do instead."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn


def refused(name: str, advice: str) -> Callable[..., NoReturn]:
    def method(*args: Any, **kwargs: Any) -> NoReturn:
        raise ValueError(f"graph-tool's {name} is not supported; {advice}")

    method.__doc__ = f"Not supported; {advice}."
    return method


class Refusals:
    add_vertex = refused("add_vertex", "use move_vertex")
    remove_vertex = refused("remove_vertex", "use move_vertex")
    modify_edge = refused("modify_edge", "change the graph and make a new state")
    modify_edge_dS = refused("modify_edge_dS", "use get_edges_prob")
    sample_vertex_move = refused("sample_vertex_move", "draw a group by get_move_prob")
    collect_edge_marginals = refused("collect_edge_marginals", "use wsbm.sample")
    multicanonical_sweep = refused("multicanonical_sweep", "use gt.TemperingState")
    exhaustive_sweep = refused("exhaustive_sweep", "call set_state and entropy for each partition")
