"""``wsbm.layer_evidence``."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from gt_wsbm.engine.layers import members
from gt_wsbm.layers import pooling
from gt_wsbm.layers.binning import Price, best_bins, price_of_bins
from gt_wsbm.layers.prices import Prices
from gt_wsbm.layers.sampling_noise import correlation_layers
from gt_wsbm.states import access

# Trying any layers together takes the square of their number; beyond it, only neighbours are tried.
_MOST_UNORDERED = 24


def layer_evidence(
    state: Any, *, seed: int = 0, effort: str = "default", threads: int | None = None
) -> float:
    """The log odds that the layers differ, against all of them sharing their parameters.

    The rival pools the layers under the state's own models, and has its own best hierarchy. That
    takes a fit, which ``seed``, ``effort`` and ``threads`` steer. A layer's number of edges is
    taken as given, so a layer does not differ merely by having more of them.

    If the layers do not all pay for parameters of their own, but some bins of them do, the odds
    are those of the best bins. For a state of :func:`merge_layers`, they are those of its bins.
    A fit with ``observations`` is judged by the likelihood of those, on its own groups.

    Returns
    -------
    float
        In nats. Positive if the layers differ; negative if they do not differ enough to pay for
        parameters of their own.

    See Also
    --------
    merge_layers : Tells which layers differ.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> changes = [{"mean": (8, 2)}, {"mean": (2, 8)}]
    >>> g = wsbm.planted([15, 15], 0.5, "poisson", layers=changes, seed=1)
    >>> layer_evidence(wsbm.fit(g, ["weight"], ["poisson"], ec="layer", seed=1)) > 100
    True
    """
    problem, own = pooling.layered_problem(state), access.found_of(state)
    settings = access.rival_settings(state, seed=seed, effort=effort, threads=threads)
    bins = pooling.bin_labels(problem)
    other = np.zeros_like(bins) if bins.any() else np.arange(len(bins))
    rival = own
    if matrices := correlation_layers(state, own.partitions[0]):
        lead = matrices.length(other) - matrices.length(bins) - price_of_bins(bins)
    else:
        rival = pooling.best_fit(own, other, settings)
        lead = pooling.total_length(rival) - pooling.total_length(own)
    if lead <= 0 and problem.layer_bins is None and len(bins) > 2:
        price = matrices.price if matrices else Prices(problem, rival.partitions, settings.nested)
        if (of_bins := _lead_of_best_bins(functools.cache(price), len(bins))) > 0:
            lead = of_bins
    # Without groups or weights the two are equal, and rounding must not give that a sign.
    return round(lead if bins.any() else -lead, 6) + 0.0


def _lead_of_best_bins(price: Price, layers: int) -> float:
    """Over one bin."""
    bins = best_bins(price, layers, ordered=layers > _MOST_UNORDERED)
    apart = sum(price(frozenset(each.tolist())) for each in members(bins))
    return price(frozenset(range(layers))) - apart - price_of_bins(bins)
