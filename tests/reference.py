"""The description length, stated slowly and plainly, for the tests to compare with.

It shares no code with gt_wsbm. Sums and spreads are exact fractions, and counting is done in
integers, so extreme weights cost it no accuracy. All results are in nats.
"""

from collections import Counter, defaultdict
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import compress, pairwise
from math import comb, exp, fsum, inf, lgamma, log, pi


def description_length(
    nodes,
    edges,
    directed,
    bs,
    *,
    nested=True,
    deg_corr=True,
    edge_model="multigraph",
    recs=(),
    rec_types=(),
    rec_params=None,
):
    """``edges`` are (source, target) pairs, each of ``recs`` has a value per edge, and ``bs[l]``
    gives the group of each node (l = 0) or of each group label of level l - 1."""
    rec_params = rec_params or ["microcanonical"] * len(recs)
    bs = bs if nested else bs[:1]
    options = {"nested": nested, "deg_corr": deg_corr, "edge_model": edge_model}
    return adjacency_length(nodes, edges, directed, bs, **options) + fsum(
        weight_length(edges, directed, bs, values, name, params)
        for values, name, params in zip(recs, rec_types, rec_params, strict=True)
    )


# The hierarchy


class _OneGroup:
    """The closing level."""

    def __getitem__(self, member):
        return 0


def _pair(directed, r, s):
    return (r, s) if directed or r <= s else (s, r)


def _gather(directed, b, items):
    """Sort ((u, v), item) entries by the pair of groups that u and v belong to."""
    pairs = defaultdict(list)
    for (u, v), item in items:
        pairs[_pair(directed, int(b[u]), int(b[v]))].append(item)
    return pairs


# The adjacency


def _log_factorial(n):
    return lgamma(n + 1)


def _log_choose(n, k):
    if min(k, n - k) < 2000:
        return log(comb(n, k))
    return _log_factorial(n) - _log_factorial(k) - _log_factorial(n - k)


def _log_multisets(kinds, size):
    return _log_choose(kinds + size - 1, size) if size else 0.0


@cache
def _log_integer_partitions(total, parts):
    """The ways to write ``total`` as a sum of at most ``parts`` positive integers."""
    ways = [1] + [0] * total
    for part in range(1, min(parts, total) + 1):
        for n in range(part, total + 1):
            ways[n] += ways[n - part]
    return log(ways[total])


def _partition_prior(sizes):
    n = sum(sizes)
    if n == 0:
        return 0.0
    arrangements = _log_factorial(n) - fsum(map(_log_factorial, sizes))
    return log(n) + _log_choose(n - 1, len(sizes) - 1) + arrangements


def _log_edge_orderings(directed, counts):
    """ln of the product of e!, with (2e)!! in its place for undirected loops."""
    return fsum(
        _log_factorial(count) + (count * log(2) if r == s and not directed else 0)
        for (r, s), count in counts.items()
    )


def _first_level(nodes, edges, directed, b, deg_corr):
    members = defaultdict(list)
    for node in range(nodes):
        members[int(b[node])].append(node)
    if directed:
        degree_sequences = [Counter(u for u, _ in edges), Counter(v for _, v in edges)]
    else:
        degree_sequences = [Counter(end for edge in edges for end in edge)]

    between_nodes = Counter(_pair(directed, u, v) for u, v in edges)
    between_groups = Counter(_pair(directed, int(b[u]), int(b[v])) for u, v in edges)
    terms = [
        _log_edge_orderings(directed, between_nodes),
        -_log_edge_orderings(directed, between_groups),
        _partition_prior([len(group) for group in members.values()]),
    ]
    for degree in degree_sequences:
        for group in members.values():
            degrees = [degree[node] for node in group]
            if not deg_corr:
                terms.append(sum(degrees) * log(len(group)))
                continue
            terms.append(_log_factorial(sum(degrees)) - fsum(map(_log_factorial, degrees)))
            terms.append(_log_integer_partitions(sum(degrees), len(group)))
            terms.append(_log_factorial(len(group)))
            terms.append(-fsum(map(_log_factorial, Counter(degrees).values())))
    return fsum(terms), between_groups, list(members)


