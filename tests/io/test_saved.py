import io
import json
import os
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from model_cases import BUILT_IN, COMPOSED, CONJUGATE

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.models import registry
from gt_wsbm.saved import archive
from gt_wsbm.states.access import is_nested, memberships, problem_of
from gt_wsbm.states.view import FitView

VERSION_1 = Path(__file__).with_name("version-1.wsbm")
NAMES = ["007", "NA", "", "=1+1", '<b>&"', "José 🙂", "line\nbreak", "nul\0a", "nul\0b"]
MODELS = BUILT_IN | CONJUGATE | COMPOSED

pytestmark = pytest.mark.filterwarnings("ignore:covariate .* is constant")


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_models", dict(registry._models))


def edge_property(g, values):
    if values.dtype.kind not in "OU":
        return g.new_ep("double", vals=values)
    return g.new_ep("string", vals=[str(value) for value in values])


def random_state(model, rng):
    """A state with a random graph, hierarchy and choice among all that a state can hold."""
    size, count = 14, 70
    g = gt.Graph(size, directed=bool(rng.integers(2)))
    g.add_edge_list(rng.integers(size - 1, size=(count, 2)))
    g.vp["name"] = g.new_vp("string", vals=[*NAMES, *map(str, range(size - len(NAMES)))])
    g.vp["pos"] = g.new_vp("vector<double>", vals=[rng.random(i % 3) for i in range(size)])
    g.vp["tags"] = g.new_vp("vector<string>", vals=[NAMES[: i % 3] for i in range(size)])
    g.vp["flag"] = g.new_vp("bool", vals=rng.integers(2, size=size))
    g.ep["kind"] = g.new_ep("string", vals=rng.choice(["a", "b"], count))
    g.ep["rank"] = g.new_ep("int16_t", vals=rng.integers(5, size=count))
    g.gp["note"] = g.new_gp("string", "kept")
    rec = edge_property(g, model.example(count, rng))
    if rng.integers(2):
        g.ep["flow"] = rec
    if rng.integers(2) and rec.a is not None and model.name != "constant":
        model = model.with_options(missing=True)
        rec.a[rng.random(count) < 0.1] = np.nan
    if rng.integers(2):
        g = gt.GraphView(g, vfilt=np.arange(size) != 4, efilt=rng.random(count) < 0.9)

    options = {"deg_corr": bool(rng.integers(2)), "weights_only": rng.random() < 0.2}
    if rng.integers(2):
        options["eweight"] = g.new_ep("int", vals=rng.integers(1, 4, g.num_edges()))
    groups = rng.permutation(g.num_vertices()) % 4
    if constraint := rng.choice(["", "clabel", "pclabel"]):
        options[str(constraint)] = g.new_vp("int", vals=groups % 2)
    options |= {"recs": [rec, g.ep["rank"]], "rec_types": [model, "poisson"]}
    if rng.integers(2):
        state = wsbm.WeightedState(g, b=groups, **options)
    else:
        state = wsbm.NestedWeightedState(g, bs=[groups, [0, 1, 0, 1], [0, 0]], **options)
    state.fit_info = {"seed": int(rng.integers(2**62)), "choices": [{"margin": None}]}
    return state


def contents(state):
    """Everything that must survive, in plain values."""
    g, problem = state.g, problem_of(state)

    def plain(value):
        return repr(value if isinstance(value, str) or np.isscalar(value) else list(value))

    names = list(g.vp.name)
    covariates = zip(*(c.values.tolist() for c in problem.covariates), strict=True)
    ends = zip(problem.sources, problem.targets, covariates, strict=True)
    return {
        "kind": (type(state), g.is_directed(), problem.deg_corr, problem.weights_only),
        "nodes": {
            k: (p.value_type(), [plain(p[v]) for v in g.vertices()]) for k, p in g.vp.items()
        },
        "edges": sorted(
            (g.vp.name[e.source()], g.vp.name[e.target()], g.ep.kind[e], g.ep["rank"][e])
            for e in g.edges()
        ),
        "values": sorted((names[s], names[t], repr(values)) for s, t, values in ends),
        "models": [(c.name, c.model, c.rec_params(), c.closing_cost) for c in problem.covariates],
        "hierarchy": [level.tolist() for level in memberships(state)],
        "constraints": [x if x is None else x.tolist() for x in (problem.clabel, problem.pclabel)],
        "rest": (state.fit_info, g.gp["note"]),
    }


