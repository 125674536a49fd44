"""Corrections, layers and predictions, from the flags to the files."""

import html
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm.findings import evidence, inquiry
from gt_wsbm.selection import correction
from gt_wsbm.states.access import record_of

SIZE = 24
QUICK = "--seed 1 --threads 1 --no-figures --out result"


@pytest.fixture
def trade(tmp_path):
    """Two blocs of countries of very different sizes, whose flows fall with the distance."""
    rng = np.random.default_rng(0)
    size, (source, target) = rng.normal(size=SIZE), np.triu_indices(SIZE, 1)
    km, same = rng.uniform(1, 9, len(source)), source % 2 == target % 2
    level = 1.5 * same - 0.8 * np.log(km)
    table = pd.DataFrame({"from": [f"c{v}" for v in source], "to": [f"c{v}" for v in target]})
    table["flow"] = np.exp(size[source] + size[target] + level + rng.normal(0, 0.2, len(km)))
    table["Km"], table["games"] = km, rng.integers(5, 40, len(km))
    table["wins"] = rng.binomial(table.games, np.where(same, 0.8, 0.3))
    table["cases"] = rng.poisson(km * np.where(same, 9, 2))
    table[["from", "to", "flow", "Km"]].to_csv(tmp_path / "trade.csv", index=False)
    table.to_csv(tmp_path / "all.csv", index=False)
    return table, size


def summary():
    return json.loads(Path("result/summary.json").read_text())


def has_the_blocs():
    groups = pd.read_csv("result/groups.csv")
    pairs = set(zip(groups.node.str[1:].astype(int) % 2, groups.level_0, strict=True))
    return len(pairs) == groups.level_0.nunique() == 2


def test_a_regressor_is_no_weight_and_auto_says_what_it_chose(cli, trade):
    done = cli(f"fit trade.csv --regressor log(km) {QUICK}")
    assert (done.status, done.err) == (0, "")
    assert has_the_blocs()
    (weight,) = summary()["weights"]
    assert weight["strength_corrected"]
    assert weight["coefficients"]["log(Km)"]["estimate"] == pytest.approx(-0.8, abs=0.07)
    assert summary()["edge_model"] == "complete"
    for text in ("Corrected for the nodes' strength: the correction saves", "log(Km)", "explain"):
        assert text in done.out
    effects = pd.read_csv("result/effects.csv")
    assert np.corrcoef(effects.effect, trade[1][effects.node.str[1:].astype(int)])[0, 1] > 0.95
    (row,) = pd.read_csv("result/coefficients.csv").to_dict("records")
    expected = weight["coefficients"]["log(Km)"] | {"regressor": "log(Km)", "weight": "flow"}
    assert row == pytest.approx(expected)

    before = summary()
    for line in ("--resume result", "trade.csv --regressor log(km) --resume"):
        assert cli(f"fit {line} {QUICK}").status == 0
        assert summary()["entropy"] == pytest.approx(before["entropy"], abs=2)
        assert summary()["weights"][0]["coefficients"].keys() == {"log(Km)"}
    cli(f"fit trade.csv --weight flow --model lognormal {QUICK}")
    assert sorted(path.name for path in Path("result").glob("*.csv")) == ["groups.csv"]


def test_a_named_model_gets_the_correction_suggested(cli, trade):
    line = f"fit trade.csv --weight flow --model lognormal {QUICK}"
    assert "--strength-correction would shorten" in cli(line).out
    plain = summary()
    assert plain["weights"][0]["strength_explained"] > 0.5
    assert "--strength-correction" not in cli(line + " --strength-correction").out
    assert plain["entropy"] - summary()["entropy"] == pytest.approx(plain["correction_gain"], 0.2)


@pytest.mark.parametrize(
    ("flags", "mean"),
    [
        ("--weight wins --model binomial --trials GAMES", 0.8 * 100),
        ("--weight cases --model poisson --offset log(km)", 9 * 20),
    ],
)
def test_trials_and_offsets_reach_the_fit_and_its_predictions(cli, trade, flags, mean):
    assert cli(f"fit all.csv {flags} {QUICK}").status == 0
    assert has_the_blocs()
    Path("pairs.csv").write_text("from,to,games,km\nc0,c2,100,20\n")
    assert cli("predict result pairs.csv --samples 0").status == 0
    assert pd.read_csv("result/predictions.csv")["mean"][0] == pytest.approx(mean, rel=0.1)


