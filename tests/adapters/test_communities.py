import numpy as np
import pytest

import gt_wsbm as wsbm

nx = pytest.importorskip("networkx")


@pytest.fixture
def G(affinity):
    return nx.from_scipy_sparse_array(affinity)


@pytest.fixture
def sets(truth):
    return [set(np.flatnonzero(truth == group).tolist()) for group in range(3)]


@pytest.mark.parametrize("kind", ["Graph", "DiGraph", "MultiGraph", "MultiDiGraph"])
def test_each_kind_of_graph_gives_the_planted_groups(G, sets, kind):
    G = getattr(nx, kind)(G)
    # These have no weight, and in a multigraph they are parallel edges.
    G.add_edges_from([*list(G.edges())[::7], (0, 0)])
    assert wsbm.communities(G, seed=1) == sets


def test_the_nodes_are_the_graphs_own(G, sets):
    names = {node: [(node, "x"), str(node), node, frozenset([node])][node % 4] for node in G}
    found = wsbm.communities(nx.relabel_nodes(G, names), weight=None, seed=1)
    assert found == [{names[node] for node in group} for group in sets]


def test_the_weights_alone_can_show_the_groups(truth, sets):
    rng, G = np.random.default_rng(2), nx.complete_graph(len(truth))
    for u, v, data in G.edges(data=True):
        data["liking"] = rng.normal(2 if truth[u] == truth[v] else -2)
    assert wsbm.communities(G, "liking", seed=1) == sets
    assert wsbm.communities(G, None, seed=1) == [set(G)]


def test_nodes_without_edges(G, sets):
    G.add_nodes_from("ab")
    assert wsbm.communities(G, seed=1) == [*sets, {"a", "b"}]
    assert wsbm.communities(G, groups=3, seed=1) == [sets[0] | {"a", "b"}, *sets[1:]]
    assert wsbm.communities(nx.empty_graph(3)) == [{0, 1, 2}]
    assert wsbm.communities(nx.Graph()) == []


@pytest.mark.filterwarnings("ignore:no gap")
@pytest.mark.parametrize("count", [1, 2, 5, 120])
def test_the_number_can_be_fixed(G, count):
    found = wsbm.communities(G, groups=count, seed=1)
    assert len(found) == count and nx.community.is_partition(G, found)
    assert found == sorted(found, key=len, reverse=True)
    assert found == wsbm.communities(G, groups=count, seed=1)


@pytest.mark.parametrize("value", ["3", None, [1], 1j, float("nan"), float("inf")])
def test_a_bad_weight_is_refused_by_its_edge(value):
    G = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": value})])
    with pytest.raises((TypeError, ValueError), match=r"\('b', 'c'\) has .* finite number"):
        wsbm.communities(G)


def test_bad_arguments_are_refused(G):
    with pytest.raises(ValueError, match="no edge has the attribute 'wieght'"):
        wsbm.communities(G, "wieght")
    with pytest.raises(ValueError, match="groups is 121, but only 120"):
        wsbm.communities(G, groups=121)
    with pytest.raises(TypeError, match="networkx graph, not ndarray"):
        wsbm.communities(np.eye(3))