@pytest.mark.parametrize("name", MODELS)
def test_round_trip_of_every_model(tmp_path, name):
    if name.startswith("own-"):
        pytest.importorskip("numba")
    if name in COMPOSED and "hurdle" not in name:
        wsbm.register(name, MODELS[name])
    rng = np.random.default_rng(list(name.encode()))
    for _ in range(4):
        state = random_state(MODELS[name], rng)
        state.save(tmp_path / "fit.wsbm")
        loaded = wsbm.load(tmp_path / "fit.wsbm")
        assert loaded.entropy() == pytest.approx(state.entropy(), rel=1e-12)
        expected, found = contents(state), contents(loaded)
        for (*one, one_cost), (*other, other_cost) in zip(
            expected.pop("models"), found.pop("models"), strict=True
        ):
            assert one == other
            assert one_cost == pytest.approx(other_cost)
        assert found == expected


@pytest.fixture
def state():
    g = gt.Graph(gt.collection.data["lesmis"])
    return wsbm.fit(g, ["value"], ["geometric"], seed=1, effort="quick")


def again(state, folder):
    state.save(folder / "again.wsbm")
    return wsbm.load(folder / "again.wsbm")


def test_a_fit_keeps_its_labels_and_can_go_on(tmp_path, state):
    loaded = again(state, tmp_path)
    assert list(map(list, loaded.get_bs())) == list(map(list, state.get_bs()))
    assert list(loaded.g.vp.label) == list(state.g.vp.label)
    before = loaded.entropy()
    change = loaded.mcmc_sweep(niter=5)[0]
    assert loaded.entropy() == pytest.approx(before + change)


def test_the_values_of_the_fit_are_saved_and_not_later_ones(tmp_path, state):
    original = state.g.ep.value.a.copy()
    state.g.ep.value.a += 1
    loaded = again(state, tmp_path)
    assert loaded.entropy() == pytest.approx(state.entropy())
    np.testing.assert_array_equal(loaded.g.ep.value.a, original)
    np.testing.assert_array_equal(loaded.g.ep.value_2.a, original + 1)


def test_unusual_states(tmp_path):
    g = gt.Graph([(0, 1), (1, 2), (2, 3)])
    g.ep["pair"] = g.new_ep("vector<double>", vals=[[1, 5], [2, 3], [4, 1]])
    g.ep["kind"] = g.new_ep("string", vals=["a", "", "b"])
    g.vp["thing"] = g.new_vp("object", vals=[object()] * 4)
    view = gt.GraphView(g, vfilt=np.arange(4) > 0, reversed=True)
    for state in (
        wsbm.WeightedState(gt.Graph(1)),
        wsbm.NestedWeightedState(g, eweight=g.new_ep("long", vals=[10**9, 1, 2])),
        wsbm.NestedWeightedState(g, recs=["pair"], rec_types=["poisson", "normal"]),
        wsbm.WeightedState(g, recs=["kind"], rec_types="categorical", rec_params={"missing": True}),
        wsbm.WeightedState(g, b=[0, 0, 1, 1], entropy_args={"dl": False}),
        wsbm.WeightedState(view),
    ):
        loaded = again(state, tmp_path)
        assert loaded.entropy() == pytest.approx(state.entropy())
        assert is_nested(loaded) == is_nested(state)
    assert list(loaded.g.vp.name) == ["1", "2", "3"]
    assert loaded.g.get_edges().tolist() == [[1, 0], [2, 1]]


def test_the_file_holds_only_json_and_plain_arrays(tmp_path, state):
    state.save(tmp_path / "fit.wsbm")
    with zipfile.ZipFile(tmp_path / "fit.wsbm") as file:
        parts = [
            json.loads(file.read(name))
            if name.endswith(".json")
            else np.load(io.BytesIO(file.read(name)), allow_pickle=False)
            for name in file.namelist()
        ]
    assert parts[0]["version"] == 1
    assert parts[0]["fit_info"]["seed"] == 1
    assert parts[0]["written_by"]["gt-wsbm"] == wsbm.__version__


EXTENSIONS = {
    "simple": {"edge_model": "simple"},
    "offset": {"offset": "km"},
    "trials": {"rec_types": ["binomial"], "trials": "games"},
    "strength": {"strength_corr": True},
    "regressors": {"regressors": ["log(km)", "kind"]},
    "texts as layers": {"ec": "kind", "layer_names": ["c", "a", "b"]},
    "shared edges": {"ec": "year", "layer_model": "shared-edges", "strength_corr": "shared"},
    "everything": {
        "recs": ["calls", "games"],
        "rec_types": ["poisson", "lognormal"],
        "offset": [None, "km"],
        "strength_corr": [True, False],
        "regressors": ["log(km)", "kind"],
        "ec": "year",
        "layer_model": "shared-degrees",
        "layer_bins": [[2001, 2003], [2002]],
    },
}