def _simple_first_level(edges, directed, b, has_loops):
    sizes = Counter(map(int, b))
    counts = Counter(_pair(directed, int(b[u]), int(b[v])) for u, v in edges)
    terms = [_partition_prior(list(sizes.values()))]
    for (r, s), count in counts.items():
        places = sizes[r] * sizes[s]
        if r == s:
            places = comb(sizes[r], 2) * (1 + directed) + has_loops * sizes[r]
        terms.append(_log_choose(places, count))
    return fsum(terms), counts, list(sizes)


def adjacency_length(
    nodes, edges, directed, bs, *, nested=True, deg_corr=True, edge_model="multigraph", loops=False
):
    """``loops`` gives a simple graph places for self-loops even if it has none."""
    edges = [(int(u), int(v)) for u, v in edges]
    if edge_model == "simple":
        loops = loops or any(u == v for u, v in edges)
        length, counts, groups = _simple_first_level(edges, directed, bs[0][:nodes], loops)
    else:
        length, counts, groups = _first_level(nodes, edges, directed, bs[0], deg_corr)
    for b in [*bs[1:], _OneGroup()] if nested else [_OneGroup()]:
        sizes = Counter(int(b[group]) for group in groups)
        counts = {pair: sum(parts) for pair, parts in _gather(directed, b, counts.items()).items()}
        for (r, s), count in counts.items():
            slots = sizes[r] * sizes[s] if directed or r != s else comb(sizes[r] + 1, 2)
            length += _log_multisets(slots, count)
        if nested:
            length += _partition_prior(list(sizes.values()))
        groups = list(sizes)
    return length


# ln P of one pair. A real value is (y, v): its cell's midpoint and rounding variance.


def _ln(x):
    """The logarithm of a fraction, to 50 digits."""
    x, context = Fraction(x), Context(prec=50)
    return Fraction(context.ln(context.divide(Decimal(x.numerator), Decimal(x.denominator))))


def _log_beta(a, b):
    return lgamma(a) + lgamma(b) - lgamma(a + b)


def _spread(cells):
    mean = sum(y for y, _ in cells) / len(cells)
    return sum((y - mean) ** 2 + v for y, v in cells)


def simplex(values):
    m, total = len(values), sum(values)
    return 0.0 if m <= 1 or total == 0 else lgamma(m) - (m - 1) * log(total)


def sphere(m, z):
    if m == 1 or z == 0:
        return 0.0
    return lgamma((m - 1) / 2) + log(m) / 2 - (m - 1) / 2 * log(pi) - (m - 3) / 2 * log(z)


def composition(values):
    return -_log_multisets(len(values), sum(values))


def multinomial(values):
    total = sum(values)
    return _log_factorial(total) - total * log(len(values)) - fsum(map(_log_factorial, values))


def hypergeometric(values, trials):
    ways = fsum(_log_choose(trials, x) for x in values)
    return ways - _log_choose(trials * len(values), sum(values))


def dirichlet(cells, shape):
    m, total = len(cells), sum(y for y, _ in cells)
    base = (shape - 1) * fsum(_mean_log(y, v) for y, v in cells)
    return lgamma(m * shape) - m * lgamma(shape) - (m * shape - 1) * log(total) + base


def _mean_log(y, v):
    """The mean of the logarithm over a cell."""
    if v == 0:
        return log(y)
    half = Fraction(float(3 * v) ** 0.5)
    low, high = y - half, y + half
    return float((high * _ln(high) - (low * _ln(low) if low > 0 else 0)) / (2 * half) - 1)


