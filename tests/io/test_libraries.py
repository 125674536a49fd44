"""Formats that libraries read for us, written by those libraries and compared with their data."""

import io
import json
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import gt_wsbm as wsbm

ROWS = [("Ann", "Bo", 0.1), ("Bo", "007", 2.0), ("007", "Ann", 1e-8), ("José", "Ann", 3.0)]
NAMES = ["Ann", "Bo", "007", "José"]
FRAME = pd.DataFrame(ROWS, columns=["from", "to", "n"])


def graph(kind=nx.Graph):
    result = kind()
    result.add_weighted_edges_from(ROWS)
    return result


MATRIX = nx.to_numpy_array(graph(), NAMES)


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


SAVED = {
    "as it is": str.encode,
    "by Notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "by PowerShell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "in Windows-1252": lambda text: text.encode("cp1252"),
}


@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_texts_of_networkx(read, edges, kind, save):
    gexf = written(lambda file: nx.write_gexf(graph(kind), file)).decode()
    for text in (gexf, json.dumps(nx.node_link_data(graph(kind)), ensure_ascii=False, indent=1)):
        g = read(SAVED[save](text), "network")
        assert g.is_directed() == (kind is not nx.Graph)
        assert edges(g) == ROWS
    for separator in " ,\t":
        text = "\n".join(
            f"{line}{separator}" for line in nx.generate_adjlist(graph(kind), separator)
        )
        assert edges(read(SAVED[save](text), "a.adjlist")) == [row[:2] for row in ROWS]


def test_gephi_leaves_out_weights_of_one(read, edges):
    text = """<gexf xmlns="http://www.gephi.org/gexf"><graph><nodes><node id="0" label="a"/>
        <node id="1" label="b"/></nodes><edges><edge id="0" source="0" target="1"/>
        <edge id="1" source="0" target="1" weight="4"/></edges></graph></gexf>"""
    assert edges(read(text)) == [("a", "b", 1), ("a", "b", 4)]


LINK = {"source": "a", "target": "b", "value": 3}


@pytest.mark.parametrize(
    "data",
    [
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [LINK | {"source": 1, "target": 0}]},
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [LINK]},
        {
            "nodes": [{"id": 5, "label": "a"}, {"id": 0, "label": "b"}],
            "edges": [LINK | {"source": "5", "target": "0"}],
        },
        {
            "nodes": [{"key": "a"}, {"key": "b"}],
            "edges": [{"key": "e", "source": "a", "target": "b", "attributes": {"weight": 3}}],
        },
        {"elements": {"nodes": [{"data": {"id": x}} for x in "ab"], "edges": [{"data": LINK}]}},
        [LINK],
    ],
    ids=["positions", "names", "ids as text", "graphology", "Cytoscape", "records"],
)
def test_dialects_of_json(read, edges, data):
    g = read(json.dumps(data))
    assert (g.num_vertices(), edges(g) == [("a", "b", 3)]) == (2, True)


def test_dot_that_graph_tool_refuses(read, edges):
    pytest.importorskip("pydot")
    text = """strict graph { edge [weight=2 color=red]; "é:1":p -- {b c}; b -- "é:1" [weight=5]
        subgraph s { edge [weight=7] c -- d } d -- b; lone }"""
    g = read(text)
    assert edges(g) == [("é:1", "b", 5), ("é:1", "c", 2), ("c", "d", 7), ("d", "b", 2)]
    assert g.num_vertices() == 5
    with pytest.raises(ValueError, match="not one graph"):
        read("graph { a -- b } graph { c -- d }")


def test_names_are_made_uniform_as_in_tables(read):
    data = {"nodes": [{"id": "é x"}, {"id": "b"}], "links": [LINK | {"source": " e\u0301\xa0x"}]}
    assert list(read(json.dumps(data)).vp.name) == ["é x", "b"]
    assert list(read('"é x","b"\n"b","e\u0301\xa0x"', "a.adjlist").vp.name) == ["é x", "b"]


