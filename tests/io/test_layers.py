"""Layers from a column, from time stamps, and from several files, sheets, matrices or graphs."""

import io
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm

NAMES = list("abcd")
FIRST = np.array([[0, 3, 0, 1], [3, 0, 2, 0], [0, 2, 0, 7], [1, 0, 7, 0]])
SECOND = np.array([[0, 0, 5, 4], [0, 0, 6, 0], [5, 6, 0, 0], [4, 0, 0, 0]])


def layered(g):
    """The edges by layer, names and weights."""
    names, found = list(g.vp.name), Counter()
    for edge in g.edges():
        ends = [names[int(end)] for end in edge]
        ends = ends if g.is_directed() else sorted(ends)
        found[g.ep[g.gp.layers][edge], *ends, *(g.ep[w][edge] for w in g.gp.weights)] += 1
    return found


def cells(names, labels, *matrices, directed=False):
    return Counter(
        (label, names[i], names[j], matrix[i, j])
        for label, matrix in zip(labels, matrices, strict=True)
        for i, j in np.argwhere(matrix if directed else np.triu(matrix))
    )


def frame(matrix):
    return pd.DataFrame(matrix, NAMES, NAMES)


def long_table(layers=("x", "y")):
    rows = cells(NAMES, layers, FIRST, SECOND)
    return pd.DataFrame(list(rows), columns=["kind", "from", "to", "n"])


@pytest.mark.parametrize("labels", [("x", "y"), (3, 7), (0.5, 1.5)])
def test_a_column_gives_the_layers(read, labels):
    table = long_table(labels)
    for g in (read(table.to_csv(index=False), layer="KIND"), wsbm.as_graph(table, layer=1)):
        assert g.gp.layers == "kind"
        assert layered(g) == cells(NAMES, labels, FIRST, SECOND)


def test_direction_and_repeats_are_judged_within_layers(read):
    g = read("from,to,day\na,b,1\nb,a,2\na,b,1\n", layer="day", repeats="count")
    assert not g.is_directed()
    assert layered(g) == {(1, "a", "b", 2): 1, (2, "a", "b", 1): 1}


@pytest.mark.parametrize(("first", "size"), [(10, 15), (1, 9)])
def test_a_multiplex_file_needs_no_option(read, first, size):
    rng = np.random.default_rng(0)
    rows = [
        (layer, str(i), str(j), rng.integers(1, 9))
        for layer in (1, 2, 3)
        for i, j in first + np.argwhere(np.triu(rng.random((size, size)) < 0.5, 1))
    ]
    text = "\n".join(" ".join(map(str, row)) for row in rows)
    assert layered(read(text, "net.edges")) == Counter(rows)
    assert layered(read(text.replace("\n", "\n \n", 1))) == Counter(rows)
    with pytest.warns(UserWarning, match="--layer column1"):
        assert "layers" not in read(text, source=2, target=3).gp
    assert layered(read(text, layer=1)) == Counter(rows)
    assert layered(read("\n".join(rng.permutation(text.split("\n"))))) == Counter(rows)


def test_a_layer_after_each_end_is_pointed_out(read):
    pairs = 10 + np.argwhere(np.random.default_rng(0).random((20, 20)) < 0.2)
    text = "\n".join(f"{i} {k} {j} {k} 0.5" for k in (1, 2) for i, j in pairs[:: k * k])
    with pytest.warns(UserWarning, match="--layer source_layer"):
        assert read(text).num_vertices() == 20
    assert set(read(text, layer="source_layer").ep.source_layer) == {1, 2}


@pytest.mark.parametrize("values", [["air", "rail", "road"], [2001, 2002, 2003], [4, 9, 2]])
def test_a_column_across_which_pairs_repeat_is_pointed_out(read, values):
    rng = np.random.default_rng(1)
    rows = [(f"n{i}", f"m{i % 7}", k, rng.integers(1, 50)) for i in range(20) for k in values]
    with pytest.warns(UserWarning, match="'k' looks like a layer: --layer k"):
        g = read(pd.DataFrame(rows, columns=["from", "to", "k", "trips"]).to_csv(index=False))
    assert list(g.gp.weights) == ["trips"]


