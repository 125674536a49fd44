"""The flows between groups that the report holds, for each level and layer."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.analysis.between import pair_table
from gt_wsbm.analysis.sizes import margins
from gt_wsbm.analysis.summary import traffic
from gt_wsbm.analysis.view import AnalysisView, Weight
from gt_wsbm.plot.weight_scales import numeric_scale, relative_scale
from gt_wsbm.reporting.packing import breaks, packed, shading, storage_type


class _Table:
    """The pairs of one level and layer: their edges, and then each weight."""

    def __init__(self, view: AnalysisView, level: int, recs: range) -> None:
        self.view, self.level = view, level
        self.weights = [None, *map(view.weight, recs)]
        tables = [pair_table(view, level, weight) for weight in self.weights]
        self.columns = list(map(_columns, tables, self.weights))
        self.measures = list(map(_measures, tables, self.weights))
        self.sources, self.targets = tables[0][["source", "target"]].to_numpy().T

    @property
    def row_bytes(self) -> int:
        arrays = [self.targets, *(array for each in self.columns for array in each.values())]
        return sum(np.dtype(storage_type(array)).itemsize for array in arrays)

    def stored(self, most: int, siblings: int) -> dict[str, Any]:
        """The largest flows by the first weight that has totals, or else by edges."""
        totals = next(
            each["total"] for each in [*self.columns[1:], self.columns[0]] if "total" in each
        )
        rows = np.sort(np.argsort(-np.abs(totals), kind="stable")[:most])
        stored = []
        for weight, columns in zip(self.weights, self.columns, strict=True):
            arrays = {name: packed(column[rows]) for name, column in columns.items()}
            if "total" in columns:
                sizes = margins(self.view, self.level, weight)
                sums = {"sending": sizes.sending, "receiving": sizes.receiving}
                sums |= traffic(self.view, self.level, weight)
                arrays |= {name: packed(each, len(sums) * siblings) for name, each in sums.items()}
            stored.append(arrays)
        return {
            "pairs": len(self.sources),
            "counts": packed(np.bincount(self.sources[rows])),
            "targets": packed(self.targets[rows]),
            "edges": stored[0],
            "weights": stored[1:],
        }


def _columns(table: pd.DataFrame, weight: Weight | None) -> dict[str, np.ndarray]:
    if weight is None:
        return {"total": table["edges"].to_numpy()}
    columns = {"observed": table["observed"]} if (table["observed"] < table["edges"]).any() else {}
    if weight.categories:
        codes = {name: code for code, name in enumerate(weight.categories)}
        columns["mode"] = table["mode"].map(codes).fillna(0)
        columns["hits"] = (table["share"] * table["observed"]).fillna(0).round()
    else:
        columns["total"] = table["total"]
    return {name: column.to_numpy(float) for name, column in columns.items()}


def _measures(table: pd.DataFrame, weight: Weight | None) -> dict[str, np.ndarray]:
    """What the matrix can show, which its colour scales must span."""
    if weight is None:
        measures = table["edges"], table["density"], table["edges"] / table["expected_edges"]
    elif weight.categories:
        return {}
    else:
        total, expected = table["total"].where(table["observed"] > 0), table["expected_total"]
        relative = (total - expected) / table["observed"] if weight.signed else total / expected
        measures = total, table["mean"], relative
    names = ("total", "mean", "relative")
    return {name: each.to_numpy(float) for name, each in zip(names, measures, strict=True)}


def _scales(tables: list[_Table]) -> list[dict[str, Any]]:
    """For the edges and each weight, the scale of each measure, which these tables share."""
    scales: list[dict[str, Any]] = [{} for _ in tables[0].weights]
    for index, weight in enumerate(tables[0].weights):
        for name in tables[0].measures[index]:
            values = np.concatenate([table.measures[index][name] for table in tables])
            if name == "relative":
                scale = relative_scale(Weight("", values, signed=bool(weight and weight.signed)))
            else:
                scale = numeric_scale("", values)
            scales[index][name] = shading(scale) | {"breaks": breaks(scale)}
    return scales


def stored_flows(
    shown: list[tuple[list[AnalysisView], int]], recs: range, room: int
) -> list[dict[str, Any]]:
    """For each level, the flows in each of its views: first the whole, and then its layers.

    If they take more than ``room`` bytes, the longest tables lose their smallest flows.
    """
    levels = [[_Table(view, k, recs) for view in views] for views, k in shown]
    tables = [table for level in levels for table in level]
    rows = np.array([len(table.sources) for table in tables])
    widths = np.array([table.row_bytes for table in tables])
    most = int(rows.max())
    while np.minimum(rows, most) @ widths > room:
        most = int(0.97 * most)
    return [
        {
            "flows": [table.stored(most, len(level) * (len(recs) + 1)) for table in level],
            "flowScales": [_scales(part) for part in (level[:1], level[1:]) if part],
        }
        for level in levels
    ]
