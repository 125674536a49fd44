"""Users' own models: their checks, their names, and their travels."""

import json
import math
import pickle
import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from model_cases import BUILT_IN, CONJUGATE, OWN_EXPONENTIAL, grouped_example
from model_networks import path_of, planted, same_groups

import gt_wsbm as wsbm
from gt_wsbm.models import registry
from gt_wsbm.models.stored import model_from_json, model_to_json


@pytest.fixture(autouse=True)
def private_registry(monkeypatch):
    monkeypatch.setattr(registry, "_models", registry.registered())


def state_of(values, model, params=None):
    return wsbm.WeightedState(path_of(values), recs=["x"], rec_types=[model], rec_params=[params])


def through_json(model):
    return model_from_json(json.loads(json.dumps(model_to_json(model), allow_nan=False)))


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        (wsbm.Transformed("normal", np.square), [-2, 1, 3], "not strictly monotone"),
        (wsbm.Transformed("normal", np.sin), [0, 1, 2, 3, 4], "not strictly monotone"),
        (wsbm.Transformed("normal", np.floor), [0.1, 0.2, 3], "not strictly monotone"),
        (wsbm.Transformed("normal", np.log), [0, 1, 2], "not finite after"),
        (wsbm.Transformed("normal", np.log), [-1, 1, 2], "negative"),
        (wsbm.Transformed("normal", np.log, support=(1, 2)), [1, 2, 3], r"outside \(1, 2\)"),
        (wsbm.Transformed("normal", np.log, np.exp), [1, 2, 3], "not the slope of forward"),
        (wsbm.Transformed("normal", np.log, None, np.square), [1, 2, 3], "not given back"),
        (wsbm.Transformed("exponential", np.log), [0.5, 2, 3], "negative after"),
        (wsbm.Transformed("poisson", np.sqrt), [1, 2, 4], "fractional"),
    ],
)
def test_a_transformation_that_does_not_suit_the_values_is_refused(model, values, message):
    with pytest.raises(ValueError, match=message):
        state_of(values, model)


def test_a_transformation_needs_to_be_monotone_on_the_values_only():
    values = np.linspace(2.0, 4.0, 9)
    found = state_of(values, wsbm.Transformed("normal", np.sin)).entropy()
    jacobian = np.log(np.abs(np.cos(values))).sum()
    assert found == pytest.approx(state_of(np.sin(values), "normal").entropy() - jacobian)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: wsbm.Transformed("normal", "log"), TypeError, "forward must be a function"),
        (lambda: wsbm.Transformed("hurdle-lognormal", np.log), TypeError, "innermost"),
        (lambda: wsbm.Hurdle("auto"), ValueError, "a model of numbers"),
        (lambda: wsbm.Family("f", np.abs), TypeError, "log_marginal must be a function"),
        (lambda: wsbm.Family("f", np.abs, max, upper="gamma"), ValueError, "upper must be one of"),
        (lambda: wsbm.Family("f", np.abs, max, parameters=[1]), TypeError, "a dict of names"),
        (lambda: wsbm.register("lognormal", "normal"), ValueError, "built-in"),
        (lambda: wsbm.register("mine", np.log), TypeError, "a model is a name"),
    ],
)
def test_bad_definitions(make, error, message):
    with pytest.raises(error, match=message):
        make()


def not_finite(m, sums, parameters):
    return math.log(sums[0] - 100) / (m - 1)


def raising(m, sums, parameters):
    if m > 0:
        raise ValueError("no")
    return 0.0


def reading_too_far(m, sums, parameters):
    return sums[1] + parameters[0]


@pytest.mark.parametrize("log_marginal", [not_finite, raising, reading_too_far])
def test_a_failing_marginal_raises_an_error_that_names_the_model(log_marginal):
    model = wsbm.Family("faulty", lambda x: [x], log_marginal)
    with pytest.raises(ValueError, match="'faulty'"):
        wsbm.fit(path_of([1.0, 2.5, 3.0]), ["x"], [model], seed=1)


def test_a_marginal_that_numba_cannot_compile_says_so():
    model = wsbm.Family("uncompilable", lambda x: [x], lambda m, sums, parameters: json.dumps(m))
    with pytest.raises(TypeError, match="'uncompilable': Numba cannot compile"):
        state_of([1.0, 2.0], model).entropy()


