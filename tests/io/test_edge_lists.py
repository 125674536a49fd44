import bz2
import gzip
import io
import lzma
import sys
import unicodedata
import zipfile

import numpy as np
import pytest

import gt_wsbm as wsbm

ROWS = [("Ann", "José", 1234.5), ("José", "Bo Lee", 2), ("007", "Ann", -0.25), ("NA", "1e3", 12000)]
BODY = "Ann,José,1234.5\nJosé,Bo Lee,2\n007,Ann,-0.25\nNA,1e3,12000\n"
PLAIN = "source,target,weight\n" + BODY
SEMICOLONS = PLAIN.replace(",", ";")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/edges.csv", data)
    return buffer.getvalue()


SPELLINGS = {
    "plain": PLAIN,
    "no header": BODY,
    "tabs": PLAIN.replace(",", "\t"),
    "aligned tabs": PLAIN.replace("Bo Lee", '"Bo Lee"').replace(",", "\t").replace("7\t", "7\t\t"),
    "spaces": PLAIN.replace("Bo Lee", '"Bo Lee"').replace(",", "   "),
    "bars": PLAIN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "decimal comma": SEMICOLONS.replace(".", ","),
    "decimal comma, no header": BODY.replace(",", ";").replace(".", ","),
    "decimal comma, spaces": BODY.replace("Bo Lee", '"Bo Lee"').replace(",", " ").replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands commas": PLAIN.replace("1234.5", '"1,234.5"').replace("12000", '"12,000"'),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("12000", "12\xa0000"),
    "typographic minus": PLAIN.replace("-", "−"),
    "currency and percent": PLAIN.replace("1234.5", "$1234.5").replace("-0.25", "-25%"),
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "no final line end": PLAIN.rstrip(),
    "byte order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "windows-1252": PLAIN.encode("cp1252"),
    "one accent typed apart": PLAIN.replace("José", unicodedata.normalize("NFD", "José"), 1),
    "no-break space": PLAIN.replace("Bo Lee", "Bo\xa0Lee"),
    "padding": PLAIN.replace(",", " , "),
    "all quoted": each_line(PLAIN, lambda line: '"' + line.replace(",", '","') + '"'),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "leading empty column": each_line(PLAIN, ",".__add__),
    "empty rows": "\n" + PLAIN.replace("\n007", "\n\n  \n,,\n007") + ",,\n\n",
    "comments": "# it's \"quoted\n% more, text\n" + PLAIN.replace("\n007", "\n# a, b, c, d\n007"),
    "edge commented out": PLAIN + "#Ann,NA,5\n",
    "header as a comment": "# Exported today\n# source, target, weight\n" + BODY,
    "title": "Trade in 2020,,\n,,\n" + PLAIN,
    "title above unusual names": "Trade\n\nperson,friend,minutes\n" + BODY,
    "export details": "Exported,2020\nBy,me\n" + PLAIN,
    "two header rows": "Nodes,,Values\n" + PLAIN,
    "units": PLAIN.replace("weight\n", "weight\n,,kg\n"),
    "totals": PLAIN + "Total,,13236.25\n",
    "footnote": PLAIN + "\nSource: a survey\n",
    "two files joined": PLAIN.replace("\n007", "\nsource,target,weight\n007"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "code fence": f"```csv\n{PLAIN}```\n",
    "capitals": "FROM,To,Weight\n" + BODY,
    "longer names": "FromNodeId,ToNodeId,n\n" + BODY,
    "reversed columns": each_line(PLAIN, lambda line: ",".join(line.split(",")[::-1])),
    "pandas index": ",a,b,w\n" + "".join(f"{i},{x}\n" for i, x in enumerate(BODY.splitlines())),
    "R row names": "from,to,n\n" + "".join(f"{i},{x}\n" for i, x in enumerate(BODY.splitlines())),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "zip": zipped(PLAIN),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_network(read, edges, spelling):
    g = read(SPELLINGS[spelling])
    assert not g.is_directed()
    assert g.num_vertices() == 6
    assert edges(g) == ROWS


def test_zstandard_in_several_frames(read, edges):
    compress = pytest.importorskip("zstandard").compress
    assert edges(read(compress(PLAIN[:30].encode()) + compress(PLAIN[30:].encode()))) == ROWS


def test_standard_input(monkeypatch, edges):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SPELLINGS["gzip"])))
    assert edges(wsbm.read_network("-")) == ROWS