def test_parquet(read, edges):
    pytest.importorskip("pyarrow")
    for table in (FRAME, FRAME.set_index(["from", "to"]), pd.DataFrame(MATRIX, NAMES, NAMES)):
        assert edges(read(written(table.to_parquet))) == ROWS
    with pytest.raises(ValueError, match="damaged, or no Parquet"):
        read(written(FRAME.to_parquet)[:-20])


def test_opendocument(read, edges):
    pytest.importorskip("odf")
    data = written(lambda file: FRAME.to_excel(file, engine="odf", index=False, startrow=2))
    assert edges(read(data)) == ROWS


def test_old_excel(read, edges):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Links")
    for (row, column), value in np.ndenumerate(np.array([FRAME.columns, *ROWS], dtype=object)):
        sheet.write(row, column, value)
    assert edges(read(written(book.save))) == ROWS


def matlab(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def test_matlab(read, edges):
    regions = np.array(NAMES, dtype=object)
    data = matlab(
        Problem={"A": sparse.csc_array(MATRIX)}, regions=regions, xyz=np.ones((4, 3)), n=4
    )
    assert edges(read(data)) == ROWS
    g = read(matlab(subjects=np.dstack([MATRIX, 2 * MATRIX])))
    assert np.bincount(g.ep.layer.a, g.ep.weight.a) == pytest.approx([5.1, 10.2])
    steps = np.array([None, None])
    steps[:] = [MATRIX, 2 * MATRIX]
    g = read(matlab(step=steps, classes=np.ones((4, 2))), sheet="step*")
    assert (set(g.ep.layer), g.ep.weight.a.sum()) == ({"step_1", "step_2"}, pytest.approx(15.3))
    with pytest.raises(ValueError, match="damaged, or no MATLAB"):
        read(data[:200])


@pytest.mark.filterwarnings("ignore:::anndata")
def test_anndata(tmp_path, edges):
    anndata = pytest.importorskip("anndata")
    cells = pd.DataFrame({"type": pd.Categorical(list("xxyy"))}, index=NAMES)
    graphs = {"distances": 2 * MATRIX, "connectivities": sparse.csr_matrix(MATRIX)}
    data = anndata.AnnData(obs=cells, obsp=graphs)
    data.write_h5ad(tmp_path / "cells.h5ad")
    for g in (wsbm.as_graph(data), wsbm.read_network(tmp_path / "cells.h5ad")):
        assert edges(g) == ROWS
        assert list(g.vp.type) == list("xxyy")


def test_a_missing_library_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="conda install -c conda-forge networkx"):
        read("<gexf/>")


@pytest.mark.parametrize(
    ("contents", "name", "kind"),
    [
        ("DL N=3\nformat=edgelist1\ndata:\n1 2\n", "a.txt", "UCINET DL"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", "a.txt", "GUESS GDF"),
        ("c made up\np edge 3 2\ne 1 2\ne 2 3\n", "a.col", "DIMACS"),
        ("*Node data\nID\na\n*Tie data\nfrom to\na a\n", "a.txt", "NetDraw VNA"),
        ("5 5\n2 3 4 5\n1 3\n1 2 4\n1 3\n1\n", "a.graph", "METIS"),
        ("# a\nb 1\nc 2\n", "a.lgl", "LGL"),
        ("1 a\n2 b\n#\n1 2\n", "a.txt", "TGF"),
        (b"\x80\x04K\x01.", "a.bin", "a Python pickle"),
        (b"X\n\0\0\0\3\0\4", "a.bin", "R data"),
        (b"MATLAB 7.3 MAT-file", "a.mat", "in MATLAB's format 7.3"),
    ],
)
def test_other_formats_are_refused_by_name(read, contents, name, kind):
    with pytest.raises(ValueError, match=f"it is {kind}"):
        read(contents, name)
