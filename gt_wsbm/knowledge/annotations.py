"""Whether an annotation relates to the groups, and what its missing values are."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import whole_number
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.known import Annotations
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.search.faint import visited_groups
from gt_wsbm.search.pipeline import best_rival
from gt_wsbm.search.spreading import spread
from gt_wsbm.states.access import found_of, is_nested, rival_settings
from gt_wsbm.states.names import as_text
from gt_wsbm.states.node_labels import with_known
from gt_wsbm.states.view import FitView


def annotation_evidence(
    state: Any, label: Any = None, *, seed: int = 0, threads: int | None = None
) -> float:
    """The log odds that an annotation relates to the groups, against its not doing so.

    Groups that were fitted with ``annotations=`` lean toward them, so the rival is the best fit
    without them. That takes a search, which ``seed`` and ``threads`` steer.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    label : dict, Series, VertexPropertyMap or str, optional
        Any annotation, of some or all nodes; by default the fit's own ``annotations``.

    Returns
    -------
    float
        In nats. Clearly positive if the groups predict the labels; near 0 or negative if not.
    """
    view, own = FitView(state), found_of(state)
    known = _annotations(view, label)
    evidence = known.unrelated_cost - known.related_cost(own.partitions[0])
    if known is not view.problem.annotations:
        return evidence
    plain = own.under(dataclasses.replace(view.problem, annotations=None))
    best = best_rival(plain, rival_settings(state, seed=seed, threads=threads))
    # The annotation may relate to the rival's groups too.
    on_rival = known.unrelated_cost - known.related_cost(best.partitions[0])
    evidence = max(evidence - max(plain.length - best.length, 0.0), on_rival)
    reached = spread(plain.problem, known) if best.num_groups == 1 else None
    return evidence if reached is None else max(evidence, reached.evidence)


def predict_annotations(state: Any, label: Any = None, *, seed: int = 0) -> pd.DataFrame:
    """Predict an annotation for the nodes that lack it, from the others in their groups.

    The prediction is averaged over a short chain in which the nodes move between the groups.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    label : dict, Series, VertexPropertyMap or str, optional
        Any annotation; by default the fit's own ``annotations``.
    seed : int
        Of the chain.

    Returns
    -------
    pandas.DataFrame
        A row for each node without a label, indexed by vertex: the ``node``, its most probable
        ``annotation``, that one's ``probability``, and ``p(label)`` for every label.
    """
    view, rng = FitView(state), np.random.default_rng(whole_number("seed", seed))
    known = _annotations(view, label)
    missing = np.flatnonzero(known.codes < 0)
    if not len(missing):
        raise ValueError("every node has a label; leave out those that are to be predicted")
    engine = Engine(view.problem, view.partitions, is_nested(state))
    chances, count = np.zeros((len(missing), len(known.names))), 0
    for groups, _ in visited_groups(engine, engine.default_objective, rng):
        chances += _shares(known, groups)[groups[missing]]
        count += 1
    chances /= count
    columns = {
        "node": np.array(view.names, object)[missing],
        **({} if view.keys is None else {"key": view.keys[missing]}),
        "annotation": known.named(chances.argmax(axis=1)),
        "probability": chances.max(axis=1),
        **{f"p({as_text(name)})": each for name, each in zip(known.names, chances.T, strict=True)},
    }
    index = pd.Index(view.problem.vertices[missing], name="vertex")
    return pd.DataFrame(columns, index).infer_objects()


def _shares(known: Annotations, groups: Labels) -> Floats:
    """Each label's probability for a further node of each group."""
    counts = known.counts(groups).toarray() + known.fitted(groups).prior
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _annotations(view: FitView, label: Any) -> Annotations:
    """The problem's own object, where ``label`` says the same."""
    known = own = view.problem.annotations
    if label is not None:
        known = with_known(view.g, view.problem, None, view.annotation(label).tolist()).annotations
    if known is None:
        raise ValueError("the fit has no annotations; give label, or fit with annotations=")
    return own if own is not None and np.array_equal(own.codes, known.codes) else known
