"""Fitted distributions add up to 1, and match values drawn by a separate route."""

import itertools
from collections import Counter

import numpy as np
import pytest
import reference
from model_cases import MODELS, covariate_of, grouped_example
from scipy import stats

import gt_wsbm as wsbm
from gt_wsbm.prediction.distribution import distribution_of, one_value

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def integral(function, breaks):
    """Gauss-Legendre quadrature between consecutive breaks."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(breaks)[:, None] / 2
    return (function(breaks[:-1, None] + half * (1 + nodes)) * weights * half).sum(axis=1)


@every_model
def test_distribution_adds_up_to_one_and_agrees_with_its_cdf(model):
    fitted = distribution_of(*grouped_example(model, [1, 2, 6, 40, 90]))
    if fitted.categories is not None:
        assert fitted.pmf(fitted.categories).sum() == pytest.approx(1)
        assert fitted.cdf(fitted.categories) == pytest.approx(
            fitted.pmf(fitted.categories).cumsum()
        )
    elif fitted.discrete:
        x = np.arange(-800, 800) / 2
        assert fitted.pmf(x).sum() == pytest.approx(1, abs=1e-5)
        assert fitted.cdf(x) == pytest.approx(fitted.pmf(x).cumsum(), abs=1e-9)
    else:
        near = np.geomspace(1e-12, 1e12, 700)
        ends = [0, 1, -1, fitted.values.min(), -np.abs(fitted.values).min()]
        breaks = [
            np.linspace(-12, 12, 2400),
            *(end + sign * near for end in ends for sign in (1, -1)),
        ]
        breaks = np.unique(np.concatenate(breaks))
        pieces = integral(fitted.pdf, breaks)
        atoms = fitted.atoms
        assert pieces.sum() + atoms.sum() == pytest.approx(1, abs=1e-3)
        reached = (atoms.index.to_numpy() <= breaks[1:, None]) @ atoms.to_numpy()
        assert fitted.cdf(breaks[1:]) == pytest.approx(pieces.cumsum() + reached, abs=1e-3)
        assert fitted.cdf([-np.inf, np.inf]) == pytest.approx([0, 1])


@every_model
def test_distribution_matches_draws(model):
    covariate, pair_of_edge = grouped_example(model, [1, 1, 2, 2, 3, 4, 9, 18] * 40)
    fitted = distribution_of(covariate, pair_of_edge)
    drawn = fitted.sample(30_000, seed=1)
    if fitted.categories is not None:
        shares = [np.mean(drawn == category) for category in fitted.categories]
        assert shares == pytest.approx(fitted.pmf(fitted.categories), abs=0.012)
        return
    x = np.quantile(drawn, np.linspace(0.02, 0.98, 25), method="lower")
    x += 1e-9 * np.abs(x)
    assert (drawn[:, None] <= x).mean(axis=0) == pytest.approx(fitted.cdf(x), abs=0.012)


@pytest.mark.parametrize(
    ("model", "log_probability"),
    [
        (wsbm.Geometric(), reference.composition),
        (wsbm.Poisson(), reference.multinomial),
        (wsbm.Binomial(N=4), lambda x: reference.hypergeometric(x, 4)),
        (wsbm.NegativeBinomial(shape=2.5), lambda x: reference.dirichlet_multinomial(x, 2.5)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_one_count_follows_from_enumerating_its_pair(model, log_probability):
    values, exact = [0, 3, 1, 3], Counter()
    for x in itertools.product(range(5 if model.name == "binomial" else 8), repeat=4):
        if sum(x) == sum(values):
            exact[x[0]] += np.exp(log_probability(x))
    fitted = distribution_of(covariate_of(model, values), np.zeros(4, dtype=int))
    assert fitted.pmf(range(9)) == pytest.approx([exact[k] for k in range(9)], abs=1e-12)


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ("exponential", stats.expon(scale=3)),
        ("normal", stats.norm(3, 1.5)),
        (wsbm.Gamma(shape=4), stats.gamma(4, scale=3 / 4)),
        ("geometric", stats.geom(1 / 4, loc=-1)),
        ("poisson", stats.poisson(3)),
        (wsbm.Binomial(N=10), stats.binom(10, 0.3)),
        (wsbm.NegativeBinomial(shape=2), stats.nbinom(2, 2 / 5)),
    ],
)
def test_one_value_tends_to_the_ordinary_distribution(model, limit):
    x = np.arange(12.0)
    gaps = [
        np.abs(one_value(model, size, 3.0, deviation=1.5).cdf(x) - limit.cdf(x)).max()
        for size in (4, 40, None)
    ]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 1e-5


def test_small_pairs_are_point_masses():
    fitted = distribution_of(covariate_of(wsbm.Normal(), [1.0, 4.0, 7.5]), np.array([0, 0, 1]))
    assert fitted.atoms.index.to_numpy() == pytest.approx([1.0, 4.0, 7.5])
    assert fitted.atoms.to_numpy() == pytest.approx([1 / 3] * 3)
    assert fitted.distance == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("model", [wsbm.Geometric(), wsbm.NegativeBinomial(shape=40.0)])
def test_cdf_of_large_counts_stays_close_to_the_summed_pmf(model):
    values = np.random.default_rng(0).integers(0, 9000, 12)
    fitted = distribution_of(covariate_of(model, values), np.arange(12) % 2)
    x = np.arange(values.sum() + 1)
    assert fitted.cdf(x) == pytest.approx(fitted.pmf(x).cumsum(), abs=5e-4)


def test_distance_is_the_kolmogorov_smirnov_statistic():
    values = np.random.default_rng(0).lognormal(size=150)
    fitted = distribution_of(covariate_of(wsbm.Exponential(), values), np.zeros(150, dtype=int))
    assert fitted.distance == pytest.approx(stats.kstest(values, fitted.cdf).statistic)


def test_pdf_and_pmf_each_refuse_the_other_kind():
    with pytest.raises(TypeError, match="use pmf"):
        one_value("poisson", 5, 2).pdf(1)
    with pytest.raises(TypeError, match="use pdf"):
        one_value("normal", 5, 2).pmf(1)
