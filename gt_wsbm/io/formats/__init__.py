"""The file formats. To add one, write a module that defines ``FORMAT`` and list it below."""

from __future__ import annotations

from gt_wsbm.io.formats import (
    dot,
    excel,
    gml,
    graphml,
    gt_binary,
    konect,
    matrix_market,
    networkx_list,
    numpy_arrays,
    pajek,
    text,
)
from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import listed, quoted

# The first that recognises a file reads it. Plain text takes what is left.
FORMATS = (
    gt_binary.FORMAT,
    numpy_arrays.FORMAT,
    excel.FORMAT,
    graphml.FORMAT,
    matrix_market.FORMAT,
    konect.FORMAT,
    pajek.FORMAT,
    gml.FORMAT,
    dot.FORMAT,
    networkx_list.FORMAT,
    text.FORMAT,
)

# These say what a table holds, and leave its file format to be recognised.
TABLE_KINDS = ("edges", "matrix")


def choose_format(source: Source, name: str | None) -> Format:
    """The format of that name, or else the one that the contents or the extension suggest."""
    if name is not None and name not in TABLE_KINDS:
        by_name = {candidate.name: candidate for candidate in FORMATS}
        if name not in by_name:
            known = listed([*TABLE_KINDS, *by_name], most=len(by_name) + 2)
            raise ValueError(f"--format {quoted(name)} is not among {known}")
        return by_name[name]
    by_contents = (candidate for candidate in FORMATS if candidate.recognises(source))
    by_suffix = (candidate for candidate in FORMATS if source.suffix in candidate.suffixes)
    chosen = next(by_contents, None) or next(by_suffix, text.FORMAT)
    if name is not None and "format" not in chosen.options:
        raise ValueError(f"--format {name} is for tables, but this is {chosen.title}")
    return chosen
