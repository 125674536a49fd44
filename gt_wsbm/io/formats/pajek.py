"""Pajek's ``.net`` files, and the first network of a ``.paj`` project."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gt_wsbm.io import matrix
from gt_wsbm.io.cells import clean, parse
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.network import Network, numbered, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import adopt_attributes, set_directed
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import quoted

OPENING = re.compile(r"(?i)(?:[%#][^\n]*+\s*+)*+\*(network|vertices|partition|vector)\s")
_VERTEX = re.compile(r'\s*(\S+)\s*(?:"((?:\\"|[^"])*+)"|(\S*))')
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# The other parts of a project. Each opens with a *Vertices line of its own.
_OTHER_PARTS = ("*partition", "*vector", "*cluster", "*permutation", "*hierarchy")


class _Parser:
    """Takes lines one by one."""

    def __init__(self) -> None:
        self.size: int | None = None
        self.first_side = 0
        self.labels: dict[int, str] = {}
        self.edges: list[tuple[int, int, float, bool, str]] = []
        self.cells: list[float] = []
        self.weighted = False
        self.finished = False
        self._section = ""
        self._relation = ""
        self._counted = True

    def take(self, line: str) -> None:
        words = line.split()
        if not words or words[0].startswith(("%", "#")):
            return
        if words[0].startswith("*"):
            self._start_section(words)
        elif self._section == "*vertices":
            self._add_label(line)
        elif self._section == "*matrix":
            self.cells += map(_weight, words)
        elif self._section in ("*arcslist", "*edgeslist"):
            for target in words[1:]:
                self._add_edge(words[0], target.removeprefix("-"), 1.0)
        elif self._section in ("*arcs", "*edges"):
            if len(words) < 2:
                raise ValueError("an edge needs two vertex numbers")
            # Drawing options, such as "c Blue", may follow or stand in place of the weight.
            has_weight = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
            self.weighted |= has_weight
            self._add_edge(words[0], words[1], _weight(words[2]) if has_weight else 1.0)
        elif self._section not in _OTHER_PARTS:
            raise ValueError("*Vertices should come first")

    def _start_section(self, words: list[str]) -> None:
        section = words[0].lower()
        if section == "*network" or section in _OTHER_PARTS:
            self.finished = self.size is not None
        elif section == "*vertices" and self._section in _OTHER_PARTS:
            return
        elif section == "*vertices":
            counts = [int(word) for word in words[1:3] if re.fullmatch(r"[0-9]{1,30}", word)]
            if self.size is not None or bool(counts) != (len(words) > 1) or counts[1:] > counts[:1]:
                raise ValueError("*Vertices should stand once, with the number of vertices")
            self._counted, counts = bool(counts), counts or [0]
            check_count(counts[0], MAX_NODES, "nodes")
            self.size, self.first_side = counts[0], sum(counts[1:])
        elif section not in _EDGE_SECTIONS:
            raise ValueError(f"{quoted(words[0])} is no section of a Pajek network")
        elif self.size is None:
            raise ValueError("*Vertices should come first")
        else:
            self._relation = " ".join(words[2:] or words[1:]).strip(':"')
        self._section = section

    def _node(self, word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", word) or not 1 <= int(word) <= (self.size or 0):
            raise ValueError(f"{quoted(word)} is no vertex number from 1 to {self.size:,}")
        return int(word) - 1

    def _add_label(self, line: str) -> None:
        match = _VERTEX.match(line)
        assert match is not None
        if not self._counted:
            self.size = len(self.labels) + 1
        self.labels[self._node(match[1])] = clean(match[3] or (match[2] or "").replace('\\"', '"'))

    def _add_edge(self, source: str, target: str, weight: float) -> None:
        is_arc = self._section.startswith("*arcs")
        self.edges.append((self._node(source), self._node(target), weight, is_arc, self._relation))


def _weight(word: str) -> float:
    value = None if "," in word else parse(word, ".")
    if value is None:
        raise ValueError(f"the weight {quoted(word)} is not a number with a decimal point")
    return value


def _from_edges(parser: _Parser, size: int) -> Network:
    columns: list[Any] = list(zip(*parser.edges, strict=True)) or [()] * 5
    sources, targets = np.array(columns[:2], dtype=np.int64)
    network = Network(numbered(size, 1), sources, targets, directed=False)
    if parser.weighted:
        network.edge_columns["weight"] = np.array(columns[2])
    if len(set(columns[4])) > 1:
        network.edge_columns["relation"] = objects(columns[4])
    if any(columns[3]):
        set_directed(network, np.flatnonzero(np.logical_not(columns[3])))
    if 0 < parser.first_side < size:
        network.set_sides(parser.first_side)
    return network


def _from_cells(parser: _Parser, size: int, options: Options) -> Network:
    first = parser.first_side
    shape = (first, size - first) if first else (size, size)
    if len(parser.cells) != shape[0] * shape[1] or parser.edges:
        raise ValueError(f"*Matrix should stand alone, with {shape[0]} rows of {shape[1]} numbers")
    options = Options(directed=options.directed, zeros=options.zeros, bipartite=first > 0)
    network = matrix.to_network(
        matrix.from_array(np.reshape(parser.cells, shape), options), options
    )
    network.names = numbered(size, 1)
    return network


def read(source: Source, options: Options) -> Network:
    parser = _Parser()
    number = 0
    for number, line in enumerate(source.text.split("\n"), 1):
        try:
            parser.take(line)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if parser.finished:
            break
    size = parser.size
    if size is None:
        raise ValueError("it has no *Vertices line, as a Pajek network must")
    network = _from_cells(parser, size, options) if parser.cells else _from_edges(parser, size)
    if parser.labels:
        labels = objects(parser.labels.get(node, "") for node in range(size))
        adopt_attributes(network, {"name": labels})
    if parser.finished:
        network.notes.append(f"Only the first network is read, which ends before line {number}.")
    return network
