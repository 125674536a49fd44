"""Checks graph-tool's drawing arguments, where graph-tool itself only warns, and sorts them."""

from __future__ import annotations

import difflib
import inspect
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba

from gt_wsbm._graph_tool import gt
from gt_wsbm.plot.circle.pen import DEFAULT_FAMILY, PAGE
from gt_wsbm.plot.style import INK

_TEXT = {
    "text", "text_color", "text_out_width", "text_out_color",
    "font_family", "font_slant", "font_weight", "font_size",
}  # fmt: skip
_VERTEX = _TEXT | {
    "shape", "color", "fill_color", "size", "aspect", "rotation", "anchor", "pen_width", "halo",
    "halo_color", "halo_size", "text_position", "text_rotation", "text_offset", "surface",
    "pie_fractions", "pie_colors",
}  # fmt: skip
_EDGE = _TEXT | {
    "color", "pen_width", "start_marker", "mid_marker", "end_marker", "marker_size",
    "mid_marker_pos", "control_points", "gradient", "dash_style", "text_distance",
    "text_parallel", "sloppy", "seamless",
}  # fmt: skip
# The prefix of a keyword, the dictionary that it abbreviates, and the attributes of both.
_FAMILIES = (
    ("vertex", "vprops", _VERTEX),
    ("edge", "eprops", _EDGE),
    ("hvertex", "hvprops", _VERTEX),
    ("hedge", "heprops", _EDGE),
)
_PLACING = ("layout", "pos", "rel_order", "node_weight", "bip_aspect")
_OWN = ("output", "rec", "label", "level", "label_level", "names", "subsample_edges",
        "mplfig", "relative", "layer", "font", "ecnorm")  # fmt: skip
# With any of these, graph-tool writes the names.
_TEXT_EFFECTS = {
    "text_position", "text_rotation", "text_offset", "text_out_width", "text_out_color",
    "font_slant", "font_weight",
}  # fmt: skip


@dataclass
class Options:
    """The arguments that shape the page, then those that graph-tool gets."""

    output_size: tuple[float, float] | None = None
    fmt: str = "auto"
    bg_color: Any = "white"
    antialias: Any = None
    fit_view: Any = True
    fit_view_ink: bool = True
    adjust_aspect: bool = False
    inline: bool | None = None
    inline_scale: float = 2
    deg_size: bool = True
    vsize_scale: float = 1
    hsize_scale: float = 1
    ink_scale: float = 1

    font: str | None = None
    two_sided: bool = False
    attributes: dict[str, dict[str, Any]] = field(default_factory=dict)
    """``vprops``, ``eprops``, ``hvprops`` and ``heprops``."""
    placing: dict[str, Any] = field(default_factory=dict)
    """What asks for one of graph-tool's layouts; empty for ours."""
    rest: dict[str, Any] = field(default_factory=dict)

    def copy(self) -> Options:
        """With dictionaries of its own, in which a panel can replace the property maps."""
        attributes = {name: dict(values) for name, values in self.attributes.items()}
        return replace(
            self, attributes=attributes, placing=dict(self.placing), rest=dict(self.rest)
        )

    @property
    def graph_tool_writes(self) -> bool:
        """Whether the nodes' text is styled in a way that only graph-tool offers."""
        given = self.attributes["vprops"]
        per_node = (isinstance(given.get(name), gt.PropertyMap) for name in _TEXT - {"text"})
        constant = "text" in given and not isinstance(given["text"], gt.PropertyMap)
        return bool(_TEXT_EFFECTS & set(given)) or constant or any(per_node)

    @property
    def page(self) -> tuple[float, float]:
        width, height = self.output_size or (PAGE, PAGE)
        return (min(width, height),) * 2 if self.adjust_aspect else (width, height)

    @property
    def unit(self) -> float:
        """The size in the output of one unit of the standard page."""
        return min(self.page) / PAGE

    @property
    def ink(self) -> str:
        """A text colour that shows on the background."""
        *rgb, alpha = to_rgba(self.bg_color)
        return "#eeeeee" if alpha > 0.5 and sum(rgb) < 1.2 else INK

    @property
    def font_family(self) -> str:
        family = self.attributes["vprops"].get("font_family")
        return family if isinstance(family, str) else self.font or DEFAULT_FAMILY


def read_options(arguments: dict[str, Any], font: str | None, bipartite: bool) -> Options:
    known = _known_keywords()
    for keyword in arguments:
        _check(keyword, known, "draw() got an unexpected keyword argument")
    given = {keyword: value for keyword, value in arguments.items() if value is not None}
    attributes = {}
    for prefix, name, allowed in _FAMILIES:
        values = dict(given.pop(name, {}))
        for attribute in values:
            _check(attribute, allowed, f"{name} has no attribute")
        for attribute in allowed:
            if f"{prefix}_{attribute}" in given:
                values[attribute] = given.pop(f"{prefix}_{attribute}")
        if isinstance(values.get("text_color"), str) and values["text_color"] == "auto":
            del values["text_color"]
        attributes[name] = values
    placed = any(keyword in given for keyword in _PLACING if keyword != "layout")
    layout = given.get("layout", "bipartite" if bipartite and not placed else "radial")
    two_sided = bipartite and not placed and isinstance(layout, str) and layout == "bipartite"
    if isinstance(layout, str):
        _check(layout, {"radial", "sfdp", "bipartite"}, "there is no layout", ValueError)
        if layout == "radial" or two_sided:
            given.pop("layout", None)
    placing = {keyword: given.pop(keyword) for keyword in _PLACING if keyword in given}
    page = {entry.name: given.pop(entry.name) for entry in fields(Options) if entry.name in given}
    options = Options(**page, attributes=attributes, placing=placing, rest=given)
    options.font, options.two_sided = font, two_sided
    size = options.output_size
    if size is not None and not (
        np.shape(size) == (2,) and all(1 <= side < 2**15 for side in size)
    ):
        raise ValueError(f"output_size must be (width, height), each 1 to 32767, not {size!r}")
    return options


def _known_keywords() -> set[str]:
    known = {
        name
        for function in (gt.draw_hierarchy, gt.graph_draw, gt.cairo_draw)
        for name in inspect.signature(function).parameters
    }
    known |= {f"{prefix}_{name}" for prefix, _, allowed in _FAMILIES for name in allowed}
    return known.union(_OWN) - {"state", "g", "cr", "kwargs", "max_render_time"}


def _check(word: str, known: set[str], problem: str, error: type[Exception] = TypeError) -> None:
    if word not in known:
        close = difflib.get_close_matches(str(word), known, n=1)
        remedy = f"did you mean {close[0]!r}?" if close else "see graph_tool.draw.draw_hierarchy"
        raise error(f"{problem} {word!r}: {remedy}")
