"""Late imports of optional dependencies."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType


def require(module: str, purpose: str, package: str | None = None) -> ModuleType:
    """Import ``module``, or say which conda-forge ``package`` to install for ``purpose``."""
    try:
        return import_module(module)
    except ImportError as error:
        raise missing(purpose, package or module.partition(".")[0]) from error


def missing(purpose: str, package: str) -> ImportError:
    return ImportError(f"{purpose} needs {package}: conda install -c conda-forge {package}")
