import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

ROWS = [("a", "b", 3.0), ("b", "007", 1.0), ("a", "007", 2.0)]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "n"])
NAMES = ["a", "b", "007"]
MATRIX = np.array([[0, 3, 2], [3, 0, 1], [2, 1, 0]])


def networkx_graph():
    graph = nx.Graph()
    graph.add_weighted_edges_from(ROWS)
    return graph


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype({"source": "category", "target": "category"}),
        FRAME.astype(str),
        FRAME.iloc[::-1, ::-1],
        FRAME.set_axis([0, 1, 2], axis=1),
        FRAME.set_index(["source", "target"]),
        FRAME.to_records(index=False),
        pd.DataFrame(MATRIX, NAMES, NAMES),
        networkx_graph(),
        nx.MultiGraph(networkx_graph()),
        igraph.Graph.TupleList(ROWS, weights=True),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_kind_of_object_gives_the_same_network(edges, data):
    g = wsbm.as_graph(data)
    assert not g.is_directed()
    assert edges(g) == ROWS


@pytest.mark.parametrize(
    "convert",
    [np.array, np.ma.array, pd.DataFrame, sparse.csr_array, sparse.lil_matrix, sparse.dok_array],
)
def test_unlabelled_matrices(edges, convert):
    assert edges(wsbm.as_graph(convert(MATRIX))) == [("0", "1", 3), ("1", "2", 1), ("0", "2", 2)]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_computed_correlations_are_undirected_without_loops(dtype):
    values = np.random.default_rng(0).normal(size=(150, 30)).astype(dtype)
    g = wsbm.as_graph(np.corrcoef(values, dtype=dtype))
    assert (g.is_directed(), g.num_edges()) == (False, 150 * 149 // 2)


def test_the_input_is_left_alone():
    matrix = sparse.coo_array(([1.0, 2.0], ([0, 0], [1, 1])), shape=(2, 2))
    assert wsbm.as_graph(matrix).ep.weight.a.tolist() == [3]
    assert matrix.data.tolist() == [1, 2]


def test_numbered_nodes_keep_their_digits():
    frame = pd.DataFrame({"from": [2**60 + 1, 5], "to": [5.0, 7.0]}, index=[10, 20])
    g = wsbm.as_graph(frame)
    assert list(g.vp.name) == [str(2**60 + 1), "5", "7"]


def test_an_array_of_edges_is_not_taken_for_a_matrix(edges):
    array = np.column_stack([np.arange(30), np.arange(30) + 1, np.full(30, 0.5)])
    with pytest.raises(ValueError, match="--format edges"):
        wsbm.as_graph(array)
    expected = [(str(i), str(i + 1), 0.5) for i in range(30)]
    assert edges(wsbm.as_graph(array, format="edges")) == expected


def test_attributes_of_networkx():
    graph = nx.complete_bipartite_graph(2, 2)
    graph.add_node((1, 2), bipartite=0, pos=(0.5, 1))
    graph.edges[0, 2].update(kind="x", weight=2)
    g = wsbm.as_graph(graph)
    assert list(g.vp.name) == ["0", "1", "2", "3", "(1, 2)"]
    assert g.gp.sides == "bipartite"
    assert list(g.vp.pos[4]) == [0.5, 1]
    assert sorted(g.ep.kind) == ["", "", "", "x"]
    assert np.isnan(g.ep.weight.a).sum() == 3


def test_a_graph_tool_graph_is_copied_only_to_change_it():
    g = gt.collection.data["celegansneural"]
    assert wsbm.as_graph(g) is g
    assert not wsbm.as_graph(g, directed=False).is_directed()
    assert g.is_directed()


def test_fit_takes_objects_and_covariates_by_name():
    expected = wsbm.fit(wsbm.as_graph(FRAME), ["n"], ["poisson"], seed=1).entropy()
    assert wsbm.fit(FRAME, ["n"], ["poisson"], seed=1).entropy() == expected
    for data in (MATRIX, networkx_graph()):
        state = wsbm.fit(data, ["weight"], ["poisson"], seed=1)
        assert state.entropy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ("edges.csv", TypeError, "read_network"),
        ([1, 2], TypeError, "not list"),
        (np.zeros(3), ValueError, "two dimensions"),
        (MATRIX * 1j, ValueError, "real numbers"),
        (FRAME.iloc[:0], ValueError, "no edges"),
        (FRAME.assign(source=["a", None, "b"]), ValueError, "index 1 has no node"),
        (FRAME.assign(source=["a", "b", None]), ValueError, "index 2 has no node"),
        (pd.DataFrame(MATRIX, NAMES, NAMES).reset_index(), ValueError, "set_index"),
        (nx.Graph(), ValueError, "no nodes"),
    ],
)
def test_what_cannot_be_a_network(data, error, message):
    with pytest.raises(error, match=message):
        wsbm.as_graph(data)
