"""The folder of results loses nothing."""

import csv
import errno
import json
import os
import re
import signal
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.cli import results
from gt_wsbm.io.atomic import replacing
from gt_wsbm.saved import archive
from gt_wsbm.states.access import record_of

FIT = "fit teams.csv --weight calls --model poisson --seed 1 --out result"
QUICK = FIT + " --no-figures"
DATA = ["fit.wsbm", "groups.csv", "network.graphml", "summary.json"]

pytestmark = pytest.mark.usefixtures("teams")


def contents():
    return {path.name: path.read_bytes() for path in Path("result").iterdir()}


def group_count(name="fit.wsbm"):
    return wsbm.groups(wsbm.load(f"result/{name}")).level_0.nunique()


def disk_full(*arguments, **options):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def interrupt(monkeypatch):
    """Makes the next fit end as Ctrl-C ends it."""
    fit = wsbm.fit

    def interrupted(*arguments, **options):
        monkeypatch.setattr(wsbm, "fit", fit)
        state = fit(*arguments, **options)
        state.fit_info = record_of(state).but(stopped_early=True, choices=(), structure=None).info()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        raise wsbm.FitInterrupted(state)

    return lambda: monkeypatch.setattr(wsbm, "fit", interrupted)


@pytest.mark.parametrize(
    ("writer", "name"), [("write_graphml", "network.graphml"), ("write_csv", "groups.csv")]
)
def test_a_full_disk_costs_one_table_and_leaves_no_old_one(cli, monkeypatch, writer, name):
    cli(QUICK)
    Path("result/hierarchy.pdf").write_text("of the first fit")
    monkeypatch.setattr(results, writer, disk_full)
    done = cli(QUICK + " --groups 5")
    assert done.status == 2
    assert f"result/{name}: No space left on device. The fit is saved" in done.err
    assert sorted(os.listdir("result")) == [each for each in DATA if each != name]
    assert group_count() == 5
    assert json.loads(contents()["summary.json"])["groups_per_level"][0] == 5


def test_a_fit_that_has_no_room_goes_to_the_temporary_folder(cli, monkeypatch, tmp_path):
    cli(QUICK)
    earlier, write = contents(), archive.Writer.write
    (tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "spare"))
    monkeypatch.setattr(
        archive.Writer,
        "write",
        lambda self, path, *more: (write if path.parent.name == "spare" else disk_full)(
            self, path, *more
        ),
    )
    done = cli(QUICK + " --groups 5")
    assert done.status == 2
    assert "cannot write result/fit.wsbm: No space" in done.err
    assert contents() == earlier
    rescued = wsbm.load(re.search(r"saved as (\S+);", done.err)[1])
    assert wsbm.groups(rescued).level_0.nunique() == 5


def test_a_rerun_removes_old_predictions_but_no_table_of_the_users(cli):
    cli(QUICK)
    Path("pairs.csv").write_text("from,to\np1,p2\n")
    assert cli("predict result pairs.csv --samples 0").status == 0
    Path("result/effects.csv").write_text("drug,effect\n")
    cli(QUICK)
    assert sorted(os.listdir("result")) == ["effects.csv", *DATA]


def test_a_failed_write_names_its_file(tmp_path):
    with pytest.raises(OSError, match=r"No space.*a\.csv"), replacing(tmp_path / "a.csv"):
        disk_full()


def test_an_interrupted_rerun_leaves_the_finished_fit(cli, interrupt):
    cli(QUICK)
    earlier = contents()
    interrupt()
    done = cli(QUICK + " --groups 5")
    assert done.status == 130
    assert "--resume result continues" in done.err
    assert contents().items() > earlier.items()
    assert group_count("checkpoint.wsbm") == 5

    assert cli("fit --resume result --no-figures").status == 0
    assert sorted(os.listdir("result")) == DATA
    assert group_count() == 5


def test_a_rerun_that_runs_out_of_time_sets_the_finished_fit_aside(cli):
    cli(QUICK)
    finished = contents()["fit.wsbm"]
    assert "earlier.wsbm" in cli(QUICK + " --time-limit 0.000001").err
    assert cli(QUICK + " --time-limit 0.000001").err == ""
    assert contents()["earlier.wsbm"] == finished


def test_auto_still_chooses_after_an_interrupt(cli, interrupt):
    line = "fit teams.csv --weight km --seed 1 --no-figures --json --out"
    whole = json.loads(cli(line, "whole").out)
    interrupt()
    assert cli(line, "result").status == 130
    resumed = json.loads(cli(line, "result", "--resume").out)
    assert resumed["weights"][0]["candidates"].keys() == whole["weights"][0]["candidates"].keys()
    assert resumed["entropy"] == pytest.approx(whole["entropy"], abs=1)


