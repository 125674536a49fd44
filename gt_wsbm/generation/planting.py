"""``wsbm.planted``."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from gt_wsbm._checks import flag, number, whole_number
from gt_wsbm._graph_tool import gt, new_graph
from gt_wsbm.engine.layers import MOST_LAYERS
from gt_wsbm.engine.problem import Labels
from gt_wsbm.generation.random_edges import Rectangles, edges_between, edges_within
from gt_wsbm.generation.weights import draw_weights, find_distribution, with_offset
from gt_wsbm.models.support import Floats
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
    node_spread: float | None = None,
    coefficients: Mapping[str, float] | None = None,
    layers: int | Sequence[Mapping[str, Any]] | None = None,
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
    node_spread : float, optional
        The standard deviation of normal node effects, whose sum at an edge's ends is added to its
        offset: to the mean of ``"normal"``, and on the log scale otherwise. A function is given
        ``offset`` as one more parameter.
    coefficients : dict, optional
        For each name, a standard normal edge property adds that multiple of itself to the offset.
    layers : int or list of dict, optional
        So many layers drawn alike; or for each layer, the ``densities`` and parameters in which
        it differs.
    **parameters
        Of the model.

    Returns
    -------
    Graph
        With the true groups in ``vp.group`` and the weights in ``ep.weight``. Node effects are in
        ``vp.effect`` or, if directed, ``vp.out_effect`` and ``vp.in_effect``; the layers are
        in ``ep.layer``.

    Examples
    --------
    >>> g = planted([20, 30], 1.0, "lognormal", mu=(2, 0), sigma=0.5, seed=1)
    >>> g.num_vertices(), g.num_edges(), int(g.vp.group.a.sum())
    (50, 1225, 30)
    """
    directed, shuffle = flag("directed", directed), flag("shuffle", shuffle)
    counts = _read_sizes(sizes)
    extras: dict[str, Any] = {
        "node_spread": node_spread,
        "coefficients": coefficients,
        "layers": layers,
    }
    for key in _keywords_of(model) & {key for key, value in extras.items() if value is not None}:
        parameters[key], extras[key] = extras[key], None
    plans = [
        _Layer(counts, model, {"densities": densities} | parameters | changes, directed)
        for changes in _read_layers(extras["layers"])
    ]
    spread, slopes = extras["node_spread"], _read_coefficients(extras["coefficients"])
    if (shifted := spread is not None or bool(slopes)) and model is None:
        raise ValueError("node_spread and coefficients shift the weights; give their model")
    rng = np.random.default_rng(spawn_seeds(seed, 1))

    groups = np.arange(len(counts)).repeat(counts)
    parts = [_draw_edges(counts, plan.density, directed, rng, len(plans)) for plan in plans]
    ends = np.hstack(parts) if len(parts) > 1 else parts[0]
    sizes = [part.shape[1] for part in parts]
    nodes: dict[str, np.ndarray] = {"group": groups}
    edges: dict[str, np.ndarray] = {name: rng.normal(size=sum(sizes)) for name in slopes}
    offset = sum((slopes[name] * edges[name] for name in slopes), np.zeros(shifted * sum(sizes)))
    if spread is not None:
        names = ("out_effect", "in_effect") if directed else ("effect",)
        spread = number("node_spread", spread, 0, 1e300)
        nodes |= {name: rng.normal(0, spread, len(groups)) for name in names}
        offset += nodes[names[0]][ends[0]] + nodes[names[-1]][ends[1]]
    if model is not None:
        offsets = np.split(offset, np.cumsum(sizes)[:-1])
        edges["weight"] = np.concatenate(
            [
                plan.weights(groups[part], each if shifted else None, rng)
                for plan, part, each in zip(plans, parts, offsets, strict=True)
            ]
        )
    if extras["layers"] is not None:
        edges["layer"] = np.arange(len(plans)).repeat(sizes)
    if shuffle:
        order = rng.permutation(len(groups))
        nodes, ends = {name: each[np.argsort(order)] for name, each in nodes.items()}, order[ends]
    return _graph_of(ends, directed, nodes, edges)


def _graph_of(
    ends: Labels, directed: bool, nodes: dict[str, np.ndarray], edges: dict[str, np.ndarray]
) -> gt.Graph:
    g = new_graph(len(nodes["group"]), directed=directed)
    g.add_edge_list(ends.T)
    for maps, new, columns in ((g.vp, g.new_vp, nodes), (g.ep, g.new_ep, edges)):
        for name, values in columns.items():
            maps[name] = new("double" if values.dtype.kind == "f" else "int64_t")
            maps[name].a = values
    if "layer" in edges:
        g.gp["layers"] = g.new_gp("string", "layer")
    return g


def _keywords_of(model: Any) -> set[str]:
    """A function's own parameters come before the options of the same name."""
    try:
        return set(inspect.signature(model).parameters)
    except (TypeError, ValueError):
        return set()


def _read_layers(layers: Any) -> list[dict[str, Any]]:
    if isinstance(layers, list | tuple):
        if not all(isinstance(each, Mapping) for each in layers):
            raise TypeError("layers must be a number, or a list with a dict of parameters for each")
        count = len(layers)
    else:
        count, layers = 1 if layers is None else whole_number("layers", layers, 1), None
    if not 1 <= count <= MOST_LAYERS:
        raise ValueError(f"there must be from 1 to {MOST_LAYERS:,} layers, not {count:,}")
    return [dict(each) for each in layers or [{}] * count]


def _read_coefficients(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise TypeError(f"coefficients must be a dict, such as {{'distance': -1}}, not {given!r}")
    if taken := {"weight", "layer"} & set(given or {}):
        raise ValueError(f"a regressor cannot be called {taken.pop()!r}; choose another name")
    return {
        str(name): number(f"the coefficient of {name!r}", value, -1e300, 1e300)
        for name, value in (given or {}).items()
    }


class _Layer:
    """The checked densities and parameters of one layer."""

    def __init__(self, sizes: Labels, model: Any, given: dict[str, Any], directed: bool) -> None:
        self.density = _PerPair("densities", given.pop("densities"), len(sizes), directed)
        if self.density.values.min() < 0 or self.density.values.max() > 1:
            raise ValueError("densities are probabilities of an edge, and must lie from 0 to 1")
        if model is not None or given:
            self.draw, given = find_distribution(model, given)
        self.tables = {
            key: _PerPair(key, each, len(sizes), directed) for key, each in given.items()
        }

    def weights(self, pairs: Labels, offset: Floats | None, rng: np.random.Generator) -> np.ndarray:
        draw, parameters = self.draw, {key: table.at(*pairs) for key, table in self.tables.items()}
        if offset is not None:
            draw, parameters = with_offset(draw, parameters, offset)
        return draw_weights(draw, parameters, rng)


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
    sizes: Labels, density: _PerPair, directed: bool, rng: np.random.Generator, layers: int
) -> Labels:
    groups = np.arange(len(sizes))
    within, parts = density.at(groups, groups), _rectangles(sizes, density, directed)
    expected = (parts.height * parts.width) @ parts.density
    expected += (sizes * (sizes - 1)) @ within / (1 if directed else 2)
    expected *= layers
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
