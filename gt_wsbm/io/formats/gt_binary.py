"""graph-tool's binary format.

Its loader trusts every length in a file and unpickles Python objects, so the file is first walked
through here, and the loader only gets what has been found sound.
"""

from __future__ import annotations

import io
import struct

from gt_wsbm._graph_tool import gt
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import listed

MAGIC = "⛾ gt".encode()
_GRAPH, _VERTEX, _EDGE = range(3)
# The types of values by their number in the file: six scalars, a string, a vector of each of
# those, and a pickle.
_SCALAR_SIZES = (1, 2, 4, 8, 8, 16)
_STRING, _STRING_VECTOR, _PICKLE = 6, 13, 14
_MASKS = {_VERTEX: "_Graph__save__vfilter", _EDGE: "_Graph__save__efilter"}


class _Walker:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = len(MAGIC)
        version, big_endian = self.byte(), self.byte()
        if not data.startswith(MAGIC) or version != 1 or big_endian > 1:
            raise ValueError("it is not in version 1 of graph-tool's binary format")
        self.length = struct.Struct(">Q" if big_endian else "<Q")

    def skip(self, size: int) -> int:
        """Move on by ``size`` bytes, and return where they start."""
        start, self.position = self.position, self.position + size
        if self.position > len(self.data):
            raise ValueError("it is damaged or incomplete: it claims more data than it holds")
        return start

    def byte(self) -> int:
        return self.data[self.skip(1)]

    def count(self) -> int:
        return self.length.unpack_from(self.data, self.skip(8))[0]

    def vector(self, item_size: int) -> int:
        count = self.count()
        self.skip(count * item_size)
        return count

    def text(self) -> str:
        start = self.skip(self.count())
        try:
            return self.data[start : self.position].decode()
        except UnicodeDecodeError:
            raise ValueError("it is damaged, or holds text that is not UTF-8") from None

    def values(self, kind: int, count: int) -> None:
        if kind > _PICKLE:
            raise ValueError("it is damaged: a property has an unknown type")
        if kind < _STRING:
            self.skip(count * _SCALAR_SIZES[kind])
            return
        for _ in range(count):
            if kind == _STRING:
                self.text()
            elif kind == _STRING_VECTOR:
                self.values(_STRING, self.count())
            else:
                self.vector(1 if kind == _PICKLE else _SCALAR_SIZES[kind - _STRING - 1])


def _sound_part(data: bytes) -> tuple[bytes, list[str]]:
    """The file without what is unsafe or of no use, and the names of its pickled properties."""
    walker = _Walker(data)
    walker.vector(1)  # A comment.
    if walker.byte() > 1:
        raise ValueError("it is damaged: it is neither directed nor undirected")
    nodes = walker.count()
    check_count(nodes, MAX_NODES, "nodes")
    index_size = next(size for size in (1, 2, 4) if nodes < 256**size)
    edges = sum(walker.vector(index_size) for _ in range(nodes))
    check_count(edges, MAX_EDGES, "edges")
    adjacency = data[: walker.position]

    kept, pickled = [], []
    for _ in range(walker.count()):
        start, scope = walker.position, walker.byte()
        name, kind = walker.text(), walker.byte()
        if scope > _EDGE or (name == _MASKS.get(scope) and kind != 0):
            raise ValueError("it is damaged: a property is of an unknown kind")
        walker.values(kind, (1, nodes, edges)[scope])
        if kind == _PICKLE:
            pickled.append(name)
        elif scope != _GRAPH or name == "_Graph__reversed":
            kept.append(data[start : walker.position])
    return b"".join([adjacency, walker.length.pack(len(kept)), *kept]), pickled


def read(source: Source, options: Options) -> Network:
    data, pickled = _sound_part(source.data)
    try:
        g = gt.load_graph(io.BytesIO(data), fmt="gt")
    except OSError as error:
        raise ValueError(f"it is damaged ({error})") from None
    network = from_graph_tool(g)
    if pickled:
        network.notes.append(f"Left out pickled Python objects: {listed(pickled)}.")
    return network
