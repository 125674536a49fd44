"""Pajek's ``.net`` files, and the first network of a ``.paj`` project."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gt_wsbm.io.cells import clean, parse
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.multilayer import stack
from gt_wsbm.io.network import Network, numbered, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import adopt_attributes
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import quoted

OPENING = r"(?i)(?>(?:[%#][^\n]*+\s*+)*)\*(network|vertices|partition|vector)\s"
_VERTICES = re.compile(r"(?im)^[ \t]*+\*vertices\b(?:[ \t]+([0-9]{1,30})(?: +([0-9]{1,30}))?)?(.*)")
_LABEL = re.compile(r'\s*+\S++\s*+(?:"((?>(?:\\"|[^"])*))"|(\S*))')
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# The parts of a project. Each opens with a *Vertices line of its own.
_PART = re.compile(r"(?im)^[ \t]*+\*(network|partition|vector|cluster|permutation|hierarchy)\b")


def _weight(word: str) -> float:
    if "," in word or (value := parse(word, ".")) is None:
        raise ValueError(f"the weight {quoted(word)} is not a number with a decimal point")
    return value


def read(source: Source, options: Options) -> Network:
    text = source.text
    start = next((x.end() for x in _PART.finditer(text) if x[1].lower() == "network"), 0)
    top = _VERTICES.search(text, start)
    if top is None or (not top[1] and top[3].strip()) or int(top[2] or 0) > int(top[1] or 0):
        raise ValueError("it has no *Vertices line with their number, as a Pajek network must")
    size, first_side, later = int(top[1] or 0), int(top[2] or 0), _PART.search(text, top.end())
    check_count(size, MAX_NODES, "nodes")
    labels: dict[int, str] = {}
    edges: list[tuple[int, int, float, bool, str]] = []
    matrices: dict[str, list[float]] = {}

    def node(word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", word) or not 1 <= int(word) <= size:
            raise ValueError(f"{quoted(word)} is no vertex number from 1 to {size:,}")
        return int(word) - 1

    lines, section, relation = text[top.end() : later and later.start()].split("\n"), "", ""
    for number, line in enumerate(lines, text.count("\n", 0, top.end()) + 1):
        if not (words := line.split()) or words[0][0] in "%#":
            continue
        try:
            if words[0][0] == "*":
                section, relation = words[0].lower(), " ".join(words[2:] or words[1:]).strip(':"')
                if section not in _EDGE_SECTIONS:
                    raise ValueError(f"{quoted(words[0])} is no section of edges in Pajek's format")
            elif not section and (label := _LABEL.match(line)):
                size = size if top[1] else len(labels) + 1
                labels[node(words[0])] = clean(label[2] or (label[1] or "").replace('\\"', '"'))
            elif section == "*matrix":
                matrices.setdefault(relation, []).extend(map(_weight, words))
            else:
                kind = words.pop(0)[:-1] if words[0].endswith(":") and words[1:] else relation
                listing, arcs = section.endswith("list"), section.startswith("*arcs")
                # Drawing options, such as "c Blue", may follow or stand in place of the weight.
                bare = listing or len(words) < 3 or (words[2].isalpha() and len(words) > 3)
                weight = np.nan if bare else _weight(words[2])
                others = [x.removeprefix("-") for x in words[1:]] if listing else words[1:2] or [""]
                edges += [(node(words[0]), node(x), weight, arcs, kind) for x in others]
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None

    if matrices:
        shape = (first_side, size - first_side) if first_side else (size, size)
        if edges or any(len(cells) != shape[0] * shape[1] for cells in matrices.values()):
            raise ValueError(f"*Matrix should stand alone, with {shape[0]} rows of {shape[1]}")
        options = Options(directed=options.directed, zeros=options.zeros, bipartite=first_side > 0)
        parts = {name: np.reshape(cells, shape) for name, cells in matrices.items()}
        first, *more = parts.values()
        network = stack(parts, from_matrix, options) if more else from_matrix(first, options)
        network.names = numbered(size, 1)
    else:
        columns: list[Any] = list(zip(*edges, strict=True)) or [()] * 5
        sources, targets = np.array(columns[:2], dtype=np.int64)
        network = Network(numbered(size, 1), sources, targets, directed=False)
        if not (bare_edges := np.isnan(columns[2])).all():
            network.edge_columns["weight"] = np.where(bare_edges, 1.0, columns[2])
        if len(set(columns[4])) > 1:
            network.edge_columns["relation"] = objects(columns[4])
        if any(columns[3]):
            network.set_directed(np.logical_not(columns[3]))
        if 0 < first_side < size:
            network.set_sides(first_side)
    if labels:
        adopt_attributes(network, {"name": objects(labels.get(i, "") for i in range(size))})
    network.notes += ["Only the first network of the project is read."] if later else []
    return network
