"""The one place that imports graph-tool, and that knows how its versions differ.

Use ``from gt_wsbm._graph_tool import gt``. Each difference is told by what the installed graph-tool
offers, and not by its number. Keywords are spelled as in graph-tool 2.98 throughout gt-wsbm.
"""

from __future__ import annotations

import gc
import inspect
import math
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any, BinaryIO

from gt_wsbm import _installation

_installation.check()

with warnings.catch_warnings():
    # graph-tool warns of each part of drawing that it lacks, such as GTK for windows. Fitting needs
    # none of them, and gt_wsbm.plot names what it misses.
    warnings.filterwarnings("ignore", module=r"graph_tool\.(draw|all)")
    warnings.filterwarnings("ignore", message=r"(?s).*\b(gi|Gtk|GTK)\b")
    # These imports make no garbage, and looking for it takes a sixth of their time.
    _was_collecting = gc.isenabled()
    gc.disable()
    try:
        # graph_tool.inference fails with a circular import unless graph_tool.draw comes first.
        import graph_tool.draw  # noqa: I001
        import graph_tool.all as gt
    finally:
        if _was_collecting:
            gc.enable()

__all__ = ["gt"]

# The generator that gt.seed_rng seeds.
shared_generator = graph_tool._get_rng

# graph-tool 3 has a class for each kind of model, and other names for some keywords.
_HAS_WEIGHTED_CLASS = hasattr(gt, "WeightedBlockState")
_NEWER_NAMES = {"recs": "rec", "layers": "independent"}
_NEWER_SWITCHES = {"recs": "rec", "recs_dl": "rec_dl"}

STOCK_BASES = tuple(
    getattr(gt, f"{kind}BlockState")
    for kind in ("", "Weighted", "Layered", "LayeredWeighted")
    if hasattr(gt, f"{kind}BlockState")
)
"""graph-tool's classes for level 0 whose models ours include."""


def new_graph(nodes: int, directed: bool = True) -> gt.Graph:
    """A graph without edges. The oldest versions' constructor takes no number of nodes."""
    g = gt.Graph(directed=directed)
    if nodes:
        g.add_vertex(nodes)
    return g


def indexed_edges(g: gt.Graph) -> Any:
    """A row for each edge: its source, its target and its index."""
    return g.get_edges([g.edge_index]).reshape(-1, 3).astype("int64")


def load_binary(stream: BinaryIO) -> gt.Graph:
    """A ``.gt`` file. Older versions apply a view's masks only if graph properties ask them to."""
    g = gt.load_graph(stream, fmt="gt")
    for maps, name, apply in [(g.vp, "v", g.set_vertex_filter), (g.ep, "e", g.set_edge_filter)]:
        if (mask := f"_Graph__save__{name}filter") in maps:
            apply(maps[mask])
            del maps[mask]
    return g


class _SizedMap(gt.VertexPropertyMap):
    def __len__(self) -> int:
        return len(self.fa)


def sized_copy(partition: gt.VertexPropertyMap) -> gt.VertexPropertyMap:
    """A copy that ``gt.PartitionModeState`` takes, even where property maps have no length."""
    copy = partition.copy()
    if not hasattr(copy, "__len__"):
        copy.__class__ = _SizedMap
    return copy


def as_stock_level(g: gt.Graph, b: gt.VertexPropertyMap) -> Any:
    """A ``self`` for the methods of ``gt.BlockState`` that read only ``g`` and ``b``."""
    return SimpleNamespace(g=g, b=b.copy(_label_type()))


@cache
def _label_type() -> str:
    g = new_graph(1)
    return gt.BlockState(g, b=g.new_vp("int")).b.value_type()


