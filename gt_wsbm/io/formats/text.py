"""Edge lists and matrices in CSV, TSV or whitespace-separated text."""

from __future__ import annotations

import re

from gt_wsbm.io.formats.format import Format
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.reader import TABLE_OPTIONS, read_grid

# Files that would otherwise pass for an edge list of nonsense.
_OTHER_CONTENTS = {
    r'[\[{]\s*["\[{]': "JSON",
    r"(?i)<(!doctype html|html|\?xml|gexf)\b": "HTML or XML other than GraphML",
    r"version https://git-lfs": "a Git LFS pointer to the file",
    r"%PDF-": "a PDF",
    r"(?i)dl[\s,]+n\s*=": "UCINET DL",
    r"RD[AXB][23]\n": "R data",
}


def read(source: Source, options: Options) -> Network:
    for pattern, kind in _OTHER_CONTENTS.items():
        if options.format is None and re.match(pattern, source.opening):
            raise ValueError(f"it is {kind}, which cannot be read; export it as CSV or GraphML")
    return read_grid(DelimitedText(source.text, options), options)


FORMAT = Format(
    "text",
    "a text table",
    read,
    recognises=lambda source: False,
    options=(*TABLE_OPTIONS, "format", "separator", "comment", "encoding"),
)