def dirichlet_multinomial(values, shape):
    def log_ways(size, k):
        return lgamma(size + k) - lgamma(size) - _log_factorial(k)

    return fsum(log_ways(shape, x) for x in values) - log_ways(len(values) * shape, sum(values))


def conjugate_exponential(values, alpha, beta):
    m, total = len(values), sum(values)
    return lgamma(m + alpha) - lgamma(alpha) + alpha * log(beta) - (m + alpha) * log(total + beta)


def conjugate_normal(cells, m0, k0, v0, nu0):
    m = len(cells)
    distance = Fraction(m0) - sum(y for y, _ in cells) / m
    scatter = nu0 * v0 + _spread(cells) + m * k0 * distance**2 / (k0 + m)
    return (
        lgamma((nu0 + m) / 2)
        - lgamma(nu0 / 2)
        + log(k0 / (k0 + m)) / 2
        + nu0 / 2 * log(nu0 * v0)
        - (nu0 + m) / 2 * log(scatter)
        - m / 2 * log(pi)
    )


def conjugate_geometric(values, alpha, beta):
    return _log_beta(len(values) + alpha, sum(values) + beta) - _log_beta(alpha, beta)


def conjugate_binomial(values, trials, alpha, beta):
    ways, total = fsum(_log_choose(trials, x) for x in values), sum(values)
    failures = trials * len(values) - total
    return ways + _log_beta(total + alpha, failures + beta) - _log_beta(alpha, beta)


def conjugate_poisson(values, alpha, beta):
    m, total = len(values), sum(values)
    marginal = lgamma(total + alpha) - lgamma(alpha) - (total + alpha) * log(m + beta)
    return marginal + alpha * log(beta) - fsum(map(_log_factorial, values))


# ln P of a covariate. ``items`` are ((source, target), value) for the edges that have a value.


def _summed(directed, bs, items, first, above=None, number=lambda value: value):
    """Level 0 pays ``first`` for each pair; each level above pays ``above`` for their sums."""
    pairs = _gather(directed, bs[0], items)
    terms = [first(values) for values in pairs.values()]
    sums = {pair: sum(map(number, values)) for pair, values in pairs.items()}
    for b in [*bs[1:], _OneGroup()] if above else []:
        pairs = _gather(directed, b, sums.items())
        terms += [above(values) for values in pairs.values()]
        sums = {pair: sum(values) for pair, values in pairs.items()}
    return fsum(terms)


def _nested_normal(directed, bs, items):
    terms, noted = [], []
    for b in [*bs, _OneGroup()]:
        pairs = _gather(directed, b, items)
        spreads = [(len(cells), _spread(cells)) for cells in pairs.values() if len(cells) > 1]
        if spreads:
            zs = [z for _, z in spreads]
            terms += [*(sphere(m, z) for m, z in spreads), simplex(zs), log(len(zs))]
            noted.append(len(zs) * sum(zs))
        items = [(pair, tuple(map(sum, zip(*cells, strict=True)))) for pair, cells in pairs.items()]
    return fsum(terms) + simplex(noted)


def _same(a, b):
    return abs(a - b) <= max(abs(a), abs(b)) / 10**9


def _resolution(values, support):
    if not any(_same(a, b) for a, b in pairwise(sorted(values))):
        return 0
    points = sorted({*values, *(end for end in support if abs(end) != inf)})
    gaps = (
        next((b - a for b in points[i:] if not _same(a, b)), None) for i, a in enumerate(points)
    )
    return min(filter(None, gaps), default=0)


def _transformation(name, values, support, delta):
    """f, |f'| and the support that cells are cut to."""
    low, high = support
    if name in ("logit-normal", "arctanh-normal", "neglog-exponential"):
        if low in values or high in values:
            margin = max(delta, (high - low) / (2 * len(values)))
            low, high = low - margin, high + margin
        if name == "neglog-exponential":
            return lambda x: -_ln((x - low) / (high - low)), lambda x: 1 / (x - low), (low, high)
        return (
            lambda x: _ln((x - low) / (high - x)),
            lambda x: 1 / (x - low) + 1 / (high - x),
            (low, high),
        )
    if name in ("lognormal", "pareto"):
        unit = min(values) - delta / 2 if name == "pareto" else 1
        return lambda x: _ln(x / unit), lambda x: 1 / x, support
    return lambda x: x, lambda x: 1, support


