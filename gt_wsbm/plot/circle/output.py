"""Sends a painting to a file, a notebook or a matplotlib figure."""

from __future__ import annotations

import bz2
import gzip
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cairo
import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_cairo import RendererCairo
from matplotlib.figure import FigureBase
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from gt_wsbm._optional import require
from gt_wsbm.io.atomic import check_writable, replacing
from gt_wsbm.plot.circle.options import Options

Painter = Callable[[cairo.Context], None]
Destination = Callable[[Painter], Any]

_FORMATS = ("pdf", "svg", "png", "eps", "ps")
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {".gz": gzip.compress, ".bz2": bz2.compress}
# Pixels per point of a bitmap whose size is not given: 1,800 across, or 300 dpi at six inches.
_PRINT_DENSITY = 3


def choose_destination(output: Any, mplfig: Any, options: Options, sized: bool) -> Destination:
    """Check where the figure is to go, before anything is drawn.

    ``sized`` says that the user gave the size, which is then a bitmap's in pixels.
    """
    if mplfig is not None:
        if output is not None:
            raise ValueError("give output= or mplfig=, not both; save the figure with savefig")
        ax = mplfig.gca() if isinstance(mplfig, FigureBase) else mplfig
        if not isinstance(ax, Axes):
            raise TypeError(f"mplfig must be a matplotlib Figure or Axes, not {mplfig!r}")
        return lambda paint: HierarchyArtist(paint, options.page, ax)
    if output is None:
        if not ("inline" in matplotlib.get_backend() if options.inline is None else options.inline):
            raise ValueError(
                'draw() opens no window: give output="figure.pdf" (or .svg, .png), or mplfig=axes'
            )
        return _notebook(options)
    density = 1 if sized else _PRINT_DENSITY
    if not isinstance(output, str | os.PathLike):
        if not hasattr(output, "write"):
            raise TypeError(f"output must be a path or a binary file, not {output!r}")
        fmt = _check_format(options.fmt)
        return lambda paint: output.write(render(paint, options.page, fmt, density))
    return _file(Path(output), options, density)


def _file(path: Path, options: Options, density: float) -> Destination:
    compress = _COMPRESSORS.get(path.suffix, bytes)
    suffix = (Path(path.stem) if path.suffix in _COMPRESSORS else path).suffix
    fmt = _check_format(suffix[1:].lower() if options.fmt == "auto" else options.fmt)
    check_writable(path)

    def write(paint: Painter) -> None:
        with replacing(path) as file:
            file.write_bytes(compress(render(paint, options.page, fmt, density)))

    return write


def _check_format(fmt: str) -> str:
    if fmt not in _FORMATS:
        raise ValueError(
            f"cannot draw in the format {fmt!r}: end the file name in one of "
            f"{', '.join(_FORMATS)}, or give that as fmt="
        )
    return fmt


def _notebook(options: Options) -> Destination:
    ipython = require("IPython.display", "Drawing in a notebook", "ipython")
    fmt = _check_format("png" if options.fmt == "auto" else options.fmt)

    def show(paint: Painter) -> None:
        if fmt == "svg":
            ipython.display(ipython.SVG(render(paint, options.page, fmt, 1)))
        else:
            image = render(paint, options.page, "png", options.inline_scale)
            ipython.display(ipython.Image(image, width=round(options.page[0])))

    return show


def render(paint: Painter, page: tuple[float, float], fmt: str, density: float) -> bytes:
    stream = io.BytesIO()
    if fmt == "png":
        _bitmap(paint, page, density).write_to_png(stream)
        return stream.getvalue()
    kinds: dict[str, Any] = {"pdf": cairo.PDFSurface, "svg": cairo.SVGSurface}
    surface = kinds.get(fmt, cairo.PSSurface)(stream, *page)
    if fmt == "eps":
        surface.set_eps(True)
    paint(cairo.Context(surface))
    surface.finish()
    return stream.getvalue()


def _bitmap(paint: Painter, page: tuple[float, float], density: float) -> cairo.ImageSurface:
    width, height = (max(round(side * density), 1) for side in page)
    surface = cairo.ImageSurface(cairo.FORMAT_ARGB32, width, height)
    # graph-tool's sizes ignore the context's transformation, but not the device's.
    surface.set_device_scale(width / page[0], height / page[1])
    paint(cairo.Context(surface))
    surface.flush()
    return surface


class HierarchyArtist(Artist):
    """The drawing inside matplotlib axes: vectors with a cairo backend, else a fine bitmap."""

    zorder = 1

    def __init__(self, paint: Painter, page: tuple[float, float], ax: Axes) -> None:
        super().__init__()
        self._page, self._ax = page, ax
        self._recording = cairo.RecordingSurface(
            cairo.CONTENT_COLOR_ALPHA, cairo.Rectangle(0, 0, *page)
        )
        paint(cairo.Context(self._recording))
        ax.add_artist(self)
        ax.set_aspect("equal")
        ax.set_axis_off()
        self.fit_view()

    def fit_view(self, scale: float = 1, margin: float = 0, yflip: bool = True) -> None:
        """Set the limits of the axes around the drawing, like graph-tool's ``GraphArtist``."""
        half = np.array(self._page) / 2
        (left, top), (right, bottom) = np.outer([-1, 1], half * scale * (1 + 2 * margin))
        self._ax.set_xlim(left, right)
        self._ax.set_ylim((bottom, top) if yflip else (top, bottom))

    def _replay(self, context: cairo.Context) -> None:
        context.set_source_surface(self._recording)
        context.paint()

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        box = Bbox(self._ax.transData.transform(np.outer([-0.5, 0.5], self._page)))
        width, height = abs(box.width), abs(box.height)
        gc = renderer.new_gc()
        gc.set_clip_rectangle(self._ax.bbox)
        if isinstance(renderer, RendererCairo):
            gc.ctx.translate(box.xmin, renderer.height - box.ymax)
            gc.ctx.scale(width / self._page[0], height / self._page[1])
            self._replay(gc.ctx)
        elif renderer.option_scale_image():
            image = self._pixels(_PRINT_DENSITY)
            renderer.draw_image(gc, box.xmin, box.ymin, image, Affine2D().scale(width, height))
        else:
            image = self._pixels(width / self._page[0] * renderer.get_image_magnification())
            renderer.draw_image(gc, box.xmin, box.ymin, image)
        gc.restore()

    def _pixels(self, density: float) -> np.ndarray:
        """RGBA rows from the bottom up, as renderers take them."""
        png = io.BytesIO(render(self._replay, self._page, "png", density))
        return np.asarray(Image.open(png).convert("RGBA"))[::-1].copy()
