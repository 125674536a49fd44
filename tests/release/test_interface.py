"""Every call and flag of every release is still accepted. Never regenerate their lists."""

import ast
import re
from functools import reduce
from inspect import signature
from pathlib import Path

import pytest
from test_public_api import lines

import gt_wsbm as wsbm
from gt_wsbm.prediction.distribution import WeightDistribution

RELEASES = ("0.1", "format2")


def released_signature(parameters):
    """The signature of a line, with each default as its text."""
    tree = ast.parse(f"def call({re.sub(r'<[^>]*>', 'None', parameters)}): pass")
    arguments = tree.body[0].args
    for defaults in (arguments.defaults, arguments.kw_defaults):
        defaults[:] = [d and ast.Constant(ast.unparse(d)) for d in defaults]
    scope = {}
    exec(ast.unparse(tree), scope)
    return signature(scope["call"])


def released(release):
    return (Path(__file__).parent / f"public_api-{release}.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize(
    "line",
    sorted(
        {line for each in RELEASES for line in released(each) if not line.startswith("gt-wsbm")}
    ),
)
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
    # Binding alone would let **kwargs swallow a name that was lost.
    assert [p.name for p in named if p.name not in new.parameters] == []
    positional = [p.name for p in named if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert list(new.bind_partial(*positional).arguments) == positional
    new.bind(**{p.name: None for p in named})
    new.bind(**{p.name: None for p in named if p.default is p.empty})
    open_ended = {p.kind for p in given if p not in named}
    assert open_ended <= {p.kind for p in new.parameters.values()}
    for p in named:
        if p.default is not p.empty:
            # None lets "auto" choose the degree correction, and otherwise means True as before.
            allowed = {p.default, "None"} if p.name == "deg_corr" else {p.default}
            assert new.parameters[p.name].default in allowed


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_flag_is_accepted(release):
    def words(line):
        return set(re.split(r"[ |]|, ", line.replace("[", "").replace("]", "").replace("...", "")))

    today = [words(line) for line in lines() if line.startswith("gt-wsbm")]
    flags = [line for line in released(release) if line.startswith("gt-wsbm")]
    assert len(flags) > 80
    assert [line for line in flags if not any(words(line) <= now for now in today)] == []
