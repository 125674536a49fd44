"""The bytes and the text of an input: a file or standard input, compressed or not."""

from __future__ import annotations

import io
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import IO

from gt_wsbm._optional import require
from gt_wsbm.io.limits import MAX_BYTES, LimitError, check_archive, check_count, check_expansion
from gt_wsbm.io.wording import listed

PathLike = str | os.PathLike[str]

ZIP_MAGIC = b"PK\x03\x04"
_MAX_WRAPPINGS = 3
_DAMAGED = "the archive is damaged or incomplete"
_TOO_LARGE = "; load it yourself and pass it to gt_wsbm.as_graph"
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\x0c\x1b"))
# The modules that unpack, by the first bytes of their files.
_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
_PACKERS[rb"\x28\xb5\x2f\xfd"] = "zstandard"


class Source:
    """An input, unpacked. Its ``suffix`` is in lower case, without that of its compression."""

    def __init__(self, data: bytes, suffix: str, encoding: str | None) -> None:
        self.data, self.suffix, self.encoding = data, suffix, encoding or _marked_encoding(data)
        self.notes: list[str] = []
        # The start of the text tells formats apart, and never raises an error.
        self.opening = _plain(data[:8192].decode(self.encoding or "utf-8", "replace")).lstrip()
        self.archive = open_archive(io.BytesIO(data)) if data.startswith(ZIP_MAGIC) else None
        self.members = self.archive.namelist() if self.archive else []
        self.size = check_archive(self.archive, len(data)) if self.archive else len(data)
        check_count(self.size, MAX_BYTES, "bytes", _TOO_LARGE)

    @cached_property
    def text(self) -> str:
        """The text, with ``\\n`` for every line end."""
        start, encoding = self.data[:8192], self.encoding
        controls = len(start) - len(start.translate(None, _CONTROL_BYTES))
        if encoding is None and controls > 4 + len(start) // 16:
            raise ValueError("it is neither text nor in a binary format that can be read")
        try:
            return _plain(self.data.decode(encoding or "utf-8"))
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"line {line} is not {encoding or 'UTF-8'}"
        if encoding or "\ufffd" in (text := self.data.decode("cp1252", "replace")):
            raise ValueError(f"{fault}; name the encoding with --encoding")
        self.notes.append(f"L{fault[1:]}: read as Windows-1252; --encoding overrides.")
        return _plain(text)


@contextmanager
def library_errors(fault: str) -> Iterator[None]:
    """Libraries report damage with dozens of kinds of error; make each a ValueError."""
    try:
        yield
    except (MemoryError, LimitError):
        raise
    except Exception as error:
        raise ValueError(f"{fault} ({' '.join(str(error).split())[:200]})") from None


@contextmanager
def naming(origin: str) -> Iterator[None]:
    """Put the input's name before the readers' errors, which speak of "it" and "line 3"."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{origin}: {error}") from None
    except MemoryError:
        raise ValueError(f"{origin}: it is too large for the memory available") from None


def open_archive(stream: IO[bytes]) -> zipfile.ZipFile:
    with library_errors(_DAMAGED):
        return zipfile.ZipFile(stream)


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """One file of an archive, never unpacked beyond the size that the archive declares."""
    with library_errors(_DAMAGED), archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)


def _marked_encoding(data: bytes) -> str | None:
    if mark := re.match(rb"(\xff\xfe\0\0|\0\0\xfe\xff)|(\xef\xbb\xbf)|\xff\xfe|\xfe\xff", data):
        return "utf-32" if mark[1] else "utf-8" if mark[2] else "utf-16"
    # UTF-16 without its mark: the separators and digits put a zero in every other byte.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8 and min(even, odd) <= max(even, odd) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _plain(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Fixed-width exports pad with NULs, DOS ends with Ctrl-Z, and joined files repeat the mark.
    return text.replace("\0", "").replace("\ufeff", "").removesuffix("\x1a")


def _read_all(stream: IO[bytes], packed: IO[bytes] | None = None) -> bytes:
    buffer = io.BytesIO()
    while buffer.write(stream.read(2**22)):
        check_count(buffer.tell(), MAX_BYTES, "bytes", _TOO_LARGE)
        if packed is not None:
            check_expansion(packed.tell(), buffer.tell())
    return buffer.getvalue()


def display_name(path: PathLike) -> str:
    """An input's name in messages."""
    name = os.fsdecode(path).encode(errors="replace").decode()
    return "standard input" if name == "-" else name


def open_source(path: PathLike, encoding: str | None = None) -> Source:
    """Read a file, or standard input for ``-``, and undo its compression."""
    name, piped = Path(path).expanduser(), os.fspath(path) == "-"
    with nullcontext(sys.stdin.buffer) if piped else name.open("rb") as stream:
        check_count(0 if piped else name.stat().st_size, MAX_BYTES, "bytes", _TOO_LARGE)
        packed_size = len(data := _read_all(stream))
    for _ in range(_MAX_WRAPPINGS + 1):
        check_expansion(packed_size, len(data))
        source = Source(data, name.suffix.lower(), encoding)
        files = [m for m in source.members if not re.match(r"__MACOSX/|.*/$", m)]
        is_format = any(re.search(r"(\.npy|Types\]\.xml|fit\.json|mimetype)$", m) for m in files)
        if packer := next((m for magic, m in _PACKERS.items() if re.match(magic, data)), None):
            module, packed = require(packer, "Reading this compressed file"), io.BytesIO(data)
            with library_errors("its compression is damaged or incomplete"):
                data = _read_all(module.open(packed), packed)
            name = Path(name.stem) if source.suffix in (".gz", ".bz2", ".xz", ".zst") else name
        elif source.archive and files and not is_format:
            if len(files) > 1:
                raise ValueError(f"the archive holds several files; unpack one: {listed(files)}")
            data, name = read_member(source.archive, files[0]), Path(files[0])
        elif data[257:262] == b"ustar":
            raise ValueError("it is a tar archive; unpack it and name the network's file")
        elif not data or data.isspace():
            raise ValueError("it is empty")
        else:
            return source
    raise ValueError(f"it is compressed more than {_MAX_WRAPPINGS} times over")
