"""Odds between fits: the closing costs, the unit of the weights, and what may be compared."""

import math

import numpy as np
import pytest
import reference
from model_networks import graph_of, planted

import gt_wsbm as wsbm

G, GROUPS = planted(lambda inside, rng: rng.gamma(2, np.where(inside, 3.0, 1.0)), nodes=24)
EDGES, VALUES = (
    G.get_edges([G.edge_index])[np.argsort(G.get_edges([G.edge_index])[:, 2]), :2],
    G.ep.x.a.copy(),
)


def state_of(values, model, params=None, edges=EDGES, groups=GROUPS, **options):
    g = graph_of(edges, values, nodes=24)
    return wsbm.NestedWeightedState(
        g, [groups], recs=["x"], rec_types=[model], rec_params=[params], **options
    )


@pytest.mark.parametrize(
    ("model", "params"),
    [
        *((name, None) for name in ("normal", "real-normal", "lognormal", "pareto", "gamma")),
        *((name, "conjugate") for name in ("exponential", "normal", "lognormal", "pareto")),
        ("signed-lognormal", None),
        (wsbm.Transformed("normal", np.cbrt), None),
    ],
)
@pytest.mark.parametrize("digits", [12, 1], ids=["exact", "rounded"])
@pytest.mark.parametrize("groups", [GROUPS, np.arange(24) // 6], ids=["planted", "unrelated"])
def test_odds_do_not_depend_on_the_unit(model, params, digits, groups):
    values = (VALUES + 0.1).round(digits)
    odds = [
        wsbm.log_odds(
            state_of(unit * values, model, params, groups=groups),
            state_of(unit * values, "exponential", groups=groups),
        )
        for unit in (1, 1000)
    ]
    assert odds[0] == pytest.approx(odds[1], abs=1e-6)


@pytest.mark.parametrize("zeros", [1, 30])
def test_odds_of_a_hurdle_do_not_depend_on_the_unit(zeros):
    values = np.where(np.arange(len(VALUES)) < zeros, 0, VALUES)
    odds = [
        wsbm.log_odds(
            state_of(unit * values, "hurdle-lognormal"), state_of(unit * values, "normal")
        )
        for unit in (1, 1000)
    ]
    assert odds[0] == pytest.approx(odds[1], abs=1e-6)


def test_odds_are_lengths_plus_closing_costs():
    counts = np.ceil(VALUES)
    size, logs = len(counts), (np.log(counts - 0.5) + np.log(counts + 0.5)) / 2
    closing = {
        "exponential": math.log(counts.sum()),
        "lognormal": math.log(size * logs.std()) + math.log(size * logs.var()),
        "geometric": math.log(1 + (counts - 1).sum()),
    }
    length = {
        name: reference.weight_length(EDGES, False, [GROUPS], counts, name) + cost
        for name, cost in closing.items()
    }
    for name in ("lognormal", "geometric"):
        odds = wsbm.log_odds(state_of(counts, name), state_of(counts, "exponential"))
        assert odds == pytest.approx(length["exponential"] - length[name])


def test_each_fitted_hyperparameter_costs_half_the_log_of_the_values():
    fitted = state_of(VALUES, "normal", "conjugate")
    given = state_of(VALUES, "normal", fitted.get_rec_params()[0])
    assert wsbm.log_odds(given, fitted) == pytest.approx(2 * math.log(len(VALUES)))


def test_counts_in_other_units_have_the_same_odds():
    counts = np.ceil(VALUES)
    whole = wsbm.log_odds(state_of(counts, "binomial"), state_of(counts, "lognormal"))
    doubled = wsbm.Transformed("binomial", lambda x: 2 * x)
    halves = wsbm.log_odds(state_of(counts / 2, doubled), state_of(counts / 2, "lognormal"))
    assert halves == pytest.approx(whole)


def test_the_order_of_the_edges_does_not_matter():
    flipped = state_of(VALUES[::-1], "normal", edges=EDGES[::-1, ::-1])
    assert wsbm.log_odds(state_of(VALUES, "normal"), flipped) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: wsbm.NestedWeightedState(G, [GROUPS]), "weight_evidence"),
        (lambda: state_of(np.log(VALUES), "normal"), "different covariates"),
        (lambda: state_of(VALUES[::-1], "normal"), "different covariates"),
        (lambda: state_of(VALUES, "normal", edges=(EDGES + 1) % 24), "different graphs"),
        (lambda: state_of(VALUES[1:], "normal", edges=EDGES[1:]), "different graphs"),
        (lambda: state_of(VALUES, "normal", weights_only=True), "weights_only"),
    ],
)
def test_fits_of_different_data_are_refused(other, message):
    with pytest.raises(ValueError, match=message):
        wsbm.log_odds(state_of(VALUES, "normal"), other())


def test_weight_evidence_against_its_definition():
    # A random graph's best unweighted hierarchy is one group, and the closing costs cancel.
    state, together = state_of(VALUES, "gamma"), state_of(VALUES, "gamma", groups=[0] * 24)
    assert wsbm.weight_evidence(state) == pytest.approx(together.entropy() - state.entropy())


def test_weight_evidence_tells_planted_weights_from_shuffled_ones():
    rng = np.random.default_rng(0)
    groups = np.arange(60) % 2
    edges = np.column_stack(np.triu_indices(60, k=1))
    inside = groups[edges[:, 0]] == groups[edges[:, 1]]
    kept = rng.random(len(edges)) < np.where(inside, 0.7, 0.1)
    values = rng.exponential(np.where(inside[kept], 1.0, 6.0))
    evidence = [
        wsbm.weight_evidence(wsbm.fit(graph_of(edges[kept], x), ["x"], ["exponential"], seed=1))
        for x in (values, rng.permutation(values))
    ]
    assert evidence[0] > 50
    assert -15 < evidence[1] < 1


def test_weight_evidence_needs_weights():
    with pytest.raises(ValueError, match="no weights"):
        wsbm.weight_evidence(wsbm.WeightedState(G))