def stock_state(g: gt.Graph, bs: Sequence[Any], nested: bool, keywords: Mapping[str, Any]) -> Any:
    """One of graph-tool's own states: layered if ``keywords`` has ``ec``, weighted by ``recs``."""
    keywords = dict(keywords)
    switches = dict(keywords.pop("entropy_args", None) or {})
    for name in ("clabel", "pclabel"):
        if keywords.get(name) is not None:
            keywords[name] = keywords[name].copy(_label_type())
    if keywords.get("rec_params"):
        keywords["rec_params"] = list(map(_spelled_out, keywords["rec_params"]))
    kind = "Layered" if keywords.get("ec") is not None else ""
    if _HAS_WEIGHTED_CLASS:
        if keywords.get("recs"):
            kind += "Weighted"
            switches = _renamed(switches, _NEWER_SWITCHES)
        else:
            for name in ("recs", "rec_types", "rec_params", "recs_dl"):
                keywords.pop(name, None)
                switches.pop(name, None)
        keywords = _renamed(keywords, _NEWER_NAMES)
    base = getattr(gt, f"{kind}BlockState")
    if switches:
        if not hasattr(base, "get_entropy_args"):
            raise ValueError(
                "this graph-tool's states hold no entropy_args; convert a state without them, and "
                "give them to each call"
            )
        keywords["entropy_args"] = switches
    if not nested:
        return base(g, b=bs[0], **keywords)
    if "base_state" in inspect.signature(gt.NestedBlockState).parameters:
        return gt.NestedBlockState(g, bs=list(bs), base_state=base, base_state_args=keywords)
    return gt.NestedBlockState(g, bs=list(bs), base_type=base, state_args=keywords)


def _spelled_out(parameters: Any) -> Any:
    """Older versions give a binomial with only ``N`` a conjugate prior. NaN means none in all."""
    has_only_trials = isinstance(parameters, dict) and parameters.keys() == {"N"}
    return parameters | {"alpha": math.nan, "beta": math.nan} if has_only_trials else parameters


def stock_covariates(base: Any) -> tuple[list[Any], list[str], list[dict[str, float]]]:
    """The ``recs``, ``rec_types`` and ``rec_params`` of one of graph-tool's states."""
    if not getattr(base, "rec", None):
        return [], [], []
    kinds = graph_tool.inference.blockmodel.libinference.rec_type.values
    names = [kinds[code].name.replace("_", "-") for code in base.rec_types]
    # graph-tool puts a covariate of its own first, which counts the edges.
    return list(base.rec[1:]), names[1:], base.get_rec_params()


def stock_entropy_args(base: Any) -> dict[str, Any]:
    """The ``entropy_args`` that one of graph-tool's states holds."""
    held = dict(base.get_entropy_args()) if hasattr(base, "get_entropy_args") else {}
    if _HAS_WEIGHTED_CLASS:
        # A nested state turns these off on level 0, since its next level pays instead.
        if getattr(base, "_coupled_state", None) is not None:
            held = {name: on for name, on in held.items() if name not in ("edges_dl", "rec_dl")}
        for name in ("propagate", "constants", "parallel_entropy"):
            if held.get(name):
                del held[name]
    return _renamed(held, {new: old for old, new in _NEWER_SWITCHES.items()})


def hierarchy_layout(g: gt.Graph, bs: Sequence[Any], **placing: Any) -> tuple[gt.Graph, Any]:
    """The tree of a hierarchy and its positions, as ``gt.draw_hierarchy`` lays them out."""
    from matplotlib.figure import Figure

    # Given a place for its artist, it paints nothing. Older versions append the artist to a list,
    # which today's axes do not allow.
    takes_axes = hasattr(import_module("graph_tool.draw.cairo_draw").GraphArtist, "fit_view")
    holder = Figure().add_subplot() if takes_axes else SimpleNamespace(artists=[])
    state = stock_state(g, bs, True, {"deg_corr": False})
    _, tree, positions = gt.draw_hierarchy(state, mplfig=holder, **placing)
    return tree, positions


def _renamed(keywords: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {names.get(name, name): value for name, value in keywords.items()}
