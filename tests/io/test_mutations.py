"""Damaged files of every format give a network or a ValueError, and nothing else.

Set GT_WSBM_MUTATIONS to a larger number for a longer hunt.
"""

import dis
import gzip
import io
import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

MUTATIONS = int(os.environ.get("GT_WSBM_MUTATIONS", "60"))
CASES = Path(__file__).with_name("cases")
LIST = 'Title\nfrom,to,kind,n\n# note\na,"b, c",x,1.5\n"b, c",007,y,2\n007,a,x,"1,200"\n'
MATRIX = np.array([[0, 3, 0, 1], [3, 0, 2.5, 0], [0, 2.5, 0, 7], [1, 0, 7, 0]])
FRAME = pd.DataFrame(MATRIX, list("abcd"), list("abcd"))
PIECES = [
    *(b"", b"\n", b"\n\n", b"\r", b"\0", b'"', b",", b";", b" ", b"\t", b"#", b"%", b"*", b"\\"),
    *(b"[", b"]", b"{", b"}", b"<", b">", b"&", b"\xff", b"\xff" * 8, "²٣é".encode()),
    *(b"-1", b"0", b"1e999", b"nan", b"1" + b"0" * 12, b"9" * 400, b"1.5", b"Total"),
]


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def graph_file(fmt):
    g = gt.Graph([(0, 1), (1, 2), (2, 0)])
    g.vp["name"] = g.new_vp("string", vals=list("abc"))
    g.vp["tags"] = g.new_vp("vector<string>", vals=[["x"], [], ["y", "z"]])
    g.vp["pos"] = g.new_vp("vector<double>", vals=[[0, 1]] * 3)
    g.ep["weight"] = g.new_ep("double", vals=[1, 2.5, 3])
    return written(lambda file: g.save(file, fmt=fmt))


SAMPLES = {
    "list.csv": lambda: LIST.encode(),
    "list.txt": lambda: b"1 2 0.5\n2 3 1\n3 4 2\n4 1 7\n1 3 2\n",
    "list.csv.gz": lambda: gzip.compress(LIST.encode(), mtime=0),
    "list.edgelist": lambda: b"a b {'weight': 1.5, 'k': [1]}\nb c {}\n",
    "matrix.csv": lambda: FRAME.to_csv(sep=";", decimal=",").encode(),
    "triangle.txt": lambda: b"a b c d\na\nb 1\nc 2 3\nd 4 5 6\n",
    "nodes.csv": lambda: b"name,club,age\na,x,1\n007,y,2.5\nz,x,\n",
    "a.net": lambda: b'*Vertices 3\n1 "a b" 0.1\n*Arcs\n1 2 3\n*Edges\n2 3\n*Edgeslist\n1 2 3\n',
    "matrix.net": lambda: b"*Vertices 3 1\n*Matrix\n1 2\n",
    "a.konect": lambda: b"% bip posweighted\n% 2 2 2\n1 1 5 100\n2 1 3 200\n",
    "a.mtx": lambda: b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 3 1\n",
    "dense.mtx": lambda: b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
    "a.npy": lambda: written(lambda file: np.save(file, MATRIX)),
    "a.npz": lambda: written(lambda file: sparse.save_npz(file, sparse.csr_array(MATRIX))),
    "a.xlsx": lambda: pytest.importorskip("openpyxl") and written(FRAME.to_excel),
    "a.parquet": lambda: pytest.importorskip("pyarrow") and written(FRAME.to_parquet),
    "a.gexf": (CASES / "networkx.gexf").read_bytes,
    "a.json": (CASES / "node_link.json").read_bytes,
    "a.adjlist": (CASES / "neighbours.adjlist").read_bytes,
    "layers.edges": (CASES / "layer_first_short.edges").read_bytes,
    "contacts.dat": (CASES / "contacts_time_first.dat").read_bytes,
    "levels.txt": (CASES / "two_level_io_table.txt").read_bytes,
    "users.csv": (CASES / "users_items_shared_ids.csv").read_bytes,
    "dynamic.konect": (CASES / "out.dynamic").read_bytes,
    "fit.wsbm": Path(__file__).with_name("version-1.wsbm").read_bytes,
    **{f"a.{fmt}": lambda fmt=fmt: graph_file(fmt) for fmt in ("gt", "graphml", "gml", "dot")},
}


def mutate(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.7:
        return mutate_member(data, rng)
    for _ in range(rng.integers(1, 4)):
        start = int(rng.integers(len(data) + 1))
        end = min(start + int(rng.geometric(0.2)) - 1, len(data))
        piece = PIECES[rng.integers(len(PIECES))]
        numbers = list(re.finditer(rb"\d+", data))
        match int(rng.integers(7)):
            case 0:
                data = data[:start]
            case 1:
                data = data[:start] + data[start:end] * 3 + data[end:]
            case 2:
                data = data[:start] + rng.bytes(1) + data[start + 1 :]
            case 3 if numbers:
                start, end = numbers[rng.integers(len(numbers))].span()
                data = data[:start] + piece + data[end:]
            case 4:
                data = b"\n".join(rng.permutation(np.array(data.split(b"\n"), dtype=object)))
            case _:
                data = data[:start] + piece + data[end:]
    return data


def mutate_member(data, rng):
    """Damage inside an archive whose checksums are right."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == victim else old.read(name))
    return buffer.getvalue()


def open_file(path):
    if path.suffix == ".wsbm":
        return wsbm.load(path).g
    if path.name == "nodes.csv":
        path.with_name("edges.csv").write_text(LIST)
        return wsbm.read_network(path.with_name("edges.csv"), nodes=path)
    return wsbm.read_network(path)


@pytest.mark.filterwarnings(
    "error", "ignore::UserWarning:.*test_mutations", "ignore:.*repeat a pair"
)
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_network_or_a_clear_error(tmp_path, name):
    rng = np.random.default_rng(list(name.encode()))
    path, original = tmp_path / name, SAMPLES[name]()
    path.write_bytes(original)
    assert open_file(path).num_edges() > 0
    refused = 0
    for _ in range(MUTATIONS):
        path.write_bytes(mutate(original, rng))
        try:
            g = open_file(path)
        except ValueError as error:
            refused += 1
            assert str(error).startswith(f"{path}: ")
            # Ours say what is wrong with the file; a library's would speak of arrays and axes.
            assert raised_here(error.__context__), error
        else:
            assert g.num_vertices() > 0
    assert refused > 0


def raised_here(error):
    traceback = error.__traceback__
    while traceback.tb_next is not None:
        traceback = traceback.tb_next
    code = traceback.tb_frame.f_code
    instruction = code.co_code[traceback.tb_lasti]
    return "gt_wsbm" in code.co_filename and dis.opname[instruction] == "RAISE_VARARGS"
