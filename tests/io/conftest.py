from collections import Counter

import pytest

import gt_wsbm as wsbm


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as if it were a file."""

    def read_contents(contents, name="network.csv", **options):
        path = tmp_path / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return wsbm.read_network(path, **options)

    return read_contents


class Edges(Counter):
    """The edges of a graph by name, with their weights, whatever their order."""

    def __init__(self, g):
        names, self.directed = list(g.vp.name), g.is_directed()
        rows = g.iter_edges([g.ep[name] for name in g.gp.weights])
        super().__init__(self._key(names[s], names[t], *weights) for s, t, *weights in rows)

    def _key(self, source, target, *weights):
        ends = (source, target) if self.directed else tuple(sorted((source, target)))
        return (*ends, *(None if weight != weight else weight for weight in weights))

    def __eq__(self, rows):
        return dict(self) == dict(Counter(self._key(*row) for row in rows))


@pytest.fixture
def edges():
    return Edges
