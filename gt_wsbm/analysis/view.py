"""What tables and figures read beyond a ``FitView``: weights as arrays, layers and sides."""

from __future__ import annotations

import copy
import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gt_wsbm.analysis.categories import in_own_order
from gt_wsbm.analysis.sides import Sides, find_sides
from gt_wsbm.analysis.typical import by_typicality, tie_profiles
from gt_wsbm.engine.layers import bins_of, layer_number
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.states.access import record_of
from gt_wsbm.states.view import FitView, as_text

Floats = NDArray[np.float64]

ALL_LAYERS = "all"
_LISTS = (list, tuple, range, np.ndarray)


@dataclass(frozen=True, eq=False)
class Weight:
    """A covariate as it is shown, whatever its model."""

    name: str
    values: Floats
    """One per edge, NaN where missing. A category is its position in ``categories``."""
    categories: tuple[str, ...] = ()
    """In their own order if they have one, and otherwise from the most frequent."""
    ordered: bool = False
    signed: bool = False
    """Whether any value is negative, in any layer."""

    def on(self, entries: Labels | slice) -> Weight:
        return dataclasses.replace(self, values=self.values[entries])


class AnalysisView(FitView):
    """Of a whole fit or, from :meth:`in_layer`, of the edges of one layer."""

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.whole = self
        self.entries: Labels | slice = slice(None)
        """Where this view's edges stand in the arrays of the whole."""
        self.layer_name: str | None = None
        self.layers = self.problem.strata
        """Of each edge of the whole. Layers that the fit pools count as one."""
        self.record = record_of(state)
        kept = getattr(state, "confidence", None)
        self.confidence = kept if kept is not None and kept.describes(state) else None
        self.layer_count = max(len(self.problem.layer_names), 1)
        """How many layers this view adds up."""
        self._weights: dict[int, Weight] = {}
        self._members: dict[int, list[Labels]] = {}

    def main(self, groups: int | None = None) -> Self:
        view = super().main(groups)
        view.whole = view if self.whole is self else self.whole.main(groups)
        view.confidence = self.confidence and self.confidence.with_main(view.memberships[1])
        view._members = {}
        return view

    @cached_property
    def sides(self) -> Sides | None:
        return find_sides(self) if self.whole is self else self.whole.sides

    @cached_property
    def has_one_way_sides(self) -> bool:
        """Whether a matrix needs only one side in its rows, and the other in its columns."""
        problem, sides = self.whole.problem, self.sides
        return sides is not None and not (problem.directed and sides.of_node[problem.sources].any())

    @cached_property
    def has_worded_names(self) -> bool:
        """Names that are numbers would be taken for those of the groups that they stand by."""
        return not all(name.isdigit() for name in self.names)

    @cached_property
    def edge_strength(self) -> Floats:
        """Of the whole's edges: their weights as ranks in (0, 1], which suit any scale and sign."""
        for weight in map(self.whole.weight, range(len(self.whole.problem.covariates))):
            if weight is not None and not weight.categories:
                return pd.Series(weight.values).rank(pct=True).fillna(0.5).to_numpy()
        return self.whole.multiplicity.astype(float)

    @cached_property
    def _ties(self) -> Any:
        return tie_profiles(self.whole, self.edge_strength)

    def members(self, level: int) -> list[Labels]:
        """The nodes of each group, the most typical first."""
        if level not in self._members:
            groups, whole = self.memberships[level], self.whole
            ranked = by_typicality(groups, whole._ties, whole.degrees)
            self._members[level] = np.split(ranked, np.cumsum(np.bincount(groups))[:-1])
        return self._members[level]

    @property
    def title(self) -> str | None:
        """Of a layer's panel."""
        name = self.layer_name
        if name and re.fullmatch(r"\d+((, | to )\d+)*", name):
            return f"layer{'s' * (self.layer_count > 1)} {name}"
        return name

    def weight(self, rec: int | str | None) -> Weight | None:
        """The covariate with that position or name; None if none is asked for or fitted."""
        covariate = self.whole.covariate(rec)
        if covariate is None:
            return None
        if id(covariate) not in self._weights:
            is_automatic = covariate.name in self.record.automatic
            self._weights[id(covariate)] = _as_weight(covariate, is_automatic)
        return self._weights[id(covariate)].on(self.entries)

    def is_similarity(self, weight: Weight | None) -> bool:
        """Whether the weights are like correlations, whose totals only count the pairs of nodes."""
        return weight is not None and weight.signed and self.is_nearly_complete

    def in_layer(self, layer: Any) -> AnalysisView:
        """The view of the layer that a user means, or of a list of them added up. None is all."""
        names = self.problem.layer_names
        if layer is None or (isinstance(layer, str) and layer == ALL_LAYERS and layer not in names):
            return self
        numbers = sorted({layer_number(self.problem, each) for each in _listed(layer)})
        texts = [as_text(names[number]) for number in numbers]
        is_run = len(numbers) == numbers[-1] - numbers[0] + 1 > 2
        problem, part = self.problem, copy.copy(self)
        part.entries = entries = np.flatnonzero(np.isin(np.asarray(problem.ec), numbers))
        part.layer_name = f"{texts[0]} to {texts[-1]}" if is_run else ", ".join(texts)
        part.layer_count = len(numbers)
        part.problem = dataclasses.replace(
            problem.bare(entries), layer_names=problem.layer_names, layer_bins=problem.layer_bins
        )
        for per_edge in ("multiplicity", "degrees"):
            vars(part).pop(per_edge, None)
        return part

    def panels(self, layer: Any, most: int) -> tuple[list[AnalysisView], str]:
        """The view of each panel of a figure, and a note if layers are left out."""
        if isinstance(layer, _LISTS):
            return [self.in_layer(each) for each in _listed(layer)], ""
        if layer is not None or self.layers is None:
            return [self.in_layer(layer)], ""
        bins = bins_of(self.problem)
        shown = np.linspace(0, len(bins) - 1, min(len(bins), most)).round().astype(int)
        note = f"{most} of {len(bins):,} layers, evenly spaced" if len(bins) > most else ""
        return [self.in_layer(bins[k]) for k in shown], note


def _listed(layer: Any) -> list[Any]:
    if not isinstance(layer, _LISTS):
        return [layer]
    if not len(layer):
        raise ValueError("layer is an empty list: name at least one layer")
    return list(layer)


def _as_weight(covariate: Covariate, automatic: bool) -> Weight:
    values = covariate.values
    if values.dtype == object:
        codes, kinds = pd.factorize(values)
        numeric = all(isinstance(kind, Real) for kind in kinds)
        # Numbers are mere codes only if the user said so, by naming the model.
        if not numeric or (covariate.model.name == "categorical" and not automatic):
            return _categories(covariate, codes, list(kinds))
        values = values.astype(float)
    return Weight(covariate.name, values, signed=bool((values < 0).any()))


def _categories(covariate: Covariate, codes: Labels, kinds: list[Any]) -> Weight:
    levels = in_own_order(kinds)
    counts = np.bincount(codes[codes >= 0], minlength=len(kinds))
    ranked = sorted(zip(-counts, map(as_text, kinds), range(len(kinds)), strict=True))
    order = levels or [kinds[code] for *_, code in ranked]
    places = np.append(pd.Index(order, dtype=object).get_indexer(kinds), np.nan)
    names = tuple(map(as_text, order)) or ("missing",)
    return Weight(covariate.name, places[codes], names, ordered=bool(levels))
