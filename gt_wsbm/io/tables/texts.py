"""Whole columns of names or categories, of which each distinct value is cleaned only once."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.io.cells import clean
from gt_wsbm.io.network import Column, Indices, is_numeric, objects

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def to_text(value: object) -> str:
    """A cell or label of any type as text; empty where it is missing."""
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, bytes):
        return clean(value.decode(errors="backslashreplace"))
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    return str(value)


def encode(values: Column) -> tuple[Indices, Column]:
    """Each cell's number among the distinct texts, and those in order of appearance."""
    if values.dtype.kind == "S":
        codes, distinct = _factorize_bytes(values)
    else:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
    merged, texts = pd.factorize(objects(map(to_text, distinct.tolist())))
    return (codes if len(texts) == len(distinct) else merged[codes]), texts


def _factorize_bytes(values: Column) -> tuple[Indices, Column]:
    """By hashes, which is several times quicker than making a Python object of each cell."""
    hashes = np.zeros(len(values), dtype=np.uint64)
    for word in values.view(np.uint64).reshape(len(values), -1).T:
        hashes ^= word
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
    codes, distinct_hashes = pd.factorize(hashes)
    distinct = np.empty(len(distinct_hashes), dtype=values.dtype)
    distinct[codes] = values
    if np.array_equal(distinct[codes].view(np.uint64), values.view(np.uint64)):
        return codes, distinct
    return pd.factorize(values.astype(object))


def is_blank(column: Column) -> NDArray[np.bool_]:
    if is_numeric(column):
        return np.isnan(column)
    return np.fromiter((not cell.strip() for cell in column), bool, len(column))
