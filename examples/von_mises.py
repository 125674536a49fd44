"""A weight model that gt-wsbm does not ship: angles, von Mises distributed in each pair of groups.

Run it as ``python examples/von_mises.py``. It plants three groups that differ only in the typical
angle of their edges, and recovers them.
"""

import math

import numba
import numpy as np

import gt_wsbm as wsbm


@numba.njit
def log_bessel(x):
    """ln I₀(x), by its power series, or its asymptotic series for large x."""
    if x > 15:
        t = 1 / (8 * x)
        series = 1 + t * (1 + t * (4.5 + t * (37.5 + t * 459.375)))
        return x + math.log(series / math.sqrt(2 * math.pi * x))
    term = total = k = 1.0
    while term > 1e-16 * total:
        term *= (x / (2 * k)) ** 2
        total, k = total + term, k + 1
    return math.log(total)


def log_marginal(m, sums, parameters):
    """ln P of m angles, averaged over a uniform prior on their pair's direction."""
    kappa = parameters[0]
    resultant = math.hypot(sums[0], sums[1])
    return log_bessel(kappa * resultant) - m * (math.log(2 * math.pi) + log_bessel(kappa))


von_mises = wsbm.Family(
    "von-mises",
    statistics=lambda x: [np.cos(x), np.sin(x)],
    log_marginal=log_marginal,
    parameters={"kappa": 2.0},
    support=(-math.pi, math.pi),
)


def planted_angles(seed=0):
    """A complete graph of three groups, and each node's group."""
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(3), 20)
    sources, targets = np.triu_indices(len(groups), k=1)
    # Angles near π wrap around to -π, which would mislead a model of real numbers.
    directions = np.array([[3.1, 1.0, -1.0], [1.0, -3.0, 0.0], [-1.0, 0.0, 2.2]])
    angles = np.zeros((len(groups), len(groups)))
    angles[sources, targets] = rng.vonmises(directions[groups[sources], groups[targets]], 2.0)
    return wsbm.as_graph(angles + angles.T), groups


def main():
    wsbm.testing.check_model(von_mises)
    g, planted = planted_angles()
    table = wsbm.compare(g, "weight", [von_mises, "normal"], seed=1)
    print(table.drop(columns="state"))

    found = table.loc["von-mises", "state"].get_bs()[0]
    recovered = len(set(zip(planted, found, strict=True))) == len(set(found)) == 3
    print("The planted groups are", "recovered." if recovered else "not recovered.")


if __name__ == "__main__":
    main()
