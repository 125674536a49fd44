"""From ``fixed`` and ``annotations``, as users give them, to codes for the nodes."""

from __future__ import annotations

import dataclasses
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.known import Annotations, Fixed, Known
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.io.network import Column, objects
from gt_wsbm.states.names import Nodes, as_text, is_keyed, vertex_property


def with_known(g: gt.Graph, problem: Problem, fixed: Any, annotations: Any) -> Problem:
    if fixed is None and annotations is None:
        return problem
    nodes = Nodes(g, problem.vertices)
    fixed = _read(nodes, "fixed", fixed, Fixed)
    annotations = _read(nodes, "annotations", annotations, Annotations)
    if fixed is not None and problem.clabel is not None:
        _check_sides(fixed, problem.clabel)
    if annotations is not None:
        _check_shared(annotations)
    return dataclasses.replace(problem, fixed=fixed, annotations=annotations)


def blank(values: Column) -> np.ndarray:
    """The missing labels. Whole numbers say so by -1, unless that is plainly a label."""
    labels = pd.Series(values, dtype=object)
    missing = np.asarray(labels.isna() | labels.isin([""]))
    distinct = set(labels[~missing])
    is_signed = distinct == {-1, 1} or any(isinstance(x, Real) and float(x) < -1 for x in distinct)
    return missing if missing.any() or is_signed else np.asarray(labels.isin([-1]))


def _read(nodes: Nodes, name: str, given: Any, kind: type[Known]) -> Any:
    if given is None or (isinstance(given, kind) and len(given.codes) == len(nodes.vertices)):
        return given  # From a copy of a state.
    values = _values(nodes, name, given)
    values[blank(values)] = None
    codes, found = pd.factorize(values)
    if not len(found):
        raise ValueError(f"{name} has no value for any node; leave it out")
    labels = [_plain(label) for label in found]
    if any(isinstance(label, float) for label in labels):
        raise ValueError(
            f"{name} must be labels, but has fractions such as "
            f"{next(each for each in labels if isinstance(each, float))}; cut them into classes"
        )
    order = sorted(range(len(labels)), key=lambda k: _rank(labels[k]))
    ranks: Labels = np.append(np.argsort(order), -1)
    return kind(ranks[codes], tuple(labels[k] for k in order))


def _values(nodes: Nodes, name: str, given: Any) -> Column:
    if is_keyed(given):
        return nodes.matched(name, given, strict=name == "fixed")
    if isinstance(given, str | gt.PropertyMap):
        prop = vertex_property(nodes.g, name, given)
        if "vector" in prop.value_type():
            raise ValueError(f"{name} must have one value for each node, not {prop.value_type()}")
        return objects(nodes.values(prop).tolist())
    values = objects(given) if np.iterable(given) else objects([])
    if len(values) != len(nodes.vertices):
        raise ValueError(
            f"{name} must be a dict or Series by the nodes' names, a vertex property, its name, or "
            f"a sequence with a label or None for each of the {len(nodes.vertices):,} nodes"
        )
    return values


def _plain(label: Any) -> Any:
    label = label.item() if isinstance(label, np.generic) else label
    return int(label) if isinstance(label, float) and label.is_integer() else label


def _rank(label: Any) -> tuple[bool, Any]:
    return (False, label) if isinstance(label, int) else (True, as_text(label))


def _check_sides(fixed: Fixed, clabel: Labels) -> None:
    sides = (fixed.counts(clabel) > 0).sum(axis=0)
    if (split := np.flatnonzero(sides > 1)).size:
        raise ValueError(
            f"fixed puts nodes in the group {fixed.names[split[0]]!r} that clabel, pclabel or the "
            "sides of the network keep apart; give each side's groups names of their own"
        )


def _check_shared(annotations: Annotations) -> None:
    labels, labelled = len(annotations.names), np.count_nonzero(annotations.codes >= 0)
    if labels == 1:
        raise ValueError(
            f"annotations has only the label {annotations.names[0]!r}, which tells no nodes apart; "
            "give the other nodes a label too, or use fixed to keep these together"
        )
    if labels == labelled:
        raise ValueError(
            "annotations gives each node a label of its own, which says nothing about groups; use "
            "coarser labels, or fixed to keep these nodes apart"
        )