def extended(**keywords):
    rng = np.random.default_rng(0)
    pairs = np.argwhere(~np.eye(13, dtype=bool))
    g = gt.Graph(rng.permutation(pairs)[:130].tolist())
    size = rng.lognormal(size=13)
    for name, values in {
        "calls": rng.poisson(3 * size[g.get_edges()].prod(axis=1)),
        "km": rng.uniform(0.5, 2, 130),
        "year": rng.integers(2001, 2004, 130),
    }.items():
        g.ep[name] = g.new_ep("double", vals=values)
    g.ep["games"] = g.new_ep("int", vals=g.ep.calls.fa + rng.integers(1, 9, 130))
    g.ep["kind"] = g.new_ep("string", vals=rng.choice(list("abc"), 130))
    view = gt.GraphView(g, vfilt=np.arange(13) != 2)
    keywords = {"recs": ["calls"], "rec_types": ["poisson"]} | keywords
    state = wsbm.NestedWeightedState(view, bs=[np.arange(12) % 3, [0, 0, 1]], **keywords)
    state.set_state([np.arange(12) % 4, [0, 0, 1, 1]])  # Effects fitted afresh would differ.
    return state


def version_of(path):
    with zipfile.ZipFile(path) as file:
        return json.loads(file.read("fit.json"))["version"]


@pytest.mark.parametrize("name", EXTENSIONS)
def test_what_version_1_cannot_hold_is_saved_in_version_2(tmp_path, name):
    state = extended(**EXTENSIONS[name])
    loaded = again(state, tmp_path)
    assert version_of(tmp_path / "again.wsbm") == 2
    np.testing.assert_allclose(loaded.entropy_terms().sum(), state.entropy_terms().sum(), 1e-11)
    for attribute in ("edge_model", "layer_model", "layer_names", "layer_bins", "strength_corr"):
        assert getattr(loaded, attribute) == getattr(state, attribute)
    if state.strength_corr[0]:
        np.testing.assert_allclose(wsbm.effects(loaded).in_effect, wsbm.effects(state).in_effect)
    if "regressors" in EXTENSIONS[name]:
        pd.testing.assert_frame_equal(wsbm.coefficients(loaded), wsbm.coefficients(state))


@pytest.mark.parametrize(
    ("model", "version"),
    [
        ("signed-geometric", 1),
        ("hurdle-lognormal", 1),
        ("nonzero-signed-geometric", 2),
        ("inflated-lognormal", 2),
        ("ordinal", 2),
        (wsbm.Hurdle("warped-normal"), 2),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_model_that_version_1_lacks_is_saved_in_version_2(tmp_path, model, version):
    g = gt.collection.data["lesmis"]
    state = wsbm.WeightedState(g, recs=["value"], rec_types=[model])
    assert again(state, tmp_path).entropy() == pytest.approx(state.entropy())
    assert version_of(tmp_path / "again.wsbm") == version


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_warnings_of_a_fit_are_kept(tmp_path):
    state = wsbm.fit(np.ones((4, 4)), ["weight"], ["poisson"], seed=1)
    assert "is constant" in again(state, tmp_path).fit_info["warnings"][0]


def test_options_at_their_defaults_leave_a_fit_in_version_1(tmp_path):
    again(extended(strength_corr=False, edge_model="multigraph", regressors=[]), tmp_path)
    assert version_of(tmp_path / "again.wsbm") == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_confidence_of_every_level_is_kept_while_the_hierarchy_is(tmp_path, state):
    posterior = wsbm.sample(state, samples=4, chains=2, sweeps=1, seed=1, threads=1)
    state.save(tmp_path / "fit.wsbm", posterior=posterior)
    assert version_of(tmp_path / "fit.wsbm") == 1
    loaded = again(wsbm.load(tmp_path / "fit.wsbm"), tmp_path)
    for level in range(len(memberships(state))):
        expected = posterior.confidence_in(state, level)
        np.testing.assert_array_equal(loaded.confidence.probability[level], expected)
    kept = again(posterior.consensus, tmp_path).confidence
    np.testing.assert_array_equal(kept.probability[0], posterior.confidence)
    loaded.mcmc_sweep(beta=0)
    assert again(loaded, tmp_path).confidence is None


def test_the_users_own_nodes_are_kept(tmp_path):
    nx = pytest.importorskip("networkx")
    for graph in (nx.grid_2d_graph(2, 3), nx.path_graph([7, 3, 10**12]), nx.path_graph([1, "a"])):
        assert FitView(again(wsbm.fit(graph), tmp_path)).keys.tolist() == list(graph)


def test_a_failed_save_leaves_the_earlier_file(tmp_path, state, monkeypatch):
    path = tmp_path / "fit.wsbm"
    state.save(path)
    earlier = path.read_bytes()

    def disk_full(*arguments, **options):
        raise OSError("no space left")

    monkeypatch.setattr(archive.np, "save", disk_full)
    with pytest.raises(OSError, match="no space"):
        state.save(path)
    assert path.read_bytes() == earlier
    assert os.listdir(tmp_path) == ["fit.wsbm"]


def test_a_model_of_ones_own_must_be_registered(tmp_path, state):
    model, known = wsbm.Transformed("normal", np.arcsinh), dict(registry._models)
    own = wsbm.WeightedState(state.g, recs=["value"], rec_types=[model])
    with pytest.raises(ValueError, match="register"):
        own.save(tmp_path / "fit.wsbm")
    wsbm.register("mine", model)
    own.save(tmp_path / "fit.wsbm")

    registry._models = dict(known)
    with pytest.raises(ValueError, match="'mine' is not registered"):
        wsbm.load(tmp_path / "fit.wsbm")
    wsbm.register("mine", wsbm.Transformed("normal", np.sqrt))
    with pytest.warns(UserWarning, match="another model registered under the same name"):
        wsbm.load(tmp_path / "fit.wsbm")


def rewritten(path, change, original=VERSION_1):
    """A copy of a file whose manifest has been changed."""
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(path, "w") as new:
        manifest = json.loads(old.read("fit.json"))
        change(manifest)
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "fit.json" else old.read(name))
    return path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(version=3, graph=None), "newer format version 3.*upgrade"),
        (lambda m: m.pop("hierarchy"), "damaged: it lacks 'hierarchy'"),
        (lambda m: m["graph"].update(nodes=10**12), "damaged: it is too small"),
        (lambda m: m["graph"].update(nodes=3), "damaged: .* out of range"),
        (lambda m: m["graph"].update(targets=m["graph"]["sources"]), "damaged: .* used twice"),
    ],
)
def test_bad_manifests_are_named(tmp_path, change, message):
    with pytest.raises(ValueError, match=f"bad.wsbm: .*{message}"):
        wsbm.load(rewritten(tmp_path / "bad.wsbm", change))


