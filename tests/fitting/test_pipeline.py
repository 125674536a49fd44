"""Whatever fits, or fits a rival, keeps the same bounds, filters and costs."""

import pickle

import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm.search import auto, optimiser, pipeline
from gt_wsbm.selection.correction import correction_gain


def count(state):
    return len(np.unique(wsbm.groups(state)["level_0"]))


def sized_network(seed):
    """Four groups in the edges and the weights, whose nodes differ in strength."""
    g = wsbm.planted([20] * 4, (0.7, 0.1), "lognormal", mu=(1.5, 0), seed=seed)
    sizes, edges = np.random.default_rng(seed).normal(size=80), g.get_edges([g.edge_index])
    g.ep.weight.a[edges[:, 2]] *= np.exp(sizes[edges[:, :2]].sum(axis=1))
    return g


def correlations(seed, nodes=90, layers=()):
    rng = np.random.default_rng(seed)
    signals = rng.normal(size=(*layers, 100, 3))[..., np.arange(nodes) % 3]
    series = 0.8 * signals + rng.normal(size=signals.shape)
    return [np.corrcoef(each.T) for each in series] if layers else np.corrcoef(series.T)


def interrupt_call(monkeypatch, module, name, number):
    """Ctrl-C at the start of that call, counted from 1. Returns what the calls before it gave."""
    function, results = getattr(module, name), []

    def interrupted(*arguments):
        if len(results) + 1 == number:
            monkeypatch.setattr(module, name, function)
            raise KeyboardInterrupt
        results.append(function(*arguments))
        return results[-1]

    monkeypatch.setattr(module, name, interrupted)
    return results


@pytest.mark.parametrize("bounds", [{"B_max": 2}, {"B_min": 12}])
def test_the_rival_of_weight_evidence_has_the_bounds_of_the_fit(bounds):
    g = wsbm.planted([25] * 8, (0.7, 0.03), "lognormal", mu=(2, 0), seed=1)
    state = wsbm.fit(g, ["weight"], ["lognormal"], seed=1, **bounds)
    pooled = wsbm.NestedWeightedState(g, recs=["weight"], rec_types=["lognormal"])
    unweighted_gain = (
        wsbm.NestedWeightedState(g).entropy() - wsbm.fit(g, seed=2, restarts=3, **bounds).entropy()
    )
    expected = wsbm.log_odds(state, pooled) - unweighted_gain
    assert expected > 100
    assert wsbm.weight_evidence(state) == pytest.approx(expected, abs=30)


def test_compared_states_keep_their_bounds():
    g = wsbm.planted([20] * 6, (0.7, 0.05), "poisson", mean=(8, 2), seed=1)
    state = wsbm.compare(g, "weight", ["poisson"], B_max=3, seed=1).state.iloc[0]
    assert count(wsbm.sample(state, samples=5, chains=2, burn_in=5, seed=1).consensus) == 3
    assert wsbm.shuffle_test(state, 1)["groups"].max() == 3


@pytest.mark.filterwarnings("ignore:the groups in fixed are too faint")
@pytest.mark.parametrize("known", ["fixed", "annotations"])
def test_a_row_of_compare_is_the_fit_of_that_model(known):
    g = sized_network(1)
    options = {known: {v: int(g.vp.group[v]) for v in range(0, 80, 3)}, "restarts": 2, "seed": 3}
    table = wsbm.compare(g, "weight", ["lognormal", "gamma"], strength_corr=True, **options)
    fits = [wsbm.fit(g, ["weight"], [m], strength_corr=True, **options) for m in table.index]
    assert [each.entropy() for each in table.state] == [each.entropy() for each in fits]
    assert table.log_odds.iloc[1] == pytest.approx(wsbm.log_odds(*fits[::-1]))


def test_a_copy_keeps_the_observations_as_long_as_it_has_the_same_weights():
    state = wsbm.fit(correlations(0, 30, layers=[4]), observations=100, B_max=9, seed=1)
    binned = state.copy(layer_bins=[state.layer_names[:2], state.layer_names[2:]])
    assert wsbm.layer_evidence(pickle.loads(pickle.dumps(binned))) < 0
    assert binned.fit_info["observations"] == 100
    assert not binned.fit_info["choices"]
    unweighted = state.copy(recs=[]).fit_info
    assert "observations" not in unweighted
    assert unweighted["B_max"] == 9


