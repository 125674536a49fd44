"""A named model whose groups only patch its shape says so."""

import warnings

import numpy as np
import pytest

import gt_wsbm as wsbm

NOISE = {
    "normal": (lambda rng, size: rng.standard_t(2, len(size)), "warped-normal"),
    "poisson": (lambda rng, size: rng.negative_binomial(1, 0.02, len(size)), "negative-binomial"),
}


@pytest.mark.parametrize("model", NOISE)
def test_groups_in_noise_come_with_one_warning_that_names_a_model(model):
    draw, better = NOISE[model]
    g = wsbm.planted([60], 1, draw, size=1, seed=1)
    with pytest.warns(UserWarning, match=f"'{better}' describes it better") as caught:
        state = wsbm.fit(g, ["weight"], [model], seed=1)
    assert len(np.unique(state.get_bs()[0])) > 1
    assert [str(each.message) for each in caught] == state.fit_info["warnings"]
    assert len(caught) == 1


@pytest.mark.parametrize("model", ["normal", "poisson", "exponential"])
def test_real_groups_come_without(model):
    g = wsbm.planted([20] * 3, 1, model, mean=(30, 2), seed=2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(np.unique(wsbm.fit(g, ["weight"], [model], seed=2).get_bs()[0])) == 3


@pytest.mark.parametrize(("nodes", "density", "groups"), [(60, 1, 3), (1500, 0.02, 1)])
def test_the_warning_tells_how_many_groups_the_better_model_has(nodes, density, groups):
    def draw(rng, mean):
        return mean + rng.standard_t(2, len(mean))

    g = wsbm.planted([nodes // groups] * groups, density, draw, mean=(3, 0), seed=1)
    with pytest.warns(UserWarning, match="with 3 groups" if groups == 3 else "with one group"):
        wsbm.fit(g, ["weight"], ["normal"], seed=1, effort="quick")


def test_a_longer_description_alone_is_no_reason_to_warn():
    g = wsbm.planted(
        [30] * 2, (0.6, 0.05), lambda rng, mean: mean + rng.random(len(mean)), mean=0, seed=1
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        wsbm.fit(g, ["weight"], ["normal"], seed=1)