_SUPPORTS = {
    "normal": (-inf, inf),
    "real-normal": (-inf, inf),
    "logit-normal": (0, 1),
    "arctanh-normal": (-1, 1),
    "neglog-exponential": (0, 1),
}


def _real(directed, bs, items, name, params):
    ends, values = [edge for edge, _ in items], [Fraction(x) for _, x in items]
    normal = name.endswith("normal")
    if normal and _same(min(values), max(values)) and "resolution" not in params:
        return 0.0
    support = params.get("bounds", _SUPPORTS.get(name, (0, inf)))
    support = tuple(end if abs(end) == inf else Fraction(end) for end in support)
    delta = Fraction(
        params["resolution"] if "resolution" in params else _resolution(values, support)
    )
    f, slope, (low, high) = _transformation(name, values, support, delta)

    if delta == 0:
        cells, jacobian = [(f(x), 0) for x in values], fsum(log(slope(x)) for x in values)
    else:
        images = [(f(max(x - delta / 2, low)), f(min(x + delta / 2, high))) for x in values]
        cells = [((a + b) / 2, (a - b) ** 2 / 12) for a, b in images]
        jacobian = fsum(log(abs(a - b) / delta) for a, b in images)
    if "offset" in params:
        shifted = zip(cells, params["offset"], strict=True)
        if normal:
            cells = [(y - Fraction(o), v) for (y, v), o in shifted]
        else:
            cells = [(y * Fraction(exp(-o)), v * Fraction(exp(-2 * o))) for (y, v), o in shifted]
            jacobian -= fsum(params["offset"])
    if normal and name != "real-normal":
        mean = sum(y for y, _ in cells) / len(cells)
        cells = [(y - mean, v) for y, v in cells]

    items = list(zip(ends, cells, strict=True))
    if normal and "m0" not in params:
        return jacobian + _nested_normal(directed, bs, items)
    if normal:
        prior = [params[key] for key in ("m0", "k0", "v0", "nu0")]
        return jacobian + _summed(
            directed, bs, items, lambda c: conjugate_normal(c, *prior), number=lambda c: c[0]
        )
    if name == "gamma":
        return jacobian + _summed(
            directed, bs, items, lambda c: dirichlet(c, params["shape"]), simplex, lambda c: c[0]
        )
    items = [(edge, y) for edge, (y, _) in items]
    if "alpha" in params:
        prior = params["alpha"], params["beta"]
        return jacobian + _summed(directed, bs, items, lambda y: conjugate_exponential(y, *prior))
    return jacobian + _summed(directed, bs, items, simplex, simplex)


def _exposed_counts(directed, bs, items, family, params, shift):
    """Counts with an offset or a number of trials each."""
    if family == "binomial":
        exposures = [int(trials) - shift for trials in params["trials"]]
    else:
        exposures = [exp(offset) for offset in params["offset"]]
        if family != "poisson":
            unit = params.get("shape", 1) * len(exposures) / fsum(exposures)
            exposures = [unit * w for w in exposures]

    def log_ways(x, w):
        if family == "poisson":
            return x * log(w) - _log_factorial(x)
        if family == "binomial":
            return _log_choose(w, x)
        return lgamma(w + x) - lgamma(w) - _log_factorial(x)

    def log_probability(values):
        ways = fsum(log_ways(x, w) for x, w in values)
        total, exposure = map(sum, zip(*values, strict=True))
        if "alpha" not in params:
            return ways - log_ways(total, exposure)
        alpha, beta = params["alpha"], params["beta"]
        if family == "poisson":
            rising = lgamma(total + alpha) - lgamma(alpha)
            return ways + rising + alpha * log(beta) - (total + alpha) * log(exposure + beta)
        wins, losses = (total, exposure - total) if family == "binomial" else (exposure, total)
        return ways + _log_beta(wins + alpha, losses + beta) - _log_beta(alpha, beta)

    items = [(edge, (x, w)) for (edge, x), w in zip(items, exposures, strict=True)]
    above = None if "alpha" in params else composition
    return _summed(directed, bs, items, log_probability, above, number=lambda value: value[0])


