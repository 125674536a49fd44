"""``wsbm.planted``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from gt_wsbm._checks import flag
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels
from gt_wsbm.generation.random_edges import Floats, Rectangles, edges_between, edges_within
from gt_wsbm.generation.weights import draw_weights, find_distribution
from gt_wsbm.parallel.tasks import spawn_seeds

MOST_NODES = 2**28
MOST_EDGES = 500_000_000


def planted(
    sizes: Sequence[int],
    densities: Any,
    model: str | Callable[..., Any] | None = None,
    *,
    directed: bool = False,
    shuffle: bool = False,
    seed: int | None = None,
    **parameters: Any,
) -> gt.Graph:
    """Draw a network with known groups. It has no self-loops and no parallel edges.

    ``densities`` and each parameter may be one number, a pair ``(within, between)``, or a matrix
    whose entry ``[r, s]`` applies to edges from group ``r`` to group ``s``.

    Parameters
    ----------
    sizes : sequence of int
        The number of nodes in each group.
    densities : float, pair or matrix
        The probability of an edge between two nodes; 1 gives a complete graph.
    model : str or callable, optional
        The distribution of the weights: ``"exponential"``, ``"geometric"`` or ``"poisson"``
        (``mean``); ``"gamma"`` or ``"negative-binomial"`` (``mean``, ``shape``); ``"normal"``
        (``mean``, ``sigma=1``); ``"lognormal"`` (``mu``, ``sigma=1``); ``"pareto"`` (``alpha``,
        ``minimum=1``); ``"binomial"`` (``N``, ``p``). Counts start at 0. A function is called
        with a NumPy generator and, by name, an array of each parameter with an entry per edge.
        By default the network has no weights.
    directed : bool
        If not, matrices must be symmetric.
    shuffle : bool
        Number the nodes at random, instead of group by group.
    seed : int, optional
        By default it is drawn from graph-tool's generator.
    **parameters
        Of the model.

    Returns
    -------
    Graph
        With the true groups in ``vp.group`` and the weights in ``ep.weight``.

    Examples
    --------
    >>> g = planted([20, 30], 1.0, "lognormal", mu=(2, 0), sigma=0.5, seed=1)
    >>> g.num_vertices(), g.num_edges(), int(g.vp.group.a.sum())
    (50, 1225, 30)
    """
    directed, shuffle = flag("directed", directed), flag("shuffle", shuffle)
    counts = _read_sizes(sizes)
    density = _PerPair("densities", densities, len(counts), directed)
    if density.values.min() < 0 or density.values.max() > 1:
        raise ValueError("densities are probabilities of an edge, and must lie from 0 to 1")
    if weighted := model is not None or bool(parameters):
        draw, parameters = find_distribution(model, parameters)
    tables = {key: _PerPair(key, given, len(counts), directed) for key, given in parameters.items()}
    rng = np.random.default_rng(spawn_seeds(seed, 1))

    groups = np.arange(len(counts)).repeat(counts)
    ends = _draw_edges(counts, density, directed, rng)
    if weighted:
        pairs = groups[ends]
        weights = draw_weights(draw, {key: table.at(*pairs) for key, table in tables.items()}, rng)
        del pairs
    if shuffle:
        number = rng.permutation(len(groups))
        groups[number], ends = groups.copy(), number[ends]

    g = gt.Graph(len(groups), directed=directed)
    g.add_edge_list(ends.T)
    g.vp["group"] = g.new_vp("int64_t", vals=groups)
    if weighted:
        g.ep["weight"] = g.new_ep("double" if weights.dtype.kind == "f" else "int64_t")
        g.ep["weight"].a = weights
    return g


class _PerPair:
    """A number for each pair of groups: ``values`` is (within, between), or a matrix."""

    def __init__(self, name: str, given: Any, groups: int, directed: bool) -> None:
        forms = f"a number, a pair (within, between) or a {groups} by {groups} matrix"
        try:
            values = np.array(given.toarray() if scipy.sparse.issparse(given) else given, float)
        except (TypeError, ValueError):
            raise TypeError(f"{name} must be {forms}, not {given!r}") from None
        if values.shape not in ((), (2,), (groups, groups)):
            raise ValueError(f"{name} must be {forms}, not of the shape {values.shape}")
        if not np.isfinite(values).all():
            raise ValueError(f"{name} must be {forms}, with no NaN or infinite entry")
        if not directed and not np.allclose(values, values.T, rtol=1e-9, atol=0):
            raise ValueError(f"{name} is not symmetric; make it so, or pass directed=True")
        self.values = values if values.ndim else values.repeat(2)

    def at(self, first: Labels, second: Labels) -> Floats:
        if self.values.ndim == 2:
            return self.values[first, second]
        return np.where(first == second, *self.values)


def _read_sizes(sizes: Any) -> Labels:
    counts = np.asarray(sizes)
    if counts.ndim != 1 or counts.dtype.kind not in "iuf":
        raise TypeError(f"sizes must list the number of nodes of each group, not {sizes!r}")
    if len(counts) == 0 or not np.all((counts >= 1) & (counts == np.floor(counts))):
        raise ValueError("sizes must have a whole number of at least 1 for each group")
    if counts.sum(dtype=float) > MOST_NODES:
        raise ValueError(f"sizes add up to more than the limit of {MOST_NODES:,} nodes")
    return counts.astype(np.int64)


def _draw_edges(
    sizes: Labels, density: _PerPair, directed: bool, rng: np.random.Generator
) -> Labels:
    groups = np.arange(len(sizes))
    within, parts = density.at(groups, groups), _rectangles(sizes, density, directed)
    expected = (parts.height * parts.width) @ parts.density
    expected += (sizes * (sizes - 1)) @ within / (1 if directed else 2)
    if expected > MOST_EDGES:
        raise ValueError(
            f"these sizes and densities give about {expected:,.0f} edges, over the limit of "
            f"{MOST_EDGES:,}; lower the densities"
        )
    return np.hstack([edges_within(sizes, within, directed, rng), edges_between(parts, rng)])


def _rectangles(sizes: Labels, density: _PerPair, directed: bool) -> Rectangles:
    stops = np.cumsum(sizes)
    starts = stops - sizes
    if density.values.ndim == 2:
        r, s = np.nonzero(density.values)
        wanted = r != s if directed else r < s
        r, s = r[wanted], s[wanted]
        return Rectangles(starts[r], sizes[r], starts[s], sizes[s], density.values[r, s])
    # All later groups, and all earlier ones, form one strip each: the pairs are never listed.
    strips = [(stops, stops[-1] - stops)] + ([(0 * starts, starts)] if directed else [])
    left, width = np.hstack(strips)
    top, height = np.tile([starts, sizes], len(strips))
    return Rectangles(top, height, left, width, np.full(len(top), density.values[1]))
