"""Each model's description length, through the states, against golden values and the reference."""

import math

import numpy as np
import pytest
import reference
from golden_cases import CASES
from model_cases import BUILT_IN, CONJUGATE, OWN_EXPONENTIAL, OWN_POISSON
from model_networks import graph_of, path_of

import gt_wsbm as wsbm

# The others are tested in test_shapes.py.
NAMED = {
    name: model
    for name, model in (BUILT_IN | CONJUGATE).items()
    if not name.startswith(("constant", "nonzero", "warped", "inflated", "ordinal"))
}
BS = [np.arange(14) % 5, np.array([0, 1, 0, 1, 1])]
EDGES = np.random.default_rng(0).integers(14, size=(70, 2))


def weight_length(values, model, params=None, *, directed=False, value_type="double"):
    g = graph_of(EDGES, values, nodes=14, directed=directed, value_type=value_type)
    state = wsbm.NestedWeightedState(g, BS, recs=["x"], rec_types=[model], rec_params=[params])
    return state.entropy_terms()["x"].sum(), state.get_rec_params()[0]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_golden_values(case):
    g = graph_of(case["edges"], [0] * 1000, nodes=case["nodes"], directed=case["directed"])
    recs = [g.new_ep("double") for _ in case["recs"]]
    for rec, values in zip(recs, case["recs"], strict=True):
        rec.a = np.array(values, dtype=float)
    arguments = {key: case[key] for key in ("rec_types", "rec_params", "deg_corr")}
    if case["nested"]:
        state = wsbm.NestedWeightedState(g, bs=case["bs"], recs=recs, **arguments)
    else:
        state = wsbm.WeightedState(g, b=case["bs"][0], recs=recs, **arguments)

    assert state.entropy() == pytest.approx(case["entropy"], rel=1e-9)
    parts = [case["adjacency_dl"], *case["weight_dl"]]
    assert list(state.entropy_terms().sum()) == pytest.approx(parts, rel=1e-9)


@pytest.mark.parametrize("rounded", [False, True], ids=["exact", "rounded"])
@pytest.mark.parametrize("model", NAMED.values(), ids=NAMED)
def test_every_model_agrees_with_the_reference_with_missing_values(model, rounded):
    rng = np.random.default_rng(1)
    values = model.example(len(EDGES), rng)
    if rounded and values.dtype != object:
        values = np.sign(values) * np.ceil(np.abs(values) * 10) / 10
    values[rng.random(len(values)) < 0.2] = np.nan

    length, params = weight_length(
        values, model, {"missing": True}, directed=rounded, value_type="object"
    )

    params.pop("resolution", None)
    expected = reference.weight_length(EDGES, rounded, BS, values, model.name, params)
    assert length == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["exponential", "normal", "real-normal", "lognormal", "pareto"])