def test_missing_weights_are_predicted_by_name(cli, trade):
    table = trade[0][["from", "to", "flow", "Km"]]
    hidden = table.index % 10 == 3
    table.assign(flow=table.flow.mask(hidden)).to_csv("gaps.csv", index=False)
    model = "--model lognormal --strength-correction --regressor log(km) --missing"
    cli(f"fit gaps.csv {model} {QUICK}")
    done = cli("predict result --samples 4 --seed 1 --threads 1")
    assert (done.status, done.err) == (0, "")
    found = pd.read_csv("result/predictions.csv")
    assert list(found) == ["source", "target", "mean", "median", "lower", "upper"]
    found = found.merge(table, left_on=["source", "target"], right_on=["from", "to"])
    assert len(found) == hidden.sum()
    assert np.log(found["median"] / found.flow).std() < 0.3
    assert found.flow.between(found.lower, found.upper).mean() > 0.75

    Path("pairs.csv").write_text("from,to\nc0,c1\nc0,Atlantis\n")
    assert "that the fit lacks, such as 'Atlantis'" in cli("predict result pairs.csv").err
    assert "would overwrite" in cli("predict result pairs.csv --out pairs.csv").err


def test_pairs_of_two_sides_with_the_same_numbers_are_scored(cli):
    rng = np.random.default_rng(0)
    rows = [(u, f) for u in range(20) for f in range(20) if rng.random() < 0.7 * (u % 2 == f % 2)]
    pd.DataFrame(rows, columns=["user", "film"]).to_csv("seen.csv", index=False)
    cli(f"fit seen.csv --bipartite {QUICK}")
    Path("pairs.csv").write_text("user,film\n0,1\n0,2\n")
    assert "--existence" in cli("predict result pairs.csv").err
    assert cli("predict result pairs.csv --existence --samples 0 --out a.csv").status == 0
    scores = pd.read_csv("a.csv")
    assert scores.target.tolist() == ["film 1", "film 2"]
    assert scores.log_score[1] > scores.log_score[0] + 2


@pytest.fixture
def days(tmp_path):
    """Two teams that meet within on Monday, and between on Tuesday."""
    rng = np.random.default_rng(0)
    rows = [
        (f"c{a}", f"c{b}", rng.poisson(9 if (a % 2 == b % 2) == (day == "Mon") else 2) + 1, day)
        for day in ("Mon", "Tue")
        for a in range(14)
        for b in range(a)
    ]
    table = pd.DataFrame(rows, columns=["from", "to", "calls", "day"])
    table.to_csv(tmp_path / "days.csv", index=False)
    for day, part in table.groupby("day"):
        part.drop(columns="day").to_csv(tmp_path / f"week-{day}.csv", index=False)
    events = table.loc[table.index.repeat(table.calls)]
    events["timestamp"] = np.where(events.day == "Mon", "2024-01-01 10:00", "2024-01-02 11:30")
    events[["from", "to", "timestamp"]].to_csv(tmp_path / "events.csv", index=False)


@pytest.mark.parametrize(
    "network",
    [
        "days.csv --layer day",
        "week-Mon.csv week-Tue.csv",
        "events.csv --time timestamp --every 1d --repeats count",
    ],
)
def test_layers_are_fitted_and_resumed(cli, days, network):
    line = f"fit {network} --model poisson {QUICK}"
    done = cli(line)
    assert (done.status, done.err) == (0, "")
    assert has_the_blocs()
    assert "The layers differ, by" in done.out
    before = summary()
    assert len(before["layers"]["names"]) == 2
    assert cli(line + " --resume").status == 0
    assert summary()["layers"]["names"] == before["layers"]["names"]
    assert summary()["entropy"] == pytest.approx(before["entropy"])