def test_a_family_recovers_planted_groups_and_takes_rec_params():
    g, truth = planted(lambda inside, rng: rng.exponential(np.where(inside, 12.0, 1.0)))
    state = wsbm.fit(g, ["x"], [OWN_EXPONENTIAL], [{"beta": 2}], seed=1)
    assert same_groups(state.get_bs()[0], truth)
    assert state.get_rec_params()[0] == {"alpha": 1.7, "beta": 2.0}


def test_own_models_travel_to_another_process():
    family = wsbm.Family(
        "local",
        lambda x: [x],
        lambda m, sums, _: math.lgamma(m + 1) - (m + 1) * math.log1p(sums[0]),
    )
    state = state_of([1.0, 2.5, 0.0, 3.5], wsbm.Hurdle(wsbm.Transformed(family, lambda x: x**3)))
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).entropy())"
    result = subprocess.run(
        [sys.executable, "-c", script],
        input=cloudpickle.dumps(state),
        capture_output=True,
        check=True,
    )
    assert float(result.stdout) == pytest.approx(state.entropy(), rel=1e-12)


STORED = (
    BUILT_IN
    | CONJUGATE
    | {
        "bounds": wsbm.ArctanhNormal(bounds=(0, 5), missing=True),
        "frequencies": wsbm.Categorical(frequencies={3: 0.5, 7: 0.5}),
        "wrapped": wsbm.Hurdle(wsbm.Signed("negative-binomial"), missing=True),
        "from zero": wsbm.Poisson(from_zero=True),
    }
)


@pytest.mark.parametrize("model", STORED.values(), ids=STORED)
def test_a_fitted_model_survives_json_and_pickle(model):
    covariate, _ = grouped_example(model, [10, 20, 30])
    assert through_json(covariate.model) == covariate.model
    copy = pickle.loads(pickle.dumps(covariate))
    assert copy.model == covariate.model
    assert (copy.constant, copy.closing_cost) == (covariate.constant, covariate.closing_cost)


def test_an_own_model_is_stored_by_its_registered_name():
    model = wsbm.Transformed("gamma", np.sqrt)
    fitted = grouped_example(model, [10, 20])[0].model
    with pytest.raises(ValueError, match=r"wsbm\.register"):
        model_to_json(fitted)

    wsbm.register("root-gamma", model)
    assert through_json(fitted) == fitted
    assert through_json(wsbm.Hurdle(fitted)).name == "hurdle-root-gamma"
    assert state_of([1, 2, 4], "root-gamma").entropy() == state_of([1, 2, 4], model).entropy()
    assert "root-gamma" in [row[0] for row in registry.describe_models()]

    stored = model_to_json(fitted)
    del registry._models["root-gamma"]
    with pytest.raises(ValueError, match="'root-gamma' is not registered"):
        model_from_json(stored)


@pytest.mark.parametrize(
    "data",
    [
        None,
        {},
        {"name": "auto", "options": {}, "fitted": []},
        {"name": "normal", "options": {"k0": "x"}, "fitted": []},
        {"name": "normal", "options": {}, "fitted": ["shape"]},
        {"name": "normal", "options": {}, "fitted": ["k0"]},
        {"wrapper": "os.system", "model": {}, "missing": False},
    ],
)
def test_malformed_json_is_a_value_error(data):
    with pytest.raises(ValueError, match=r"malformed|fitted"):
        model_from_json(data)


def test_a_package_ships_models_through_entry_points(tmp_path, monkeypatch):
    (tmp_path / "shipped_models.py").write_text(
        "import numpy, gt_wsbm\ncube = gt_wsbm.Transformed('normal', numpy.cbrt)\n"
    )
    metadata = tmp_path / "shipped_models-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(
        "Metadata-Version: 2.1\nName: shipped-models\nVersion: 1.0\n"
    )
    (metadata / "entry_points.txt").write_text(
        "[gt_wsbm.models]\ncube = shipped_models:cube\nbroken = shipped_models:absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)

    assert state_of([1, 2, 4], "cube").rec_types[0].name == "cube"
    with pytest.raises(ValueError, match="'broken' could not be loaded"):
        state_of([1, 2, 4], "broken")
    assert {"cube", "broken"} <= {row[0] for row in registry.describe_models()}