@pytest.mark.parametrize("kind", ["broad", "offset", "offset without resolution", "near ties"])
def test_extreme_weights_agree_with_the_reference(name, kind):
    rng = np.random.default_rng(2)
    values = 1e9 + 30 * rng.normal(size=70) if "offset" in kind else 10 ** rng.uniform(-6, 6, 70)
    if kind == "near ties":
        values[:3] = 1e-6, 1e-6, 1e-6 * (1 + 1e-8)
    params = {"resolution": 0} if kind == "offset without resolution" else {}
    expected = reference.weight_length(EDGES, False, BS, values, name, params)
    assert weight_length(values, name, params)[0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("own", "built_in", "params"),
    [
        (wsbm.Gamma(shape=1), "exponential", None),
        (wsbm.NegativeBinomial(shape=1), "geometric", None),
        (wsbm.Hurdle("lognormal"), "lognormal", None),
        (wsbm.Transformed("normal", np.log), "lognormal", None),
        (wsbm.Transformed("normal", math.log10, lambda x: 1 / x / math.log(10)), "lognormal", None),
        (OWN_EXPONENTIAL, "exponential", {"alpha": 1.7, "beta": 0.6}),
        (OWN_POISSON, "discrete-poisson", None),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
@pytest.mark.parametrize("whole", [True, False], ids=["ties", "distinct"])
def test_models_that_contain_another_agree_with_it(own, built_in, params, whole):
    values = np.random.default_rng(3).gamma(2, 2, len(EDGES))
    if whole or own.innermost.is_discrete:
        values = np.ceil(values)
    expected = weight_length(values, built_in, params)[0]
    if getattr(own, "forward", None) is math.log10:
        # The three sums that the closing level takes as given are in other units.
        expected += 3 * math.log(math.log(10))
    assert weight_length(values, own)[0] == pytest.approx(expected, rel=1e-9)


def test_a_decreasing_transformation_agrees_with_the_built_in_one():
    values = np.random.default_rng(4).integers(1, 20, len(EDGES)) / 20
    own = wsbm.Transformed("exponential", lambda x: -np.log(x), support=(0, 1))
    expected = weight_length(values, "neglog-exponential")[0]
    assert weight_length(values, own)[0] == pytest.approx(expected, rel=1e-9)


def test_categories_can_be_recoded_freely():
    codes = np.random.default_rng(5).integers(4, size=len(EDGES))
    lengths = [
        weight_length(labels[codes].tolist(), "categorical", value_type=value_type)[0]
        for labels, value_type in [
            (np.array(["a", "b", "c", "d"]), "string"),
            (np.array(["z", "", "NA", "1"]), "string"),
            (np.array([2**62 + 1, -3, 2**62, 0]), "int64_t"),
        ]
    ]
    assert lengths == pytest.approx([lengths[0]] * 3, rel=1e-12)


def test_rare_categories_share_a_class():
    labels = [f"rare {k}" for k in range(40)] + ["a", "b"] * 15
    with pytest.warns(UserWarning, match="42 categories"):
        length, params = weight_length(labels, "categorical", value_type="string")
    pooled = [label.split()[0] for label in labels]
    expected = reference.weight_length(EDGES, False, BS, pooled, "categorical", params)
    assert length == pytest.approx(expected + 40 * math.log(40), rel=1e-9)


@pytest.mark.parametrize("name", ["normal", "real-normal", "lognormal", "auto"])
def test_a_constant_costs_nothing_under_a_normal_family(name):
    with pytest.warns(UserWarning, match="constant"):
        assert weight_length([0.1 + 0.2] + [0.3] * 69, name)[0] == 0


@pytest.mark.parametrize(
    "model",
    [*CONJUGATE.values(), wsbm.Gamma(), wsbm.NegativeBinomial(), wsbm.Exponential(alpha=3)],
    ids=repr,
)
def test_fitted_parameters_maximise_the_likelihood(model):
    rng = np.random.default_rng(6)
    means = rng.gamma(1.5, 3, (5, 5))[BS[0][EDGES[:, 0]], BS[0][EDGES[:, 1]]]
    values = rng.gamma(3, means / 3)
    if model.is_discrete:
        values = rng.poisson(values)
    length, params = weight_length(values, model, directed=True)

    assert weight_length(values, model.name, params, directed=True)[0] == pytest.approx(length)
    for key in params.keys() - {"N", *model.arguments()}:
        for factor in (0.97, 1.03):
            changed = params | {key: params[key] * factor}
            worse = reference.weight_length(EDGES, True, BS, values, model.name, changed)
            assert worse > length - 1e-5


@pytest.mark.parametrize(
    ("values", "name", "resolution"),
    [
        ([0.5, 1.25, 3.0], "normal", None),
        ([0.5, 0.5, 1.25, 3.0], "normal", 0.75),
        ([0.5, 0.5, 1.25, 3.0], "exponential", 0.5),
        ([0.1 + 0.2, 0.3, 0.7], "normal", 0.4),
        ([0.5, 0.5, 0.95], "logit-normal", 0.05),
    ],
)
def test_default_resolution(values, name, resolution):
    state = wsbm.WeightedState(path_of(values), recs=["x"], rec_types=[name])
    assert state.get_rec_params()[0].get("resolution") == pytest.approx(resolution)
