"""``wsbm.shuffle_test``."""

import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm.states.access import problem_of


def test_the_groups_of_the_weights_go_and_those_of_the_edges_stay():
    densities = np.kron([[0.8, 0.1], [0.1, 0.8]], np.ones((2, 2)))
    g = wsbm.planted([15] * 4, densities, "poisson", mean=(9, 2), seed=1)
    state = wsbm.fit(g, ["weight"], ["negative-binomial"], seed=1)
    table = wsbm.shuffle_test(state, 2, threads=1)
    assert table["groups"].to_dict() == {
        "observed": 4,
        "edges only": 2,
        "shuffled 1": 2,
        "shuffled 2": 2,
    }
    evidence = table["weight_evidence"]
    assert evidence["observed"] == pytest.approx(wsbm.weight_evidence(state), abs=1e-6)
    assert evidence["observed"] > 100 > 0 > evidence.iloc[2:].max()
    assert wsbm.shuffle_test(state, 2, threads=2)["weight_evidence"].equals(evidence)


@pytest.mark.filterwarnings("ignore")
def test_groups_that_patch_a_poor_model_outlast_the_shuffle():
    g = wsbm.planted([80], 0.3, "lognormal", mu=0, sigma=3, seed=1)
    table = wsbm.shuffle_test(wsbm.fit(g, ["weight"], ["normal"], seed=1), 1)
    assert table["groups"]["edges only"] == 1 < table["groups"]["shuffled 1"]
    assert table["weight_evidence"]["shuffled 1"] > 100


def test_a_weight_stays_in_its_layer_and_keeps_its_trials():
    g = wsbm.planted([10, 10], 0.5, "poisson", layers=[{"mean": 2}, {"mean": 20}], seed=1)
    g.ep["trials"] = g.new_ep("double")
    g.ep.trials.a = g.ep.weight.a + np.arange(g.num_edges()) % 5 + 1
    state = wsbm.fit(g, ["weight"], ["binomial"], trials="trials", ec="layer", seed=1)
    before, after = map(problem_of, wsbm.shuffle_test(state, 1)["state"].iloc[[0, 2]])
    old, new = (
        list(zip(each.ec, each.covariates[0].values, each.covariates[0].trials, strict=True))
        for each in (before, after)
    )
    assert old != new and sorted(old) == sorted(new)
    assert after.covariates[0].name == "weight"


def test_a_state_without_weights_is_refused():
    with pytest.raises(ValueError, match="no weights to shuffle"):
        wsbm.shuffle_test(wsbm.WeightedState(wsbm.planted([5], 0.5, seed=1)))


def test_what_auto_chose_is_chosen_anew():
    g = wsbm.planted([30] * 3, 0.3, "poisson", mean=(8, 2), seed=0)
    table = wsbm.shuffle_test(wsbm.fit(g, ["weight"], seed=1), 1)
    assert table["groups"].tolist() == [3, 1, 1]
    assert table["model"]["observed"] != table["model"]["shuffled 1"]
