"""How large an input may be. Claims are checked before any memory is taken for them."""

from __future__ import annotations

import zipfile

MAX_BYTES = 2**30
MAX_NODES = 10**7
MAX_EDGES = 10**8
MAX_CELLS = 10**8
MAX_COLUMNS = 10**5
MAX_LAYERS = 1000

# A small sparse matrix can shrink a thousandfold, but no large network does.
FREE_EXPANSION = 2**28
MAX_EXPANSION_RATIO = 100


class LimitError(ValueError):
    """An input is too large, rather than damaged."""


def check_count(count: int, limit: int, what: str, remedy: str = "") -> None:
    """Refuse ``count`` things, which ``what`` names in the plural, beyond ``limit``."""
    if count > limit:
        raise LimitError(f"{count:,} {what} are more than the limit of {limit:,}{remedy}")


def check_expansion(packed: int, unpacked: int) -> None:
    """Refuse compressed data that grow as only a decompression bomb does."""
    remedy = " for compressed data of its size; if it is a real network, unpack it first"
    check_count(unpacked, max(FREE_EXPANSION, MAX_EXPANSION_RATIO * packed), "bytes", remedy)


def check_archive(archive: zipfile.ZipFile, size: int) -> int:
    """Apply `check_expansion` to a zip archive of ``size`` bytes; return its unpacked size."""
    members = archive.infolist()
    # With these two methods, zipfile unpacks no more than it is asked for.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise ValueError("the archive is damaged, or packed by another method than deflate")
    check_expansion(size, unpacked := sum(member.file_size for member in members))
    return unpacked
