"""A model of every kind, and values for it that differ between pairs of groups."""

import math

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm.models import registry
from gt_wsbm.models.catalogue.inflated import Inflated
from gt_wsbm.models.covariate import Covariate


def exponential_marginal(m, sums, parameters):
    alpha, beta = parameters[0], parameters[1]
    return (
        math.lgamma(m + alpha)
        - math.lgamma(alpha)
        + alpha * math.log(beta)
        - (m + alpha) * math.log(sums[0] + beta)
    )


def multinomial_marginal(m, sums, parameters):
    return math.lgamma(sums[0] + 1) - sums[0] * math.log(m)


def minus_log_factorial(x):
    return -np.vectorize(math.lgamma, otypes=[float])(x + 1)


def identity(x):
    return [x]


# The conjugate exponential and the microcanonical Poisson model, as a user would write them.
OWN_EXPONENTIAL = wsbm.Family(
    "own-exponential",
    identity,
    exponential_marginal,
    parameters={"alpha": 1.7, "beta": 0.6},
    support=(0, math.inf),
)
OWN_POISSON = wsbm.Family(
    "own-poisson",
    identity,
    multinomial_marginal,
    log_base=minus_log_factorial,
    upper="geometric",
    support=(0, math.inf),
    discrete=True,
)

BUILT_IN = {name: registry.lookup(name) for name in registry.BUILT_IN}
CONJUGATE = {
    f"conjugate-{name}": BUILT_IN[name].with_options(conjugate=True)
    for name in ("exponential", "normal", "lognormal", "geometric", "poisson", "binomial")
}
COMPOSED = {
    "rounded-lognormal": wsbm.LogNormal(resolution=1),
    "hurdle-poisson": wsbm.Hurdle("poisson"),
    "hurdle-signed-gamma": wsbm.Hurdle(wsbm.Signed("gamma")),
    "signed-hurdle-pareto": wsbm.Signed(wsbm.Hurdle("pareto")),
    "arcsinh-normal": wsbm.Transformed("normal", np.arcsinh),
    "sqrt-normal": wsbm.Transformed("normal", np.sqrt, inverse=np.square),
    "inverse-gamma": wsbm.Transformed("gamma", np.reciprocal, support=(0, math.inf)),
    "half-stars": wsbm.Transformed("binomial", lambda x: 2 * x),
    "inflated-poisson": Inflated("poisson", points=[0, 7.5, -9]),
    "inflated-warped-normal": Inflated("warped-normal"),
    "own-exponential": OWN_EXPONENTIAL,
    "own-poisson": OWN_POISSON,
}
MODELS = BUILT_IN | CONJUGATE | COMPOSED


def covariate_of(model, values):
    return Covariate.build("x", model.convert(np.asarray(values)), model)


def grouped_example(model, sizes, seed=0):
    """A covariate whose pairs have these sizes, and each edge's pair."""
    rng = np.random.default_rng(seed)
    pair_of_edge = np.repeat(np.arange(len(sizes)), sizes)
    values = model.example(len(pair_of_edge), rng)
    # Sorting a part of the values makes the pairs differ.
    chosen = rng.random(len(values)) < 0.6
    values[chosen] = np.sort(values[chosen])
    return covariate_of(model, values).refit(pair_of_edge), pair_of_edge