def test_both_sides_pay_the_closing_cost_of_the_annotations():
    """Labels that name the groups cost the same in each rival, and so change no verdict."""
    g = wsbm.planted([20] * 3, (0.8, 0.05), "lognormal", mu=(2, 0), seed=1)
    plain, annotated = (
        wsbm.fit(g, ["weight"], ["lognormal"], annotations=labels, seed=1)
        for labels in (None, "group")
    )
    assert wsbm.weight_evidence(annotated) == pytest.approx(wsbm.weight_evidence(plain), abs=1e-6)


def test_the_gain_of_a_correction_is_the_odds_of_the_corrected_fit():
    g = sized_network(2)
    options = {"annotations": "group", "B_max": 4, "seed": 1}
    plain, corrected = (
        wsbm.fit(g, ["weight"], ["lognormal"], strength_corr=wish, **options)
        for wish in (False, True)
    )
    assert count(corrected) == 4
    assert correction_gain(plain) == pytest.approx(wsbm.log_odds(corrected, plain), abs=1)


def test_restarts_under_auto_share_nothing(monkeypatch):
    given, search = [], pipeline.search_automatic

    def watched(problem, *arguments):
        given.append((problem, search(problem, *arguments)))
        return given[-1][1]

    monkeypatch.setattr(pipeline, "search_automatic", watched)
    state = wsbm.fit(sized_network(3), ["weight"], restarts=3, threads=1, seed=1)
    assert state.strength_corr == [True]
    assert [(p.has_choices, p.covariates[0].lacks_estimates) for p, _ in given] == [
        (True, True)
    ] * 3
    best = min((run.found for _, run in given), key=lambda found: found.length)
    assert state.entropy() == best.entropy


@pytest.mark.parametrize("searches", [1, 2, 3, 4])
def test_ctrl_c_under_auto_gives_the_leader(searches, monkeypatch):
    g, scored, score = sized_network(4), [], auto.score
    monkeypatch.setattr(auto, "score", lambda *a: scored.append(score(*a)) or scored[-1])
    interrupt_call(monkeypatch, optimiser, "_run_core", searches)
    with pytest.raises(wsbm.FitInterrupted) as caught:
        wsbm.fit(g, ["weight"], seed=1)
    state = caught.value.state
    length = state.entropy() + state._engine.problem.closing_cost
    assert length <= min(trial.length for trial in scored) + 1e-6
    assert state.fit_info["stopped_early"]


@pytest.mark.parametrize(
    ("module", "name", "number"), [(optimiser, "_run_core", 2), (pipeline, "surviving", 1)]
)
def test_an_interrupted_fit_of_correlations_is_filtered(module, name, number, monkeypatch):
    matrix, options = correlations(1), {"rec_types": ["normal"], "restarts": 2, "threads": 1}
    with pytest.warns(UserWarning, match="observations="):
        assert count(wsbm.fit(matrix, seed=1, **options)) > 6
    interrupt_call(monkeypatch, module, name, number)
    with pytest.raises(wsbm.FitInterrupted) as caught:
        wsbm.fit(matrix, observations=100, seed=1, **options)
    assert count(caught.value.state) == 3


