"""``wsbm.layer_evidence``."""

from __future__ import annotations

from typing import Any

import numpy as np

from gt_wsbm.layers import pooling
from gt_wsbm.parallel.tasks import spawn_seeds


def layer_evidence(
    state: Any, *, seed: int = 0, effort: str = "default", threads: int | None = None
) -> float:
    """The log odds that the layers differ, against all of them sharing their parameters.

    The rival pools the layers under the state's own models, and has its own best hierarchy. That
    takes a fit, which ``seed``, ``effort`` and ``threads`` steer. A layer's number of edges is
    taken as given, so a layer does not differ merely by having more of them.

    For a state of :func:`merge_layers`, these are the odds that its bins differ.

    Returns
    -------
    float
        In nats. Positive if the layers differ; negative if they do not differ enough to pay for
        parameters of their own, every one of them.

    See Also
    --------
    merge_layers : Finds a change among many layers, most of which are alike.

    Examples
    --------
    >>> import gt_wsbm as wsbm
    >>> changes = [{"mean": (8, 2)}, {"mean": (2, 8)}]
    >>> g = wsbm.planted([15, 15], 0.5, "poisson", layers=changes, seed=1)
    >>> layer_evidence(wsbm.fit(g, ["weight"], ["poisson"], ec="layer", seed=1)) > 100
    True
    """
    problem, own = pooling.layered_problem(state), pooling.as_found(state)
    settings, (seed,) = pooling.settings_of(state, effort, threads), spawn_seeds(seed, 1)
    layers, is_pooled = np.arange(len(problem.layer_names)), not pooling.bin_labels(problem).any()
    other = pooling.rebinned(problem, layers if is_pooled else np.zeros_like(layers))
    rival = pooling.best_fit(other, settings, seed, own.partitions)
    together, apart = (own, rival) if is_pooled else (rival, own)
    # Without groups or weights the two are equal, and rounding must not give that a sign.
    return round(pooling.total_length(together) - pooling.total_length(apart), 6) + 0.0
