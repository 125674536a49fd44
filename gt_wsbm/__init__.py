"""Hierarchical groups of weighted networks: the weighted nested SBM for graph-tool."""

import ast
import sys
from importlib import import_module
from pathlib import Path

from gt_wsbm import _installation

__version__ = "0.1.0"

# The command reports a broken installation itself, without a traceback.
if Path(sys.argv[0] if sys.argv else "").name not in ("gt-wsbm", "-m"):
    _installation.check()

# Each public name's module, as __init__.pyi lists them. They load on first use: graph-tool takes a
# second to import, which `gt-wsbm --help` should not wait for.
_MODULES = {
    alias.name: str(statement.module)
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}

__all__ = sorted(name for name, module in _MODULES.items() if module != __name__)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _MODULES[name] == __name__:
        return import_module(f"{__name__}.{name}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*_MODULES, "__version__"]
