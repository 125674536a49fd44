"""Layers that are correlation matrices, against the time series that they were drawn from."""

import numpy as np
import pytest

import gt_wsbm as wsbm

MODULE, LENGTH = np.arange(3).repeat(8), 200


def fit(loadings, seed=0, **keywords):
    rng, matrices = np.random.default_rng(seed), []
    for loading in loadings:
        signals = loading * rng.normal(size=(LENGTH, 3))[:, MODULE]
        matrices.append(np.corrcoef((signals + rng.normal(size=signals.shape)).T))
    keywords = {"observations": LENGTH, "layer_model": "independent", "seed": 1} | keywords
    return wsbm.fit(matrices, rec_types=["arctanh-normal"], **keywords)


def test_sampling_noise_is_no_difference():
    state = fit([0.8] * 3)
    assert wsbm.layer_evidence(state) < 0
    assert wsbm.merge_layers(state).layer_bins == [[0, 1, 2]]


def test_a_stronger_signal_is_one():
    state = fit([0.7, 1.3, 0.7])
    merged = wsbm.merge_layers(state)
    assert merged.layer_bins == [[0, 2], [1]]
    assert wsbm.layer_evidence(merged) > wsbm.layer_evidence(state) > 0
    clear = wsbm.layer_differences(state, [0, 2], 1, interval=0.99).query("clear")
    assert clear["source"].tolist() == clear["target"].tolist()
    truth = 1.3**2 / (1 + 1.3**2) - 0.7**2 / (1 + 0.7**2)
    assert clear["difference"].tolist() == pytest.approx([truth] * 3, abs=0.1)


def test_the_standard_errors_are_those_of_the_series():
    state = fit([1.0] * 40, effort="quick", B_max=3)
    tables = [wsbm.layer_differences(state, k, k + 1) for k in range(0, 40, 2)]
    assert np.std([table["z"] for table in tables]) == pytest.approx(1, abs=0.2)


def test_without_observations_there_is_a_warning():
    with pytest.warns(UserWarning, match="finest groups may be sampling noise"):
        state = fit([0.8] * 2, observations=None)
    with pytest.warns(UserWarning, match="will pass for a difference"):
        wsbm.layer_evidence(state)
