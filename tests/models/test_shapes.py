"""The models for weights of any shape: point masses, ordered levels and learned transformations."""

import warnings

import numpy as np
import pytest
import reference
import scipy.stats
from model_cases import MODELS, covariate_of
from model_networks import graph_of, same_groups

import gt_wsbm as wsbm
from gt_wsbm import Inflated
from gt_wsbm.models.points import find_points
from gt_wsbm.models.resolution import distinct

BS = [np.arange(14) % 5, np.array([0, 1, 0, 1, 1])]
EDGES = np.random.default_rng(0).integers(14, size=(300, 2))


def replaced(x, share, value, rng):
    return np.where(rng.random(len(x)) < share, value, x)


# Distortions of normal values.
SHAPES = {
    "normal": lambda z, rng: z,
    "U-shaped shares": lambda z, rng: np.sin(np.pi / 2 * scipy.stats.norm.cdf(z)) ** 2,
    "left-skewed": lambda z, rng: 100 - np.exp(-z),
    "two peaks": lambda z, rng: replaced(z, 0.3, z + 8, rng),
    "heavy tails": lambda z, rng: z / np.sqrt(rng.chisquare(2, len(z))),
    "outliers": lambda z, rng: replaced(5 + z, 0.01, 100 * (5 + z), rng),
    "floor": lambda z, rng: np.exp(np.maximum(z, -0.67)),
    "floor and cap": lambda z, rng: np.round(np.clip(50 + 20 * z, 35, 85), 1),
    "code": lambda z, rng: replaced(np.round(20 + 3 * z, 2), 0.1, -99, rng),
    "thresholded": lambda z, rng: np.tanh(0.3 * z) * (np.abs(z) > 0.7),
    "ternary": lambda z, rng: np.digitize(z, [-0.4, 0.7]) - 1.0,
    "two values": lambda z, rng: np.where(z > 0.5, 0.3, 0.1),
    "ratings": lambda z, rng: 1.0 + np.digitize(z, [-1.2, -0.7, 0, 0.6]),
    "filled ratings": lambda z, rng: replaced(SHAPES["ratings"](z, rng), 0.2, 3.41, rng),
    "signed counts": lambda z, rng: np.sign(z + 1) * (np.exp(z) // 1 + 1),
    "capped counts": lambda z, rng: np.minimum(rng.poisson(20 * 2**z), 60),
    "one digit": lambda z, rng: np.array([float(f"{x:.0e}") for x in np.exp(2 * z)]),
    "counts plus 0.01": lambda z, rng: rng.poisson(np.exp(1.5 + z)) + 0.01,
    "multiples of 20": lambda z, rng: 20 * np.ceil(np.exp(1.5 * z)),
    "broad counts": lambda z, rng: np.ceil(np.exp(1 + 1.5 * z)),
}


def network(shape, groups):
    def draw(rng, mean):
        return SHAPES[shape](rng.normal(mean), rng)

    return wsbm.planted(
        [60 // groups] * groups, 1, draw, mean=(2 - 2 / groups, -2 / groups), seed=5
    )


def state_of(values, model, **params):
    g = graph_of(EDGES, values, nodes=14)
    return wsbm.NestedWeightedState(g, BS, recs=["x"], rec_types=[model], rec_params=[params])


def length_of(values, model, **params):
    return state_of(values, model, **params).entropy_terms()["x"].sum()


def expected(values, model, **params):
    return reference.weight_length(EDGES, False, BS, values, model, {"missing": True} | params)


def switch(on, present=True):
    return expected(np.where(present, on, np.nan), "discrete-binomial", N=1)


def sample_of(shape, size=300, seed=1):
    rng = np.random.default_rng(seed)
    return np.asarray(SHAPES[shape](rng.normal(size=size), rng), float)


def test_ordinal_is_a_chain_of_switches_whatever_the_coding():
    ranks = np.random.default_rng(1).choice(4, 300, p=[0.2, 0.2, 0.4, 0.2])
    # Each step counts its rarer outcome.
    steps = [ranks == 0, ranks == 1, ranks == 3]
    chain = sum(switch(step, ranks >= k) for k, step in enumerate(steps))
    for coding in ([0, 1, 2, 3], [-7.5, 0.1, 0.3, 1e6]):
        assert length_of(np.array(coding)[ranks], "ordinal") == pytest.approx(chain, rel=1e-10)


def test_levels_that_differ_by_rounding_errors_are_one():
    ranks = np.random.default_rng(1).integers(3, size=300)
    values = np.array([0.3, 0.1 + 0.2, 1.0])[ranks]
    assert length_of(values, "ordinal") == pytest.approx(switch(ranks == 2))


def test_inflated_is_a_switch_a_type_and_the_rest():
    values = np.clip(np.random.default_rng(2).lognormal(size=300), 0.5, 3)
    on = (values == 0.5) | (values == 3)
    which = expected(np.where(on, values > 1, np.nan), "categorical", concentration=8.0)
    whole = switch(on) + which + expected(np.where(on, np.nan, values), "lognormal")
    state = state_of(values, "inflated-lognormal")
    assert state.entropy_terms()["x"].sum() == pytest.approx(whole, rel=1e-10)
    assert state.get_rec_params() == [{"points": (0.5, 3.0)}]


def test_a_point_at_zero_is_a_hurdle_and_no_point_is_the_inner_model():
    values = wsbm.Hurdle("gamma").example(300, np.random.default_rng(3))
    hurdle, inflated = (state_of(values, m) for m in ("hurdle-gamma", Inflated("gamma", 0)))
    assert wsbm.log_odds(hurdle, inflated) == pytest.approx(0, abs=1e-8)
    values = np.random.default_rng(3).normal(size=300)
    assert length_of(values, "inflated-normal") == length_of(values, "normal")


def test_signed_counts_without_zero_start_from_one():
    values = sample_of("signed counts")
    whole = switch(values > 0) + expected(np.abs(values) - 1, "discrete-geometric")
    state = state_of(values, "nonzero-signed-geometric")
    assert state.entropy_terms()["x"].sum() == pytest.approx(whole, rel=1e-10)
    assert wsbm.weight_distribution(state).pmf(0) == 0


@pytest.mark.parametrize("shape", ["heavy tails", "two peaks", "U-shaped shares", "left-skewed"])
def test_warped_is_the_normal_model_of_the_images_with_their_jacobian(shape):
    values = sample_of(shape)
    warp = covariate_of(MODELS["warped-normal"], values).encoding.transformation
    step = 1e-4 * np.diff(np.sort(values)).min() + 1e-11 * np.abs(values)
    slopes = (warp.forward(values + step) - warp.forward(values - step)) / (2 * step)
    whole = expected(warp.forward(values), "normal") - np.log(slopes).sum()
    assert length_of(values, "warped-normal") == pytest.approx(whole, abs=0.01)
    assert warp.inverse(warp.forward(values)) == pytest.approx(values)


@pytest.mark.parametrize("law", [scipy.stats.t(2), scipy.stats.arcsine(), scipy.stats.gumbel_l()])
def test_warped_comes_near_the_true_density_and_does_not_beat_it(law):
    values = law.rvs(4000, random_state=4)
    g = graph_of(np.zeros((4000, 2)), values)
    covariate = covariate_of(MODELS["warped-normal"], values)
    state = wsbm.NestedWeightedState(g, recs=["x"], rec_types=["warped-normal"])
    excess = state.entropy_terms()["x"].sum() + covariate.closing_cost + law.logpdf(values).sum()
    assert 0 < excess < 100


STEPPED = ["floor and cap", "one digit", "capped counts", "thresholded"]


@pytest.mark.parametrize("shape", STEPPED)
def test_with_steps_each_value_costs_what_the_normal_law_gives_its_interval(shape):
    values = sample_of(shape, 2000)
    encoding = covariate_of(MODELS["warped-normal"], values).encoding
    warp, width, data = encoding.transformation, encoding.resolution, encoding.data
    low, high = (scipy.stats.norm.cdf(warp.forward(values + side * width)) for side in (-0.5, 0.5))
    bound = (scipy.stats.norm.logpdf(data.y) - data.variances / 2).sum() + encoding.log_jacobian
    assert bound == pytest.approx(np.log((high - low) / width).sum(), abs=0.1)

    commonest = values == scipy.stats.mode(values).mode
    assert (high - low)[commonest][0] == pytest.approx(commonest.mean(), rel=0.1)
    scores = np.linspace(-2, 2, 41)
    assert warp.forward(warp.inverse(scores)) == pytest.approx(scores, abs=1e-5)
    x, step = warp.inverse(scores), 1e-3 * width
    slopes = (warp.forward(x + step) - warp.forward(x - step)) / (2 * step)
    assert np.median(np.abs(np.log(slopes) - warp.log_slope(x))) < 1e-3


@pytest.mark.parametrize("shape", STEPPED[:2])
def test_steps_keep_the_contract(shape):
    wsbm.testing.check_model("warped-normal", sample_of(shape))


def test_warped_predicts_nothing_beyond_a_floor_or_a_cap():
    g = network("floor and cap", 3)
    state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], rec_types=["warped-normal"])
    table = state.predict_weights([(0, 1), (0, 59)])
    assert (table["lower"].min(), table["upper"].max()) == (35, 85)


