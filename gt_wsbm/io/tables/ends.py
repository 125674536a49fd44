"""Which two columns of an edge list hold the nodes.

Each pair of columns is a candidate reading. It gains points for its place, for its names and for
what its cells show, and is taken only if it leads every other by a margin.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io import columns
from gt_wsbm.io.cells import is_text, rough_values
from gt_wsbm.io.network import Column, Network, count_repeats, is_numeric
from gt_wsbm.io.options import Options
from gt_wsbm.io.tables.grid import Table, encode
from gt_wsbm.io.weights import TELLING, is_counter, kind_by_values
from gt_wsbm.io.wording import choices, flag, listed, quoted

Pair = tuple[int, int]

_MARGIN = 2
_MOST_COLUMNS, _MOST_ROWS, _FEWEST_RECORDS = 20, 300_000, 10
# Real tables have their typos: a rule holds if it does in this share of the rows.
_NEARLY_ALL = 0.98
# Equal ends would be expected in this many rows, for their absence to tell.
_TELLING_LOOPS = 3


def _given(names: Sequence[str], options: Options) -> list[Any]:
    """The positions of the source and the target, or None for what the user has not named."""
    asked = (options.source, "--source"), (options.target, "--target")
    return [None if key is None else columns.require_column(names, key, x) for key, x in asked]


def node_columns(names: Sequence[str], body: Column, options: Options) -> list[int]:
    """The columns that may be ends; just two, if nothing is left to test. ``body`` is a sample."""
    if len(given := [end for end in _given(names, options) if end is not None]) == 2:
        if given[0] == given[1]:
            raise ValueError("--source and --target name the same column")
        return given
    named = columns.named_ends(names)
    if named and columns.is_plain_end(names[named[0][0]]):
        return sorted({*named[0], *given})
    used = [position for position, name in enumerate(names) if name]
    if len(used) < 2:
        raise ValueError("the table has one column, not two of nodes; is --separator needed?")
    keys = [*(options.weight or []), *(options.not_weights or []), options.layer, options.time]
    taken = {columns.find_column(names, key) for key in keys if key is not None}
    possible = [i for i in used if i not in taken and _may_hold_nodes(names[i], body[:, i])]
    for pair in permutations([] if named else possible[:_MOST_COLUMNS], 2):
        if columns.are_node_pair(names[pair[0]], names[pair[1]]):
            return sorted({*pair, *given})
    # Columns that share nothing, with a weight between them, are hardly the two ends.
    apart = len(possible) >= 2 and any(map(columns.is_weight_name, names[: possible[1]]))
    doubtful = len(possible) < 2 or (apart and possible[0] == used[0] and options.target is None)
    if doubtful and not named:
        possible = (possible if apart else used)[:2]
        if set(body[:, possible[0]]).isdisjoint(body[:, possible[1]]):
            fault = f"two columns of nodes were not found among {listed(filter(None, names))}"
            raise ValueError(f"{fault}; name them with --source and --target")
    return sorted({*possible[:_MOST_COLUMNS], *given, *(end for pair in named for end in pair)})


def _may_hold_nodes(name: str, cells: Column) -> bool:
    if columns.is_row_name(name) or columns.is_time_name(name) or columns.is_weight_name(name):
        return False
    values = rough_values(cells)
    whole = not columns.is_measure_name(name) and not np.any(values > np.floor(values))
    return whole or any(map(is_text, cells))


def find_ends(table: Table, names: Sequence[str], possible: list[int], options: Options) -> Pair:
    """The source and the target among the ``possible`` columns; an error if no reading wins."""
    source, target = _given(names, options)
    named = [pair for pair in columns.named_ends(names) if set(pair) <= set(possible)]
    pairs = named + [p for p in combinations(possible, 2) if not {p, p[::-1]} & set(named)]
    pairs = [pair for pair in pairs if {source, target} <= {None, *pair}]
    first, second = pairs[0] if len(pairs) == 1 else _Trial(table, names, pairs).winner()
    return (second, first) if source == second or target == first else (first, second)


class _Trial:
    """The candidate readings of a table, and its cells as numbers in one vocabulary."""

    def __init__(self, table: Table, names: Sequence[str], pairs: list[Pair]) -> None:
        self.names, self.pairs, self.named = names, pairs, columns.named_ends(names)
        used = sorted({end for pair in pairs for end in pair})
        step = 1 + len(table.rows) // _MOST_ROWS
        own, texts = zip(*(encode(table.columns[i][::step]) for i in used), strict=True)
        rows = np.any([(texts[k] != "")[own[k]] for k in range(len(used))], axis=0)
        shared, self.texts = pd.factorize(np.concatenate(texts))
        parts, self.rows = np.split(shared, np.cumsum([len(x) for x in texts])), int(rows.sum())
        numbers, filled = pd.to_numeric(self.texts, "coerce").astype(float), self.texts != ""
        self.codes = {i: parts[k][own[k][rows]] for k, i in enumerate(used)}
        self.counts = {i: np.bincount(self.codes[i], minlength=len(filled)) * filled for i in used}
        self.words = {i for k, i in enumerate(used) if any(map(is_text, texts[k][:1000]))}
        self.values = {i: numbers[self.codes[i]] for i in used}
        self.kinds = {i: int(np.count_nonzero(self.counts[i])) for i in used}

    def winner(self) -> Pair:
        usual = self._usual()
        found = {p: self._findings(p, usual) for p in self.pairs if self._is_rival(p, usual)}
        score = {pair: sum(findings.values()) for pair, findings in found.items()}
        best = max(score, key=score.__getitem__)
        top = score[best]
        # Towns go before their regions. Codes beside names are one reading: the plainer stands.
        for pair in [pair for pair in score if score[pair] > 0][::-1]:
            if self._refines(pair, best) and self._may_displace(pair, best):
                best = pair
        rivals = [p for p in score if p != best and not self._refines(best, p)]
        close = [pair for pair in rivals if top <= 0 or score[pair] > top - _MARGIN]
        # Where the leader mostly repeats, it may be a coarse reading that a typo has disguised.
        spread = {pair: 1 - self._repeats(pair) for pair in rivals if score[pair] > _MARGIN}
        finer = [p for p in spread if spread[p] > 2 * (1 - self._repeats(best)) and self._share(p)]
        close += [pair for pair in finer if set(pair).isdisjoint(best) and pair not in close]
        if not close:
            return best
        readings = {}
        for pair in [best, *close[:4]]:
            keys = (name.removeprefix("column") for name in self._names(pair))
            reasons = "they " + (", ".join(found[pair]) or "come next")
            readings[" ".join(map(flag, ("source", "target"), keys))] = reasons
        question = "its nodes could be in several columns; give --source and --target"
        raise ValueError(choices(question, readings))

    def _usual(self) -> Pair:
        """The reading that stands unless the names or the cells speak against it."""
        in_order = sorted(self.pairs, key=sorted)
        worded = [pair for pair in in_order if self.words.issuperset(pair)]
        if sharing := [p for p in worded if self._share(p) and not self._say_the_same(p)]:
            return sharing[0]
        first = in_order[0]
        if is_counter(self.values[first[0]]):  # Row numbers, if the next two are partners.
            rest = [pair for pair in in_order if first[0] not in pair][:1]
            if rest and (rest[0] in worded or columns.are_counterparts(*self._names(rest[0]))):
                return rest[0]
        return worded[0] if worded and not self.words.isdisjoint(first) else first

    def _is_rival(self, pair: Pair, usual: Pair) -> bool:
        """Whether anything speaks for a reading, be it only that it follows a column of layers."""
        called_so = columns.are_counterparts(*self._names(pair)) or self._are_called_nodes(pair)
        if pair == usual or pair in self.named or called_so:
            return True
        if any(kind_by_values(self.values[end]) == "a time stamp" for end in pair):
            return False
        if not self.words.issuperset(pair) and pair[1] > pair[0] + 1:
            return self._share(pair) and (self._avoid(pair) or self._alternate(pair))
        follows = pair == (usual[1], usual[1] + 1) and self._rises(usual[0])
        coarse = 10 * self.kinds[usual[0]] <= min(self.kinds[end] for end in pair)
        bar = 0.1 if coarse else 0.5
        return self._share(pair) or (follows and self._repeats(usual) > bar > self._repeats(pair))

    def _findings(self, pair: Pair, usual: Pair) -> dict[str, int]:
        """What is true of two columns, and the points for it."""
        names, after = self._names(pair), (pair[0] + 1, pair[1] + 1)
        one, other = (self.counts[end] / self.rows for end in pair)
        words, share = self.words.issuperset(pair), self._share(pair)
        repeats_by_chance = self.rows**2 / 2 * (one @ one) * (other @ other)
        # Sorted sources rise too, so the next two columns must also look more like ends.
        clock = pair == usual and after in self.pairs and self._rises(pair[0])
        unlike, repeats = self._lopsided(pair) or not share, self._repeats(pair)
        clock = clock and (
            unlike or repeats > 0.5 if self._avoid(after) else unlike and repeats > 0
        )
        findings = {
            "are called nodes": 12 * self._are_called_nodes(pair),
            "are called ends": 7 * (pair in self.named),
            "have matching names": 1 * columns.are_counterparts(*names),
            "come first": 4 * (pair == usual),
            "hold words": 2 * words,
            "share words": 5 * (share and words),
            "share numbers": 1 * (share and not words),
            "are never equal": 5 * (share and not words and self._avoid(pair)),
            "each have a layer after them": 4 * self._alternate(pair),
            "never repeat": 2 * (repeats_by_chance >= 3 * TELLING and repeats == 0),
            "repeat in most rows": -2 * (repeats > 0.5),
            "have few values against many": -1 * self._lopsided(pair),
            "begin with what may be a clock or a layer": -3 * clock,
            "say the same thing": -6 * self._say_the_same(pair),
            "are often blank": -6 * (min(one.sum(), other.sum()) < 0.5),
        }
        return {finding: int(points) for finding, points in findings.items() if points}

    def _names(self, pair: Pair) -> tuple[str, str]:
        return self.names[pair[0]], self.names[pair[1]]

    def _are_called_nodes(self, pair: Pair) -> bool:
        names = self._names(pair)
        two_kinds = columns.are_ids(names) and columns.name_two_kinds(*names)
        return two_kinds or columns.are_node_pair(*names)

    def _share(self, pair: Pair) -> bool:
        """Whether two columns have names in common. Numbers do so by accident, and need more."""
        one, other = (self.counts[end] > 0 for end in pair)
        shared = np.count_nonzero(one & other)
        if self.words.issuperset(pair):
            return bool(shared > 1 and 5 * shared >= min(one.sum(), other.sum()))
        return bool(shared > 2 and 3 * shared >= np.count_nonzero(one | other))

    def _avoid(self, pair: Pair) -> bool:
        """Whether two columns are in order, or equal far less often than chance would have it."""
        low, high = (self.values[end] for end in pair)
        by_chance = self.counts[pair[0]] @ self.counts[pair[1]] / self.rows
        ordered = self.rows >= 10 and (np.all(low < high) or np.all(low > high))
        return bool(ordered or by_chance >= max(_TELLING_LOOPS, 10 * np.sum(low == high)))

    def _alternate(self, pair: Pair) -> bool:
        """Whether the table runs "node, layer, node, layer"."""
        after = pair[0] + 1, pair[1] + 1
        between = after in self.pairs and after[0] < pair[1]
        alike = between and (self._share(after) or self._say_the_same(after))
        return alike and self._lopsided((pair[0], after[0]))

    def _lopsided(self, pair: Pair) -> bool:
        return 4 * min(self.kinds[end] for end in pair) <= max(self.kinds[end] for end in pair)

    def _repeats(self, pair: Pair) -> float:
        return count_repeats(self.codes[pair[0]] * 2**31 + self.codes[pair[1]]) / self.rows

    def _rises(self, column: int) -> bool:
        return bool(np.sum(np.diff(self.values[column]) >= 0) >= _NEARLY_ALL * (self.rows - 1))

    def _say_the_same(self, pair: Pair) -> bool:
        equal = np.mean(self.codes[pair[0]] == self.codes[pair[1]]) > 0.4
        return bool(self.rows >= 10 and (equal or all(map(self._fixes, pair, pair[::-1]))))

    def _fixes(self, column: int, other: int) -> bool:
        """Whether ``other`` is constant for each value of ``column``."""
        implied = np.zeros(len(self.texts), np.int64)
        implied[self.codes[column]] = self.codes[other]
        return bool(np.mean(implied[self.codes[column]] == self.codes[other]) >= _NEARLY_ALL)

    def _refines(self, fine: Pair, coarse: Pair) -> bool:
        return set(fine).isdisjoint(coarse) and all(map(self._fixes, fine, coarse))

    def _may_displace(self, fine: Pair, coarse: Pair) -> bool:
        """A column that differs in every row fixes all others, and so proves nothing."""
        if self._refines(coarse, fine):
            return fine in self.named and self.pairs.index(fine) < self.pairs.index(coarse)
        recurring = 2 * self.kinds[fine[0]] <= self.rows
        return recurring and self._share(fine) and not columns.are_node_pair(*self._names(coarse))


def are_two_sets(network: Network, names: Sequence[str], options: Options) -> bool:
    """Whether the sources and the targets are numbered apart, so that user 1 is not film 1."""
    if options.bipartite or options.unipartite or columns.named_ends(names):
        return options.bipartite
    nodes, rows, ends = network.names, len(network.sources), (network.sources, network.targets)
    sources, targets = (np.bincount(end, minlength=len(nodes)) for end in ends)
    shared, firsts = np.count_nonzero(sources * targets), np.count_nonzero(sources)
    if 50 * shared <= firsts and not (options.names_ends or columns.suggest_edges(names)):
        links = rows - count_repeats(network.pair_codes(True))
        if firsts >= max(_FEWEST_RECORDS, _NEARLY_ALL * links):
            fault = f"each {quoted(names[0])} has a single {quoted(names[1])}"
            raise ValueError(f"it may list nodes, not edges: {fault}; give --source and --target")
    if not shared or not all(name.removesuffix(".0").isdecimal() for name in nodes):
        return False
    if columns.name_two_kinds(*names):
        return True
    # One set of nodes has no loops, or many; two sets have as many equal numbers as chance gives.
    loops, by_chance = np.sum(ends[0] == ends[1]), sources @ targets / rows
    by_accident = rows >= 12 and by_chance / 3 < loops <= 3 * by_chance + 2
    numbers = nodes.astype(float)
    few, many = sorted((numbers[side > 0] for side in (sources, targets)), key=len)
    named_apart = columns.are_ids(names) and not columns.are_counterparts(*names)
    smaller = 5 * len(few) <= 4 * len(many) and few.max() <= 0.9 * many.max()
    unlike = (named_apart or smaller) and 2 * len(few) > few.max()  # Numbered with few gaps.
    # Where chance gives too few loops to tell, marks from 1 to 5 that are seldom returned do.
    rated = rows >= 100 and (by_accident or by_chance < _TELLING_LOOPS) and _are_ratings(network)
    in_order = abs(np.sign(numbers[ends[0]] - numbers[ends[1]]).mean()) > 0.9
    if (by_accident and unlike) or (rated and not in_order):
        readings = {"--bipartite": "the same number means different nodes, as for users and films"}
        readings["--unipartite"] = f"it means the same node, and {loops:,} rows are self-loops"
        question = "its two ends may be numbered apart; give --bipartite or --unipartite"
        raise ValueError(choices(question, readings))
    return False


def _are_ratings(network: Network) -> bool:
    marks = [x for x in network.edge_columns.values() if is_numeric(x) and x.max() == 5]
    stars = any(np.isin(2 * x, range(1, 11)).all() and x.mean() > 3 for x in marks)
    return stars and 50 * count_repeats(network.pair_codes(False)) < len(network.sources)
