"""Replicates of a covariate keep what the model conditions on."""

import numpy as np
import pandas as pd
import pytest
from model_cases import BUILT_IN, MODELS, covariate_of, grouped_example

import gt_wsbm as wsbm


@pytest.mark.parametrize(
    "name",
    ["exponential", "gamma", "normal", "geometric", "poisson", "binomial", "negative-binomial"],
)
def test_a_replicate_keeps_each_pairs_sums(name):
    covariate, pairs = grouped_example(BUILT_IN[name], [1, 2, 3, 17, 60])
    rng = np.random.default_rng(1)
    new = rng.permutation(pairs)
    drawn = covariate.sample(pairs, new, rng)

    assert not np.array_equal(np.sort(drawn), np.sort(covariate.values))
    for power in (1, 2) if name == "normal" else (1,):
        expected = np.bincount(pairs, covariate.values**power)
        assert np.bincount(new, drawn**power) == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_replicate_of_other_sizes_stays_in_the_support(model):
    covariate, pairs = grouped_example(model, [1, 2, 3, 17, 60])
    rng = np.random.default_rng(2)
    drawn = covariate.sample(pairs, np.repeat([0, 2, 3, 4], [4, 1, 40, 9]), rng)
    assert len(drawn) == 54
    assert not pd.isna(drawn).any()
    covariate.model.check(drawn)


def test_a_replicate_keeps_each_pairs_zeros_signs_and_missing_values():
    values = np.array([0, 0, np.nan, -1.5, 2, 3, np.nan, np.nan, np.nan, -4, -5, 0])
    pairs = np.repeat([0, 1, 2], [6, 2, 4])
    model = wsbm.Hurdle(wsbm.Signed("gamma"), missing=True)
    drawn = covariate_of(model, values).sample(pairs, pairs, np.random.default_rng(3))
    for kind in (np.isnan, np.signbit, np.logical_not):
        assert np.bincount(pairs, kind(drawn)).tolist() == np.bincount(pairs, kind(values)).tolist()


def test_a_binomial_of_very_many_trials_is_drawn():
    values, pairs = np.array([2e9, 3e9, 1e9, 0]), np.zeros(4, dtype=int)
    covariate = covariate_of(wsbm.Binomial(N=4 * 10**9), values)
    drawn = covariate.sample(pairs, pairs, np.random.default_rng(4))
    assert drawn.sum() == values.sum()
    assert drawn == pytest.approx([1.5e9] * 4, rel=1e-3)
