"""The bytes and the text of an input: a file or standard input, compressed or not."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from gt_wsbm._optional import require
from gt_wsbm.io.limits import MAX_BYTES, check_archive, check_expansion
from gt_wsbm.io.wording import listed

PathLike = str | os.PathLike[str]

ZIP_MAGIC = b"PK\x03\x04"
_CHUNK = 2**22
_MAX_WRAPPINGS = 3
_DAMAGED = "the archive is damaged or incomplete"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\x0c\x1b"))


def _open_zstandard(stream: IO[bytes]) -> Any:
    zstandard = require("zstandard", "Reading .zst files")
    return zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True)


_DECOMPRESSORS: dict[bytes | tuple[bytes, ...], Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstandard,
}


@dataclass
class Source:
    """An input, unpacked."""

    data: bytes
    suffix: str = ""
    """The file's extension in lower case, without that of its compression."""
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def opening(self) -> str:
        """The start of the text, for telling formats apart; never an error."""
        start = self.data[:8192]
        encoding = self.encoding or _marked_encoding(start) or "utf-8"
        return _plain_lines(start.decode(encoding, "replace")).lstrip()

    @cached_property
    def text(self) -> str:
        """The text, with ``\\n`` for every line end."""
        return _plain_lines(self._decode())

    def _decode(self) -> str:
        if encoding := self.encoding or _marked_encoding(self.data):
            try:
                return self.data.decode(encoding)
            except UnicodeError as error:
                raise ValueError(f"it is not {encoding} text ({error}); try --encoding") from None
        start = self.data[:8192]
        if len(start) - len(start.translate(None, _CONTROL_BYTES)) > 4 + len(start) // 16:
            raise ValueError("it is neither text nor in a binary format that can be read")
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        try:
            text = self.data.decode("cp1252")
        except UnicodeDecodeError:
            raise ValueError(
                f"line {line} is neither UTF-8 nor Windows-1252; name the encoding with --encoding"
            ) from None
        self.notes.append(f"Line {line} is not UTF-8: read as Windows-1252; --encoding overrides.")
        return text

    @cached_property
    def members(self) -> list[str]:
        """The files inside, if this is a zip archive."""
        if not self.data.startswith(ZIP_MAGIC):
            return []
        with self.archive() as archive:
            return archive.namelist()

    @contextmanager
    def archive(self) -> Iterator[zipfile.ZipFile]:
        """The input as a zip archive, checked against the limits."""
        with open_archive(io.BytesIO(self.data)) as archive:
            _check_size(check_archive(archive, len(self.data)))
            yield archive


@contextmanager
def library_errors(fault: str) -> Iterator[None]:
    """Libraries report damage with dozens of kinds of error; make each a ValueError."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"{fault} ({' '.join(str(error).split())[:200]})") from None


def open_archive(stream: IO[bytes]) -> zipfile.ZipFile:
    with library_errors(_DAMAGED):
        return zipfile.ZipFile(stream)


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """One file of an archive, never unpacked beyond the size that the archive declares."""
    with library_errors(_DAMAGED), archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without its mark: the separators and digits put a zero in every other byte.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8 and min(even, odd) <= max(even, odd) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _plain_lines(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Fixed-width exports pad with NULs, DOS ends with Ctrl-Z, and joined files repeat the mark.
    return text.replace("\0", "").replace("\ufeff", "").removesuffix("\x1a")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"it is larger than the limit of {MAX_BYTES >> 20:,} MiB; "
            "load it yourself and pass it to gt_wsbm.as_graph"
        )


def _read_all(stream: IO[bytes], packed: IO[bytes] | None = None) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        size = buffer.tell() + len(chunk)
        _check_size(size)
        if packed is not None:
            check_expansion(packed.tell(), size)
        buffer.write(chunk)
    return buffer.getvalue()


def _decompress(data: bytes) -> bytes | None:
    for magic, decompressor in _DECOMPRESSORS.items():
        if data.startswith(magic):
            packed = io.BytesIO(data)
            stream = decompressor(packed)
            try:
                return _read_all(stream, packed)
            except (ValueError, MemoryError):
                raise
            except Exception as error:  # Each library has its own error classes.
                raise ValueError(f"its compression is damaged or incomplete ({error})") from None
    return None


def _only_member(source: Source) -> str | None:
    """The file that a plain zip archive wraps; None if the archive is itself a format."""
    files = [m for m in source.members if not m.endswith("/") and not m.startswith("__MACOSX/")]
    formats = (".npy", "Content_Types].xml", "fit.json", "mimetype")
    if not files or any(member.endswith(formats) for member in files):
        return None
    if len(files) > 1:
        raise ValueError(
            f"the archive holds several files; unpack it and name one: {listed(files)}"
        )
    return files[0]


def display_name(path: PathLike) -> str:
    """An input's name in messages."""
    name = os.fsdecode(path).encode(errors="replace").decode()
    return "standard input" if name == "-" else name


def open_source(path: PathLike, encoding: str | None = None) -> Source:
    """Read a file, or standard input for ``-``, and undo its compression."""
    name = Path(path).expanduser()
    if os.fspath(path) == "-":
        data = _read_all(sys.stdin.buffer)
    else:
        with name.open("rb") as stream:
            _check_size(os.fstat(stream.fileno()).st_size)
            data = _read_all(stream)
    packed_size = len(data)
    for _ in range(_MAX_WRAPPINGS + 1):
        check_expansion(packed_size, len(data))
        source = Source(data, name.suffix.lower(), encoding)
        if (unpacked := _decompress(data)) is not None:
            data = unpacked
            if source.suffix in (".gz", ".bz2", ".xz", ".zst"):
                name = Path(name.stem)
        elif (member := _only_member(source)) is not None:
            with source.archive() as archive:
                data, name = read_member(archive, member), Path(member)
        elif data[257:262] == b"ustar":
            raise ValueError("it is a tar archive; unpack it and name the network's file")
        elif not data or data.isspace():
            raise ValueError("it is empty")
        else:
            return source
    raise ValueError(f"it is compressed more than {_MAX_WRAPPINGS} times over")


@contextmanager
def naming(origin: str) -> Iterator[None]:
    """Put the input's name before the readers' errors, which speak of "it" and "line 3"."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{origin}: {error}") from None
    except MemoryError:
        raise ValueError(f"{origin}: it is too large for the memory available") from None