def test_effects_and_predictions_by_layer(cli, days):
    cli(f"fit days.csv --layer day --model poisson --strength-correction {QUICK}")
    effects = pd.read_csv("result/effects.csv")
    expected = wsbm.effects(wsbm.load("result/fit.wsbm"))
    assert effects[["node", "layer"]].values.tolist() == expected[["name", "layer"]].values.tolist()
    Path("pairs.csv").write_text("from,to,day\nc0,c2,Mon\nc0,c2,Tue\n")
    assert cli("predict result pairs.csv --samples 0").status == 0
    assert pd.read_csv("result/predictions.csv")["mean"].tolist() == pytest.approx([10, 3], rel=0.2)
    assert "fitted with layers" in cli(f"fit days.csv --resume {QUICK}").err


def test_observations_remove_the_groups_of_sampling_noise(cli):
    rng = np.random.default_rng(0)
    series = rng.normal(size=(2, 80))[np.arange(30) % 2] + rng.normal(size=(30, 80))
    names = [f"c{v}" for v in range(30)]
    pd.DataFrame(np.corrcoef(series), names, names).to_csv("r.csv")
    assert cli(f"fit r.csv --model normal --observations 80 {QUICK}").status == 0
    assert has_the_blocs()
    assert cli(f"fit --resume {QUICK}").status == 0
    assert has_the_blocs()
    assert summary()["observations"] == 80


def test_fixed_nodes_name_their_groups_and_missing_annotations_are_predicted(cli, trade):
    rows = [
        f"c{v},{['East', 'West'][v] if v < 2 else ''},{'uv'[v % 2] * (v < 20)}" for v in range(24)
    ]
    Path("n.csv").write_text("\n".join(["name,bloc,tongue", *rows]))
    flags = "--weight wins --model binomial --trials games --fixed bloc --annotations tongue"
    done = cli(f"fit all.csv --nodes n.csv {flags} {QUICK}")
    assert "The annotations relate to the groups, by" in done.out
    assert cli(f"fit --resume {QUICK}").status == 0
    groups = pd.read_csv("result/groups.csv", index_col="node").loc[["c0", "c20", "c23"]]
    assert groups.fixed_group.tolist() == ["East", "East", "West"]
    assert groups.predicted_annotation.fillna("").tolist() == ["", "u", "v"]
    assert summary()["fixed_groups"] == dict(zip(groups.fixed_group, groups.level_0, strict=True))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--unweighted --strength-correction", "--strength-correction describes a weight"),
        ("--weight flow --layer-model independent", "--layer-model needs layers"),
        ("--weight flow --remove-common-mode", "--remove-common-mode needs --observations"),
        ("--weight flow --groups 99:", "MIN of --groups is 99"),
        ("--weight flow --fixed party", "--nodes FILE adds annotations"),
    ],
)
def test_mistakes_are_told_in_flags(cli, trade, flags, message):
    done = cli(f"fit trade.csv {flags} {QUICK}")
    assert done.status == 2
    assert message in done.err


def test_compare_takes_the_same_options(cli, trade):
    line = "compare trade.csv --model lognormal --model gamma --regressor log(km) --edge-model auto"
    rows = json.loads(cli(line + " --strength-correction --seed 1 --json").out)["models"]
    assert [(row["groups"], row["edge_model"]) for row in rows] == [(2, "complete")] * 2


@pytest.mark.filterwarnings("default::UserWarning")
def test_a_font_is_checked_first_kept_with_the_fit_and_may_be_missing_later(cli, days, monkeypatch):
    pytest.importorskip("matplotlib")
    line = f"fit days.csv --layer day --model poisson {QUICK} --font"
    assert "--font: the font 'Nonesuch'" in cli(line, "Nonesuch").err
    assert not Path("result").exists()
    cli(line, "serif")
    drawn = []
    monkeypatch.setattr(wsbm.NestedWeightedState, "draw", lambda _, **given: drawn.append(given))
    cli("draw result --layer Tue --relative")
    assert drawn[0].items() >= {"font": "serif", "layer": "Tue", "relative": True}.items()

    state = wsbm.load("result/fit.wsbm")
    state.fit_info["presentation"]["font"] = "Nonesuch"
    state.save("result/fit.wsbm")
    assert "font 'Nonesuch' is not here" in cli("draw result").err
    assert "font" not in drawn[1]