@pytest.mark.parametrize("version", [1, 2])
def test_no_change_to_a_manifest_gives_anything_but_a_fit_or_a_value_error(tmp_path, version):
    original = VERSION_1 if version == 1 else tmp_path / "new.wsbm"
    if version == 2:
        extended(**EXTENSIONS["everything"]).save(original)
    rng = np.random.default_rng(0)
    oddities = [None, -1, 2**70, 1e400, "", "data/1.npy", "python::object", [], [[]], {}, True]

    def change(part):
        key = list(part)[rng.integers(len(part))] if isinstance(part, dict) else -1
        if isinstance(part[key], dict | list) and part[key] and rng.random() < 0.85:
            change(part[key])
        else:
            part[key] = oddities[rng.integers(len(oddities))]

    refused = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # The description length may have changed.
        for _ in range(120):
            try:
                odd = rewritten(tmp_path / "odd.wsbm", change, original)
                assert wsbm.load(odd).g.num_vertices() == 12
            except ValueError:
                refused += 1
    assert refused > 40


@pytest.mark.parametrize("length", [0, 3, 100, -30])
def test_a_truncated_file_is_named(tmp_path, length):
    (tmp_path / "cut.wsbm").write_bytes(VERSION_1.read_bytes()[:length])
    with pytest.raises(ValueError, match=r"no saved fit|damaged or incomplete"):
        wsbm.load(tmp_path / "cut.wsbm")


def test_a_file_of_version_1_opens_for_good():
    """Never write this file again: it stands for those that users have kept."""
    state = wsbm.load(VERSION_1)
    problem = problem_of(state)
    assert state.entropy() == pytest.approx(516.6905294235, rel=1e-9)
    assert [level.tolist() for level in memberships(state)] == [
        [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3],
        [0] * 6 + [1] * 6,
    ]
    assert list(state.g.vp.name)[:3] == ["007", "NA", "José"]
    assert list(state.g.vp.pos[1]) == [1, 0.5]
    assert [(c.name, c.model.name) for c in problem.covariates] == [
        ("flow", "hurdle-lognormal"),
        ("calls", "poisson"),
        ("delay", "gamma"),
        ("kind", "categorical"),
    ]
    assert problem.pclabel.tolist() == [0] * 6 + [1] * 6
    assert (problem.num_edges, state.g.num_edges()) == (60, 40)
    assert state.fit_info == {"seed": 7}
