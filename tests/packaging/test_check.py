"""``gt-wsbm check``, and what the build took from graph-tool."""

import json

import pytest
import reference

from gt_wsbm._extension import core
from gt_wsbm._installation import built_with
from gt_wsbm.cli import main
from gt_wsbm.cli.self_tests import CHECKS, KNOWN_LENGTHS, known_network


@pytest.mark.parametrize("model", KNOWN_LENGTHS)
def test_the_known_lengths_are_those_of_the_reference(model):
    g, bs = known_network()
    edges = g.get_edges([g.ep.weight])
    expected = reference.description_length(
        16, edges[:, :2].astype(int).tolist(), False, bs, recs=[edges[:, 2]], rec_types=[model]
    )
    assert KNOWN_LENGTHS[model] == pytest.approx(expected, rel=1e-11)


def test_a_crash_is_reported_and_the_other_checks_still_pass(tmp_path, monkeypatch, capsys):
    # Saving a fit dies, as it would on a broken library.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "sys.addaudithook(lambda event, given: event == 'open' and 'fit.wsbm' in str(given[0])"
        " and os.abort())"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert main(["check", "--json"]) != 0
    output = capsys.readouterr()
    result = json.loads(output.out)
    assert built_with()["graph-tool"] in result["versions"]["built with"]
    statuses = {each["name"]: each["status"] for each in result["checks"]}
    assert statuses == dict.fromkeys(CHECKS, "ok") | {"saving and loading": "FAILED"}
    assert "crashed: Abort" in output.out and "failed: saving and loading" in output.err


def test_the_build_uses_all_of_graph_tool_2_98():
    """A fault in our own adapters must not pass for a change in graph-tool."""
    if built_with()["graph-tool"] != "2.98" or not core.graph_tool_parts:
        pytest.skip("this build is not expected to use all of graph-tool's loops")
    assert len(core.graph_tool_parts) == 5