def _counts(directed, bs, items, name, params):
    values = [int(x) for _, x in items]
    from_zero = params.get("from_zero", name.startswith("discrete-"))
    shift = int(not from_zero and min(values) > 0)
    items = [(edge, int(x) - shift) for edge, x in items]
    family = name.removeprefix("discrete-")
    if "offset" in params or "trials" in params:
        return _exposed_counts(directed, bs, items, family, params, shift)
    extra = {
        "binomial": [params.get("N", max(values)) - shift],
        "negative-binomial": [params.get("shape")],
    }.get(family, [])
    microcanonical, conjugate = {
        "geometric": (composition, conjugate_geometric),
        "poisson": (multinomial, conjugate_poisson),
        "binomial": (hypergeometric, conjugate_binomial),
        "negative-binomial": (dirichlet_multinomial, None),
    }[family]
    if "alpha" in params:
        prior = params["alpha"], params["beta"]
        return _summed(directed, bs, items, lambda x: conjugate(x, *extra, *prior))
    return _summed(directed, bs, items, lambda x: microcanonical(x, *extra), composition)


def _categorical(directed, bs, items, params):
    """Each pair draws its values one by one from an urn that returns every ball with a copy."""
    shares = params.get("frequencies") or Counter(x for _, x in items)
    terms = []
    for values in _gather(directed, bs[0], items).values():
        urn = {x: params["concentration"] * n / sum(shares.values()) for x, n in shares.items()}
        for x in values:
            terms.append(log(urn[x] / sum(urn.values())))
            urn[x] += 1
    return fsum(terms)


def _restricted(params, kept):
    """With the parameters that each value has of its own cut down to the values that are kept."""
    own = {"offset", "trials"} & set(params)
    return params | {key: list(compress(params[key], kept)) for key in own}


def _log_probability(directed, bs, items, name, params):
    def part(items, name, params):
        return _log_probability(directed, bs, items, name, params)

    if not items:
        return 0.0
    if name == "categorical":
        return _categorical(directed, bs, items, params)
    kind, _, inner = name.partition("-")
    if kind == "hurdle":
        zeros = part([(edge, x == 0) for edge, x in items], "discrete-binomial", {"N": 1})
        params = _restricted(params, [x != 0 for _, x in items])
        return zeros + part([(edge, x) for edge, x in items if x != 0], inner, params)
    if kind == "signed":
        params = params | {"from_zero": True}
        signs = part([(edge, x > 0) for edge, x in items if x != 0], "discrete-binomial", {"N": 1})
        return signs + part([(edge, abs(x)) for edge, x in items], inner, params)
    if name.endswith(("geometric", "poisson", "binomial")):
        return _counts(directed, bs, items, name, params)
    return _real(directed, bs, items, name, params)


def weight_length(edges, directed, bs, values, name, params="microcanonical"):
    """One covariate's part. ``None`` and NaN are missing; every parameter must be given."""
    params = {} if params == "microcanonical" else params
    present = [x is not None and x == x for x in values]
    items = [
        ((int(u), int(v)), x.item() if hasattr(x, "item") else x)
        for (u, v), x in compress(zip(edges, values, strict=True), present)
    ]
    return -_log_probability(directed, bs, items, name, _restricted(params, present))