@pytest.fixture
def everything(trade, days):
    rows = [f"c{v},{'EW'[v] if v < 2 else ''},{'uv'[v % 2] * (v < 20)}" for v in range(SIZE)]
    Path("n.csv").write_text("\n".join(["name,bloc,tongue", *rows]))
    rng, names = np.random.default_rng(0), [f"c{v}" for v in range(30)]
    series = rng.normal(size=(2, 80))[np.arange(30) % 2] + rng.normal(size=(30, 80))
    pd.DataFrame(np.corrcoef(series), names, names).to_csv("r.csv")


@pytest.mark.parametrize(
    ("flags", "reading"),
    [
        ("trade.csv --weight flow --model gamma --restarts 3 --groups 6:9 --effort quick", {}),
        ("trade.csv --weight flow --flat --groups :3 --missing --regressor log(km)", {}),
        ("trade.csv --unweighted --no-degree-correction --groups 5", {}),
        ("all.csv --weight wins --model binomial:N=40:conjugate --weight flow --model auto", {}),
        ("all.csv --weight games --model logit-normal:bounds=0,50 --groups 4", {}),
        ("all.csv --weight cases --model poisson --offset km --strength-correction", {}),
        ("all.csv --weight cases --model poisson --offset log(km)", {}),
        ("days.csv --layer day --model poisson --restarts 2", {"layer": "day"}),
        ("r.csv --model normal --observations 80 --remove-common-mode", {}),
        (
            "all.csv --nodes n.csv --weight wins --trials games --fixed bloc --annotations tongue",
            {"nodes": "n.csv"},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_summary_repeats_the_fit(cli, everything, monkeypatch, flags, reading):
    monkeypatch.setattr("secrets.randbelow", lambda limit, seeds=[8, 7]: seeds.pop())
    assert cli(f"fit {flags} --threads 1 --no-figures --out result").status == 0
    facts, first = summary(), wsbm.load("result/fit.wsbm")
    assert facts["seed"] == 7
    assert facts["restarts"] == int((re.findall(r"--restarts (\d)", flags) or [1])[0])

    fresh = wsbm.read_network(flags.split()[0], weight=facts["settings"]["recs"], **reading)
    repeats = [wsbm.fit(g, **facts["settings"]) for g in (first.g, fresh)]
    program, *words = shlex.split(facts["command"])
    assert (program, cli("", *words).status) == ("gt-wsbm", 0)
    assert summary() == facts | {"seconds": summary()["seconds"]}
    for again in [*repeats, wsbm.load("result/fit.wsbm")]:
        assert again.entropy() == pytest.approx(facts["entropy"], abs=1e-8)
        assert wsbm.groups(again).equals(wsbm.groups(first))


def test_the_command_in_the_summary_survives_odd_names(cli, trade):
    Path("trade.csv").rename("-it's.csv")
    cli("fit --model gamma --no-figures -o result --title", "a b", "--", "-it's.csv")
    facts = summary()
    assert cli("", *shlex.split(facts["command"])[1:]).status == 0
    assert (summary()["seed"], summary()["command"]) == (facts["seed"], facts["command"])


def test_a_resumed_run_keeps_the_choices_while_they_hold(cli, trade):
    def record_after(flags):
        assert cli(f"fit {flags} {QUICK}").status == 0
        return record_of(wsbm.load("result/fit.wsbm"))

    line = "trade.csv --regressor log(km) --groups :6"
    first = record_after(line)
    assert first.automatic == ("flow",) and first.choices
    for flags in (f"{line} --resume", "--resume"):
        kept = record_after(flags)
        assert (kept.choices, kept.structure) == (first.choices, first.structure)
        assert (kept.automatic, kept.settings.B_max) == (("flow",), 6)
    changed = record_after("--resume --no-strength-correction")
    assert (changed.choices, changed.automatic) == ((), ("flow",))
    assert record_after("--resume --model gamma").automatic == ()


def test_an_older_unfinished_fit_is_resumed_under_its_own_model(cli, trade):
    g = wsbm.read_network("trade.csv")
    state = wsbm.fit(g, ["flow"], ["lognormal"], deg_corr=False, strength_corr=True, seed=1)
    state.fit_info = {"stopped_early": True, "choices": []}
    state.save("old.wsbm")
    assert cli(f"fit --resume old.wsbm {QUICK}").status == 0
    assert summary()["weights"][0]["strength_corrected"] and not summary()["degree_corrected"]


@pytest.mark.parametrize(("flags", "bounds"), [(":2", {"B_max": 2}), ("12:", {"B_min": 12})])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_advice_on_strength_correction_keeps_the_bounds(cli, flags, bounds):
    pytest.importorskip("matplotlib")
    rng, (source, target) = np.random.default_rng(0), np.triu_indices(36, 1)
    size, same = rng.normal(size=36), source % 6 == target % 6
    flow = rng.lognormal(size[source] + size[target] + 2 * same, 0.2)
    pd.DataFrame({"from": source, "to": target, "flow": flow}).to_csv("six.csv", index=False)
    out = cli(f"fit six.csv --model lognormal --groups {flags} --seed 1 --out result").out
    state = wsbm.load("result/fit.wsbm")
    page = wsbm.report(state, "again.html").read_text()

    def true_gain(**bounds):
        rival = wsbm.fit(state.g, ["flow"], ["lognormal"], strength_corr=True, seed=2, **bounds)
        return wsbm.log_odds(rival, state)

    bounded, free = true_gain(**bounds), true_gain()
    assert free > bounded + 30
    for text in (out, page, Path("result/report.html").read_text()):
        advised = re.search(r"shorten the description by at least ([\d,.]+)", text)[1]
        assert float(advised.replace(",", "")) == pytest.approx(bounded, abs=(free - bounded) / 3)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--no-figures", ["_gain", "layer_evidence", "annotation_evidence"]),
        ("--samples 4", ["_gain", "layer_evidence", "annotation_evidence", "weight_evidence"]),
        ("--no-figures --time-limit 0.000001", []),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_question_takes_one_search_at_most(cli, days, monkeypatch, flags, expected):
    pytest.importorskip("matplotlib")
    asked = []
    for module, name in [
        (correction, "_gain"),
        (inquiry, "layer_evidence"),
        (inquiry, "annotation_evidence"),
        (evidence, "weight_evidence"),
    ]:
        monkeypatch.setattr(module, name, lambda *a, name=name, **k: asked.append(name) or 50.0)
    Path("n.csv").write_text("name,team\n" + "".join(f"c{v},{'uv'[v % 2]}\n" for v in range(14)))
    line = "fit days.csv --layer day --model poisson --nodes n.csv --annotations team --seed 1"
    assert cli(f"{line} {flags}").status == 0
    assert asked == expected


def test_the_page_has_every_finding_of_the_terminal(cli, days):
    pytest.importorskip("matplotlib")
    out = cli("fit days.csv --layer day --seed 1 --out result").out
    page = re.sub("<[^>]*>", "", Path("result/report.html").read_text())
    page = html.unescape(page).replace("’", "").replace("'", "")
    said = re.findall(r"^(?:Model of|.*orrected for|The groups|The layers|2 layers).*", out, re.M)
    assert len(said) >= 6
    assert [line for line in said if line.replace("'", "") not in page] == []


def test_a_resumed_run_keeps_its_search_and_the_names_of_its_data(cli, trade):
    line = "fit trade.csv --regressor log(km) --no-figures --seed 1 --out result"
    cli(f"{line} --effort quick --restarts 2")
    state = wsbm.load("result/fit.wsbm")
    state.fit_info["stopped_early"] = True
    state.save("result/fit.wsbm")
    cli("fit --resume result --no-figures --seed 1")
    assert (summary()["effort"], summary()["restarts"]) == ("quick", 2)
    assert summary()["settings"]["regressors"] == ["log(Km)"]
    cli(f"{line} --resume")
    assert summary()["restarts"] == 1
    assert summary()["weights"][0]["margin"] == state.fit_info["choices"][0]["margin"]
