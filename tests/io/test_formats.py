"""Graph files, written by the libraries that own the formats and compared with what they hold."""

import gzip
import io
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

ROWS = [("Ann", "Bo", 0.1), ("Bo", "007", 2.0), ("007", "Ann", 1e-8), ("José", "Ann", 3.0)]


def networkx_graph(directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from(ROWS)
    return graph


def graph_tool_graph(directed):
    g = gt.Graph(directed=directed)
    g.vp["name"] = g.add_edge_list(ROWS, hashed=True, eprops=[("weight", "double")])
    g.vp["pos"] = g.new_vp("vector<double>", vals=[[i, 0.5] for i in range(4)])
    return g


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_pajek])
def test_files_of_networkx(tmp_path, edges, write, directed):
    write(networkx_graph(directed), tmp_path / "no-extension")
    g = wsbm.read_network(tmp_path / "no-extension")
    assert g.is_directed() == directed
    assert edges(g) == ROWS


def test_edge_lists_of_networkx(tmp_path, edges):
    graph = networkx_graph(False)
    graph["Ann"]["Bo"]["weight"] = np.float64(0.1)
    nx.write_edgelist(graph, tmp_path / "list")
    assert edges(wsbm.read_network(tmp_path / "list")) == ROWS


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("suffix", ["gt", "gt.gz", "gt.zst", "graphml", "xml.xz", "gml", "dot"])
def test_files_of_graph_tool(tmp_path, edges, suffix, directed):
    graph_tool_graph(directed).save(str(tmp_path / f"g.{suffix}"))
    g = wsbm.read_network(tmp_path / f"g.{suffix}")
    assert g.is_directed() == directed
    assert edges(g) == ROWS


@pytest.mark.parametrize("suffix", ["gt", "graphml", "gml"])
def test_a_saved_view_is_read_as_the_view(tmp_path, edges, suffix):
    g = graph_tool_graph(True)
    view = gt.GraphView(g, vfilt=np.array([1, 1, 1, 0], bool), efilt=g.ep.weight.a != 2)
    view.save(str(tmp_path / f"g.{suffix}"))
    if suffix == "gml" and b"\0" in (tmp_path / "g.gml").read_bytes():
        pytest.skip("this graph-tool writes a view's masks as raw bytes, and cannot read them back")
    assert edges(wsbm.read_network(tmp_path / f"g.{suffix}")) == [ROWS[0], ROWS[2]]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


class TestNoCodeRuns:
    @pytest.mark.parametrize("suffix", ["gt", "graphml"])
    def test_pickled_properties_are_left_out(self, tmp_path, edges, suffix):
        trap = Trap(tmp_path / "sprung")
        g = graph_tool_graph(True)
        g.gp["trap"] = g.new_gp("object", trap)
        g.vp["traps"] = g.new_vp("object", vals=[trap] * 4)
        g.save(str(tmp_path / f"g.{suffix}"))
        read = wsbm.read_network(tmp_path / f"g.{suffix}")
        assert edges(read) == ROWS
        assert "Left out pickled" in read.gp.reading
        assert not trap.path.exists()
        pickle.loads(pickle.dumps(trap))
        assert trap.path.exists()

    @pytest.mark.parametrize("save", [np.save, np.savez])
    def test_pickled_arrays_are_refused(self, tmp_path, read, save):
        buffer = io.BytesIO()
        save(buffer, np.array([[Trap(tmp_path / "sprung")]]))
        with pytest.raises(ValueError, match="pickled"):
            read(buffer.getvalue(), "array")
        assert not (tmp_path / "sprung").exists()

    def test_xml_entities_are_refused(self, read):
        with pytest.raises(ValueError, match="entities"):
            read('<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>')


def test_a_weight_that_is_absent_is_missing_and_not_zero(read, edges):
    graphml = """<graphml><key id="w" for="edge" attr.name="weight" attr.type="int">{}</key><graph>
        <edge source="a" target="b"><data key="w">3</data></edge><edge source="b" target="c"/>
        </graph></graphml>"""
    assert edges(read(graphml.format(""))) == [("a", "b", 3), ("b", "c", None)]
    assert edges(read(graphml.format("<default>1</default>"))) == [("a", "b", 3), ("b", "c", 1)]
    gml = "graph [ edge [ source 5 target 7 value 3 ] edge [ source 7 target 9 ] ]"
    assert edges(read(gml)) == [("5", "7", 3), ("7", "9", None)]


def test_shared_labels_stay_different_nodes(read):
    nodes = "".join(f'node [ id {i} label "{label}" ]' for i, label in enumerate("aabc"))
    g = read(f"graph [ {nodes} edge [ source 0 target 1 ] ]")
    assert list(g.vp.name) == ["a [0]", "a [1]", "b", "c"]


