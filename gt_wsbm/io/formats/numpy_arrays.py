"""NumPy's ``.npy`` and ``.npz`` files, and the sparse matrices that SciPy saves as ``.npz``."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from gt_wsbm.io.arrays import NPY_MAGIC, read_array, read_npy
from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.network import Network, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, read_member
from gt_wsbm.io.wording import listed, quoted

_NAME_ARRAYS = ("names", "labels", "nodes")


def read(source: Source, options: Options) -> Network:
    if not source.members:
        if options.sheet is not None:
            raise ValueError("--sheet does not apply to a single array")
        return read_array(read_npy(source.data), options)
    with source.archive() as archive:
        arrays = {
            member.removesuffix(".npy"): read_npy(read_member(archive, member))
            for member in source.members
            if member.endswith(".npy")
        }
    if {"format", "shape", "data"} <= set(arrays) and options.sheet is None:
        return read_array(_sparse_matrix(arrays), options)

    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    name = matrices[0] if len(matrices) == 1 and options.sheet is None else options.sheet
    if name is None or name not in matrices:
        raise ValueError(f"choose a matrix with --sheet; it holds {listed(matrices)}")
    array, names = arrays[name], None
    for key in _NAME_ARRAYS:
        if key in arrays and array.shape == 2 * arrays[key].shape:
            labels = objects(map(str, arrays[key].astype(str)))
            names = labels if len(set(labels)) == len(labels) else names
    network = read_array(array, options, names)
    if len(arrays) > 1:
        network.notes.insert(0, f"The matrix is the array {quoted(name)}.")
    return network


def _sparse_matrix(arrays: dict[str, Any]) -> Any:
    """As ``scipy.sparse.load_npz``, which leaves the indices unchecked and can crash on them."""
    try:
        layout = arrays["format"].astype(str).item()
        height, width = shape = tuple(int(size) for size in arrays["shape"])
        check_count(max(height, width), MAX_NODES, "nodes")
        data = arrays["data"]
        if layout == "coo":
            cells = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return sparse.coo_array((data, tuple(cells)), shape=shape)
        if layout == "dia":
            return sparse.dia_array((data, arrays["offsets"]), shape=shape)
        kind = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[layout]
        if np.any(np.diff(arrays["indptr"].astype(np.int64)) < 0):
            raise ValueError("its rows overlap")
        result = kind((data, arrays["indices"], arrays["indptr"]), shape=shape)
        result.check_format(full_check=True)
        return result
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise ValueError(f"its sparse matrix cannot be read: {error}") from None


def _recognises(source: Source) -> bool:
    return source.data.startswith(NPY_MAGIC) or any(m.endswith(".npy") for m in source.members)


FORMAT = Format(
    "numpy",
    "a NumPy file",
    read,
    _recognises,
    suffixes=(".npy", ".npz"),
    options=("format", "source", "target", "bipartite", "sheet"),
)
