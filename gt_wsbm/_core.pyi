"""The C++ extension. Import it through ``gt_wsbm._extension``; arguments are positional."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.support import Floats

SweepKind = Literal["single", "gibbs", "merge-split", "greedy-merge-split", "multilevel"]

graph_tool_parts: tuple[str, ...]
"""The headers of graph-tool that this build uses, without their ".hh"."""

def draw_seed(generator: Any, /) -> int: ...

class Network:
    def __init__(self, problem: Problem, channels: Sequence[Channel], exact: bool, /) -> None: ...

class Hierarchy:
    def __init__(
        self, network: Network, partitions: Sequence[Labels], weights: Sequence[float], /
    ) -> None: ...
    def terms(self) -> list[tuple[float, float, float, list[float]]]:
        """Edges, degrees, partition and channels, for each level and then the closing one."""
    def partition(self, level: int, /) -> Labels: ...
    def num_groups(self, level: int, /) -> int: ...
    def capacity(self, level: int, /) -> int: ...
    def set_weights(self, weights: Sequence[float], /) -> None: ...
    def move(self, level: int, node: int, target: int, commit: bool, /) -> float:
        """The change of the description length; infinite if a constraint forbids the move."""
    def log_move_probability(
        self, level: int, node: int, target: int, c: float, d: float, /
    ) -> float: ...
    def edge_costs(
        self, weights: Sequence[float], level: int, channels: Labels, changes: Labels, /
    ) -> Floats:
        """What changing edges between nodes of ``level`` costs: a row per case, a column per level.

        A row of ``changes`` says whether it is the last of its case, and then holds a
        ``TieChange`` of cext/core/edge_pricer.hh.
        """
    def sweep(
        self,
        kind: SweepKind,
        level: int,
        settings: Mapping[str, float],
        nodes: Labels | None,
        seed: int,
        /,
    ) -> tuple[float, int, int, list[int], list[int]]:
        """The change, attempts and moves, then the proposals and acceptances of each kind."""

class Sampler:
    def __init__(
        self, guides: Sequence[Labels], fewest_groups: int, most_groups: int, seed: int, /
    ) -> None: ...
    def run(
        self, hierarchy: Hierarchy, sweeps: int, learning: bool, beat: Callable[[], None], /
    ) -> None: ...
    def set_rate(self, move: str, rate: float, /) -> None:
        """Of one kind of move, by its name in ``MoveRates``; so each can be tested alone."""

class Search:
    def __init__(
        self,
        network: Network,
        weights: Sequence[float],
        start: Sequence[Labels],
        nested: bool,
        fewest_groups: int,
        most_groups: int,
        effort: float,
        seed: int,
        threads: int,
        /,
    ) -> None: ...
    def run(self, beat: Callable[[float, float], None], /) -> None:
        """``beat(progress, best entropy)`` is called as it goes, and may stop it by raising."""
    def steps(self) -> list[tuple[str, str, int, float, float]]:
        """Phase, step, calls, seconds and nats gained, for each kind of step taken so far."""
    def records(self) -> list[tuple[float, float]]:
        """The seconds from the start and the description length, each time that it fell."""
    def best(self) -> list[Labels]: ...
    def best_entropy(self) -> float: ...
