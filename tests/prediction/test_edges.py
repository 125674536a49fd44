"""get_edges_prob."""

import numpy as np
import pytest
import reference
from state_cases import KINDS, VIEWS, random_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def some_changes(g):
    vertices, edges = g.get_vertices().tolist(), [tuple(edge) for edge in g.get_edges().tolist()]
    missing = [(vertices[0], vertices[-1]), (vertices[2], vertices[2]), edges[0]]
    return [(missing[:1], []), (missing, []), ([], edges[3:5]), (missing[1:], edges[6:7])]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_change_of_the_reference(kind, seed):
    case = random_case(seed, ["lognormal"], VIEWS[seed])
    g, state = case.g, case.state(kind)
    entropy, vertices = state.entropy(), g.get_vertices()

    def length(edges):
        options = {"nested": kind != "flat", "deg_corr": case.args["deg_corr"]}
        numbered = np.searchsorted(vertices, edges)
        return reference.adjacency_length(
            len(vertices), numbered, g.is_directed(), case.bs, **options
        )

    edges = [tuple(edge) for edge in g.get_edges().tolist()]
    for missing, spurious in some_changes(g):
        changed = edges + missing
        for edge in spurious:
            changed.remove(edge)
        expected = length(edges) - length(changed)
        assert state.get_edges_prob(missing, spurious) == pytest.approx(expected, abs=1e-9)
    assert state.entropy() == entropy
    assert g.num_edges() == len(edges)


@pytest.mark.parametrize("kind", ["flat", "nested"])
@pytest.mark.parametrize("directed", [False, True])
def test_it_equals_graph_tools_where_that_is_right(kind, directed):
    """graph-tool 2.98 keeps the old degrees and the old total of edges in its priors."""
    case = random_case(int(directed))
    case.bs.append(np.zeros(2, int))
    case.args["eweight"] = case.g.new_ep("int", vals=1 + np.arange(40) % 2)
    state, args = case.state(kind), {"edges_dl": False}
    assert not case.args["deg_corr"]
    for missing, spurious in some_changes(case.g):
        stock = state.copy(g=case.g.copy()).to_graph_tool()
        expected = stock.get_edges_prob(missing, spurious, args)
        assert state.get_edges_prob(missing, spurious, args) == pytest.approx(expected, abs=1e-9)


def test_it_ranks_edges_by_the_groups():
    g = wsbm.planted([20, 20], (0.6, 0.03), "exponential", mean=1, seed=1)
    state = wsbm.NestedWeightedState(g, [g.vp.group], recs=["weight"], rec_types=["exponential"])
    inside = next((0, v) for v in range(1, 20) if g.edge(0, v) is None)
    across = next((0, v) for v in range(20, 40) if g.edge(0, v) is None)
    assert state.get_edges_prob([inside]) > state.get_edges_prob([across]) + 1
    scores = {
        g.vp.group[e.source()] == g.vp.group[e.target()]: state.get_edges_prob([], [e])
        for e in g.edges()
    }
    assert scores[False] > scores[True] + 1


@pytest.mark.parametrize(
    ("missing", "spurious", "message"),
    [
        ((0, 1), [], "list of edges"),
        ([(0, 1, 2)], [], "list of edges"),
        ([(0, 3)], [], "no vertex 3"),
        ([("a", "b")], [], "a vertex must be"),
        ([], [(1, 0)], r"spurious\[0\] is no edge"),
        ([], [(0, 1), (0, 1)], r"spurious\[1\] is no edge"),
    ],
)
def test_bad_edges(missing, spurious, message):
    state = wsbm.WeightedState(gt.Graph([(0, 1), (1, 2)]))
    with pytest.raises((TypeError, ValueError), match=message):
        state.get_edges_prob(missing, spurious)
