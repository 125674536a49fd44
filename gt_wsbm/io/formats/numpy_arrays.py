"""Files of arrays: NumPy's, SciPy's sparse ones, MATLAB's and AnnData's."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from gt_wsbm._optional import require
from gt_wsbm.io.arrays import from_anndata, read_array, read_arrays, read_npy
from gt_wsbm.io.isolated import load_apart
from gt_wsbm.io.limits import MAX_NODES, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, read_member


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
    return read_arrays(arrays, options)


def read_matlab(source: Source, options: Options) -> Network:
    if source.data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in MATLAB's format 7.3, which cannot be read; save it with '-v7'")
    arrays = load_apart("matlab", source, "it is damaged, or no MATLAB file")
    return read_arrays(arrays, options, layers_last=True)


def read_anndata(source: Source, options: Options) -> Network:
    require("anndata", "Reading AnnData files")
    fault = "it is damaged, or HDF5 other than AnnData, which cannot be read"
    matrices, cells = load_apart("anndata", source, fault)
    return from_anndata(matrices, cells, options)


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
