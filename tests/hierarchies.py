"""Every hierarchy of a tiny network, its exact posterior, and a test of visits against it."""

from collections import Counter

import numpy as np
import scipy.stats
from state_cases import Case

from gt_wsbm._graph_tool import gt

_EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 0), (1, 1), (0, 1), (3, 4), (4, 2), (5, 4)]
_VALUES = {
    "discrete-geometric": [5, 3, 4, 0, 1, 2, 6, 0, 1, 0],
    "real-normal": [2.1, 1.4, 2.9, -0.8, 0.1, 1.0, 3.3, -1.5, 0.6, -0.3],
}


def tiny_case(nodes, directed, rec_type, levels, **options):
    g = gt.Graph(nodes, directed=directed)
    kept = [i for i, edge in enumerate(_EDGES) if max(edge) < nodes]
    if options.get("edge_model") == "simple":
        kept = [i for i in kept if _EDGES.index(_EDGES[i]) == i]
    g.add_edge_list([_EDGES[i] for i in kept])
    weights = g.new_ep("double")
    weights.a = [_VALUES[rec_type][i] for i in kept]
    args = {"recs": [weights], "rec_types": [rec_type], **options}
    return Case(g, args, [None] * levels)


def set_partitions(size):
    """Each with its labels in order of first appearance."""
    if size == 0:
        return [()]
    shorter = set_partitions(size - 1)
    return [(*rest, label) for rest in shorter for label in range(max(rest, default=-1) + 2)]


def all_hierarchies(size, levels):
    if levels == 0:
        return [()]
    return [
        (b, *up) for b in set_partitions(size) for up in all_hierarchies(max(b) + 1, levels - 1)
    ]


def canonical(bs):
    """The same hierarchy as ``all_hierarchies`` lists it."""
    levels, occupied = [], range(len(bs[0]))
    for b in bs:
        numbers = {}
        levels.append(tuple(numbers.setdefault(int(b[item]), len(numbers)) for item in occupied))
        occupied = list(numbers)
    return tuple(levels)


def keeps_apart(bs, clabel):
    groups = range(len(clabel))
    for b in bs:
        groups = [b[group] for group in groups]
    return len(set(zip(groups, clabel, strict=True))) == len(set(groups))


def exact_posterior(case, hierarchies, nested, beta=1.0):
    lengths = np.array([case.reference(bs, nested) for bs in hierarchies])
    weights = np.exp(-beta * (lengths - lengths.min()))
    return dict(zip(hierarchies, weights / weights.sum(), strict=True))


def p_value(visits, posterior):
    """Pearson's test. Rare hierarchies are pooled, in order, into cells of ten expected visits."""
    counts = Counter(visits)
    assert set(counts) <= set(posterior)
    cells = [[0, 0.0]]
    for bs in sorted(posterior, key=posterior.get):
        if cells[-1][1] >= 10:
            cells.append([0, 0.0])
        cells[-1][0] += counts[bs]
        cells[-1][1] += posterior[bs] * len(visits)
    assert len(cells) >= 4, "too few cells to test anything"
    return scipy.stats.chisquare(*zip(*cells, strict=True)).pvalue
