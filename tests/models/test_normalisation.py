"""The new families are probability distributions: by enumeration or quadrature of ``entropy``."""

import itertools
import math

import numpy as np
import pytest
from model_networks import graph_of

import gt_wsbm as wsbm

pytestmark = pytest.mark.filterwarnings("ignore:covariate 'x' is constant")

# Two edges inside the first group and one between the groups, so that both levels pay.
EDGES, GROUPS = [(0, 1), (1, 0), (1, 2)], [0, 0, 1]


def probability(values, model, value_type="double"):
    g = graph_of(EDGES, values, value_type=value_type)
    state = wsbm.WeightedState(g, b=GROUPS, recs=["x"], rec_types=[model])
    return math.exp(-state.entropy_terms()["x"].sum())


def with_sum(total):
    return [x for x in itertools.product(range(total + 1), repeat=3) if sum(x) == total]


@pytest.mark.parametrize("shape", [0.3, 1.0, 7.5])
def test_negative_binomial_adds_up_to_one_given_the_total(shape):
    model = wsbm.NegativeBinomial(shape=shape, from_zero=True)
    assert sum(probability(x, model) for x in with_sum(6)) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("shape", [1.0, 2.0, 5.0])
def test_gamma_integrates_to_one_given_the_total(shape):
    # The first pair takes the share s of the total, and its first value the share t of that.
    nodes, weights = np.polynomial.legendre.leggauss(6)
    points, total = list(zip((nodes + 1) / 2, weights / 2, strict=True)), 3.7
    model = wsbm.Gamma(shape=shape, resolution=0)
    integral = sum(
        u * v * total**2 * s * probability(total * np.array([s * t, s * (1 - t), 1 - s]), model)
        for (s, u), (t, v) in itertools.product(points, repeat=2)
    )
    assert integral == pytest.approx(1, abs=1e-12)


def test_categorical_adds_up_to_one():
    model = wsbm.Categorical(concentration=1.7, frequencies={"a": 5, "b": 2, "c": 1})
    outcomes = itertools.product("abc", repeat=3)
    assert sum(probability(x, model, "string") for x in outcomes) == pytest.approx(1, abs=1e-12)


# Given the number of zeros or of positive signs, the closing level draws the two pairs' shares
# of it uniformly, even shares that a pair has too few edges for. This is what those lose.
def share_that_fits(count):
    return sum(k <= 2 and count - k <= 1 for k in range(count + 1)) / (count + 1)


@pytest.mark.parametrize("zeros", range(4))
def test_hurdle_adds_up_given_the_number_of_zeros(zeros):
    model = wsbm.Hurdle(wsbm.Binomial(N=4, alpha=1.5, beta=2.0))
    outcomes = [x for x in itertools.product(range(5), repeat=3) if x.count(0) == zeros]
    total = sum(probability(x, model) for x in outcomes)
    assert total == pytest.approx(share_that_fits(zeros), abs=1e-12)


@pytest.mark.parametrize("positives", range(4))
def test_signed_adds_up_given_the_number_of_positive_values(positives):
    model = wsbm.Signed(
        wsbm.Transformed(wsbm.Binomial(N=1, alpha=1.5, beta=2.0, from_zero=True), lambda x: x - 1)
    )
    outcomes = itertools.product([-2, -1, 1, 2], repeat=3)
    total = sum(probability(x, model) for x in outcomes if sum(v > 0 for v in x) == positives)
    assert total == pytest.approx(share_that_fits(positives), abs=1e-12)
