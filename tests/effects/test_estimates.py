"""Effects, coefficients, their errors and their price, against plain regressions and integrals."""

import copy
import pickle

import numpy as np
import pytest
from effect_networks import sized, with_column
from scipy.special import logsumexp

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def state_of(g, groups, model, **options):
    return wsbm.WeightedState(g, groups, recs=["x"], rec_types=[model], **options)


def in_index_order(g):
    edges = g.get_edges([g.edge_index])
    return edges[np.argsort(edges[:, 2]), :2].T


def test_coefficients_and_errors_are_those_of_a_poisson_regression_with_dummies():
    g, truth, _ = sized("negative-binomial", groups=1, nodes=40, directed=True, slope=-0.8)
    state = state_of(g, truth, "discrete-poisson", strength_corr=True, regressors=["log(distance)"])

    sources, targets = in_index_order(g)
    design = np.column_stack(
        [np.log(g.ep.distance.a), np.eye(40)[sources], np.eye(40)[targets, 1:]]
    )
    x = np.array(g.ep.x.a)
    beta = np.linalg.lstsq(design, np.log1p(x), rcond=None)[0]
    for _ in range(30):
        mean = np.exp(design @ beta)
        bread = np.linalg.inv((design.T * mean) @ design)
        beta += bread @ design.T @ (x - mean)
    sandwich = bread @ (design.T * (x - mean) ** 2) @ design @ bread

    row = wsbm.coefficients(state).loc["log(distance)"]
    assert row.estimate == pytest.approx(beta[0], abs=1e-3)
    assert row.standard_error == pytest.approx(sandwich[0, 0] ** 0.5, rel=0.25)
    assert row.standard_error > 10 * bread[0, 0] ** 0.5


@pytest.mark.parametrize("family", ["lognormal", "gamma", "poisson", "negative-binomial"])
def test_the_truth_lies_about_one_standard_error_away(family):
    nodes, slopes = [], []
    for seed in range(12):
        g, truth, effects = sized(family, groups=2, density=0.5, slope=-0.5, seed=seed)
        model = "discrete-poisson" if family in ("poisson", "negative-binomial") else family
        state = state_of(g, truth, model, strength_corr=True, regressors=["log(distance)"])
        table, (row,) = wsbm.effects(state), wsbm.coefficients(state).itertuples()
        nodes += list((table.effect - effects[0]) / table.standard_error)
        slopes.append((row.estimate + 0.5) / row.standard_error)
    assert 0.6 < np.std(nodes) < 1.3
    assert np.sqrt(np.mean(np.square(slopes))) < 1.9


def test_the_price_of_the_effects_is_close_to_their_integral():
    g, truth, _ = sized("lognormal", groups=1, nodes=12)
    state = state_of(g, truth, "lognormal", strength_corr=True)
    fitted = wsbm.effects(state).effect.to_numpy()
    spread, rng = np.sqrt(np.mean(fitted**2)), np.random.default_rng(0)

    # Importance sampling around the estimates, with the offsets as given numbers.
    sources, targets = in_index_order(g)
    incidence = np.eye(12)[sources] + np.eye(12)[targets]
    covariance = 1.3 * np.linalg.inv(
        incidence.T @ (incidence - incidence.mean(axis=0)) / 0.25 + np.eye(12) / spread**2
    )
    root, terms = np.linalg.cholesky(covariance), []
    for noise in rng.normal(size=(300, 12)):
        effects = fitted + root @ noise
        g.ep["shift"] = g.new_ep("double")
        g.ep.shift.a = incidence @ effects
        prior = -(effects @ effects) / (2 * spread**2) - 12 * np.log(spread)
        proposal = -(noise @ noise) / 2 - np.log(np.diag(root)).sum()
        terms.append(prior - proposal - state_of(g, truth, "lognormal", offset="shift").entropy())
    integral = np.log(len(terms)) - logsumexp(terms)
    assert integral - 1 < state.entropy() < integral + 4


def test_the_entropy_is_that_of_the_offsets_plus_the_price_of_the_effects():
    g, truth, _ = sized("poisson", directed=True)
    state = state_of(g, truth, "discrete-poisson", strength_corr=True)
    table, (sources, targets) = wsbm.effects(state), in_index_order(g)
    shift = table.out_effect.to_numpy()[sources] + table.in_effect.to_numpy()[targets]
    given = state_of(with_column(g, "shift", shift), truth, "discrete-poisson", offset="shift")

    terms = state.entropy_terms()
    (price,) = (terms[name].sum() for name in terms if "effects" in name)
    assert price > 48
    assert state.entropy() == pytest.approx(given.entropy() + price, rel=1e-10)


def test_a_categorical_regressor_is_measured_against_its_first_category():
    g, truth, _ = sized("lognormal", spread=0, groups=1)
    kinds = np.random.default_rng(1).choice(["air", "road", "sea"], g.num_edges())
    g.ep.x.a *= np.exp(1.0 * (kinds == "road") - 0.5 * (kinds == "sea"))
    state = state_of(with_column(g, "by", kinds, "string"), truth, "lognormal", regressors=["by"])
    expected = {"by[road]": 1.0, "by[sea]": -0.5}
    assert wsbm.coefficients(state).estimate.to_dict() == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda state: pickle.loads(pickle.dumps(state))]
)
def test_a_copy_has_the_same_effects_even_after_the_groups_have_moved(duplicate):
    g, *_ = sized("gamma", slope=-1)
    state = wsbm.fit(g, ["x"], ["gamma"], strength_corr=True, regressors=["log(distance)"], seed=1)
    before = state.entropy()
    change = state.multiflip_mcmc_sweep(beta=0.01, niter=5)[0]
    assert state.entropy() == pytest.approx(before + change, abs=1e-6)

    twin = duplicate(state)
    assert twin.entropy() == pytest.approx(state.entropy(), abs=1e-9)
    assert wsbm.coefficients(twin).equals(wsbm.coefficients(state))


def test_graph_tools_minimiser_takes_the_correction():
    g, truth, _ = sized("lognormal", nodes=60)
    state = gt.minimize_nested_blockmodel_dl(
        g,
        state=wsbm.NestedWeightedState,
        state_args={"recs": [g.ep.x], "rec_types": ["lognormal"], "strength_corr": True},
    )
    found = state.get_bs()[0]
    assert len(set(found)) == len(set(zip(found, truth, strict=True))) == 4


@pytest.mark.parametrize(
    ("family", "model"),
    [
        ("negative-binomial", "negative-binomial"),
        ("poisson", "geometric"),
        ("lognormal", "warped-normal"),
    ],
)
def test_a_coefficient_is_the_elasticity_under_a_model_of_another_shape(family, model):
    g, truth, _ = sized(family, groups=2, slope=-1)
    state = state_of(g, truth, model, strength_corr=True, regressors=["log(distance)"])
    assert wsbm.coefficients(state).estimate.item() == pytest.approx(-1, abs=0.08)


def test_a_coefficient_stays_uncertain_when_each_node_is_a_group():
    g, *_ = sized("negative-binomial", groups=1, nodes=30, slope=-1)
    state = state_of(g, np.arange(30), "poisson", strength_corr=True, regressors=["log(distance)"])
    (row,) = wsbm.coefficients(state).itertuples()
    assert abs(row.estimate + 1) < 4 * row.standard_error < 0.5
