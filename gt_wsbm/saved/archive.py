"""The container of a saved fit: a zip archive of JSON and ``.npy`` files."""

from __future__ import annotations

import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.io.arrays import read_npy
from gt_wsbm.io.limits import FREE_EXPANSION
from gt_wsbm.io.network import Column, is_numeric, is_vector, objects
from gt_wsbm.io.properties import factorize
from gt_wsbm.io.source import read_member

MANIFEST = "fit.json"


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.item() if value.ndim == 0 else value.tolist()
    raise TypeError(f"a saved fit cannot hold a value of type {type(value).__name__}")


def _json_bytes(value: Any, indent: int | None = None) -> bytes:
    return json.dumps(value, default=_plain, indent=indent).encode()


def as_json(value: Any) -> Any:
    """Users' names of nodes, layers and categories. What JSON cannot hold becomes text."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    return value if isinstance(value, str | int | float | None) else str(value)


def from_json(names: Any) -> list[Any]:
    """A list that :func:`as_json` gave, with its tuples back."""
    if not isinstance(names, list) or any(isinstance(name, dict) for name in names):
        raise ValueError("it has no list of names where one belongs")
    return [tuple(from_json(name)) if isinstance(name, list) else name for name in names]


def typed(entries: Any, key: str, kind: type) -> Any:
    if type(entries[key]) is not kind:
        raise ValueError(f"{key!r} is no {kind.__name__}")
    return entries[key]


class Writer:
    """Collects columns, each of which the manifest then mentions by the entry it is given."""

    def __init__(self) -> None:
        self._members: dict[str, Column | bytes] = {}

    def _add(self, contents: Column | bytes) -> str:
        name = f"data/{len(self._members)}.{'json' if isinstance(contents, bytes) else 'npy'}"
        self._members[name] = contents
        return name

    def column(self, column: Column) -> dict[str, Any]:
        if is_numeric(column):
            return {"numbers": self._add(column)}
        if is_vector(column):
            lengths = np.array([len(vector) for vector in column])
            return {"lengths": self._add(lengths), "items": self.column(np.concatenate(column))}
        codes, texts = factorize(column)
        return {"codes": self._add(codes), "texts": self._add(_json_bytes(texts.tolist()))}

    def values(self, column: Column) -> dict[str, Any]:
        """Numbers, or objects of any kind."""
        if is_numeric(column):
            return self.column(column)
        codes, values = pd.factorize(column, use_na_sentinel=False)
        return {"codes": self._add(codes), "values": self._add(_json_bytes(as_json(list(values))))}

    def array(self, array: np.ndarray) -> dict[str, Any]:
        """Numbers of any shape."""
        return {"shape": list(array.shape), **self.column(array.ravel())}

    def write(self, path: Path, manifest: dict[str, Any]) -> None:
        members = {MANIFEST: _json_bytes(manifest, indent=1), **self._members}
        size = sum(len(m) if isinstance(m, bytes) else m.nbytes for m in members.values())
        # Left unpacked, a large fit can never be mistaken for a decompression bomb.
        method = zipfile.ZIP_DEFLATED if size < FREE_EXPANSION // 2 else zipfile.ZIP_STORED
        with zipfile.ZipFile(path, "w", method, compresslevel=1) as archive:
            for name, contents in members.items():
                with archive.open(name, "w", force_zip64=True) as stream:
                    if isinstance(contents, bytes):
                        stream.write(contents)
                    else:
                        np.save(stream, contents, allow_pickle=False)


class Reader:
    """Reads the columns that a manifest mentions, trusting none of them."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._unread = set(archive.namelist())
        self.size = sum(member.file_size for member in archive.infolist())

    def _bytes(self, name: str) -> bytes:
        # Reading a member many times would get round the limit on expansion.
        if name not in self._unread:
            raise ValueError(f"its part {name!r} is missing, or used twice")
        self._unread.remove(name)
        return read_member(self._archive, name)

    def json(self, name: str) -> Any:
        return json.loads(self._bytes(name))

    def _array(self, name: str, length: int, kinds: str) -> Column:
        array = read_npy(self._bytes(name))
        if array.shape != (length,) or array.dtype.kind not in kinds:
            raise ValueError(f"its part {name!r} has the wrong length or type")
        return array.astype(array.dtype.newbyteorder("="))

    def _bounded(self, name: str, length: int, bound: int) -> Column:
        array = self._array(name, length, "iu")
        if length and not 0 <= array.min() <= array.max() < bound:
            raise ValueError(f"its part {name!r} has a number out of range")
        return array.astype(np.int64)

    def indices(self, entry: Any, length: int, bound: int) -> Column:
        """A column of whole numbers from 0 to below ``bound``."""
        return self._bounded(entry["numbers"], length, bound)

    def values(self, entry: Any, length: int) -> Column:
        if "values" not in entry:
            return self._array(entry["numbers"], length, "biuf")
        values = objects(from_json(self.json(entry["values"])))
        return values[self._bounded(entry["codes"], length, len(values))]

    def array(self, entry: Any) -> np.ndarray:
        shape = typed(entry, "shape", list)
        return self._array(entry["numbers"], math.prod(map(int, shape)), "biuf").reshape(shape)

    def column(self, entry: Any, length: int) -> Column:
        if "numbers" in entry:
            return self._array(entry["numbers"], length, "biuf")
        if "texts" in entry:
            texts = self.json(entry["texts"])
            "".join(texts).encode()  # Raises unless all are valid text.
            return objects(texts)[self._bounded(entry["codes"], length, len(texts))]
        if "lengths" in entry["items"]:
            raise ValueError("it has vectors of vectors")
        ends = np.cumsum(self._bounded(entry["lengths"], length, 2**31))
        items = self.column(entry["items"], int(ends[-1]))
        return objects(np.split(items, ends[:-1]))
