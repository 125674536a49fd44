"""What a file format provides."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source


@dataclass(frozen=True)
class Format:
    """One way of writing a network to a file."""

    name: str
    """The value of ``--format``."""
    title: str
    """What messages call it."""
    read: Callable[[Source, Options], Network]
    """Raises ValueError, with the line where there is one, for anything that it cannot read."""
    recognises: Callable[[Source], bool]
    """Judges by the contents, since extensions mislead and standard input has none."""
    suffixes: tuple[str, ...] = ()
    """Extensions that choose this format when none recognises the contents."""
    options: tuple[str, ...] = ()
    """The options that it uses, beyond those that apply to every input."""
