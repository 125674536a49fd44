"""Files that are replaced whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gt_wsbm.io.source import PathLike


def _make_temporary(path: PathLike) -> tuple[Path, Path]:
    """A new empty file beside the target, and the target behind any links."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.exists() and not target.is_file():
        raise FileExistsError(errno.EEXIST, "it is not an ordinary file", os.fspath(path))
    # It keeps the extension, by which figures choose their format.
    temporary = target.with_name(f".{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    return temporary, target


def check_writable(path: PathLike) -> None:
    """Raise the OSError that `replacing` would, before any work is spent on the contents."""
    _make_temporary(path)[0].unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a file to write, which takes the place of ``path`` if the block ends normally."""
    temporary, target = _make_temporary(path)
    try:
        yield temporary
        with temporary.open("rb") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