@pytest.mark.parametrize(
    ("model", "shape"), [("inflated-normal", "code"), ("warped-normal", "one digit")]
)
def test_effects_and_regressors_work_inside_and_are_saved(model, shape, tmp_path):
    def draw(rng, mean, offset):
        return SHAPES[shape](rng.normal(mean + offset), rng)

    extras = {"node_spread": 0.7, "coefficients": {"z": 0.5}}
    g = wsbm.planted([20] * 3, 1, draw, mean=(1.5, -0.5), seed=1, **extras)
    state = wsbm.fit(g, ["weight"], [model], strength_corr=True, regressors=["z"], seed=1)
    assert same_groups(state.get_bs()[0], g.vp.group.a)
    estimate, error = wsbm.coefficients(state).loc["z", ["estimate", "standard_error"]]
    assert estimate > 10 * error
    state.save(tmp_path / "fit.wsbm")
    assert wsbm.load(tmp_path / "fit.wsbm").entropy() == pytest.approx(state.entropy(), rel=1e-10)


def test_a_dense_run_of_values_is_not_one_level():
    levels, counts = distinct(1e9 + np.linspace(0, 50, 501))
    assert len(levels) >= 50 and counts.max() <= 11


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_warped_does_not_depend_on_the_unit(scale):
    values = sample_of("heavy tails")
    odds = [
        wsbm.log_odds(*(state_of(values * unit, m) for m in ("warped-normal", "normal")))
        for unit in (1, scale)
    ]
    assert odds[1] == pytest.approx(odds[0], abs=1e-5)


