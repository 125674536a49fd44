"""The pairs of nodes that a prediction is asked for, and what else is known of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.layers import layer_number
from gt_wsbm.engine.pair_codes import pair_codes
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.support import Floats
from gt_wsbm.states.view import FitView


@dataclass(frozen=True, eq=False)
class Queries:
    """Edges, real or not. Each array has an entry for each."""

    sources: Labels
    targets: Labels
    layers: Labels | None = None
    offset: Floats | None = None
    """The given one, without the fitted effects."""
    trials: Floats | None = None
    regressors: Mapping[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of_edges(cls, problem: Problem, covariate: Covariate, edges: Labels) -> Queries:
        layers, given = problem.ec, covariate.given.select(edges)
        return cls(
            problem.sources[edges],
            problem.targets[edges],
            None if layers is None else layers[edges],
            given.offset,
            given.trials,
            {name: values[edges] for name, values in _regressors(covariate).items()},
        )

    def described(self, view: FitView, results: pd.DataFrame) -> pd.DataFrame:
        """The results, with the columns that say which pair each row is."""
        problem = view.problem
        results.insert(0, "source", problem.vertices[self.sources])
        results.insert(1, "target", problem.vertices[self.targets])
        if self.layers is not None:
            results["layer"] = pd.Series(problem.layer_names).to_numpy()[self.layers]
        return results.assign(**view.pair_names(self.sources, self.targets))


def read_queries(
    view: FitView, pairs: Any, covariate: Covariate | None, given: Mapping[str, Any]
) -> Queries:
    """``given`` has the keywords ``layer`` and, with a covariate, those of its conditions.

    What they leave out comes from the columns of a table of pairs, or else from the pairs' edges.
    """
    problem = view.problem
    if isinstance(pairs, Iterable) and not isinstance(pairs, pd.DataFrame | np.ndarray | str):
        pairs = list(pairs)
    sources, targets = view.node_pairs(pairs)
    columns = pairs if isinstance(pairs, pd.DataFrame) else {}
    edges = _EdgesOf(view, pairs, sources, targets)

    def value(name: str, stated: Any, fitted: np.ndarray | None) -> Any:
        if fitted is None:
            if stated is not None:
                raise ValueError(f"{name} is given, but the fit has none; leave it out")
            return None
        stated = columns.get(name) if stated is None else stated
        if stated is None:
            return edges.values(name, fitted)
        if np.ndim(stated) > 1 or (np.ndim(stated) == 1 and len(stated) != len(sources)):
            raise ValueError(f"{name} needs one value, or one for each of the {len(sources)} pairs")
        return np.broadcast_to(np.asarray(stated, object), len(sources))

    layers = value("layer", given.get("layer"), problem.ec)
    if layers is not None and layers.dtype == object:
        codes, names = pd.factorize(layers, use_na_sentinel=False)
        layers = np.array([layer_number(problem, name) for name in names], np.int64)[codes]
    if covariate is None:
        return Queries(sources, targets, layers)
    edges.layers = layers

    offset = _numbers("offset", value("offset", given.get("offset"), covariate.offset))
    trials = _numbers("trials", value("trials", given.get("trials"), covariate.trials))
    if trials is not None and np.any((trials < 0) | (trials != np.floor(trials))):
        raise ValueError("trials must be whole numbers, 0 or more")
    if not isinstance(stated := given.get("regressors"), Mapping | pd.DataFrame | None):
        raise TypeError("regressors must map each column's name to its values for the pairs")
    fitted, stated = _regressors(covariate), {} if stated is None else dict(stated)
    if unknown := [name for name in stated if name not in fitted]:
        raise ValueError(f"the fit has no regressor {unknown[0]!r}; it has {list(fitted)}")
    regressors = {name: value(name, stated.get(name), own) for name, own in fitted.items()}
    return Queries(sources, targets, layers, offset, trials, regressors)


class _EdgesOf:
    """The network's own edges between some pairs."""

    def __init__(self, view: FitView, pairs: Any, sources: Labels, targets: Labels) -> None:
        self._problem, self._pairs, self._ends = view.problem, pairs, (sources, targets)
        self._edge_index = view.g.edge_index
        self.layers: Labels | None = None

    def values(self, name: str, of_edges: np.ndarray) -> np.ndarray:
        problem, pairs = self._problem, self._pairs
        if isinstance(pairs, list) and all(isinstance(pair, gt.EdgeBase) for pair in pairs):
            indices = [self._edge_index[pair] for pair in pairs]
            asked, own = np.array(indices, np.int64), problem.edge_index
        elif name == "layer":
            raise ValueError("the fit has layers; say which is meant, by layer= or such a column")
        else:
            asked = self._codes(*self._ends, self.layers)
            own = self._codes(problem.sources, problem.targets, problem.ec)
        kept = np.isin(own, asked)
        found = pd.DataFrame({"code": own[kept], "value": of_edges[kept]}).drop_duplicates()
        found = found.drop_duplicates("code", keep=False)
        rows = pd.Index(found["code"]).get_indexer(asked)
        if np.any(rows < 0):
            keyword = name if name in ("layer", "offset", "trials") else "regressors"
            raise ValueError(
                f"pairs[{np.argmax(rows < 0)}] is no edge, or several that differ, so its {name!r} "
                f"is unknown; give it by {keyword}=, or as a column of a table of pairs"
            )
        return found["value"].to_numpy(of_edges.dtype)[rows]

    def _codes(self, sources: Labels, targets: Labels, layers: Labels | None) -> Labels:
        problem = self._problem
        return pair_codes(sources, targets, problem.num_nodes, problem.directed, layers)


def _regressors(covariate: Covariate) -> dict[str, np.ndarray]:
    return {each.column: each.values for each in covariate.regressors}


def _numbers(name: str, values: np.ndarray | None) -> Floats | None:
    if values is None:
        return None
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), np.float64)
    if (bad := np.flatnonzero(~np.isfinite(numbers))).size:
        raise ValueError(f"{name} must be finite, but pairs[{bad[0]}] has {values[bad[0]]!r}")
    return numbers