def test_only_abandoned_temporary_files_are_removed(cli):
    Path("result").mkdir()
    for name in (".0123456789ab.wsbm", ".0123456789ab.txt", ".notes.csv"):
        Path("result", name).touch()
    with replacing("result/other.csv") as in_use:
        cli(QUICK)
        hidden = {name for name in os.listdir("result") if name.startswith(".")}
    assert hidden == {in_use.name, ".0123456789ab.txt", ".notes.csv"}


def test_a_later_report_keeps_the_title_and_labels(cli):
    pytest.importorskip("matplotlib")

    def page():
        text = Path("result/report.html").read_text()
        data = re.search(r'type="application/json"[^>]*>(.*?)</script>', text, re.DOTALL)[1]
        return re.search("<title>(.*?)</title>", text)[1], json.loads(data)

    cli(QUICK + " --nodes people.csv --label team --samples 8")
    state = wsbm.load("result/fit.wsbm")
    wsbm.report(state, "result/report.html", title="teams.csv", label="team")
    expected = page()
    assert cli("report result").status == 0
    assert page() == expected

    cli("fit --resume result --no-figures --title Calls")
    assert wsbm.load("result/fit.wsbm").fit_info["presentation"] == {
        "title": "Calls",
        "label": "team",
    }


def as_gephi_reads(path):
    """The weight of each edge, and the columns that Gephi would take for styles."""
    root = ElementTree.parse(path).getroot()
    keys = root.findall("{*}key")
    styles = {"r", "g", "b", "x", "y", "z", "size", "color"}
    styled = [k.get("id") for k in keys if k.get("attr.name") in styles and k.get("for") != "all"]
    weighty = {k.get("id") for k in keys if "weight" in (k.get("id"), k.get("attr.name"))}
    edges = root.iterfind(".//{*}edge")
    weights = [[d.text for d in edge if d.get("key") in weighty][-1] for edge in edges]
    return np.array(weights, np.float32), styled


@pytest.mark.parametrize("column", ["flow", "weight", "r"])
@pytest.mark.parametrize(
    "values", [[3, 1.5, 2, 7], [3, 0, 2, 7], [0.5, -0.25, 0, 1], [3e60, 1e-60, 2e50, 7e60]]
)
def test_gephi_sees_every_edge_with_its_weight(cli, column, values):
    ends = ["a,b", "b,c", "c,d", "d,a"]
    rows = [f"{pair},{value}" for pair, value in zip(ends, values, strict=True)]
    Path("a.csv").write_text("\n".join([f"from,to,{column}", *rows]))
    Path("n.csv").write_text("name,size,b\na,500,u\nb,2,v\nc,3,v\nd,4,u\n")
    line = "fit a.csv --nodes n.csv --zeros keep --model normal --no-figures --out result"
    assert cli(line).status == 0

    weights, styled = as_gephi_reads("result/network.graphml")
    assert styled == []
    assert np.all((weights > 0) & np.isfinite(weights))
    assert np.argsort(weights).tolist() == np.argsort(values).tolist()
    if min(values) > 1:
        assert weights.tolist() == values

    graph = nx.read_graphml("result/network.graphml")
    assert [graph.edges[pair.split(",")][column] for pair in ends] == values
    assert (graph.nodes["a"]["size"], graph.nodes["a"]["b"]) == (500, "u")
    stock = gt.load_graph("result/network.graphml")
    assert sorted(stock.ep[column].a) == pytest.approx(sorted(values))
    again = wsbm.read_network("result/network.graphml", zeros="keep")
    assert list(again.gp.weights) == [column]
    assert again.ep[column].a.tolist() == values


def test_groups_csv_annotates_its_own_nodes_and_no_others(cli):
    names = ["=1+1", "-x", "-5", "007", "7", "NA", "a;=b", 'say "hi", =x', "'t Zand", "é"]
    pairs = [(a, b) for k, a in enumerate(names) for b in names[:k]]
    with open("a.csv", "w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([("from", "to"), *pairs])
    cli("fit a.csv --groups 3 --seed 1 --no-figures --out first")
    assert cli("fit a.csv --nodes first/groups.csv --no-figures --out result").status == 0
    first, g = wsbm.groups(wsbm.load("first/fit.wsbm")), wsbm.load("result/fit.wsbm").g
    assert sorted(g.vp.name) == sorted(names)
    assert g.vp.level_0.a.tolist() == first.level_0.tolist()
    graph = nx.read_graphml("result/network.graphml")
    assert [graph.nodes[name]["earlier_level_0"] for name in first.node] == first.level_0.tolist()


def test_a_users_column_side_keeps_its_name(cli):
    Path("a.csv").write_text("user,film\nann,Up\nbob,Up\nann,Jaws\n")
    Path("n.csv").write_text("name,side\nann,left\nbob,right\n")
    cli("fit a.csv --header --bipartite --nodes n.csv --no-figures --out result")
    nodes = nx.read_graphml("result/network.graphml").nodes
    assert [nodes[name]["side"] for name in ("ann", "bob")] == ["left", "right"]
    assert nodes["ann"]["level_0"] == nodes["bob"]["level_0"] != nodes["Up"]["level_0"]
