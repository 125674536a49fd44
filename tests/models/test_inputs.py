"""Reading covariates: every kind of property, and a clear error for every mistake."""

import re
import warnings

import numpy as np
import pytest
from model_networks import graph_of, path_of

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.models import registry
from gt_wsbm.models.inputs import read_covariates


def read(g, recs=("x",), rec_types=None, rec_params=None):
    return read_covariates(g, recs, rec_types, rec_params, g.get_edges([g.edge_index])[:, 2])


@pytest.mark.parametrize(
    ("bad", "model", "params", "problem", "remedy"),
    [
        (np.nan, "real-normal", None, "NaN", "'missing': True"),
        (np.nan, "auto", None, "NaN", "'missing': True"),
        (np.inf, "real-exponential", {"missing": True}, "infinite", "Remove those edges"),
        (-1, "discrete-geometric", None, "negative", "'signed-geometric'"),
        (-1, "real-exponential", None, "negative", "'normal'"),
        (0.5, "discrete-poisson", None, "fractional", "'exponential'"),
        (7, "discrete-binomial", {"N": 5}, "above N = 5", "Raise N"),
        (0, "lognormal", None, "zero", "'hurdle-lognormal'"),
        (0, "pareto", None, "zero", "'exponential'"),
        (0, "signed-lognormal", None, "zero", "'normal'"),
        (-2, "hurdle-lognormal", None, "negative", "'signed-lognormal'"),
        (9, "logit-normal", {"bounds": (0, 5)}, "outside (0, 5)", "'bounds'"),
        (0.1, "lognormal", {"resolution": 1}, "so close to the end", "finer than 1"),
        (2.0**53, "geometric", None, "so large that the total exceeds 2^53", "'lognormal'"),
        (1e200, "real-normal", None, "too large to square", "common factor"),
        (1e308, "exponential", None, "so large that the total", "common factor"),
        (0.5, "categorical", None, "neither a string nor a whole number", "'lognormal'"),
    ],
)
def test_bad_values_name_the_covariate_the_edge_the_count_and_a_remedy(
    bad, model, params, problem, remedy
):
    with pytest.raises(ValueError, match="covariate 'x'") as error:
        read(path_of([1, 2, bad, 3, bad]), ["x"], [model], [params])
    for part in (f"2 values are {problem}", "edge (2, 3)", remedy):
        assert part in str(error.value)


@pytest.mark.parametrize(
    ("rec_types", "rec_params", "error", "message"),
    [
        (["log-normal"], None, ValueError, "did you mean 'lognormal'"),
        ([3], None, TypeError, "a model is a name"),
        (["normal", "normal"], None, ValueError, "same length"),
        ([], None, ValueError, "same length"),
        (["normal"], [{}, {}], ValueError, "same length"),
        (["normal"], ["canonical"], ValueError, "'microcanonical', 'conjugate' or a dict"),
        (["normal"], [{"alpha": 1}], ValueError, "no parameter 'alpha'"),
        (["poisson"], [{"resolution": 1}], ValueError, "no parameter 'resolution'"),
        (["gamma"], ["conjugate"], ValueError, "no parameter 'conjugate'"),
        (["auto"], [{"N": 3}], ValueError, "no parameter 'N'"),
        (["poisson"], [{"alpha": -1, "beta": 1}], ValueError, "alpha must be greater than 0"),
        (["poisson"], [{"alpha": np.nan}], ValueError, "alpha must be finite"),
        (["normal"], [{"resolution": "1"}], TypeError, "resolution must be a number"),
        (["normal"], [{"missing": "yes"}], TypeError, "missing must be True or False"),
        (["binomial"], [{"N": 4.5}], ValueError, "N must be a whole number"),
        (["logit-normal"], [{"bounds": (5, 0)}], ValueError, "low < high"),
        (["logit-normal"], [{"bounds": 5}], TypeError, "two numbers"),
    ],
)
def test_bad_models_and_parameters(rec_types, rec_params, error, message):
    with pytest.raises(error, match=re.escape(message)):
        read(path_of([1, 2, 3]), ["x"], rec_types, rec_params)


def test_bad_properties():
    g, other = path_of([1, 2, 3]), path_of([1, 2, 3])
    g.vp["size"], g.ep["kind"] = g.new_vp("double"), g.new_ep("string", val="a")
    for rec, error, message in [
        (g.vp.size, TypeError, "'size' .* is a vertex property"),
        ("size", ValueError, "is a vertex property"),
        ("y", ValueError, "its edge properties are: 'x', 'kind'"),
        (other.ep.x, ValueError, "belongs to another graph"),
        (np.ones(3), TypeError, "g.new_ep"),
        (g.ep.kind, TypeError, "'kind'.* not numbers.*'categorical'"),
    ]:
        with pytest.raises(error, match=message):
            read(g, [rec], ["normal"])


