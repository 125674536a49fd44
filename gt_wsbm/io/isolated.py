"""Libraries that trust their files, run in a process of their own with a cap on memory and time.

On a damaged file they may crash, or take whatever memory it claims. This module is also that
process's program, which is why it imports so little.
"""

from __future__ import annotations

import io
import os
import pickle
import resource
import subprocess
import sys
from contextlib import suppress
from typing import Any

_BASE_MEMORY, _BASE_SECONDS = 2**31, 60


def load_apart(kind: str, source: Any, fault: str) -> Any:
    """What `_load` makes of a `Source`. ``fault`` says what is wrong with it, should that fail."""
    from gt_wsbm.io.limits import MAX_EXPANSION_RATIO, check_expansion

    caps = _BASE_MEMORY + MAX_EXPANSION_RATIO * source.size, _BASE_SECONDS + source.size // 10**5
    command = [sys.executable, "-P", __file__, kind, *map(str, caps)]
    # Every thread of a numerical library reserves address space.
    single = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=source.data, capture_output=True, env=single, check=False)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        if "MemoryError" in reason:
            raise ValueError(f"it expands past the limit of {caps[0] >> 20:,} MiB of memory")
        raise ValueError(f"{fault} ({reason if done.returncode > 0 else 'its reader crashed'})")
    check_expansion(source.size, len(done.stdout))
    return pickle.loads(done.stdout)


def _load(kind: str, stream: io.BytesIO) -> Any:
    if kind == "matlab":
        from scipy.io import loadmat

        return dict(_variables(loadmat(stream, simplify_cells=True)))
    if kind == "anndata":
        import h5py
        from anndata.io import read_elem

        with h5py.File(stream) as file:
            matrices: Any = read_elem(file["obsp"]) if "obsp" in file else {}
            return {name: checked(x) for name, x in matrices.items()}, read_elem(file["obs"])
    import pandas as pd

    book = pd.read_excel(stream, None, header=None, dtype=object, na_filter=False, engine=kind)
    # pandas gives NaN for a formula that failed, which must not pass for a missing value.
    return {title: sheet.fillna("#ERROR").to_numpy().tolist() for title, sheet in book.items()}


def checked(array: Any) -> Any:
    """SciPy leaves the indices of a sparse matrix unchecked, and can crash on them."""
    if hasattr(array, "check_format"):
        array.check_format(full_check=True)
        if (array.indptr[1:] < array.indptr[:-1]).any():
            raise ValueError("its rows overlap")
    return array.tocoo() if hasattr(array, "tocoo") else array


def _variables(struct: dict[str, Any], prefix: str = "") -> Any:
    """MATLAB's arrays of numbers and lists of texts by name, also in structs and cell arrays."""
    import numpy as np

    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) and value.dtype.kind in "biufc":
            yield prefix + name, checked(value)
        elif getattr(value, "ndim", 0) == 1 and all(isinstance(text, str) for text in value):
            yield prefix + name, np.array([text.strip() for text in value])
        elif getattr(value, "ndim", 0) == 1:  # A cell array.
            yield from _variables({f"{name}_{i}": x for i, x in enumerate(value, 1)}, prefix)


if __name__ == "__main__":
    for limit, cap in zip((resource.RLIMIT_AS, resource.RLIMIT_CPU), sys.argv[2:], strict=True):
        with suppress(ValueError):  # A lower cap is set already, or macOS allows none.
            resource.setrlimit(limit, (int(cap), int(cap)))
    output, sys.stdout = sys.stdout.buffer, sys.stderr  # xlrd prints its warnings.
    pickle.dump(_load(sys.argv[1], io.BytesIO(sys.stdin.buffer.read())), output)
