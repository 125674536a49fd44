"""What the first release wrote still opens. Never regenerate the files beside this one."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import gt_wsbm as wsbm

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "expected-0.1.json").read_text())


def unpickled(name):
    return pickle.loads((HERE / f"{name}-0.1.pickle").read_bytes())


@pytest.mark.parametrize("name", EXPECTED["fits"])
def test_saved_fits_open_whole(name):
    state, expected = wsbm.load(HERE / f"{name}-0.1.wsbm"), EXPECTED["fits"][name]
    assert state.entropy() == pytest.approx(expected["entropy"], rel=1e-9)
    assert [model.name for model in state.rec_types] == expected["models"]
    assert wsbm.groups(state).filter(like="level").iloc[:, 0].tolist() == expected["groups"]
    assert state.g.vp.name[23] == "n23"
    assert state.fit_info["seed"] == 1


def test_saved_constraints_still_bind():
    base = wsbm.load(HERE / "constraints-0.1.wsbm").levels[0]
    assert base.clabel.a.max() == 2
    assert base.pclabel.a.tolist() == [0] * 16 + [1] * 8
    with pytest.raises(ValueError, match="clabel"):
        base.move_vertex(0, base.b[23])


def test_a_pickled_posterior_opens_whole():
    posterior, expected = unpickled("posterior"), EXPECTED["posterior"]
    np.testing.assert_allclose(posterior.confidence, expected["confidence"])
    np.testing.assert_allclose(posterior.entropy, expected["entropy"])
    np.testing.assert_allclose(posterior.table(), expected["table"])
    assert posterior.r_hat == pytest.approx(expected["r_hat"])
    assert posterior.consensus.entropy() == pytest.approx(expected["consensus"], rel=1e-9)
    assert len(posterior.get_bs()) == 12
    assert "2 × 6 samples" in repr(posterior)


@pytest.mark.parametrize("name", EXPECTED["distributions"])
def test_pickled_distributions_open_whole(name):
    distribution, expected = unpickled("distributions")[name], EXPECTED["distributions"][name]
    np.testing.assert_allclose(distribution.cdf(distribution.values[:4]), expected["cdf"], 1e-7)
    assert distribution.distance == pytest.approx(expected["distance"], rel=1e-6)
    assert len(distribution.sample(5, seed=1)) == 5
