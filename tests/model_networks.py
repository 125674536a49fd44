"""Small networks for the tests of weight models, their selection and their predictions."""

import numpy as np

from gt_wsbm._graph_tool import gt


def graph_of(edges, values, *, nodes=None, directed=False, value_type="double"):
    """A graph whose edge property "x" has the values, in the order of the edges."""
    edges = np.reshape(edges, (-1, 2)).astype(int)
    g = gt.Graph(int(edges.max(initial=0)) + 1 if nodes is None else nodes, directed=directed)
    g.add_edge_list(edges)
    g.ep["x"] = g.new_ep(value_type)
    for edge in g.edges():
        g.ep.x[edge] = values[g.edge_index[edge]]
    return g


def path_of(values, **options):
    return graph_of([(k, k + 1) for k in range(len(values))], values, **options)


def planted(draw, *, nodes=48, groups=3, density=0.6, seed=0):
    """A random graph whose groups differ only in their weights, and each node's group.

    ``draw(inside, rng)`` gives the weights, from whether each edge is inside a group.
    """
    rng = np.random.default_rng(seed)
    membership = np.arange(nodes) % groups
    edges = np.column_stack(np.triu_indices(nodes, k=1))
    edges = edges[rng.random(len(edges)) < density]
    values = draw(membership[edges[:, 0]] == membership[edges[:, 1]], rng)
    value_type = "string" if values.dtype.kind in "UO" else "double"
    return graph_of(edges, values.tolist(), nodes=nodes, value_type=value_type), membership


def same_groups(first, second):
    first, second = list(first), list(second)
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))
