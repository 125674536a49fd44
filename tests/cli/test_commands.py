import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import gt_wsbm as wsbm
from gt_wsbm.models import registry

pytestmark = pytest.mark.usefixtures("teams")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("fits", "invalid choice"),
        ("fit", "name the network"),
        ("fit absent.csv", "absent.csv: No such file"),
        ("fit .", "Is a directory"),
        ("fit teams.csv --collection lesmis", "not allowed with"),
        ("fit --collection nothing", "'lesmis'"),
        ("fit --collection lesmis --source a", "does not apply"),
        ("fit teams.csv --wieght calls", "unrecognized"),
        ("fit teams.csv --weight cals", "'calls', 'km', 'year'"),
        ("fit teams.csv --model lognromal", "did you mean 'lognormal'"),
        ("fit teams.csv --model poisson:N=3", "'N'"),
        ("fit teams.csv --model poisson", "'km'"),
        ("fit teams.csv --model normal --model normal --model normal", "3 models for 2 weights"),
        ("fit teams.csv --unweighted --model normal", "needs weights"),
        ("fit teams.csv --groups 5:2", "at most MAX"),
        ("fit teams.csv --groups 50:", "20"),
        ("fit teams.csv --seed -1", "whole number"),
        ("fit teams.csv --time-limit soon", "no time"),
        ("fit teams.csv --label team", "--nodes FILE"),
        ("fit teams.csv --nodes absent.csv", "absent.csv: No such file"),
        ("fit teams.csv --out teams.csv", "a file, not a folder"),
        ("fit teams.csv --out teams.csv/result", "cannot write"),
        ("fit teams.csv --nodes groups.csv --out .", "would overwrite groups.csv"),
        ("fit teams.csv --resume", "no saved fit"),
        ("fit teams.csv --scheduler nonsense://", "cannot be reached"),
        ("compare teams.csv --unweighted", "no weights"),
        ("draw teams.csv", "no saved fit"),
        ("report absent.wsbm", "No such file"),
    ],
)
def test_a_mistake_gives_one_line_before_any_search(cli, monkeypatch, line, cause):
    if "--scheduler" in line:
        pytest.importorskip("distributed")
    monkeypatch.setattr(
        "gt_wsbm.search.pipeline.run_tasks", lambda *a, **k: pytest.fail("searched")
    )
    done = cli(line)
    assert done.status == 2
    assert done.err.startswith("gt-wsbm: error: ")
    assert done.err.count("\n") == 1
    assert cause in done.err
    assert sorted(os.listdir()) == ["people.csv", "teams.csv"]


@pytest.mark.parametrize("command", ["", "fit", "compare", "draw", "report", "predict", "models"])
def test_help_has_examples(cli, command):
    done = cli(f"{command} --help")
    assert done.status == 0
    assert f"examples:\n  gt-wsbm {command}" in done.out


def test_help_loads_nothing_heavy():
    program = "import sys, gt_wsbm.cli as c; c.main(['fit', '-h']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert {"numpy", "pandas", "graph_tool"}.isdisjoint(output.splitlines()[-1].split())


def test_version(cli):
    assert cli("--version").out == f"gt-wsbm {wsbm.__version__}\n"


def test_models_lists_every_model(cli):
    assert [row["name"] for row in json.loads(cli("models --json").out)] == registry.names()
    assert "\nlognormal " in cli("models").out


def test_compare_ranks_as_the_function_does(cli):
    line = "compare teams.csv --weight calls --model geometric --model poisson --seed 1"
    table = wsbm.compare(wsbm.read_network("teams.csv"), "calls", ["geometric", "poisson"], seed=1)
    rows = json.loads(cli(line + " --json").out)["models"]
    assert [row["model"] for row in rows] == ["poisson", "geometric"]
    assert [row["description_length"] for row in rows] == list(table.description_length)
    assert f"{table.log_odds.iloc[1]:.2f}" in cli(line).out.splitlines()[-1]
    assert len(json.loads(cli(line + " --json --both-corrections").out)["models"]) == 4


def test_draw_and_report_work_from_a_saved_fit(cli):
    pytest.importorskip("matplotlib")
    cli("fit teams.csv --model lognormal --weight km --no-figures --out result")
    assert cli("draw result --out a.png --nodes people.csv --label team --weight km").status == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert cli("report result/fit.wsbm --title", "Two <teams>").status == 0
    assert "Two &lt;teams&gt;" in Path("result/report.html").read_text()

    assert "should end in" in cli("draw result --out a.doc").err
    assert "absent/a.png: No such file" in cli("draw result --out absent/a.png").err
    assert "would overwrite" in cli("report result --out result/fit.wsbm").err


def test_names_cannot_steer_the_terminal(cli):
    Path("odd.csv").write_text("from,to,\x1b[2Jn\na,b,1\nb,c,2\n")
    done = cli("fit odd.csv --no-figures --model poisson")
    assert done.status == 0
    assert "\x1b" not in done.out + done.err