@pytest.mark.parametrize(
    ("text", "directed", "expected"),
    [
        (
            '*Vertices 3\n1 "a b" 0.1 0.2\n2 c\n*Arcs\n*Edges\n1 2 0.5 c Blue\n',
            False,
            [("a b", "c", 0.5)],
        ),
        (
            "*vertices 3\n*arcs\n1 2 4\n*edges\n2 3\n",
            True,
            [("1", "2", 4), ("2", "3", 1), ("3", "2", 1)],
        ),
        ("% x\n*Network n\n*Vertices 3\n*Arcslist\n1 2 3\n", True, [("1", "2"), ("1", "3")]),
        ("*Vertices 2\n1 a\n2 b\n*Matrix\n0 2\n3 0\n", True, [("a", "b", 2), ("b", "a", 3)]),
        ("*Vertices 2\n*Edges\n7: 1 2 3\n", False, [("1", "2", 3)]),
        ("*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n", False, [("1", "2")]),
        (
            "% asym posweighted\n% 2 3 3\n1 2  1.5\n2\t1 1.5\n",
            True,
            [("1", "2", 1.5), ("2", "1", 1.5)],
        ),
        ("% sym unweighted\n1 2 1 1400000000\n", False, [("1", "2")]),
        (
            "% bip posweighted\n1 1 5\n2 1 3\n",
            False,
            [("left 1", "right 1", 5), ("left 2", "right 1", 3)],
        ),
        (
            "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n1 2\n",
            False,
            [("1", "2")],
        ),
        ("strict digraph { a -> b -> c [weight=2] }", True, [("a", "b", 2), ("b", "c", 2)]),
    ],
)
def test_hand_written_files(read, edges, text, directed, expected):
    g = read(text, "network")
    assert g.is_directed() == directed
    assert edges(g) == expected


def test_two_mode_pajek_has_sides(read):
    g = read("*Vertices 3 1\n*Edges\n1 2\n1 3\n")
    assert g.vp[g.gp.sides].a.tolist() == [0, 1, 1]


COUNTS = np.array([[0, 3, 0, 1], [2, 5, 0, 0], [0, 4, 0, 7], [1, 0, 0, 0.5]])
MATRICES = {
    "general": COUNTS,
    "symmetric": COUNTS + COUNTS.T,
    "skew-symmetric": COUNTS - COUNTS.T,
    "rectangular": COUNTS[:3],
}
WRITERS = {
    "mtx array": scipy.io.mmwrite,
    "mtx coordinate": lambda file, a: scipy.io.mmwrite(file, sparse.coo_array(a)),
    "npy": np.save,
    "npy, columns first": lambda file, a: np.save(file, np.asfortranarray(a).astype(">f4")),
    "npz": lambda file, a: np.savez_compressed(file, a),
    **{
        f"npz {layout}": lambda file, a, layout=layout: sparse.save_npz(
            file, sparse.coo_array(a).asformat(layout)
        )
        for layout in ("csr", "csc", "coo", "dia", "bsr")
    },
}


@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize("writer", WRITERS)
def test_matrix_files_hold_their_matrix(read, writer, kind):
    buffer, values = io.BytesIO(), MATRICES[kind]
    WRITERS[writer](buffer, values)
    g = read(gzip.compress(buffer.getvalue()), "matrix")
    rows = g.get_edges([g.ep.weight])
    found = np.zeros((g.num_vertices(),) * 2)
    np.add.at(found, tuple(rows[:, :2].astype(int).T), rows[:, 2])
    assert g.is_directed() == (kind in ("general", "skew-symmetric"))
    if kind == "rectangular":
        found = found[:3, 3:]
    np.testing.assert_array_equal(found, np.triu(values) if kind == "symmetric" else values)


def test_an_archive_of_several_arrays(read):
    buffer = io.BytesIO()
    np.savez(buffer, one=COUNTS, other=2 * COUNTS, names=list("abcd"))
    with pytest.raises(ValueError, match="--sheet; it holds 'one', 'other'"):
        read(buffer.getvalue(), "a.npz")
    g = read(buffer.getvalue(), "a.npz", sheet="other")
    assert (list(g.vp.name), g.ep.weight.a.sum()) == (list("abcd"), 2 * COUNTS.sum())


MTX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "2 2 2\n1 2 1\n", "line 2 promises 2 entries, but 1 follow"),
        (MTX + "2 2 1\n1 3 1\n", "line 3: 3 is no node number from 1 to 2"),
        (MTX + "2 2 1\n1 2 x\n", "line 3: 'x' is not a number"),
        (MTX + "2 2 1\n1 2\n", "line 3 should have 3 numbers"),
        (MTX.replace("real", "complex"), "line 1 .* real, integer or pattern"),
        ("% sym posweighted\n1 2 3\n0 1 2\n", "line 3: 0 is no node number"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is no vertex number from 1 to 2"),
        ("*Vertices 2\n*Edges\n1 2 1,5\n", "line 3: the weight '1,5'"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", "line 3: the node '1' is declared twice"),
        ("graph [ node [ id 1 ]", "ends in the middle"),
        (
            "<graphml><graph>\n<edge source='a'/></graph></graphml>",
            "line 2: the edge that ends here has no target",
        ),
        ("<graphml><graph>\n<node id='a'>", "not well-formed XML.*line 2"),
        ("digraph { a -> }", "not valid DOT"),
    ],
)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, "network")


def test_options_for_tables_are_not_ignored(read):
    with pytest.raises(ValueError, match="--source does not apply to Pajek"):
        read("*Vertices 1\n", source="a")
