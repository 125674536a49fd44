"""The file formats. To add one, write a function that reads it, and give it a line in FORMATS."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from gt_wsbm.io.arrays import NPY_MAGIC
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
)
from gt_wsbm.io.formats import through_libraries as libraries
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables.delimited import DelimitedText
from gt_wsbm.io.tables.reader import read_grid
from gt_wsbm.io.tables.workbook import is_workbook
from gt_wsbm.io.wording import listed, quoted

# How to tell a format by its contents, since extensions mislead and standard input has none: the
# first bytes, a pattern for the start of the text, or a test.
Sign = bytes | str | re.Pattern[str] | Callable[[Source], bool] | None


class Format(NamedTuple):
    """One way of writing a network to a file."""

    title: str
    read: Callable[[Source, Options], Network]
    """Raises ValueError, with the line where there is one, for anything that it cannot read."""
    sign: Sign
    suffixes: str = ""
    """Extensions that choose this format when no sign fits."""
    options: tuple[str, ...] = ("encoding",)
    """The options that it uses, beyond those that apply to every input."""


def _read_text(source: Source, options: Options) -> Network:
    return read_grid(DelimitedText(source.text, options), options)


def _is_numpy(source: Source) -> bool:
    return source.data.startswith(NPY_MAGIC) or any(m.endswith(".npy") for m in source.members)


def _is_metis(source: Source) -> bool:
    """The numbers of nodes and edges, and then a line of any length for each node."""
    sizes = re.match(r"(?:%.*\n)*+(\d{1,9}) +\d+( +[01]{1,3})? *\n", source.opening)
    if not sizes or len({len(x.split()) for x in source.opening[sizes.end() :].split("\n")}) < 5:
        return False
    return int(sizes[1]) + 1 == len(re.findall(r"(?m)^(?!%|\Z)", source.text))


_JSON = r'((//|```).*\s+)*+[\[{]\s*["\[{]'
_FRAME = ("format", "source", "target", "bipartite", "unipartite")
_GRID = (*_FRAME, "header", "skip_lines", "decimal")
_ARRAYS, _SHEETS = (*_FRAME, "sheet"), (*_GRID, "sheet")
_TEXT = (*_GRID, "separator", "comment", "encoding")

# By the value of --format. The first that recognises a file reads it; text takes what is left.
FORMATS = {
    "gt": Format("a graph-tool file", gt_binary.read, gt_binary.MAGIC, ".gt", ()),
    "numpy": Format("a NumPy file", numpy_arrays.read, _is_numpy, ".npy .npz", _ARRAYS),
    "mat": Format("a MATLAB file", numpy_arrays.read_matlab, r"MATLAB \d\.\d MAT", "", _ARRAYS),
    "anndata": Format("AnnData", numpy_arrays.read_anndata, b"\x89HDF", ".h5ad", ("sheet",)),
    "parquet": Format("Parquet", libraries.read_parquet, b"PAR1\x15", ".parquet", _FRAME),
    **dict.fromkeys(
        ("xlsx", "xls", "ods"), Format("a workbook", excel.read, is_workbook, "", _SHEETS)
    ),
    "gexf": Format("GEXF", libraries.read_gexf, r"(?s)(<.*)?<gexf\b", ".gexf"),
    "graphml": Format("GraphML", graphml.read, r"(?s)(<.*)?<graphml", ".graphml .xml"),
    "json": Format("JSON", libraries.read_json, _JSON, "", (*_FRAME, "encoding")),
    "mtx": Format(
        "Matrix Market",
        matrix_market.read,
        r"(?i)%%?MatrixMarket",
        ".mtx",
        ("bipartite", "encoding"),
    ),
    "konect": Format("KONECT", konect.read, konect.HEADER),
    "pajek": Format("Pajek", pajek.read, pajek.OPENING, ".paj"),
    "gml": Format("GML", gml.read, gml.OPENING, ".gml"),
    "dot": Format("Graphviz DOT", dot.read, dot.OPENING, ".dot .gv"),
    "networkx": Format("a networkx edge list", networkx_list.read, networkx_list.recognises),
    "adjlist": Format(
        "an adjacency list",
        libraries.read_adjacency_list,
        None,
        ".adjlist",
        ("separator", "encoding"),
    ),
    "text": Format("a text table", _read_text, None, "", _TEXT),
}

# Files that would otherwise pass for a table of nonsense, by their signs and extensions.
_REFUSED: dict[str, tuple[Sign, str]] = {
    "HTML, or XML other than GraphML and GEXF": (r"(?i)<(!doctype|html|\?xml|graph )", ""),
    "a Git LFS pointer to the file": ("version https://git-lfs", ""),
    "a PDF": (b"%PDF-", ""),
    "R data": (r"RD[AXB][23]\n|X\n[\x02\x03]", ".rds .rda .rdata"),
    "a Python pickle": (r"\ufffd[\x02-\x05]", ".pkl .pickle .gpickle"),
    "Feather": (b"ARROW1", ".feather"),
    "a database": (b"SQLite format", ""),
    "Stata, SPSS or SAS data": (r"<stata_dta>|\$FL[23]", ".dta .sav .sas7bdat"),
    "UCINET DL": (r"(?i)dl[\s,]+(n[rcm]?|format)\s*=", ".dl"),
    "NetDraw VNA": (r"(?i)\*(node|tie) data", ".vna"),
    "GUESS GDF": (r"(?i)nodedef>", ""),
    "TGF": (r"(\w+( [^\n]*+)?\n)++#\n\w+ \w", ".tgf"),
    "LEDA": (r"(#.*\n)*+LEDA\.GRAPH", ""),
    "DIMACS": (r"(c( .*)?\n)*+p (edges?|col|sp|max|min|tw) +\d+ +\d+ *\n", ".dimacs"),
    "METIS": (_is_metis, ".metis"),
    "LGL": (None, ".lgl"),
    "graph6 or sparse6": (r">>(di)?(graph|sparse)6<<", ".g6 .s6 .d6"),
    "Tulip": (r"\(tlp ", ""),
    "RDF": (r"@prefix |<https?:\S+> <https?:", ""),
}

# These say what a table holds, and leave its file format to be recognised.
TABLE_KINDS = ("edges", "matrix")


def _fits(sign: Sign, source: Source) -> bool:
    if isinstance(sign, str | re.Pattern):
        return re.match(sign, source.opening) is not None
    return source.data.startswith(sign) if isinstance(sign, bytes) else bool(sign and sign(source))


def choose_format(source: Source, name: str | None) -> Format:
    """The format of that name, or else the one that the contents or the extension suggest."""
    if name in FORMATS:
        return FORMATS[name]
    if name is not None and name not in TABLE_KINDS:
        raise ValueError(
            f"--format {quoted(name)} is not among {listed([*TABLE_KINDS, *FORMATS], 30)}"
        )
    by_contents = (each for each in FORMATS.values() if _fits(each.sign, source))
    by_suffix = (each for each in FORMATS.values() if source.suffix in each.suffixes.split())
    chosen = next(by_contents, None) or (next(by_suffix, None) if name is None else None)
    if chosen is None and name is None:
        for kind, (sign, suffixes) in _REFUSED.items():
            if _fits(sign, source) or source.suffix in suffixes.split():
                raise ValueError(f"it is {kind}, which cannot be read; export it as CSV or GraphML")
    if chosen is not None and name is not None and "format" not in chosen.options:
        raise ValueError(f"--format {name} is for tables, but this is {chosen.title}")
    return chosen or FORMATS["text"]
