"""Input past the limits is refused, in a process that cannot take more than 2 GB."""

import io
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io

HUGE = 10**12
PROGRAM = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from gt_wsbm.cli import main
for path in sys.argv[1:]:
    print(main(["fit", path, "--quiet", "--model", "geometric", "--out", path + "-fit"]))
"""


def endless_gzip():
    """8 GiB of rows, as the same compressed mebibyte over and over."""
    compressor = zlib.compressobj(9, wbits=31)
    return (compressor.compress(b"a,b,123\n" * 2**17) + compressor.flush()) * 2**13


def lying_npy():
    buffer = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(buffer, header)
    return buffer.getvalue()


def lying_sparse_matrix():
    buffer, nothing = io.BytesIO(), np.empty(0, dtype=int)
    np.savez(buffer, format="coo", shape=(HUGE, HUGE), data=nothing, row=nothing, col=nothing)
    return buffer.getvalue()


def expanding_workbook():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " ")
        archive.filelist[0].file_size = 2**31
    return buffer.getvalue()


def expanding_matlab():
    """An array of cells that claims 10^10 of them."""
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, {"a": np.empty((0, 0), dtype=object)})
    return buffer.getvalue()[:160] + struct.pack("<ii", 10**5, 10**5) + buffer.getvalue()[168:]


GT = "⛾ gt".encode() + struct.pack("<BBQB", 1, 0, 0, 1)
FILES = {
    "nodes.mtx": (
        f"%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 1\n1 2 3\n",
        "limit",
    ),
    "entries.mtx": (f"%%MatrixMarket matrix coordinate real general\n3 3 {HUGE}\n1 2 3\n", "limit"),
    "dense.mtx": ("%%MatrixMarket matrix array real general\n9000 9000\n1\n", "promises"),
    "nodes.net": (f"*Vertices {HUGE}\n", "limit"),
    "nodes.konect": (f"% sym positive\n1 {HUGE} 1\n", "no node number"),
    "nodes.gt": (GT + struct.pack("<Q", HUGE), "limit"),
    "edges.gt": (GT + struct.pack("<QQ", 1, HUGE), "claims more data"),
    "deep.dot": ("graph " + "{" * 10**5 + "}" * 10**5, "limit"),
    "square.dot": ("graph { {" + " a" * 10**5 + "} -- {" + " b" * 10**5 + "} }", "limit"),
    "deep.gml": ("graph [" + " a [" * 10**5, "ends in the middle"),
    "wide.csv": ("a,b\n" * 10**5 + "," * 10**4 + "x\n", "limit"),
    "line.csv": ("a," * 10**7, "limit"),
    "sum.csv": (f"a,b,{2**52}\nb,c,{2**52}\nc,a,7\n", "2^53"),
    "endless.csv.gz": (endless_gzip, "limit"),
    "lying.npy": (lying_npy, "incomplete"),
    "lying.npz": (lying_sparse_matrix, "limit"),
    "expanding.mat": (expanding_matlab, "limit"),
    "expanding.xlsx": (expanding_workbook, "limit"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_each_is_refused_in_one_line(tmp_path, monkeypatch):
    for name, (contents, _) in FILES.items():
        contents = contents() if callable(contents) else contents
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    # Every thread of a numerical library reserves address space.
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    command = [sys.executable, "-c", PROGRAM, *(str(tmp_path / name) for name in FILES)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    assert done.stdout.split() == ["2"] * len(FILES)
    for (_, cause), line in zip(FILES.values(), done.stderr.splitlines(), strict=True):
        assert cause in line
