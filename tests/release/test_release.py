"""What release 0.1 wrote and accepted still works. Never regenerate the files beside this one."""

import ast
import json
import pickle
import re
from functools import reduce
from inspect import signature
from pathlib import Path

import numpy as np
import pytest
from test_public_api import lines

import gt_wsbm as wsbm
from gt_wsbm.prediction.distribution import WeightDistribution

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "expected-0.1.json").read_text())
RELEASED = (HERE / "public_api-0.1.txt").read_text("utf-8").splitlines()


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


def released_signature(parameters):
    """The signature of a line, with each default as its text."""
    tree = ast.parse(f"def call({re.sub(r'<[^>]*>', 'None', parameters)}): pass")
    arguments = tree.body[0].args
    for defaults in (arguments.defaults, arguments.kw_defaults):
        defaults[:] = [d and ast.Constant(ast.unparse(d)) for d in defaults]
    scope = {}
    exec(ast.unparse(tree), scope)
    return signature(scope["call"])


@pytest.mark.parametrize("line", [line for line in RELEASED if not line.startswith("gt-wsbm")])
def test_every_released_call_is_accepted(line):
    name, _, parameters = line.partition("(")
    today = {each.partition("(")[0]: each.partition("(")[2] for each in lines()}
    if name not in today:
        # A member may have moved to a base class.
        root, *path = name.split(".")
        reduce(getattr, path, {"gt_wsbm": wsbm, "WeightDistribution": WeightDistribution}[root])
    if not parameters:
        return
    old, new = (released_signature(text[:-1]) for text in (parameters, today[name]))
    given = list(old.parameters.values())
    named = [p for p in given if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    positional = [p.name for p in named if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert list(new.bind_partial(*positional).arguments) == positional
    new.bind(**{p.name: None for p in named})
    new.bind(**{p.name: None for p in named if p.default is p.empty})
    open_ended = {p.kind for p in given if p not in named}
    assert open_ended <= {p.kind for p in new.parameters.values()}
    for p in named:
        if p.default is not p.empty and p.name in new.parameters:
            # None lets "auto" choose the degree correction, and otherwise means True as before.
            allowed = {p.default, "None"} if p.name == "deg_corr" else {p.default}
            assert new.parameters[p.name].default in allowed


def test_every_released_flag_is_accepted():
    def words(line):
        return set(re.split(r"[ |]|, ", line.replace("[", "").replace("]", "").replace("...", "")))

    today = [words(line) for line in lines() if line.startswith("gt-wsbm")]
    flags = [line for line in RELEASED if line.startswith("gt-wsbm")]
    assert len(flags) > 80
    assert [line for line in flags if not any(words(line) <= now for now in today)] == []