def test_large_file_keeps_every_digit_and_name(read):
    rng = np.random.default_rng(1)
    ends, weights = rng.integers(500, size=(3000, 2)), rng.lognormal(0, 9, 3000)
    lines = (f"{s:04d},{t:04d},{w!r}" for (s, t), w in zip(ends, weights.tolist(), strict=True))
    g = read("\n".join(lines), directed=True)
    names, rows = np.array(list(g.vp.name)), g.get_edges([g.edge_index])
    assert g.ep.weight.a.tolist() == weights.tolist()
    assert names[rows[np.argsort(rows[:, 2]), :2]].tolist() == np.char.mod("%04d", ends).tolist()


def test_names_longer_than_the_first_ones_are_read_whole(read):
    long = "é" * 40
    g = read("a,b,1\n" * 1500 + f"{long}x,{long}y,2\n", repeats="keep")
    assert list(g.vp.name) == ["a", "b", long + "x", long + "y"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace(",2\n", ",about 2\n"), "line 3: 'about 2' in the column 'weight'"),
        (BODY.replace("1234.5", "#DIV/0!"), "line 1: '#DIV/0!'"),
        ('a,b,weight\n"x\ny",z,1\n\nz,w,(2)\n', r"line 5: '\(2\)'"),
        ("from,to,weight\n" + "a,b,1\n" * 2000 + "a,b,one\n", "line 2002: 'one'"),
        ("from,to,weight\n" + "a,b,1\n" * 2000 + "a,b,1,5\n", "line 2002 has more than the 3"),
        (PLAIN.replace("Bo Lee", "Lee, Bo"), "line 3 has more than the 3 columns"),
        (PLAIN.replace("007,", ","), "line 4 has no node in the column 'source'"),
        (PLAIN.replace("007", '"007'), "line 4 opens a quote"),
        (PLAIN.replace("Bo Lee", '"Bo').replace("1e3", 'x"'), "line 3 opens a quote"),
        ("a\tb\t1,234\nb\tc\t5\n", "line 1: '1,234' .* ambiguous: --decimal"),
        ("from;to;n\na;b;980\nb;c;1.200\n", "line 3: '1.200' .* ambiguous: --decimal"),
        ("from;to;n\na;b;1,5\nb;c;2,5\nc;d;0.5\n", "line 4: '0.5' .* decimal mark ','"),
        ("1 2 5\n2 3 1\n1 3 2\n", "line 1 .* --format edges or --format matrix"),
        ("cast,film\nAl,Up\nAl,It\nBo,Up\nBo,It\n", "line 1 .* --header or --no-header"),
        ("target,weight,kind\na,1.5,x\nb,2,y\n", "two columns of nodes .* --source and --target"),
        ("person,minutes\na,1.5\nb,2\n", "two columns of nodes"),
        ("a\nb\nc\n", "one column.*--separator"),
        ("source,target,weight\n", "no edges below the header"),
        ("person,friend,minutes\n", "no edges below the header"),
        ("# nothing\n", "no table"),
        ("", "empty"),
        ('{"name": "settings"}', "JSON"),
        (bytes(range(256)) * 4, "neither text"),
        (gzip.compress(PLAIN.encode())[:-12], "damaged or incomplete"),
    ],
    ids=lambda value: None if isinstance(value, str) and len(value) < 60 else "long",
)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(ValueError, match=f"network.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a\tb\t1,234\n", {"decimal": ","}, [("a", "b", 1.234)]),
        ("a\tb\t1,234\n", {"decimal": "."}, [("a", "b", 1234)]),
        (
            "1 2 5\n2 3 1\n1 3 2\n",
            {"format": "edges"},
            [("1", "2", 5), ("2", "3", 1), ("1", "3", 2)],
        ),
        ("cast,film\nAl,Up\nAl,It\n", {"header": True}, [("Al", "Up"), ("Al", "It")]),
        ("from,to\nto,be\n", {"header": False}, [("from", "to"), ("to", "be")]),
        ("1,2,3\nx,y,4\n", {"skip_lines": 1}, [("x", "y", 4)]),
        ("a:b:3\n", {"separator": ":"}, [("a", "b", 3)]),
        ("!x\na,b,3\n", {"comment": "!"}, [("a", "b", 3)]),
        ("a,b,1\n#a,b,2\n", {"comment": ""}, [("a", "b", 1), ("#a", "b", 2)]),
        ("Ян,Ия,3\n".encode("cp1251"), {"encoding": "cp1251"}, [("Ян", "Ия", 3)]),
        ("n,x,y,m\n1,a,b,2\n", {"source": "X", "target": "y", "weight": "m"}, [("a", "b", 2)]),
        ("7,a,b,2\n", {"source": 2, "target": 3, "weight": [4, 1]}, [("a", "b", 2, 7)]),
        ("from,to,n\na,b,0\nb,c,1\n", {"zeros": "drop"}, [("b", "c", 1)]),
        ("from,to,n\na,b,0\n", {}, [("a", "b", 0)]),
        ("#py,#rs,1\n#rs,#go,2\n", {}, [("#py", "#rs", 1), ("#rs", "#go", 2)]),
        ("a,b,1\n#tag,b,2\n", {}, [("a", "b", 1), ("#tag", "b", 2)]),
        ("a b 1 # first\nb c 2\n", {}, [("a", "b", 1), ("b", "c", 2)]),
        ("a,b,weight\na,b,1\nb,c,2\nc,a,3\n", {}, [("a", "b", 1), ("b", "c", 2), ("c", "a", 3)]),
        ("count,id1,id2\n5,1,2\n", {}, [("1", "2", 5)]),
        ("i,j,n1,cost\n1,1,5,1\n1,2,3,2\n", {"weight": "n1"}, [("1", "1", 5), ("1", "2", 3)]),
        ("node1,strength,node2\n1,5,2\n", {}, [("1", "2", 5)]),
        ("0,1,2\n" + "a,b,3\n" * 5, {}, [("a", "b", 3)] * 5),
        ("land,partner,2019,2020\n" + "a,b,3,4\n" * 5, {}, [("a", "b", 3, 4)] * 5),
        ("a,b,1\nb,c,1\nTotal,Total,2\n", {}, [("a", "b", 1), ("b", "c", 1)]),
        ("a,b,1\nb,c,1\nTotal,Sum,2\n", {}, [("a", "b", 1), ("b", "c", 1), ("Total", "Sum", 2)]),
        ("from,to,n\nid,id,kg\n" + "1,2,3\n" * 6, {}, [("1", "2", 3)] * 6),
        ("a-b,a.b\nc,c-d\n", {}, [("a-b", "a.b"), ("c", "c-d")]),
        ("a,b\nb,c\n", {}, [("a", "b"), ("b", "c")]),
        ("0 1\n1 2\n", {}, [("0", "1"), ("1", "2")]),
        ("1 2\t0.5\n2 3\t4\n", {}, [("1", "2", 0.5), ("2", "3", 4)]),
        ("Plot 1\tPlot 2\t3\n", {}, [("Plot 1", "Plot 2", 3)]),
        (
            "from,to,n\na,b,\nb,c,n/a\nc,d,1\n",
            {},
            [("a", "b", None), ("b", "c", None), ("c", "d", 1)],
        ),
    ],
)
def test_small_lists_and_their_options(read, edges, text, options, expected):
    assert edges(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "mass"}, "--weight 'mass' is not among the edge columns: 'weight'"),
        ({"source": "x"}, "--source 'x' is not among the columns"),
        ({"source": "source", "target": 1}, "the same column"),
        ({"sheet": "one"}, "--sheet does not apply"),
        ({"format": "excel"}, "--format 'excel' is not among"),
        ({"header": 0}, "header must be True, False or None"),
        ({"zeros": True}, "zeros must be one of"),
        ({"encoding": "klingon"}, "no known encoding"),
    ],
)
def test_wrong_options_are_refused(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(PLAIN, **options)


class TestDirection:
    MIRRORED = "a,b,1\nb,c,2\nc,c,7\nb,a,1\nc,b,2\n"

    def test_a_mirrored_list_is_not_doubled(self, read, edges):
        for directed in (None, False):
            g = read(self.MIRRORED, directed=directed)
            assert not g.is_directed()
            assert edges(g) == [("a", "b", 1), ("b", "c", 2), ("c", "c", 7)]
            assert "both directions" in g.gp.reading
        assert read(self.MIRRORED + "c,c,7\n").num_edges() == 3
        assert read(self.MIRRORED, directed=True).num_edges() == 5

    def test_unequal_directions_are_not_silently_undirected(self, read):
        text = self.MIRRORED.replace("b,a,1", "b,a,5")
        g = read(text)
        assert (g.is_directed(), g.num_edges()) == (True, 5)
        g = read(text, directed=False)
        assert (g.is_directed(), g.num_edges()) == (False, 5)
        assert "parallel edges" in g.gp.reading

    def test_row_numbers_do_not_spoil_a_mirror_but_other_numbers_do(self, read):
        assert read("id,from,to,n\n1,a,b,3\n2,b,a,3\n").num_edges() == 1
        assert read("from,to,km,flow\na,b,3,1\nb,a,3,2\n", weight="km").is_directed()

    def test_column_names_and_gephi_types_tell(self, read, edges):
        assert read("origin,destination\na,b\n").is_directed()
        assert not read("origin,destination\na,b\n", directed=False).is_directed()
        g = read("Source,Target,Type,Weight\na,b,Directed,1\nb,c,Undirected,2\n")
        assert edges(g) == [("a", "b", 1), ("b", "c", 2), ("c", "b", 2)]

    def test_duplicates_are_kept_and_counted(self, read):
        g = read("a,b,1\na,b,2\nb,b,3\n")
        assert g.num_edges() == 3
        assert "parallel edges: 1." in g.gp.reading
        assert "Self-loops: 1." in g.gp.reading


class TestWeights:
    @staticmethod
    def table(**columns):
        rows = [(f"n{i}", f"n{i + 1}", *(f(i) for f in columns.values())) for i in range(12)]
        return "\n".join(",".join(map(str, row)) for row in [("from", "to", *columns), *rows])

    @pytest.mark.parametrize(
        ("name", "value"),
        [
            ("edge_id", lambda i: 7 * i % 12),
            ("Year", lambda i: 1990 + i % 3),
            ("wave", lambda i: 1990 + i % 3),
            ("k", lambda i: i + 1),
            ("when", lambda i: 1_400_000_000 + 97 * i),
        ],
    )
    def test_identifiers_and_dates_are_no_weights(self, read, name, value):
        text = self.table(**{name: value})
        g = read(text)
        assert list(g.gp.weights) == []
        assert f"Not weights, unless named with --weight: {name!r}" in g.gp.reading
        assert list(read(text, weight=name).gp.weights) == [name]

    def test_all_measures_are_weights_unless_one_is_called_so(self, read):
        columns = {"seats": lambda i: i % 5, "kind": lambda i: "ab"[i % 2], "km": lambda i: i / 3}
        g = read(self.table(**columns))
        assert list(g.gp.weights) == ["seats", "km"]
        assert sorted(g.ep.kind) == ["a"] * 6 + ["b"] * 6
        g = read(self.table(**columns, Weight=lambda i: i))
        assert list(g.gp.weights) == ["Weight"]

    def test_without_a_header_a_time_stamp_is_no_weight(self, read):
        g = read("1 2 1400000000\n2 3 1400000500\n3 4 1400000700\n1 4 1400000900\n")
        assert list(g.gp.weights) == []

    def test_a_fault_in_an_unused_column_does_not_stop_the_reading(self, read):
        text = "from,to,n,m\na,b,1,2\nb,c,3,oops\nc,d,1,4\n"
        assert list(read(text, weight="n").ep.keys()) == ["n", "m"]
        with pytest.raises(ValueError, match="line 3: 'oops'"):
            read(text)


def test_bipartite_lists_keep_equal_names_apart(read, edges):
    g = read("user,film,stars\n1,1,5\n1,2,3\n2,1,4\n3,1,1\n", bipartite=True)
    assert edges(g) == [
        ("user 1", "film 1", 5),
        ("user 1", "film 2", 3),
        ("user 2", "film 1", 4),
        ("user 3", "film 1", 1),
    ]
    assert g.vp[g.gp.sides].a.tolist() == [0, 0, 0, 1, 1]


def test_nearly_equal_names_are_pointed_out(read):
    g = read("Ann,Bo,1\nann,Cy,2\n")
    assert g.num_vertices() == 4
    assert "'Ann' and 'ann'" in g.gp.reading
