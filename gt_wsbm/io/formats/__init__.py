"""The file formats. To add one, write a function that reads it, and give it a line in FORMATS."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from gt_wsbm.io import arrays
from gt_wsbm.io.formats import dot, gml, graphml, gt_binary, numbered_rows, of_networkx, pajek
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.tables import frames, reader, workbook

# How to tell a format by its contents, since extensions mislead and standard input has none: a
# pattern for the first bytes or for the start of the text, or a test.
Sign = bytes | str | Callable[[Source], bool] | None


class Format(NamedTuple):
    title: str
    read: Callable[[Source, Options], Network]
    """Raises ValueError, with the line where there is one, for anything that it cannot read."""
    sign: Sign
    suffixes: str = ""
    """Extensions that choose this format when no sign fits."""
    options: str = "encoding"
    """The options that it uses, beyond those that apply to every input."""


def _is_metis(source: Source) -> bool:
    """The numbers of nodes and edges, and then a line of any length for each node."""
    sizes = re.match(r"(?>(?:%.*\n)*)(\d{1,9}) +\d+( +[01]{1,3})? *\n", source.opening)
    if not sizes or len({len(x.split()) for x in source.opening[sizes.end() :].split("\n")}) < 5:
        return False
    return int(sizes[1]) + 1 == len(re.findall(r"(?m)^(?!%|\Z)", source.text))


_JSON, _MTX = r'(?>((//|```).*\s+)*)[\[{]\s*["\[{]', r"(?i)%%?MatrixMarket"
_NUMPY = rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}?\.npy"
_FRAME = "source target bipartite unipartite"
_GRID = f"{_FRAME} header skip_lines decimal"
_ARRAYS, _TEXT, _LIST = f"{_FRAME} sheet", "separator comment encoding", "separator encoding header"
_WORKBOOK = Format("a workbook", workbook.read, workbook.is_workbook, "", f"{_GRID} sheet")

# By the value of --format. The first that recognises a file reads it; text takes what is left.
FORMATS = {
    "gt": Format("a graph-tool file", gt_binary.read, gt_binary.MAGIC, ".gt", ""),
    "numpy": Format("a NumPy file", arrays.read_numpy, _NUMPY, ".npy .npz", _ARRAYS),
    "mat": Format("a MATLAB file", arrays.read_matlab, r"MATLAB \d\.\d MAT", "", _ARRAYS),
    "anndata": Format("AnnData", arrays.read_anndata, b"\x89HDF", ".h5ad", "sheet"),
    "parquet": Format("Parquet", frames.read_parquet, b"PAR1\x15", ".parquet", _FRAME),
    **dict.fromkeys(("xlsx", "xls", "ods"), _WORKBOOK),
    "gexf": Format("GEXF", of_networkx.read_gexf, r"(?s)(<.*)?<gexf\b", ".gexf"),
    "graphml": Format("GraphML", graphml.read, r"(?s)(<.*)?<graphml", ".graphml .xml"),
    "json": Format("JSON", of_networkx.read_json, _JSON, "", f"{_FRAME} encoding"),
    "mtx": Format("Matrix Market", numbered_rows.read_mtx, _MTX, ".mtx", "bipartite encoding"),
    "konect": Format("KONECT", numbered_rows.read_konect, numbered_rows.KONECT_HEADER),
    "pajek": Format("Pajek", pajek.read, pajek.OPENING, ".paj"),
    "gml": Format("GML", gml.read, gml.OPENING, ".gml"),
    "dot": Format("Graphviz DOT", dot.read, dot.OPENING, ".dot .gv"),
    "networkx": Format("a networkx edge list", of_networkx.read_edge_list, of_networkx.has_dicts),
    "adjlist": Format("an adjacency list", of_networkx.read_adjlist, None, ".adjlist", _LIST),
    "text": Format("a text table", reader.read_text, None, "", f"{_GRID} {_TEXT}"),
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
    "TGF": (r"(?>(\w+( [^\n]*+)?\n)+)#\n\w+ \w", ".tgf"),
    "LEDA": (r"(?>(#.*\n)*)LEDA\.GRAPH", ""),
    "DIMACS": (r"(?>(c( .*)?\n)*)p (edges?|col|sp|max|min|tw) +\d+ +\d+ *\n", ".dimacs"),
    "METIS": (_is_metis, ".metis"),
    "LGL": (None, ".lgl"),
    "graph6 or sparse6": (r">>(di)?(graph|sparse)6<<", ".g6 .s6 .d6"),
    "Tulip": (r"\(tlp ", ""),
    "RDF": (r"@prefix |<https?:\S+> <https?:", ""),
}


def _fits(sign: Sign, source: Source) -> bool:
    start: Any = source.data if isinstance(sign, bytes) else source.opening
    return bool(sign(source) if callable(sign) else sign and re.match(sign, start))


def choose_format(source: Source, name: str | None) -> Format:
    """The format of that name, or else the one that the contents or the extension suggest."""
    if name in FORMATS:
        return FORMATS[name]
    chosen = [each for each in FORMATS.values() if _fits(each.sign, source)]
    if name is None:
        chosen += [each for each in FORMATS.values() if source.suffix in each.suffixes.split()]
        for kind, (sign, suffixes) in () if chosen else _REFUSED.items():
            if _fits(sign, source) or source.suffix in suffixes.split():
                raise ValueError(f"it is {kind}, which cannot be read; export it as CSV or GraphML")
    elif name not in ("edges", "matrix"):  # These leave the file's format to be recognised.
        raise ValueError(f"--format {name!r} is not among edges, matrix, {', '.join(FORMATS)}")
    elif chosen and "source" not in chosen[0].options:
        raise ValueError(f"--format {name} is for tables, but this is {chosen[0].title}")
    return chosen[0] if chosen else FORMATS["text"]
