"""What the release of format 2 wrote still opens. Never regenerate the files beside this one."""

import json
import pickle
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import release_readings as readings

import gt_wsbm as wsbm
from gt_wsbm.cli import main

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "expected-format2.json").read_text())
# The release's pickles keep no confidence.
PICKLED_FITS = [name for name in EXPECTED["fits"] if name not in ("checkpoint", "confidence")]

holds_a_table = pytest.mark.skipif(
    int(pd.__version__.split(".")[0]) < int(EXPECTED["pandas"].split(".")[0]),
    reason="pandas does not open the pickles of a later pandas",
)


def loaded(name):
    return wsbm.load(HERE / f"{name}-format2.wsbm")


def unpickled(name):
    with zipfile.ZipFile(HERE / "pickles-format2.zip") as archive:
        return pickle.loads(archive.read(f"{name}.pickle"))


def assert_holds(found, expected, where=""):
    """All that was expected is there. Tables and dictionaries may since have gained entries."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{where} lacks {key!r}"
            assert_holds(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for position, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{where}/{position}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-9), where
    else:
        assert found == expected, where


def assert_whole(state, name):
    expected = EXPECTED["fits"][name]
    assert state.entropy() == pytest.approx(expected["state"]["entropy"], rel=1e-9)
    assert_holds(readings.of_state(state), expected["state"])
    assert_holds(readings.of_predictions(state, state), expected["predictions"])


@pytest.mark.parametrize("name", EXPECTED["fits"])
def test_saved_fits_open_whole(name, tmp_path):
    state = loaded(name)
    assert_whole(state, name)
    state.save(tmp_path / "again.wsbm")
    assert_whole(wsbm.load(tmp_path / "again.wsbm"), name)


@pytest.mark.parametrize("name", PICKLED_FITS)
def test_pickled_states_open_whole(name, tmp_path):
    state = unpickled(f"state/{name}")
    assert_whole(state, name)
    assert state.copy().entropy() == pytest.approx(state.entropy(), rel=1e-9)
    state.save(tmp_path / "again.wsbm")
    assert_whole(wsbm.load(tmp_path / "again.wsbm"), name)


def test_a_fit_opens_whose_regressor_varies_only_at_an_inflated_point():
    state, expected = loaded("idle-regressor"), EXPECTED["idle-regressor"]
    assert state.entropy() == pytest.approx(expected["entropy"], rel=1e-9)
    assert_holds(readings.columns(wsbm.groups(state)), expected["groups"])
    assert [model.name for model in state.rec_types] == expected["models"]


def test_fixed_nodes_still_bind():
    for state in (loaded("knowledge"), unpickled("state/knowledge")):
        base = state.levels[0]
        with pytest.raises(ValueError, match="vertex 0"):
            base.move_vertex(0, base.b[15])


def test_the_command_resumes_a_checkpoint_and_chooses_its_model(tmp_path):
    """The run was killed before "auto" had tried the strength correction, which the data need."""
    shutil.copy(HERE / "checkpoint-format2.wsbm", tmp_path / "checkpoint.wsbm")
    assert loaded("checkpoint").strength_corr == [False]
    assert main(["fit", "--resume", str(tmp_path), "--seed", "1", "--no-figures", "--quiet"]) == 0
    state = wsbm.load(tmp_path / "fit.wsbm")
    (choice,) = state.fit_info["choices"]
    assert choice["model"] == "lognormal"
    assert len(choice["candidates"]) > 1
    assert state.strength_corr == [True]
    assert not state.fit_info["stopped_early"]
    assert wsbm.agreement(state, [0] * 12 + [1] * 12).overlap[0] == 1
    assert state.entropy() < EXPECTED["resumed"]["entropy"] + 1


def test_a_pickled_state_of_graph_tool_with_our_levels_opens_whole():
    state, expected = unpickled("graph-tool"), EXPECTED["graph-tool"]
    assert state.entropy() == pytest.approx(expected["entropy"], rel=1e-9)
    assert [list(labels) for labels in state.get_bs()] == expected["hierarchy"]
    assert_holds(readings.columns(wsbm.effects(state)), expected["effects"])


@holds_a_table
@pytest.mark.parametrize("name", EXPECTED["posteriors"])
def test_pickled_posteriors_open_whole(name):
    found = readings.of_posterior(unpickled(f"posterior/{name}"))
    assert_holds(found, EXPECTED["posteriors"][name])


@holds_a_table
def test_a_pickled_comparison_opens_whole():
    assert_holds(readings.of_comparison(unpickled("comparison")), EXPECTED["comparison"])


@pytest.mark.parametrize("name", EXPECTED["distributions"])
def test_pickled_distributions_open_whole(name):
    distribution = unpickled(f"distribution/{name}")
    assert_holds(readings.of_distribution(distribution), EXPECTED["distributions"][name])
    assert len(distribution.sample(5, seed=1)) == 5


@pytest.mark.parametrize("name", EXPECTED["models"])
def test_pickled_models_give_the_same_length(name):
    model, expected = unpickled(f"model/{name}"), EXPECTED["models"][name]
    state = wsbm.WeightedState(
        unpickled("network"), [0] * 8 + [1] * 8, recs=[expected["rec"]], rec_types=[model]
    )
    assert model.name == expected["name"]
    assert state.entropy() == pytest.approx(expected["entropy"], rel=1e-9)