@pytest.mark.parametrize(
    ("shape", "points"),
    [
        ("normal", []),
        ("code", [-99]),
        ("floor and cap", [35, 85]),
        ("thresholded", [0]),
        ("capped counts", [60]),
    ],
)
def test_points_are_found(shape, points):
    assert find_points(sample_of(shape, 3000)).tolist() == points


@pytest.mark.parametrize("decimals", [0, 1, 3, 5])
def test_rounding_makes_no_points(decimals):
    assert not len(find_points(np.round(3 * sample_of("normal", 20_000), decimals)))


SOME = [
    "floor",
    "thresholded",
    "outliers",
    "heavy tails",
    "ternary",
    "two values",
    "filled ratings",
    "one digit",
    "counts plus 0.01",
    "multiples of 20",
]


@pytest.mark.parametrize("shape", SOME)
@pytest.mark.parametrize("groups", [1, 3])
def test_auto_finds_the_planted_groups_and_no_others(shape, groups):
    g = network(shape, groups)
    assert same_groups(wsbm.fit(g, ["weight"], seed=5).get_bs()[0], g.vp.group.a)


@pytest.mark.parametrize("keywords", [{"offset": "z"}, {"regressors": ["z"]}])
def test_ratings_keep_their_groups_where_levels_cannot_be_used(keywords):
    g = network("ratings", 3)
    g.ep["z"] = g.new_ep("double", vals=np.random.default_rng(0).normal(0, 0.1, g.num_edges()))
    assert same_groups(wsbm.fit(g, ["weight"], seed=5, **keywords).get_bs()[0], g.vp.group.a)


@pytest.mark.parametrize("model", ["ordinal", "numeric-categorical"])
def test_levels_are_predicted_within_the_scale(model):
    g = network("ratings", 3)
    state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], rec_types=[model])
    table = state.predict_weights([(0, 1), (0, 59)])
    u, v, weights = g.get_edges([g.ep.weight]).T
    inside = u // 20 == v // 20
    assert list(table["mean"]) == pytest.approx(
        [weights[inside].mean(), weights[~inside].mean()], abs=0.2
    )
    assert set(table[["lower", "median", "upper"]].to_numpy().ravel()) <= {1, 2, 3, 4, 5}


def test_a_named_model_warns_of_point_masses():
    values = sample_of("floor")
    with pytest.warns(UserWarning, match=r"on 2\d% of the edges.*'inflated-lognormal'") as caught:
        state_of(values, "lognormal")
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="not among its points"):
        state_of(values, Inflated("lognormal", 0.5))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        state_of(values, "inflated-lognormal")
        state_of(sample_of("broad counts"), "lognormal")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Inflated("normal", "floor"), "a point must be a number"),
        (lambda: Inflated("normal", [np.nan]), "must be finite"),
        (lambda: state_of(sample_of("two values"), "categorical"), "'numeric-categorical'"),
        (lambda: state_of(sample_of("code"), "lognormal"), r"Inflated.model, points=.-99"),
        (lambda: Inflated("auto"), "a model of numbers"),
        (lambda: state_of(sample_of("normal"), "ordinal"), "128 of 300 levels.*Round the values"),
        (lambda: state_of(sample_of("ternary"), "nonzero-signed-geometric"), "are zero"),
        (lambda: state_of(sample_of("normal"), "inflated-nromal"), "did you mean 'normal'"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
