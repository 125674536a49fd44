"""``level="main"`` in every table and figure, against the planted groups."""

import json
import pickle
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.states import main

pytestmark = pytest.mark.filterwarnings("ignore:the chains disagree")

SIZES, DENSITIES = [20, 40, 30], (0.6, 0.02)
KINDS = ["flat", "nested", "directed", "bipartite", "signed", "layered", "complete", "fixed"]
every_kind = pytest.mark.parametrize("kind", KINDS)


def planted(kind):
    """A graph, and the arguments of its fit."""
    if kind == "bipartite":
        densities = np.kron([[0, 1], [1, 0]], [[0.7, 0.03], [0.03, 0.7]])
        g = wsbm.planted([20, 40, 30, 25], densities, seed=1)
        return g, {"clabel": g.new_vp("int", vals=g.vp.group.a // 2)}
    if kind in ("signed", "complete"):
        density, mean = (0.5, (3, -3)) if kind == "signed" else (1.0, (9, 5))
        g = wsbm.planted(SIZES, density, "normal", mean=mean, sigma=0.5, seed=1)
        return g, {"recs": ["weight"], "rec_types": ["normal"]}
    if kind == "layered":
        return wsbm.planted(SIZES, DENSITIES, layers=2, seed=1), {"ec": "layer"}
    g = wsbm.planted(SIZES, DENSITIES, directed=kind == "directed", seed=1)
    return g, {"fixed": {0: "a", 25: "b"}} if kind == "fixed" else {"nested": kind != "flat"}


@cache
def fitted(kind):
    """A fit with more groups than were planted, and the planted ones numbered from the largest."""
    g, arguments = planted(kind)
    sizes = np.bincount(g.vp.group.a)
    counts = {"B_min": len(sizes) + 2, "main_groups": len(sizes)}
    state = wsbm.fit(g, **{"recs": []} | arguments, **counts, seed=1)
    return state, np.argsort(np.argsort(-sizes))[g.vp.group.a]


@cache
def sampled(kind):
    return wsbm.sample(fitted(kind)[0], samples=8, chains=2, sweeps=2, seed=1)


def axes():
    return Figure().add_subplot()


@every_kind
def test_tables(kind):
    state, truth = fitted(kind)
    before, sizes = (state.entropy(), wsbm.groups(state)), np.bincount(truth)
    found = wsbm.main_groups(state)
    assert found.name == "main" and found.tolist() == truth.tolist()
    assert found.index.tolist() == before[1]["node"].tolist()
    assert before[1].columns[-1] == "main" and before[1]["main"].tolist() == truth.tolist()
    assert before[1]["level_0"].nunique() > len(sizes)

    ends = truth[state.g.get_edges()]
    counted = pd.DataFrame(ends if state.g.is_directed() else np.sort(ends)).value_counts()
    pairs = wsbm.pairs(state, level="main").set_index(["source", "target"])
    assert pairs["edges"].to_dict() == counted.to_dict()
    summary = wsbm.group_summary(state, level="main")
    assert summary["size"].tolist() == sizes.tolist()
    assert all(set(found[names]) == {group} for group, names in summary["members"].items())
    assert np.array_equal(wsbm.composition(state, truth, level="main"), np.diag(sizes))
    modularity = wsbm.modularity(state, level="main")["main"]
    assert wsbm.assortativity(state, level="main").mean() == pytest.approx(modularity)
    if not state.g.is_directed():
        assert modularity == pytest.approx(gt.modularity(state.g, state.g.vp.group))
    for other in ("group", state):
        assert wsbm.agreement(state, other, level="main")["overlap"].to_dict() == {"main": 1}
    assert wsbm.agreement(state, "group", level=0).equals(wsbm.agreement(state, "group")[:1])
    assert state.entropy() == before[0] and wsbm.groups(state).equals(before[1])


@every_kind
def test_new_nodes(kind):
    state, truth = fitted(kind)
    g, names = state.g, wsbm.main_groups(state).index
    edges = pd.DataFrame(g.get_edges(list(g.ep.values())), columns=["source", "target", *g.ep])
    edges = edges.astype({name: int for name in edges if name != "weight"})
    edges = edges[(edges["source"] == 70) | (edges["target"] == 70)]
    twin = {end: np.where(edges[end] == 70, "twin", names[edges[end]]) for end in edges.columns[:2]}
    chances = wsbm.assign(state, edges.assign(**twin), level="main")
    assert chances.shape == (1, truth.max() + 1) and chances.loc["twin", truth[70]] > 0.99


def test_layers():
    state, truth = fitted("layered")
    plain = wsbm.WeightedState(state.g, b=truth, recs=[], ec=state.g.ep.layer)
    for read in (
        lambda state, level: wsbm.layer_differences(state, 0, 1, level),
        lambda state, level: wsbm.pairs(state, level, layer=1),
    ):
        pd.testing.assert_frame_equal(read(state, "main"), read(plain, 0))


@every_kind
def test_figures(kind, tmp_path):
    state, truth = fitted(kind)
    count, finest = truth.max() + 1, wsbm.groups(state)["level_0"].nunique()
    for keyword in ("level", "label_level"):
        _, tree, _ = state.draw(tmp_path / "main.svg", label="group", **{keyword: "main"})
        assert tree.num_vertices() == len(truth) + finest + count + 1
    ax = wsbm.plot.matrix(state, level="main", by_group=True, layer="all", ax=axes())
    assert "main group" in ax.get_xlabel()
    ax = wsbm.plot.assortativity(state, level="main", ax=axes())
    assert sorted(int(tick.get_text()) for tick in ax.get_xticklabels()) == list(range(count))
    ax = wsbm.plot.flows(state, level="main", layer="all", ax=axes())
    assert {text.get_text() for text in ax.texts} >= set(map(str, range(count)))
    ax = wsbm.plot.posterior(sampled(kind), level="main", ax=axes())
    assert sum(bar.get_height() for bar in ax.figure.axes[1].patches) == len(truth)


@every_kind
def test_confidence(kind, tmp_path):
    (state, truth), posterior = fitted(kind), sampled(kind)
    confidence = posterior.confidence_in(state, "main")
    assert confidence.mean() > 0.95 and np.all(confidence >= posterior.confidence_in(state) - 1e-12)
    table, agreed = posterior.table("main"), wsbm.groups(posterior.consensus)
    assert np.allclose(table.sum(axis=1), 1)
    assert np.allclose(table.values[np.arange(len(truth)), agreed["main"]], agreed.confidence_main)
    state.save(tmp_path / "fit.wsbm", posterior=posterior)
    loaded = wsbm.load(tmp_path / "fit.wsbm")
    for each in (loaded, loaded.copy(), pickle.loads(pickle.dumps(loaded))):
        groups = wsbm.groups(each)
        assert groups.columns[-2:].tolist() == ["confidence_main", "main"]
        assert np.array_equal(groups["confidence_main"], confidence)
        assert np.array_equal(each.confidence.table()["confidence_main"], confidence)


def test_a_node_between_two_main_groups_is_unsure():
    g = gt.Graph(directed=False)
    g.add_edge_list([(i + k, j + k) for k in (0, 10) for i in range(10) for j in range(i)])
    g.add_edge_list([(20, node) for start in (0, 10) for node in range(start, start + 5)])
    state = wsbm.fit(g, [], nested=False, B_min=2, B_max=2, seed=1)
    confidence = wsbm.sample(state, samples=100, seed=1).confidence_in(state, "main")
    assert confidence[:20].min() > 0.9 and 0.3 < confidence[20] < 0.7


def test_one_main_group(tmp_path):
    state = wsbm.fit(wsbm.planted(SIZES, DENSITIES, seed=1), [], main_groups=1, seed=1)
    boundaries = wsbm.boundaries(state)
    assert boundaries.empty and list(boundaries) == ["first", "second", "kind", "density"]
    assert wsbm.group_summary(state, "main")["size"].tolist() == [90]
    assert state.draw(tmp_path / "one.svg", level="main")[1].num_vertices() == 90 + 3 + 1
    assert wsbm.main_groups(state, groups=2).nunique() == 2
    undivided = wsbm.fit(state.g, [], B_max=1, seed=1)
    assert undivided.draw(tmp_path / "one.svg", level="main")[1].num_vertices() == 90 + 1


def test_scales_and_boundaries():
    state = wsbm.fit(wsbm.planted(SIZES, DENSITIES, seed=1), [], seed=1)
    scales = wsbm.scales(state)
    assert scales.index.name == "groups" and scales.index.tolist() == [1, 2, 3]
    assert scales["explained"].is_monotonic_increasing and scales.loc[3, "choice"] == "chosen"
    apart = wsbm.fit(wsbm.planted(SIZES, (0.6, 0.002), seed=1), [], seed=1)
    assert set(wsbm.boundaries(apart)["kind"]) == {"gap"}
    lines = {line.get_label(): line for line in wsbm.plot.scales(state, ax=axes()).lines}
    assert np.array_equal(lines["share explained"].get_ydata(), scales["explained"])
    assert np.array_equal(lines["stability"].get_ydata(), scales["stability"])
    assert lines["chosen: 3"].get_xdata()[0] == 3


def test_a_wrong_level_is_told_of_main(tmp_path):
    state, posterior = fitted("layered")[0], sampled("layered")
    for read in (
        lambda level: wsbm.pairs(state, level),
        lambda level: wsbm.modularity(state, level),
        lambda level: wsbm.agreement(state, state, level),
        lambda level: wsbm.layer_differences(state, 0, 1, level),
        lambda level: state.draw(tmp_path / "x.svg", level=level),
        lambda level: wsbm.plot.posterior(posterior, level=level),
        lambda level: posterior.confidence_in(state, level),
        posterior.table,
    ):
        for level in ("Main", 9):
            with pytest.raises((TypeError, ValueError), match='"main"'):
                read(level)
    with pytest.raises(TypeError, match="only one"):
        state.draw(tmp_path / "x.svg", level="main", label_level=0)


def rewritten(path, change):
    """The saved fit, with ``change`` applied to its manifest."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(members["fit.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in (members | {"fit.json": json.dumps(manifest)}).items():
            archive.writestr(name, contents)
    return path


def test_main_groups_are_saved_if_known_but_not_searched_for(tmp_path, monkeypatch):
    g, path = wsbm.planted(SIZES, DENSITIES, seed=1), tmp_path / "fit.wsbm"
    state = wsbm.fit(g, [], seed=1)
    known = wsbm.main_groups(state)
    state.save(path)
    with monkeypatch.context() as patch:
        patch.setattr(main, "coarsen", lambda *_: pytest.fail("the main groups were searched for"))
        assert wsbm.main_groups(wsbm.load(path)).equals(known)
        wsbm.fit(g, [], seed=1).save(path)
    assert wsbm.main_groups(wsbm.load(path)).equals(known)


def test_the_consensus_keeps_the_number_asked_for():
    state = wsbm.fit(wsbm.planted(SIZES, DENSITIES, seed=1), [], main_groups=2, seed=1)
    consensus = wsbm.sample(state, samples=4, chains=2, sweeps=2, seed=1).consensus
    assert wsbm.main_groups(consensus).nunique() == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda manifest: manifest.update(main_groups=[]),
        lambda manifest: manifest["main_groups"].pop("parents"),
        lambda manifest: manifest["main_groups"]["finest"].update(shape=[45, 2]),
        lambda manifest: manifest["confidence"]["arrays"].pop("main_probability"),
        lambda manifest: manifest["confidence"]["arrays"]["main_groups"].update(shape=[2, 45]),
    ],
)
def test_damaged_main_groups_are_refused(damage, tmp_path):
    fitted("flat")[0].save(tmp_path / "fit.wsbm", posterior=sampled("flat"))
    with pytest.raises(ValueError, match="damaged"):
        wsbm.load(rewritten(tmp_path / "fit.wsbm", damage))


def test_an_older_fit_has_main_groups_without_their_confidence():
    state = wsbm.load(Path(__file__).parents[1] / "release" / "confidence-format2.wsbm")
    groups = wsbm.groups(state)
    assert groups.columns[-1] == "main" and "confidence" in groups
    assert "confidence_main" not in groups
