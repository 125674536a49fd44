"""Arrays and colour scales as the report's script reads them."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from gt_wsbm.plot.style import MISSING_COLOR
from gt_wsbm.plot.weight_scales import WeightScale

_WHOLE_TYPES = ("uint8", "int8", "uint16", "int16", "uint32", "int32")
_MOST_EXACT = 30_000
_SHADES = 64


def packed(values: Any, copies: int = 1) -> dict[str, str]:
    """Numbers in the smallest type that holds them. Many fractions keep seven digits each.

    The page has about ``copies`` such arrays.
    """
    values = np.asarray(values)
    kind = storage_type(values, copies)
    data = values.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"packed": kind, "bytes": base64.b64encode(data).decode()}


def storage_type(values: np.ndarray, copies: int = 1) -> str:
    known = values[np.isfinite(values)].astype(float)
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    if len(known) == len(values) and (known == known.round()).all():
        for kind in _WHOLE_TYPES:
            if np.iinfo(kind).min <= low and high <= np.iinfo(kind).max:
                return kind
    sizes = np.abs(known[known != 0])
    in_range = sizes.max(initial=1) < 1e38 and sizes.min(initial=1) > 1e-37
    # On a large offset, seven digits would not tell the values apart.
    is_coarse = high - low > 1e-3 * sizes.max(initial=0)
    return "float32" if len(values) * copies > _MOST_EXACT and in_range and is_coarse else "float64"


def shading(scale: WeightScale) -> dict[str, Any]:
    """A scale as a few shades. The one after the last is that of a missing weight."""
    places = (np.arange(_count(scale)) + 0.5) / _count(scale)
    return {
        "title": scale.title,
        "keys": scale.has_keys,
        "missing": scale.has_missing,
        "colors": [*map(to_hex, scale.colors(places)), MISSING_COLOR],
        "emphasis": [*scale.emphasis(places).round(2).tolist(), 0],
        "ticks": [(float(scale.place(value)), text) for value, text in scale.ticks()],
    }


def shades(scale: WeightScale, values: np.ndarray) -> dict[str, str]:
    count = _count(scale)
    numbers = np.minimum(np.floor(scale.place(values) * count), count - 1)
    return packed(np.nan_to_num(numbers, nan=count))


def breaks(scale: WeightScale) -> dict[str, str]:
    """The values at which one shade gives way to the next."""
    return packed(np.ma.filled(scale.norm.inverse(np.arange(1, _SHADES) / _SHADES), np.nan))


def _count(scale: WeightScale) -> int:
    return len(scale.categories) or _SHADES
