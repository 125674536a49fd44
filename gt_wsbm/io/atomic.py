"""Files that are replaced whole or not at all."""

from __future__ import annotations

import errno
import fcntl
import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gt_wsbm.io.source import PathLike

_TEMPORARY = re.compile(r"\.[0-9a-f]{12}(\.\w+)")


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
        with temporary.open("rb") as held:
            # The lock ends with the process, which tells `remove_abandoned` that it is dead.
            with suppress(OSError):
                fcntl.flock(held, fcntl.LOCK_SH | fcntl.LOCK_NB)
            yield temporary
            with temporary.open("rb") as stream:
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(temporary)):
            raise
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def remove_abandoned(folder: Path, suffixes: Collection[str]) -> None:
    """Remove the files that `replacing` was writing in processes that have been killed."""
    for path in folder.glob(".*"):
        match = _TEMPORARY.fullmatch(path.name)
        if match and match[1] in suffixes and path.is_file():
            with suppress(OSError), path.open("r+b") as stream:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink()