@pytest.mark.parametrize(
    "value_type", ["bool", "int16_t", "int32_t", "int64_t", "double", "long double", "object"]
)
def test_every_numeric_type(value_type):
    g = path_of([1, 0, 1, 1], value_type=value_type)
    (covariate,) = read(g, [g.ep.x], ["binomial"])
    assert (covariate.name, covariate.values.tolist()) == ("x", [1, 0, 1, 1])


def test_counts_are_refused_only_beyond_2_to_the_53():
    (covariate,) = read(path_of([2**53 - 1, 1], value_type="int64_t"), ["x"], ["poisson"])
    assert covariate.values.sum() == 2**53
    for values in ([2**53, 1], [2**53 + 1, 0], [2**63 - 1, 2**63 - 1, 5]):
        g = path_of(values, value_type="int64_t")
        with pytest.raises(ValueError, match=r"exceeds 2\^53"):
            read(g, ["x"], ["poisson"])
        assert read(g, ["x"], ["exponential"])[0].values == pytest.approx(values)


def test_a_view_reads_only_its_own_edges():
    g = path_of([1, np.nan, 3, -4, 5])
    view = gt.GraphView(g, efilt=g.ep.x.a > 0)
    for rec in (g.ep.x, view.ep.x, "x"):
        (covariate,) = read(view, [rec], ["lognormal"])
        assert (covariate.name, covariate.values.tolist()) == ("x", [1, 3, 5])


def test_later_changes_to_the_property_do_not_reach_the_covariate():
    g = path_of([1, 2, 3])
    (covariate,) = read(g)
    g.ep.x.a = 0
    assert covariate.values.tolist() == [1, 2, 3]


def test_a_vector_is_one_covariate_per_component():
    g = path_of([[1, -0.5], [2, 0.25], [4, 0.5]], value_type="vector<double>")
    first, second = read(g, ["x"], ["normal"])
    assert (first.name, second.name, second.values.tolist()) == ("x[0]", "x[1]", [-0.5, 0.25, 0.5])
    models = [covariate.model.name for covariate in read(g, ["x"], ["poisson", "normal"])]
    assert models == ["poisson", "normal"]

    g.ep.x[g.edge(1, 2)] = [2]
    with pytest.raises(ValueError, match=r"the first has 1, on edge \(1, 2\)"):
        read(g, ["x"], ["normal"])
    assert list(g.ep.x[g.edge(1, 2)]) == [2]


def test_names_are_unique():
    g = path_of([1, 2, 3])
    g.ep["adjacency"] = g.ep.x.copy()
    names = [covariate.name for covariate in read(g, ["x", "x", g.ep.x.copy(), "adjacency"])]
    assert names == ["x", "x (2)", "rec2", "adjacency (2)"]


@pytest.mark.parametrize("name", ["auto", *registry.BUILT_IN])
def test_no_edges_or_no_values_cost_nothing(name):
    with pytest.warns(UserWarning, match="missing on every edge"):
        absent = read(path_of([np.nan] * 3), ["x"], [name], [{"missing": True}])
    for covariate in (*absent, *read(graph_of([], [], nodes=3), ["x"], [name])):
        assert (covariate.channels, covariate.constant, covariate.closing_cost) == ((), 0, 0)


@pytest.mark.parametrize("logarithm", [np.log, np.log2, np.log10, np.log1p])
def test_logarithms_of_counts_get_a_warning(logarithm):
    counts = np.random.default_rng(0).geometric(0.3, 200)
    with pytest.warns(UserWarning, match="logarithms of counts.*'lognormal'") as caught:
        read(path_of(logarithm(counts).round(4)), ["x"], ["real-normal"])
    assert caught[0].filename == __file__


def test_ordinary_rounded_values_get_no_warning():
    values = np.random.default_rng(0).gamma(2, size=500)
    with warnings.catch_warnings(action="error"):
        for digits in (0, 1, 2):
            assert read(path_of(values.round(digits)), ["x"], ["exponential"])


@pytest.mark.parametrize("function", [np.sqrt, lambda counts: counts * 1e-6])
def test_other_functions_of_counts_get_no_warning(function):
    counts = np.random.default_rng(0).geometric(0.3, 200)
    with warnings.catch_warnings(action="error"):
        assert read(path_of(function(counts)), ["x"], ["exponential"])


def test_auto_reads_numbers_that_are_stored_as_strings():
    with pytest.warns(UserWarning, match="numbers as strings"):
        (covariate,) = read(path_of(["1.5", "2", "1e3"], value_type="string"))
    assert covariate.values.tolist() == [1.5, 2, 1000]


def test_typed_models_check_their_arguments_and_take_rec_params():
    with pytest.raises(TypeError, match="resolutoin"):
        wsbm.LogNormal(resolutoin=1)
    (covariate,) = read(path_of([1, 2, np.nan]), ["x"], [wsbm.Gamma(shape=2)], [{"missing": True}])
    assert covariate.model == wsbm.Gamma(shape=2, missing=True)
