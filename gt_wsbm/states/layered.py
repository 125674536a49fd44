"""The keywords that speak of layers: their order, their bins, and graph-tool's own words."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from gt_wsbm._checks import flag
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.layers import bins_of, layer_number, pooled
from gt_wsbm.engine.problem import Labels, Problem

LAYER_KEYWORDS = ("layer_names", "layer_bins")
"""Those that only the states take."""

_DATE = re.compile(r"\d{4}-\d\d\b")


class LayeredAttributes:
    """What scripts read from a ``LayeredBlockState``."""

    _engine: Engine
    g: gt.Graph

    @property
    def ec(self) -> gt.EdgePropertyMap | None:
        """The layer of each edge, as its position in ``layer_names``."""
        problem = self._engine.problem
        if problem.ec is None:
            return None
        layers = self.g.new_ep("int64_t")
        layers.a[problem.edge_index] = problem.ec
        return layers

    @property
    def C(self) -> int:
        """The number of layers."""
        return len(self._engine.problem.layer_names) or 1

    @property
    def layers(self) -> bool:
        """Whether the state has layers, and they are ``"independent"``."""
        problem = self._engine.problem
        return problem.ec is not None and problem.layer_model == "independent"


def arranged(problem: Problem, layer_names: Any, layer_bins: Any) -> Problem:
    """With its layers in the order of ``layer_names``, and pooled as ``layer_bins`` lists them.

    Dates are in the order of time, whatever that of their edges.
    """
    if problem.ec is None:
        if layer_names is not None or layer_bins is not None:
            raise ValueError("layer_names and layer_bins need layers; give ec")
        return problem
    if layer_names is None and all(_DATE.match(str(name)) for name in problem.layer_names):
        layer_names = sorted(problem.layer_names, key=str)
    if layer_names is not None:
        order = _each_layer_once(problem, "layer_names", _listed("layer_names", layer_names))
        names = tuple(problem.layer_names[layer] for layer in order)
        problem = dataclasses.replace(problem, ec=np.argsort(order)[problem.ec], layer_names=names)
    if layer_bins is None:
        return problem
    bins = [_listed("each of layer_bins", each) for each in _listed("layer_bins", layer_bins)]
    order = _each_layer_once(problem, "layer_bins", [name for each in bins for name in each])
    labels = np.repeat(np.arange(len(bins)), [len(each) for each in bins])
    return pooled(problem, labels[np.argsort(order)])


def layer_keywords(problem: Problem) -> dict[str, Any]:
    """What :func:`arranged` needs to rebuild ``problem``: plain lists, which JSON can hold."""
    bins = None if problem.layer_bins is None else bins_of(problem)
    return {"layer_names": list(problem.layer_names), "layer_bins": bins}


def translated(keywords: Mapping[str, Any], second: Any = None) -> dict[str, Any]:
    """With our words for those of ``LayeredBlockState``, whose ``second`` argument is ``ec``."""
    ours = dict(keywords)
    if ours.get("overlap") is False:
        del ours["overlap"]
    if isinstance(second, gt.EdgePropertyMap) and ours.get("ec") is None:
        ours["ec"] = second
    words = {name: ours.pop(name, None) for name in ("layers", "independent")}
    given = [(name, value) for name, value in words.items() if value is not None]
    if not given:
        return ours
    if len(given) > 1 or ours.get("layer_model") is not None:
        raise TypeError("layers, independent and layer_model say the same thing; give one of them")
    name, value = given[0]
    if not isinstance(value, int | np.bool_):
        raise TypeError(f"{name} must be True or False; each edge's layer goes in ec")
    return ours | {"layer_model": "independent" if flag(name, value) else "shared-degrees"}


def without_layers(problem: Problem, *lists: Any) -> tuple[list[Any], Labels | None]:
    """Lists of (source, target, layer) as lists of pairs, and all their layers in one array."""
    if problem.ec is None:
        return list(lists), None
    try:
        triples = [[(source, target, name) for source, target, name in each] for each in lists]
    except (TypeError, ValueError):
        raise TypeError("the fit has layers; give each edge as (source, target, layer)") from None
    layers = [layer_number(problem, edge[2]) for each in triples for edge in each]
    return [[edge[:2] for edge in each] for each in triples], np.array(layers, np.int64)


def _listed(keyword: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{keyword} must be a list, not {given!r}")
    return list(given)


def _each_layer_once(problem: Problem, keyword: str, names: list[Any]) -> list[int]:
    order = [layer_number(problem, name, keyword) for name in names]
    counts = np.bincount(np.array(order, np.int64), minlength=len(problem.layer_names))
    if len(wrong := np.flatnonzero(counts != 1)):
        raise ValueError(
            f"{keyword} must list each layer once, but has {problem.layer_names[wrong[0]]!r} "
            f"{counts[wrong[0]]} times"
        )
    return order