HOUR = 3600
MONDAY = 1_704_067_200  # 1 January 2024.


@pytest.mark.parametrize(
    ("times", "every", "labels"),
    [
        ([7200, 20, 3599], "1h", [7200, 0, 0]),
        ([0.3, 0.1, 0.19], 0.1, [0.3, 0.1, 0.1]),
        ([1999, 1985, 1990], "10", [1990, 1980, 1990]),
        ([1999, 1985, 1990], "10y", ["1990", "1980", "1990"]),
        (
            [MONDAY + 3 * HOUR, MONDAY, MONDAY + HOUR],
            "2 hours",
            ["2024-01-01T02:00", "2024-01-01T00:00", "2024-01-01T00:00"],
        ),
        (
            [1000 * (MONDAY + d * 24 * HOUR) for d in (7, -1, 6)],
            "1w",
            ["2024-01-08", "2023-12-25", "2024-01-01"],
        ),
        (
            ["2024-03-31 23:59", "2024-02-01", "2024-03-01"],
            "month",
            ["2024-03", "2024-02", "2024-03"],
        ),
        (["01/03/2024", "28/02/2024", "02/03/2024"], "1month", ["2024-03", "2024-02", "2024-03"]),
        (["3/1/2024", "2/28/2024", "3/2/2024"], "1month", ["2024-03", "2024-02", "2024-03"]),
        ([20240301, 20240228, 20240302], "1month", ["2024-03", "2024-02", "2024-03"]),
    ],
)
def test_times_are_cut_into_bins(read, times, every, labels):
    table = pd.DataFrame({"from": list("abc"), "to": list("bcd"), "when": times})
    g = read(table.to_csv(index=False), time="when", every=every, weight=[])
    assert layered(g) == Counter(zip(labels, "abc", "bcd", strict=True))
    in_order = [g.ep.layer[edge] for edge in sorted(g.edges(), key=g.edge_index.__getitem__)]
    assert in_order == sorted(labels)


def test_dates_of_pandas_are_cut_too():
    when = pd.to_datetime(["2024-01-01 23:00", "2024-01-02 01:00"])
    table = pd.DataFrame({"from": ["a", "a"], "to": ["b", "b"], "when": when})
    g = wsbm.as_graph(table, time="when", every="1d")
    assert layered(g) == {("2024-01-01", "a", "b"): 1, ("2024-01-02", "a", "b"): 1}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("a,b,1\nb,c,\n", {"layer": "t"}, "line 3 has no value for --layer 't'"),
        ("a,b,x\nb,c,\n", {"layer": "t"}, "the edge 'b' to 'c' has no value for --layer"),
        ("a,b,1\n", {"layer": "day"}, "--layer 'day' is not among the edge columns"),
        ("".join(f"a,b,{t}\n" for t in range(1001)), {"layer": "t"}, "limit of 1,000; --time"),
        ("a,b,1\n", {"time": "t"}, "--time and --every go together"),
        ("a,b,1\n", {"time": "t", "every": "1m"}, "'1m' is no width such as"),
        ("a,b,1\n", {"time": "t", "every": 0}, "'0' is no width"),
        ("a,b,1\n", {"time": "t", "every": "1y"}, "needs dates"),
        ("a,b,45360\nb,c,45369\n", {"time": "t", "every": "2d"}, "as seconds, all times"),
        ("a,b,01/02/2024\n", {"time": "t", "every": "1d"}, "with the day or the month"),
        ("a,b,2024-01-02\nb,c,soon\n", {"time": "t", "every": "1d"}, "'soon' is no date"),
    ],
    ids=range(11),
)
def test_faults_of_a_column_are_named(read, rows, options, message):
    with pytest.raises(ValueError, match=message):
        read("from,to,t\n" + rows, **options)


