import csv
import json
import os
from pathlib import Path

import networkx as nx
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

FIT = "fit teams.csv --weight calls --model poisson --seed 1 --out result"
QUICK = FIT + " --no-figures"
DATA = ["fit.wsbm", "groups.csv", "network.graphml", "summary.json"]

pytestmark = pytest.mark.usefixtures("teams")


def summary(folder="result"):
    return json.loads(Path(folder, "summary.json").read_text())


def groups():
    with open("result/groups.csv", newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_a_fit_says_what_it_read_and_writes_every_file(cli, teams):
    pytest.importorskip("matplotlib")
    done = cli(FIT + " --nodes people.csv --label TEAM")
    assert (done.status, done.err) == (0, "")
    assert "Read 20 nodes and 190 undirected edges from teams.csv" in done.out
    assert "'year' (a date)" in done.out
    assert sorted(os.listdir("result")) == sorted([*DATA, "hierarchy.pdf", "report.html"])
    assert Path("result/hierarchy.pdf").read_bytes().startswith(b"%PDF")

    facts = summary()
    assert (facts["nodes"], facts["edges"], facts["directed"]) == (20, 190, False)
    assert facts["groups_per_level"] == [2]
    assert facts["entropy"] == pytest.approx(wsbm.load("result/fit.wsbm").entropy())

    graph = nx.read_graphml("result/network.graphml")
    assert set(graph) == set(teams)
    assert len({(node["team"], node["level_0"]) for node in graph.nodes.values()}) == 2
    assert graph.size("calls") == wsbm.read_network("teams.csv").ep.calls.a.sum()


def test_names_cannot_run_as_formulas_and_negative_numbers_stay(cli):
    cli(QUICK)
    rows = groups()
    assert list(rows[0]) == ["node", "level_0", "main"]
    assert {row["node"] for row in rows} > {"'=1+1", "-5", "'@x", "'+a", "007", "a;'=b", "<&>"}


def test_the_command_and_the_function_agree(cli):
    done = cli("fit --collection celegansneural --model geometric --seed 0 --json --no-figures")
    state = wsbm.fit(gt.collection.data["celegansneural"], ["value"], ["geometric"], seed=0)
    assert json.loads(done.out) == summary("celegansneural-fit")
    assert json.loads(done.out)["entropy"] == pytest.approx(state.entropy())


def test_auto_is_the_default_and_says_what_it_chose(cli):
    done = cli("fit teams.csv --no-figures")
    weights = summary("teams-fit")["weights"]
    assert [weight["name"] for weight in weights] == ["calls", "km"]
    assert f"Model of 'km': {weights[1]['model']}, chosen by" in done.out
    assert done.err == ""


def test_quiet_prints_nothing(cli):
    done = cli("--quiet fit teams.csv --no-figures")
    assert (done.status, done.out, done.err) == (0, "", "")


def test_flags_reach_the_fit(cli):
    models = "--weight km --model lognormal --weight calls --model binomial:N=99:conjugate"
    search = "--flat --no-degree-correction --groups 3:4 --effort quick --restarts 2 --threads 1"
    assert cli(f"fit teams.csv {models} {search} --directed --no-figures -o result").status == 0
    facts = summary()
    assert [weight["model"] for weight in facts["weights"]] == ["lognormal", "binomial"]
    assert facts["weights"][1]["parameters"].keys() >= {"N", "alpha"}
    assert (facts["nested"], facts["degree_corrected"], facts["directed"]) == (False, False, True)
    assert facts["groups_per_level"] in ([3], [4])
    assert wsbm.load("result/fit.wsbm").fit_info["restarts"] == 2


def test_missing_weights_are_kept_on_request(cli):
    with open("teams.csv", "a") as stream:
        stream.write("\np1,p2,,1,2020")
    assert "line 192 has no value for 'calls'" in cli(QUICK).err
    assert cli(QUICK + " --missing").status == 0
    assert summary()["edges"] == 191


def test_samples_add_each_nodes_confidence(cli):
    assert cli(QUICK + " --samples 20").status == 0
    assert all(0.9 < float(row["confidence"]) <= 1 for row in groups())
    assert summary()["posterior"]["samples"] == 20


def test_a_time_limit_keeps_the_best_so_far(cli):
    done = cli(QUICK + " --time-limit 0.000001")
    assert (done.status, summary()["stopped_early"]) == (0, True)
    assert "--resume" in done.out


def test_a_failed_figure_does_not_cost_the_fit(cli, monkeypatch):
    def fail(*arguments, **options):
        raise RuntimeError("no fonts")

    Path("result").mkdir()
    Path("result/hierarchy.pdf").write_text("of an earlier fit")
    monkeypatch.setattr(wsbm.NestedWeightedState, "draw", fail)
    monkeypatch.setattr(wsbm, "report", fail)
    done = cli(FIT)
    assert done.status == 0
    assert "hierarchy.pdf failed: no fonts" in done.err
    assert sorted(os.listdir("result")) == DATA


class TestResume:
    @pytest.mark.parametrize(
        "line",
        [
            "fit --resume result/fit.wsbm",
            "fit --resume result",
            "fit result/fit.wsbm --resume",
            "fit --out result --resume",
            "fit teams.csv --out result --resume result/fit.wsbm",
            FIT + " --resume",
        ],
    )
    def test_it_improves_a_poor_fit_and_keeps_its_model(self, cli, line):
        g = wsbm.read_network("teams.csv")
        poor = wsbm.NestedWeightedState(g, [range(20), [0] * 20], recs="calls", rec_types="poisson")
        Path("result").mkdir()
        poor.save("result/fit.wsbm")
        assert cli(line + " --no-figures").status == 0
        assert summary()["entropy"] < poor.entropy()
        assert summary()["groups_per_level"] == [2]
        assert [(w["name"], w["model"]) for w in summary()["weights"]] == [("calls", "poisson")]

    def test_it_keeps_the_settings(self, cli):
        cli(QUICK + " --flat --no-degree-correction --groups 4")
        before = summary()
        assert cli("fit --resume result --no-figures").status == 0
        after = summary()
        assert after["entropy"] <= before["entropy"] + 1e-9
        for key in ("nested", "degree_corrected", "groups_per_level"):
            assert after[key] == before[key]

    def test_it_refuses_another_network(self, cli):
        cli(QUICK)
        assert "another network" in cli(QUICK + " --resume --directed").err
        assert "other weights" in cli("fit teams.csv --weight km --resume result").err
        assert "settles how" in cli("fit --resume result --directed").err


def test_a_dask_cluster_gives_the_local_result(cli):
    distributed = pytest.importorskip("distributed")
    line = "fit --collection lesmis --model geometric --seed 3 --restarts 3 --json --no-figures"
    local = json.loads(cli(line).out)
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        done = cli(f"{line} --scheduler {cluster.scheduler_address}")
        assert (done.status, done.err) == (0, "")
        assert cluster.scheduler.n_tasks >= 3
    assert json.loads(done.out)["entropy"] == local["entropy"]
