"""Whether the installed graph-tool is the one that the extension was compiled against.

Loading the extension beside another graph-tool or Boost can crash the interpreter, so this is
checked first, by reading files: importing graph-tool takes a second. CMake runs this module as a
script to find graph-tool, so it imports nothing from the package.
"""

from __future__ import annotations

import json
import mmap
import re
import site
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

SUPPORTED = "2.98"

_INSTALL = "conda install -c conda-forge"


def check() -> None:
    """Raise ``ImportError``, with the remedy, unless the extension is safe to load."""
    graph_tool = find_spec("graph_tool")
    if graph_tool is None or graph_tool.origin is None:
        raise ModuleNotFoundError(
            "gt-wsbm needs graph-tool, which pip cannot install. Run: "
            f"{_INSTALL} graph-tool-base={SUPPORTED} cairomm-1.16 pycairo matplotlib-base",
            name="graph_tool",
        )
    folder, built = Path(graph_tool.origin).parent, _built_with()
    version = None if "graph_tool" in sys.modules else header_version(folder)
    version = version or import_module("graph_tool").__version__.split()[0]
    remedy = f"{_INSTALL} graph-tool-base={built['graph-tool']}"
    remedy += f" libboost-python={built['Boost']}"
    if version != built["graph-tool"]:
        raise ImportError(
            f"gt-wsbm was compiled against graph-tool {built['graph-tool']}, and does not work "
            f"with the installed graph-tool {version}. Run: {remedy}"
        )
    boost = boost_version(folder)
    if boost not in (None, built["Boost"]):
        raise ImportError(
            f"gt-wsbm was compiled against Boost {built['Boost']}, but the installed graph-tool "
            f"uses Boost {boost}. Build gt-wsbm again in this environment, or run: {remedy}"
        )


def header_version(folder: Path) -> str | None:
    """The version of the graph-tool in ``folder``, if it has its headers."""
    header = folder / "include" / "config.h"
    text = header.read_text("latin-1") if header.is_file() else ""
    match = re.search(r'#define PACKAGE_VERSION "([^" ]+)', text)
    return match[1] if match else None


def boost_version(folder: Path) -> str | None:
    """The version of Boost.Python that the graph-tool in ``folder`` links, if its library says."""
    try:
        with (
            open(folder / "libgraph_tool_core.so", "rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as library,
        ):
            match = re.search(rb"libboost_python[\w-]*\.so\.(\d+\.\d+)", library)
            return match[1].decode() if match else None
    except (OSError, ValueError):
        return None


def _built_with() -> dict[str, str]:
    extension = find_spec("gt_wsbm._core")
    origin = extension.origin if extension else None
    record = Path(origin).with_name("_core.json") if origin else None
    if record is None or not record.is_file():
        raise ImportError(
            f"{Path(__file__).parent} has no extension built for Python "
            f"{sys.version_info.major}.{sys.version_info.minor}. In a checkout, start Python with "
            "./run python. To use an installed gt-wsbm, start Python outside the checkout."
        )
    return json.loads(record.read_text("utf-8"))


def _describe_for_cmake() -> dict[str, str]:
    # An isolated build hides the environment's packages from sys.path, or is a venv on top of it.
    places = [*sys.path, *site.getsitepackages([sys.prefix, sys.base_prefix])]
    folders = (Path(place, "graph_tool") for place in places)
    folder = next((folder for folder in folders if header_version(folder)), None)
    numpy = (include for place in places for include in Path(place).glob("numpy/*core/include"))
    return {
        "supported": SUPPORTED,
        "prefix": sys.base_prefix,
        "folder": str(folder or ""),
        "version": (folder and header_version(folder)) or "",
        "boost": (folder and boost_version(folder)) or "",
        "numpy": str(next(numpy, "")),
    }


if __name__ == "__main__":
    print(json.dumps(_describe_for_cmake()))
