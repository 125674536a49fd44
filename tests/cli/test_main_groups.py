"""The main groups on the terminal and in the folder of results."""

import json
import os
import signal
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.coarsening.choice import coarsen

FIT = "fit camps.csv --seed 1 --out out"


@pytest.fixture(autouse=True)
def camps(tmp_path):
    g = wsbm.planted([20, 40, 30], (0.6, 0.02), "poisson", mean=(6, 2), seed=1)
    rows = [f"n{a},n{b},{weight}" for a, b, weight in g.iter_edges([g.ep.weight])]
    (tmp_path / "camps.csv").write_text("\n".join(["source,target,weight", *rows]))


def summary():
    return json.loads(Path("out/summary.json").read_text())


def test_the_main_groups_come_first_on_the_terminal_and_last_in_the_table(cli):
    Path("old.csv").write_text("node,main\n" + "".join(f"n{i},7\n" for i in range(90)))
    run = cli(f"{FIT} --model poisson --no-figures --samples 4 --nodes old.csv")
    assert run.out.index("fall into 3 groups of 20 to 40 nodes") < run.out.index("Model of")
    table = pd.read_csv("out/groups.csv", index_col="node")
    assert table.columns[-1] == "main"
    assert list(table["main"][[f"n{i}" for i in range(90)]]) == [2] * 20 + [0] * 40 + [1] * 30
    main = summary()["main_groups"]
    assert (main["count"], main["sizes"], main["chosen_by"]) == (3, [40, 30, 20], "data")
    assert main["explained"] == pytest.approx(1) and main["gaps"] and not main["gradients"]
    g = gt.load_graph("out/network.graphml")
    assert list(g.vp.main.a) == list(table["main"]) and set(g.vp.earlier_main) == {7}


def test_a_given_number_is_kept_on_resuming_and_changing_it_keeps_the_margins(cli):
    assert "2 main groups" in cli(f"{FIT} --main-groups 2 --no-figures").out
    margin = summary()["weights"][0]["margin"]
    for flags, count in (("", 2), ("--main-groups 3", 3)):
        assert cli(f"fit --resume out --no-figures {flags}").status == 0
        main = summary()["main_groups"]
        assert (main["count"], main["chosen_by"]) == (count, "user")
        assert np.bincount(pd.read_csv("out/groups.csv")["main"]).tolist() == main["sizes"]
        assert summary()["weights"][0]["margin"] == margin


def test_a_number_beyond_the_fit_is_still_the_users(cli):
    run = cli(f"{FIT} --model poisson --main-groups 50 --no-figures")
    assert "--groups 50:" in run.err and "the 50 asked for" in " ".join(run.out.split())
    main = summary()["main_groups"]
    assert (main["count"], main["chosen_by"]) == (3, "user")
    with zipfile.ZipFile("out/fit.wsbm") as archive:
        assert "main_groups" in json.loads(archive.read("fit.json"))


def test_the_figures_show_another_number_and_leave_the_fit(cli):
    cli(f"{FIT} --model poisson --no-figures")
    saved = Path("out/fit.wsbm").read_bytes()
    assert cli("report out --main-groups 2").status == 0
    assert '"option":"main: 2 groups"' in Path("out/report.html").read_text("utf-8")
    assert (
        cli("draw out --main-groups 2 -o two.png").status == cli("draw out -o all.png").status == 0
    )
    assert Path("two.png").read_bytes() != Path("all.png").read_bytes()
    assert Path("out/fit.wsbm").read_bytes() == saved
    run = cli("draw out --main-groups 9")
    assert run.status == 2 and "only 3 groups" in run.err and "--groups 9:" in run.err
    run = cli(f"{FIT} --main-groups 91")
    assert run.status == 2 and "--main-groups must be from 1 to 90" in run.err


def test_ctrl_c_does_not_wait_for_the_main_groups(cli, monkeypatch):
    calls = []

    def interrupted(*arguments):
        calls.append(arguments)
        os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("gt_wsbm.states.main.coarsen", interrupted)
    assert cli(f"{FIT} --model poisson").status == 130 and len(calls) == 1
    assert "main" not in pd.read_csv("out/groups.csv") and "main_groups" not in summary()
    monkeypatch.setattr("gt_wsbm.states.main.coarsen", coarsen)
    assert cli("fit --resume out --no-figures").status == 0
    assert summary()["main_groups"]["count"] == 3
