"""Fonts for names in any script: Pango's for the drawing, and fallbacks for matplotlib."""

from __future__ import annotations

import difflib
import os
import unicodedata
import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_SIGNS = frozenset("’…−⁻⁰⁴⁵⁶⁷⁸⁹")
_GENERIC = ("sans-serif", "sans", "serif", "monospace")


@cache
def pango() -> Any:
    """The modules ``Pango`` and ``PangoCairo``, or None if they are not installed."""
    try:
        import gi

        gi.require_version("Pango", "1.0")
        gi.require_version("PangoCairo", "1.0")
        gi.require_foreign("cairo")
        from gi.repository import Pango, PangoCairo
    except (ImportError, ValueError):
        return None
    return Pango, PangoCairo


def checked_font(font: str | os.PathLike[str] | None) -> str | None:
    """The family of an installed font or of a font file, which can be used from now on."""
    if font is None:
        return None
    if not isinstance(font, str | os.PathLike):
        raise TypeError(f"font must be the name of a family or the path of a file, not {font!r}")
    name = os.path.expanduser(font)
    if os.path.isfile(name):
        return _load(os.path.abspath(name))
    families = {*_GENERIC, *(entry.name for entry in _installed())}
    if pango():
        families |= {each.get_name() for each in pango()[1].FontMap.get_default().list_families()}
    spelled = {family.casefold(): family for family in families}
    if name.casefold() in spelled:
        return spelled[name.casefold()]
    close = difflib.get_close_matches(name.casefold(), spelled, n=1)
    remedy = f"did you mean {spelled[close[0]]!r}?" if close else "fc-list names those that are"
    raise ValueError(f"the font {name!r} is neither a file nor installed: {remedy}")


def _load(path: str) -> str:
    try:
        family = FT2Font(path).family_name
    except (RuntimeError, OSError):
        raise ValueError(f"{path} is not a font: give a .ttf, .otf or .ttc file") from None
    fonts = pango() and pango()[1].FontMap.get_default()
    if not hasattr(fonts, "add_font_file"):
        raise ValueError(
            "a font file needs Pango 1.56 (conda install -c conda-forge pango pygobject); or copy "
            f"it to ~/.local/share/fonts, and give the font {family!r}"
        )
    fonts.add_font_file(path)
    return str(family)


def is_plain(text: str) -> bool:
    """Whether it has only Latin letters, digits and signs, each of which stands on its own."""
    return all(letter < "\u0300" or letter in _SIGNS for letter in text)


def needs_shaping(text: str) -> bool:
    """Whether its letters join, combine or run from right to left."""
    return any(
        unicodedata.bidirectional(letter) in ("R", "AL") or unicodedata.category(letter)[0] == "M"
        for letter in text
    )


def warn_of_boxes(texts: Iterable[str]) -> None:
    """``texts`` have letters that no installed font has."""
    if listed := sorted(set(texts)):
        more = f" and {len(listed) - 1:,} more" * (len(listed) > 1)
        warnings.warn(
            f"no installed font has all the letters of {listed[0]!r}{more}, so the figure shows "
            "boxes: install a font for that script, such as Noto, or give its file as font= "
            "(--font)",
            stacklevel=2,
        )


def set_fonts(artist: Artist) -> None:
    """Give each text of a matplotlib figure or axes the fonts that its letters need."""
    boxed, unshaped = [], False
    for text in artist.findobj(Text):
        if not (words := text.get_text()).isascii():
            first = font_manager.findfont(text.get_fontproperties())
            lacking = _lacking(first, frozenset(filter(str.isprintable, words)))
            further, complete = _fallbacks(lacking)
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *further])))
            boxed += [words] * (not complete)
            unshaped |= matplotlib.__version_info__ < (3, 11) and needs_shaping(words)
    warn_of_boxes(boxed)
    if unshaped:
        warnings.warn(
            "matplotlib before 3.11 cannot join letters or write from right to left, so some "
            "names are garbled: update matplotlib",
            stacklevel=2,
        )


@cache
def _installed() -> list[font_manager.FontEntry]:
    """One upright face per family, plain sans-serif ones first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts once, and never notices those installed later.
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        try:
            manager.addfont(path)
        except (RuntimeError, OSError, NotImplementedError):
            continue
    faces: dict[str, font_manager.FontEntry] = {}
    for entry in manager.ttflist:
        regular = entry.style == "normal" and entry.weight in (400, "normal", "regular")
        if regular and "Last Resort" not in entry.name:
            faces.setdefault(entry.name, entry)
    return sorted(faces.values(), key=lambda x: ("Sans" not in x.name, len(x.name), x.name))


def _lacking(path: str, letters: frozenset[str]) -> frozenset[str]:
    """Those of the letters that a font file does not have."""
    try:
        font = FT2Font(path)
    except (RuntimeError, OSError):
        return letters
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))


@cache
def _fallbacks(letters: frozenset[str]) -> tuple[list[str], bool]:
    """Families that have those letters between them, and whether they have all."""
    families: list[str] = []
    for entry in _installed() if letters else ():
        left = _lacking(entry.fname, letters)
        if left != letters:
            families.append(entry.name)
        if not (letters := left):
            break
    return families, not letters
