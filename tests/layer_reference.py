"""The description length of a layered network, stated plainly on top of ``reference``."""

from collections import Counter
from fractions import Fraction
from math import comb, fsum, inf, lgamma, log

import reference


def description_length(
    nodes,
    edges,
    directed,
    bs,
    ec,
    *,
    layer_model="independent",
    layer_bins=None,
    edge_model="multigraph",
    nested=True,
    deg_corr=True,
    recs=(),
    rec_types=(),
    rec_params=None,
):
    """As in ``reference``; ``ec`` is each edge's layer, and ``layer_bins`` lists pooled layers."""
    bs = bs if nested else bs[:1]
    edges = [(int(u), int(v)) if directed or u <= v else (int(v), int(u)) for u, v in edges]
    bins = layer_bins or [[layer] for layer in set(ec)]
    network = _Network(nodes, edges, directed, bs, nested, deg_corr, edge_model)
    by_bin = [
        [[edge for edge, own in zip(edges, ec, strict=True) if own == layer] for layer in each]
        for each in bins
    ]
    terms = [network.length(by_bin, layer_model)]
    rec_params = rec_params or [{}] * len(recs)
    for values, name, params in zip(recs, rec_types, rec_params, strict=True):
        values, params = _found_once(values, name, params)
        for each in bins:
            own = [x if layer in each else None for x, layer in zip(values, ec, strict=True)]
            terms.append(reference.weight_length(edges, directed, bs, own, name, params))
    return fsum(terms)


def _found_once(values, name, params):
    """The values and parameters, with the resolution, shift and bound of all layers together."""
    values = [x.item() if hasattr(x, "item") else x for x in values]
    known = [x for x in values if x is not None and x == x]
    if name == "categorical":
        return values, {"frequencies": Counter(known)} | params
    if name.endswith(("geometric", "poisson", "binomial")):
        shift = int(not name.startswith("discrete-") and min(known) > 0)
        top = params.get("N", max(known)) - shift
        return [x - shift for x in values], params | {"from_zero": True, "N": int(top)}
    if name.startswith(("hurdle-", "signed-")):
        known = [abs(x) for x in known if x != 0]
    support = (-inf, inf) if name in ("normal", "real-normal") else (0, inf)
    resolution = reference._resolution([Fraction(x) for x in known], support)
    return values, {"resolution": resolution} | params


def _log_factorials(counts):
    return fsum(lgamma(count + 1) for count in counts)


class _Network:
    def __init__(self, nodes, edges, directed, bs, nested, deg_corr, edge_model):
        self.nodes, self.edges, self.directed, self.bs = nodes, edges, directed, bs
        self.nested, self.deg_corr, self.is_simple = nested, deg_corr, edge_model == "simple"
        self.has_loops = any(u == v for u, v in edges)

    def length(self, bins, layer_model):
        """``bins`` lists, for each bin, the edges of each of its layers."""
        if layer_model == "shared-edges":
            union = sorted(set(self.edges))
            return self.graph(union) + fsum(self.presence(union, layers) for layers in bins)
        priors = self.multigraph([], False)
        terms = [priors]
        for layers in bins:
            edges = [edge for layer in layers for edge in layer]
            if self.is_simple:
                whole = self.places(self.nodes, self.nodes, True)
                terms.append(self.graph(edges, len(layers)) - self.sizes(layers, whole) - priors)
                continue
            own_degrees = self.deg_corr and layer_model == "independent"
            terms.append(self.multigraph(edges, own_degrees) + self.labels(layers) - priors)
        if self.deg_corr and layer_model == "shared-degrees":
            # Correcting the degrees adds terms that depend on them alone.
            terms.append(self.multigraph(self.edges, True) - self.multigraph(self.edges, False))
        return fsum(terms)

    def multigraph(self, edges, deg_corr):
        return reference.adjacency_length(
            self.nodes, edges, self.directed, self.bs, nested=self.nested, deg_corr=deg_corr
        )

    def graph(self, edges, copies=1):
        if not self.is_simple:
            return self.multigraph(edges, self.deg_corr)
        b = [int(group) for group in self.bs[0]]
        first, counts, _ = reference._first_level(self.nodes, edges, self.directed, b, False)
        sizes = Counter(b)
        choices = fsum(
            log(comb(copies * self.places(sizes[r], sizes[s], r == s), count))
            for (r, s), count in counts.items()
        )
        above = self.multigraph(edges, False) - first
        return choices + reference._partition_prior(list(sizes.values())) + above

    def places(self, first, second, same):
        if not same:
            return first * second
        return first * (first - 1) // (1 if self.directed else 2) + first * self.has_loops

    def presence(self, union, layers):
        """One covariate, with a 0 or 1 for each tie in each layer."""
        values = [int(tie in layer) for layer in layers for tie in union]
        length = reference.weight_length(
            union * len(layers), self.directed, self.bs, values, "discrete-binomial", {"N": 1}
        )
        return length - self.sizes(layers, len(union))

    def sizes(self, layers, places):
        """The cost of how the edges divide among the layers, which is given."""
        total = comb(places * len(layers), sum(map(len, layers)))
        return log(total) - fsum(log(comb(places, len(layer))) for layer in layers)

    def labels(self, layers):
        """Which edge of the pooled multigraph is in which layer."""
        pooled = Counter(edge for layer in layers for edge in layer)
        apart = [count for layer in layers for count in Counter(layer).values()]
        return (
            _log_factorials([pooled.total()])
            - _log_factorials(map(len, layers))
            - _log_factorials(pooled.values())
            + _log_factorials(apart)
        )