def test_a_fit_whose_filter_is_interrupted_again_does_not_claim_it(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(pipeline, "surviving", interrupted)
    with pytest.raises(wsbm.FitInterrupted) as caught:
        wsbm.fit(correlations(1), rec_types=["normal"], observations=100, seed=1)
    info = caught.value.state.fit_info
    assert "observations" not in info
    assert "sampling noise" in info["warnings"][0]


def test_checkpoints_of_correlations_are_filtered(monkeypatch):
    monkeypatch.setattr("gt_wsbm.search.checkpoints.FIRST_PAUSE", 0.0)
    seen = []
    wsbm.fit(
        correlations(1), rec_types=["normal"], observations=100, seed=1, checkpoint=seen.append
    )
    assert count(seen[-1]) == 3


def test_ctrl_c_gives_no_fit_outside_the_bounds(monkeypatch):
    noise = wsbm.planted([45], 0.5, "lognormal", mu=0, seed=1)
    interrupt_call(monkeypatch, optimiser, "_run_core", 2)
    with pytest.raises(wsbm.FitInterrupted) as caught:
        wsbm.fit(noise, ["weight"], ["lognormal"], strength_corr=True, B_min=4, seed=1)
    assert count(caught.value.state) >= 4


def test_ctrl_c_in_the_review_keeps_the_warning_of_the_fill(monkeypatch):
    monkeypatch.setattr(pipeline, "with_faint_groups", lambda found, *_: (found, "too faint"))
    interrupt_call(monkeypatch, pipeline, "_reviewed", 1)
    with pytest.raises(wsbm.FitInterrupted) as caught:
        wsbm.fit(sized_network(1), recs=[], seed=1)
    assert caught.value.state.fit_info["warnings"] == ["too faint"]


def test_a_checkpoint_has_its_concentration_fitted(monkeypatch):
    monkeypatch.setattr("gt_wsbm.search.checkpoints.FIRST_PAUSE", 0.0)
    seen = []
    wsbm.fit(sized_network(1), recs=[], annotations="group", seed=1, checkpoint=seen.append)
    assert seen[0].entropy() == pytest.approx(seen[0].copy(annotations="group").entropy())


def test_the_consensus_and_the_fit_of_the_edges_keep_the_bounds():
    g = wsbm.planted([20] * 6, (0.7, 0.05), "poisson", mean=(8, 2), seed=1)
    state = wsbm.fit(g, ["weight"], ["poisson"], B_max=2, seed=1)
    consensus = wsbm.sample(state, samples=5, chains=1, burn_in=5, seed=1).consensus
    assert wsbm.weight_evidence(consensus) == pytest.approx(wsbm.weight_evidence(state), abs=30)
    assert wsbm.shuffle_test(state, 1).state["edges only"].fit_info["B_max"] == 2


@pytest.mark.filterwarnings("ignore:too few samples")
def test_users_may_put_anything_in_fit_info():
    g = wsbm.planted([15] * 3, (0.7, 0.1), "lognormal", mu=(2, 0), seed=1)
    state = wsbm.fit(g, ["weight"], ["lognormal"], seed=1)
    evidence = wsbm.weight_evidence(state)
    own = {"request": "from Ann", "warnings": 2, "automatic": True, "structure": "x"}
    own |= {"effort": "high", "seed": "run-3", "observations": "notes", "choices": ["a"]}
    for state.fit_info in (own, {"seed": -1}, None):
        assert count(state.copy()) == count(state.copy(deg_corr=False)) == 3
        assert count(wsbm.sample(state, samples=2, chains=1, seed=1).consensus) == 3
        assert wsbm.weight_evidence(state) == pytest.approx(evidence)


def test_the_observations_go_with_the_values_of_the_weights():
    state = wsbm.fit(correlations(1, 30), rec_types=["normal"], observations=100, seed=1)
    halved = state.g.new_ep("double", vals=state.g.ep.weight.a / 2)
    for each in (state, state.levels[0]):
        assert each.copy(recs=["weight"], rec_types=["normal"]).fit_info["observations"] == 100
        assert "observations" not in each.copy(recs=[halved], rec_types=["normal"]).fit_info


@pytest.mark.filterwarnings("ignore:too few samples")
def test_the_confidence_of_a_filtered_fit_holds_the_warning():
    state = wsbm.fit(correlations(1, 30), rec_types=["normal"], observations=100, seed=1)
    with pytest.warns(UserWarning, match="does not describe this fit"):
        posterior = wsbm.sample(state, samples=2, chains=1, seed=1)
    assert "does not describe this fit" in posterior.assess(state).summary["warning"]
    assert "observations" not in posterior.consensus.fit_info


def test_a_request_names_what_must_be_supplied_again():
    g = sized_network(1)
    own = wsbm.Transformed(wsbm.Normal(), np.sqrt, lambda x: 0.5 / np.sqrt(x))
    request = wsbm.fit(g, ["weight"], [own], effort="quick", seed=1).fit_info["request"]
    assert request["rec_types"] == ["<as given>"]
    with pytest.raises(ValueError, match="supply that again as rec_types="):
        wsbm.fit(g, **request)
