"""Strength correction finds planted groups, and none where the nodes differ only in size."""

import pytest
from effect_networks import sized
from model_networks import same_groups

import gt_wsbm as wsbm
from gt_wsbm.selection.correction import correction_gain
from gt_wsbm.selection.effects import strength_explained

FAMILIES = ("lognormal", "gamma", "poisson")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("spread", "shape"),
    [(0, {}), (1, {"directed": True}), (2, {"nodes": 100, "density": 0.4})],
    ids=["alike", "directed", "sparse"],
)
def test_auto_finds_the_groups_and_corrects_only_where_sizes_differ(family, spread, shape):
    g, truth, _ = sized(family, spread=spread, **shape)
    state = wsbm.fit(g, ["x"], seed=1)
    assert same_groups(state.get_bs()[0], truth)
    assert state.strength_corr == [spread > 0]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("shape", [{}, {"nodes": 200, "density": 0.04, "directed": True}])
def test_sizes_alone_make_no_groups(family, shape):
    g, *_ = sized(family, groups=1, **shape)
    state = wsbm.fit(g, ["x"], seed=1)
    assert state.levels[0].get_nonempty_B() == 1
    assert wsbm.weight_evidence(state) < 5


def test_a_named_model_is_corrected_only_if_asked_and_is_told_what_it_would_gain():
    g, truth, _ = sized("lognormal", nodes=80)
    plain, corrected = (
        wsbm.fit(g, ["x"], ["lognormal"], seed=1, **wish) for wish in ({}, {"strength_corr": True})
    )
    assert plain.strength_corr == [False]
    assert same_groups(corrected.get_bs()[0], truth)
    assert strength_explained(plain)["x"] > 0.5 > strength_explained(corrected)["x"]
    assert correction_gain(plain) == pytest.approx(wsbm.log_odds(corrected, plain), rel=0.05)
    assert correction_gain(corrected) == 0


def test_a_regressor_takes_the_place_of_the_groups_that_stood_for_it():
    g, truth, _ = sized("poisson", spread=0, groups=2)
    g.ep["same"] = g.new_ep("double")
    for edge in g.edges():
        g.ep.same[edge] = truth[int(edge.source())] == truth[int(edge.target())]
    state = wsbm.fit(g, ["x"], ["poisson"], regressors=["same"], weights_only=True, seed=1)
    assert state.levels[0].get_nonempty_B() == 1
    assert wsbm.coefficients(state).estimate["same"] == pytest.approx(2, abs=0.05)


def test_auto_says_that_it_corrected(capsys):
    wsbm.fit(sized("lognormal")[0], ["x"], seed=1)
    assert "; strength correction, " in capsys.readouterr().err


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(2))
def test_a_corrected_search_ends_as_short_as_one_that_starts_from_the_truth(family, seed):
    g, truth, _ = sized(family, seed=seed)
    found, told = (
        wsbm.fit(g, ["x"], [family], strength_corr=True, seed=seed, bs=bs) for bs in (None, [truth])
    )
    assert same_groups(found.get_bs()[0], truth)
    assert found.entropy() < told.entropy() + 1