def test_files_are_layers_whatever_their_kinds_and_orders(tmp_path):
    frame(FIRST).iloc[::-1].to_csv(tmp_path / "s10.csv.gz")
    nx.write_graphml(nx.from_pandas_adjacency(frame(SECOND)), tmp_path / "s2.graphml")
    (tmp_path / "s3.txt").write_text("e a 9\n")
    g = wsbm.read_network([tmp_path / name for name in ("s10.csv.gz", "s2.graphml", "s3.txt")])
    assert layered(g) == cells(NAMES, ["s10", "s2"], FIRST, SECOND) + Counter([("s3", "a", "e", 9)])
    assert "5 nodes and 8 undirected edges in 3 layers from 3 files" in g.gp.reading


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    paths = [tmp_path / subject / "edges.csv" for subject in "pq"]
    for path, matrix in zip(paths, (FIRST, SECOND), strict=True):
        path.parent.mkdir()
        frame(matrix).to_csv(path)
    assert layered(wsbm.read_network(paths)) == cells(NAMES, ["p/edges", "q/edges"], FIRST, SECOND)
    with pytest.raises(ValueError, match="named twice"):
        wsbm.read_network(paths * 2)
    paths[1].write_text("from,to,km\na,b,3\n")
    with pytest.raises(ValueError, match="layer 'q/edges': it has no 'weight'"):
        wsbm.read_network(paths)


def test_sheets_and_arrays_are_layers(read):
    book, arrays = io.BytesIO(), io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        frame(FIRST).to_excel(writer, sheet_name="x")
        frame(SECOND).to_excel(writer, sheet_name="y")
    np.savez(arrays, x=FIRST, y=SECOND, names=NAMES)
    for file in (book, arrays):
        for sheet in ("*", ["x", "Y"]):
            assert layered(read(file.getvalue(), sheet=sheet)) == cells(NAMES, "xy", FIRST, SECOND)


def test_the_matrices_of_a_pajek_file_are_layers(read):
    blocks = (" ".join(map(str, matrix.flat)) for matrix in (FIRST, SECOND))
    text = '*Vertices 4\n*Matrix :1 "x"\n{}\n*Matrix :2 "y"\n{}\n'.format(*blocks)
    assert layered(read(text)) == cells("1234", "xy", FIRST, SECOND)


@pytest.mark.parametrize("convert", [frame, lambda a: nx.from_pandas_adjacency(frame(a))])
def test_a_dict_names_its_layers(convert):
    g = wsbm.as_graph({"patient": convert(FIRST), "control": convert(SECOND)})
    assert layered(g) == cells(NAMES, ["patient", "control"], FIRST, SECOND)


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("pack", [list, np.stack, np.dstack])
def test_lists_and_arrays_number_theirs(pack, count):
    matrices = [FIRST, SECOND, 2 * FIRST, FIRST + SECOND][:count]
    assert layered(wsbm.as_graph(pack(matrices))) == cells("0123", range(count), *matrices)


def test_one_directed_layer_makes_all_directed():
    matrices = FIRST, np.triu(SECOND), SECOND + np.triu(FIRST)
    expected = cells("0123", range(3), *matrices, directed=True)
    assert layered(wsbm.as_graph(matrices)) == expected
    g = wsbm.as_graph([nx.Graph([("a", "b")]), nx.DiGraph([("a", "b")])])
    assert layered(g) == Counter([(0, "a", "b"), (0, "b", "a"), (1, "a", "b")])


def test_sides_are_matched_apart():
    parts = [pd.DataFrame({"user": u, "film": f}) for u, f in (([1, 2], [1, 1]), ([2], [5]))]
    g = wsbm.as_graph(parts, bipartite=True)
    assert list(g.vp.name) == ["user 1", "user 2", "film 1", "film 5"]
    assert g.vp[g.gp.sides].a.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"x": FIRST, "y": 0 * FIRST}, "layer 'y': it has no edges"),
        ([FIRST, SECOND[:3, :3]], "layer '1' is a matrix of 3 nodes without labels"),
        ([frame(FIRST), SECOND], "cannot be matched"),
        ([frame(FIRST), frame(SECOND).rename(str.upper).rename(columns=str.upper)], "no node's"),
        ([FIRST, SECOND[:3]], "bipartite are only '1'"),
        ([FIRST] * 1001, "1,001 layers are more than the limit"),
        ([np.stack([FIRST, SECOND])], "layers of its own"),
    ],
    ids=range(7),
)
def test_layers_that_do_not_go_together(data, message):
    with pytest.raises(ValueError, match=message):
        wsbm.as_graph(data)
