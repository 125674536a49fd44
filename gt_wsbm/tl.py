"""Tools for AnnData, in the conventions of ``scanpy.tl``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag
from gt_wsbm._optional import require
from gt_wsbm.adapters import grouping
from gt_wsbm.coarsening.queries import is_continuum
from gt_wsbm.coarsening.quick import QuickGroups
from gt_wsbm.engine.problem import Labels
from gt_wsbm.fitting.api import fit
from gt_wsbm.io.arrays import usual_graph
from gt_wsbm.io.network import Network
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.wording import listed
from gt_wsbm.states.access import memberships
from gt_wsbm.states.main import coarsening_of, main_boundaries, main_parents

__all__ = ["cluster"]


def cluster(
    adata: Any,
    groups: int | None = None,
    *,
    hierarchy: bool = False,
    key_added: str = "wsbm",
    neighbors_key: str | None = None,
    obsp: str | None = None,
    random_state: Any = 0,
    copy: bool = False,
) -> Any:
    """Find the main groups of the cells in their neighbour graph, in place of ``sc.tl.leiden``.

    Parameters
    ----------
    adata : AnnData
        With a graph in ``obsp``, as ``scanpy.pp.neighbors`` makes. It is read as the precomputed
        affinity of :class:`~gt_wsbm.WeightedSBM` is.
    groups : int, optional
        The number of groups. By default the data choose it.
    hierarchy : bool
        Run a whole :func:`~gt_wsbm.fit`, which takes far longer, and add its levels as the columns
        ``wsbm_level_0``, ``wsbm_level_1``, ... The main groups are then unions of level 0's.
    key_added : str
        The name of the result in ``obs`` and ``uns``, and the start of the levels' names.
    neighbors_key : str, optional
        The ``key_added`` of the call of ``scanpy.pp.neighbors`` whose connectivities to use.
    obsp : str, optional
        The name of the graph in ``obsp``, in place of ``neighbors_key``.
    random_state : int or random generator, optional
        The same number gives the same groups.
    copy : bool
        Return a copy with the result, and leave ``adata`` as it is.

    Returns
    -------
    AnnData or None
        None unless ``copy``. ``obs[key_added]`` is categorical, from ``"0"`` for the largest group.
        ``uns[key_added]`` holds ``params``, ``alternatives`` (other numbers of groups that are
        nearly as good), ``is_continuum``, and ``levels`` (the columns that ``hierarchy`` added).

    Warns
    -----
    UserWarning
        If no gap is found between the groups, so that they may be slices of a continuum.
    """
    hierarchy, copy = flag("hierarchy", hierarchy), flag("copy", copy)
    _check_target(adata, key_added, copy)
    graph = _graph_name(adata, neighbors_key, obsp)
    network = grouping.from_affinity(adata.obsp[graph], f"obsp[{graph!r}]")
    count = grouping.checked_count("groups", groups, network)
    seed = grouping.seed_from("random_state", random_state)
    if hierarchy:
        found, levels = _fit_hierarchy(network, count, seed)
    else:
        found, levels = grouping.find_groups(network, count, seed), []

    adata = adata.copy() if copy else adata
    columns = {f"{key_added}_level_{level}": labels for level, labels in enumerate(levels)}
    _drop_earlier_levels(adata, key_added)
    for name, labels in {key_added: found.labels, **columns}.items():
        adata.obs[name] = pd.Categorical.from_codes(labels, list(map(str, range(labels.max() + 1))))
    params = {"groups": count, "hierarchy": hierarchy, "random_state": seed, "obsp": graph}
    params["neighbors_key"] = neighbors_key
    adata.uns[key_added] = {
        # Older versions of anndata cannot read a None.
        "params": {name: value for name, value in params.items() if value is not None},
        "alternatives": np.array(found.alternatives, np.int64),
        "is_continuum": found.is_continuum,
        "levels": list(columns),
    }
    return adata if copy else None


def _check_target(adata: Any, key_added: str, copy: bool) -> None:
    """Refuse before the search what could not take its result."""
    if not isinstance(adata, require("anndata", "wsbm.tl.cluster").AnnData):
        raise TypeError(
            f"adata must be an AnnData, not {type(adata).__name__}; for a matrix, use "
            "wsbm.WeightedSBM"
        )
    if not isinstance(key_added, str):
        raise TypeError(f"key_added must be a string, not {key_added!r}")
    if adata.isbacked and (copy or adata.is_view):
        raise ValueError(
            "a backed AnnData cannot be copied, and a view of it cannot be changed; pass "
            "adata.to_memory()"
        )


def _graph_name(adata: Any, neighbors_key: str | None, obsp: str | None) -> str:
    if neighbors_key is not None and obsp is not None:
        raise ValueError("neighbors_key and obsp both name the graph; give one of them")
    searches = {
        key: entry["connectivities_key"]
        for key, entry in adata.uns.items()
        if isinstance(entry, Mapping) and "connectivities_key" in entry
    }
    if neighbors_key not in (None, "neighbors", *searches):
        known = f"uns has those of {listed(list(searches))}" if searches else "uns has none"
        raise ValueError(
            f"there are no neighbours under neighbors_key={neighbors_key!r}: {known}; run "
            f"scanpy.pp.neighbors(adata, key_added={neighbors_key!r}), or name a graph with obsp="
        )
    usual, graphs = usual_graph(adata.obsp), list(adata.obsp)
    name = obsp if obsp is not None else searches.get(neighbors_key or "neighbors", usual)
    if name not in graphs:
        fault = "there are several graphs" if name is None else f"there is no graph {name!r}"
        raise ValueError(f"{fault}; name one with obsp=, among {listed(graphs)}")
    return str(name)


def _fit_hierarchy(
    network: Network, count: int | None, seed: int
) -> tuple[QuickGroups, list[Labels]]:
    recs = [] if grouping.varying_weights(network) is None else ["weight"]
    state = fit(to_graph(network), recs, seed=seed, B_min=count or 1, main_groups=count)
    levels = memberships(state)
    if has_no_gap := is_continuum(main_boundaries(state)):
        grouping.warn_of_continuum()
    labels = main_parents(state)[levels[0]]
    return QuickGroups(labels, coarsening_of(state).alternatives, has_no_gap), levels


def _drop_earlier_levels(adata: Any, key_added: str) -> None:
    """They would pass for the levels of the new result."""
    earlier = adata.uns.get(key_added)
    if isinstance(earlier, Mapping) and len(earlier.get("levels", ())):
        adata.obs = adata.obs.drop(columns=list(earlier["levels"]), errors="ignore")
