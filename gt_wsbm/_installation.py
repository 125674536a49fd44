"""Whether the installed graph-tool is the one that the extension was compiled against.

Loading the extension beside another graph-tool or Boost can crash the interpreter, so this is
checked first, by reading files: importing graph-tool takes a second. The build runs this module as
a script to find graph-tool, so it imports nothing from the package.
"""

from __future__ import annotations

import json
import mmap
import re
import site
import sys
import warnings
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_CONDA = "conda install -c conda-forge"
_GRAPH_TOOL = "graph-tool-base cairomm-1.16 pycairo matplotlib-base"
_REBUILD = "pip install --force-reinstall --no-deps --no-cache-dir ."


def check() -> None:
    """Raise ``ImportError``, with the remedy, unless the extension is safe to load."""
    graph_tool = find_spec("graph_tool")
    if graph_tool is None or graph_tool.origin is None:
        raise ModuleNotFoundError(
            f"gt-wsbm needs graph-tool, which pip cannot install. Run: {_CONDA} {_GRAPH_TOOL}",
            name="graph_tool",
        )
    folder, built = Path(graph_tool.origin).parent, built_with()
    found = {"graph-tool": _version(folder), "Boost": _boost_version(folder)}
    for name, version in found.items():
        if version not in (None, built[name]):
            raise ImportError(
                f"gt-wsbm was compiled against {name} {built[name]}, but {version} is installed. "
                f"Compile it again; in its checkout, run: {_REBUILD}"
            )
    if not built["graph-tool"].startswith("2."):
        _say_untried(built["graph-tool"])


@cache
def _say_untried(version: str) -> None:
    warnings.warn(
        f"gt-wsbm is written for graph-tool 3, but has not yet been run with {version}. "
        "To see what works, run: gt-wsbm check",
        stacklevel=4,
    )


def built_with() -> dict[str, str]:
    """The versions of "graph-tool" and "Boost" that the extension was compiled against."""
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


def _configuration(folder: Path) -> str:
    header = folder / "include" / "config.h"
    return header.read_text("latin-1") if header.is_file() else ""


def _version(folder: Path) -> str:
    match = re.search(r'#define PACKAGE_VERSION "([^" ]+)', _configuration(folder))
    if match and "graph_tool" not in sys.modules:
        return match[1]
    return import_module("graph_tool").__version__.split()[0]


def _in_library(folder: Path, pattern: bytes) -> str | None:
    """What the pattern's group matches in the core library of the graph-tool in ``folder``."""
    for path in folder.glob("libgraph_tool_core*.so"):
        try:
            with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as code:
                if match := re.search(pattern, code):
                    return match[1].decode()
        except (OSError, ValueError):
            continue
    return None


def _needs_numpy_1(folder: Path) -> bool:
    """NumPy's headers put the name of its module into a library, and NumPy 2's add a newer one."""
    has_older = _in_library(folder, rb"numpy\.(core)\._multiarray_umath")
    return bool(has_older) and not _in_library(folder, rb"numpy\.(_core)\._multiarray_umath")


def _boost_version(folder: Path) -> str | None:
    """The version of the Boost.Python that the graph-tool in ``folder`` links, if it shows."""
    if version := _in_library(folder, rb"libboost_python[\w-]*\.so\.(\d+\.\d+)"):
        return version
    # On macOS the library's name has no version, but conda's record of it has.
    for record in _conda_records(folder, "libboost-python-[0-9]*"):
        return ".".join(record.name.split("-")[2].split(".")[:2])
    return None


def _conda_records(folder: Path, pattern: str) -> list[Path]:
    """Of the environment whose lib/python3.x/site-packages holds ``folder``."""
    return [path for prefix in folder.parents[3:4] for path in prefix.glob(f"conda-meta/{pattern}")]


def _build_remedy(folder: Path | None, boost: str | None) -> str:
    if folder is not None and folder.parent.name == "dist-packages":
        return "apt install g++ python3-dev libboost-python-dev libsparsehash-dev"
    pin = f"={boost}" if boost else ""
    packages = f"libboost-devel{pin} libboost-python-devel{pin} cxx-compiler"
    return f"{_CONDA} {packages}" if folder else f"{_CONDA} {_GRAPH_TOOL} {packages}"


def _describe_for_the_build() -> dict[str, str | bool]:
    # An isolated build hides the environment's packages from sys.path, or is a venv on top of it.
    sys.path += site.getsitepackages([sys.prefix, sys.base_prefix])
    folders = (Path(place, "graph_tool") for place in sys.path)
    folder = next((folder for folder in folders if (folder / "__init__.py").is_file()), None)
    numpy = (include for place in sys.path for include in Path(place).glob("numpy/*core/include"))
    boost = _boost_version(folder) if folder else None
    configuration = _configuration(folder) if folder else ""
    standards = re.findall(r"(?:#define HAVE_CXX|-std=\w+\+\+)([12]\d)\b", configuration)
    return {
        "prefix": sys.base_prefix,
        "folder": str(folder or ""),
        "version": _version(folder) if folder else "",
        "boost": boost or "",
        "standard": max(["17", *standards]),
        "numpy": str(next(numpy, "")),
        "needs_numpy_1": folder is not None and _needs_numpy_1(folder),
        "remedy": _build_remedy(folder, boost),
    }


if __name__ == "__main__":
    print(json.dumps(_describe_for_the_build()))
