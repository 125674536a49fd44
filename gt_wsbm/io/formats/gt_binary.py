"""graph-tool's binary format.

Its loader trusts every length in a file and unpickles Python objects, so the file is first walked
through here, and the loader only gets what has been found sound.
"""

from __future__ import annotations

import io
import struct

from gt_wsbm._graph_tool import load_binary
from gt_wsbm.io.graphs import from_graph_tool
from gt_wsbm.io.limits import MAX_EDGES, MAX_NODES, check_count
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.wording import listed

MAGIC = "⛾ gt".encode()
# The types of values by their number: six scalars, a string, a vector of each, and a pickle.
_SCALAR_SIZES = (1, 2, 4, 8, 8, 16)
_STRING, _PICKLE = 6, 14
_MASKS = ("_Graph__save__vfilter", "_Graph__save__efilter")


def _sound_part(data: bytes) -> tuple[bytes, list[str]]:
    """The file without what is unsafe or of no use, and the names of its pickled properties."""
    stream = io.BytesIO(data)

    def take(size: int) -> bytes:
        if size > len(data) - stream.tell():
            raise ValueError("it claims more data than it holds")
        return stream.read(size)

    def count() -> int:
        return length.unpack(take(8))[0]

    def skip_values(kind: int, number: int) -> None:
        if kind < _STRING:
            take(number * _SCALAR_SIZES[kind])
        for _ in range(number if kind >= _STRING else 0):
            if kind == _STRING:
                take(count()).decode()
            else:
                skip_values(0 if kind == _PICKLE else kind - _STRING - 1, count())

    if take(len(MAGIC) + 1) != MAGIC + b"\1":
        raise ValueError("it is not in version 1 of the format")
    length = struct.Struct(("<Q", ">Q")[take(1)[0]])
    take(count())  # A comment.
    if take(1)[0] > 1:
        raise ValueError("it is neither directed nor undirected")
    check_count(nodes := count(), MAX_NODES, "nodes")
    index_size = next(size for size in (1, 2, 4) if nodes < 256**size)
    edges = sum(len(take(count() * index_size)) for _ in range(nodes)) // index_size
    check_count(edges, MAX_EDGES, "edges")
    adjacency, kept, pickled = data[: stream.tell()], [], []
    for _ in range(count()):
        start, scope, name, kind = stream.tell(), take(1)[0], take(count()).decode(), take(1)[0]
        if scope > 2 or kind > _PICKLE or (name in _MASKS and scope and kind):
            raise ValueError("a property is of an unknown kind")
        skip_values(kind, (1, nodes, edges)[scope])
        if kind == _PICKLE:
            pickled.append(name)
        elif scope or name == "_Graph__reversed":
            kept.append(data[start : stream.tell()])
    return b"".join([adjacency, length.pack(len(kept)), *kept]), pickled


def read(source: Source, options: Options) -> Network:
    with library_errors("it is damaged, or no file of graph-tool's"):
        data, pickled = _sound_part(source.data)
        g = load_binary(io.BytesIO(data))
    network = from_graph_tool(g)
    network.notes += [f"Left out pickled Python objects: {listed(pickled)}."] if pickled else []
    return network
