"""The report leads with the main groups, and all of it follows the reader to another number."""

import dataclasses
import io

import numpy as np
import pandas as pd
import pytest
from plot.sample_states import SHAPES, nested

import gt_wsbm as wsbm
from gt_wsbm.coarsening.queries import Boundary
from gt_wsbm.findings.catalogue import findings
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.states.access import base_of
from gt_wsbm.states.main import coarsening_of

FINEST = np.arange(120) // 10


def choosing(state, *counts):
    """As if the data chose the first number of main groups, and the others were nearly as good."""
    base_of(state)._coarsening = dataclasses.replace(coarsening_of(state), chosen=np.array(counts))
    return state


def camps(*counts):
    """Three camps of four finest groups, which the level above cuts across."""
    g = wsbm.planted([40] * 3, (0.5, 0.02), "poisson", mean=(6, 2), seed=1)
    return choosing(nested(["weight"], ["poisson"], g, [FINEST, np.arange(12) % 2]), *counts)


def lines(state):
    return [each.line() for each in findings(Inquiry(state), "main")]


def table_of(page, name):
    table = pd.read_csv(io.BytesIO(page.download(name)), encoding="utf-8-sig")
    begun = [each for each in page.events if each["method"] == "Browser.downloadWillBegin"]
    return table, begun[-1]["params"]["suggestedFilename"]


def test_the_findings_and_the_notebook_lead_with_the_main_groups():
    state = camps(3, 2)
    first, distinct, other, *_ = lines(state)
    assert first.startswith("The 120 nodes fall into 3 main groups of 40 nodes.")
    assert "12 finer groups" in first and distinct.startswith("The main groups are distinct")
    assert other == "Nearly as good: 2 main groups."
    html = state._repr_html_()
    assert html.index(first) < html.index(other) < html.index(">main<") < html.index(">12<")
    state.fit_info["main_groups"] = 5
    assert "as was asked for" in " ".join(lines(state))
    assert "The data alone would choose 3 main groups." in lines(state)
    assert "12 finest groups describe variation within it" in lines(camps(1))[0]


def test_a_continuum_is_said_first_and_some_gradients_are_named(monkeypatch, tmp_path):
    state, found = camps(3), [Boundary(0, 1, False, 0.8), Boundary(1, 2, False, 0.9)]
    state.fit_info["warnings"] = ["something else"]
    monkeypatch.setattr("gt_wsbm.findings.inquiry.main_boundaries", lambda *_: found)
    assert lines(state)[0].startswith("No gap was found between the groups, so they may be")
    html = wsbm.report(state, tmp_path / "report.html").read_text("utf-8")
    assert html.index("slices of a continuum") < html.index("something else")
    found[0] = Boundary(0, 1, True, 0.0)
    assert lines(state)[1].startswith("Some main groups shade into each other: 1 and 2. ")
    assert "1 of 2 boundaries is a gap" in lines(state)[1]
    assert not any("continuum" in line for line in lines(state))


@pytest.mark.parametrize("is_given", [False, True])
def test_the_sides_of_a_bipartite_network_are_called_so(is_given):
    g = wsbm.planted([20, 40], np.array([[0, 0.5], [0.5, 0]]), seed=1)
    sizes, sides, *_ = lines(wsbm.fit(g, [], pclabel=g.vp.group if is_given else None, seed=1))
    assert "of 20 and 40 nodes" in sizes and "sides of a bipartite network" in sides
    assert ("--bipartite or pclabel" in sides) != is_given
    assert not any("bipartite" in line for line in lines(camps(2)))


def test_main_groups_that_are_level_0_go_by_its_numbers(monkeypatch):
    g = wsbm.planted([20, 40, 30], (0.5, 0.02), "poisson", mean=(6, 2), seed=1)
    state = choosing(nested(["weight"], ["poisson"], g, [np.repeat([0, 1, 2], [20, 40, 30])]), 3)
    found = [Boundary(0, 1, False, 0.8), Boundary(1, 2, True, 0.0)]
    monkeypatch.setattr("gt_wsbm.findings.inquiry.main_boundaries", lambda *_: found)
    assert lines(state)[1].startswith("Some groups of level 0 shade into each other: 1 and 2. ")


@pytest.mark.usefixtures("no_faults")
def test_the_keys_switch_the_whole_page_between_numbers_of_main_groups(browser, tmp_path):
    state = camps(3, 5)
    page = browser.open(wsbm.report(state, tmp_path / "report.html"))
    options = ["main: 3 groups", "alternative: 5 groups", "0: 12 groups", "1: 2 groups"]
    assert page.each("#level option")[:4] == options
    page.search("77")
    page.press("Enter")
    for count in (3, 5):
        state.fit_info["main_groups"] = count
        groups = wsbm.main_groups(state).to_numpy()
        assert page.each(".view")[0].startswith(f"{count} main groups")
        assert page.each("#selection h3")[1] == f"Group {groups[77]} among the {count} main groups"
        assert sorted(page.each("[data-stretch]", "+it.dataset.group")) == list(range(count))
        assert len(page.each("#matrix [data-axis='1'] text")) == count
        assert len(page.each("#node-matrix text")) == 2 * count + 2
        kinds = page.each("[data-boundaries]:not([hidden]) td:nth-child(2)")
        assert sorted(kinds) == sorted(wsbm.boundaries(state)["kind"])
        flows, name = table_of(page, "flows.csv")
        assert name == f"flows-main-{count}.csv"
        totals = flows.sort_values(["source", "target"])["total"]
        assert list(totals) == list(wsbm.pairs(state, "main")["total"])
        nodes, _ = table_of(page, "nodes.csv")
        assert list(nodes["main" if count == 3 else "main_5"]) == list(groups)
        page.run("document.getElementById('level').focus()")
        page.press("ArrowDown")
    page.press("Escape")
    assert page.numbers("group-table", "main") == list(nodes.groupby("level_0")["main"].first())
    page.press("ArrowDown")
    assert len(page.each("[data-stretch]")) == 2


@pytest.mark.usefixtures("no_faults")
@pytest.mark.parametrize(
    ("counts", "options"),
    [
        ((12, 3), ["0: 12 groups (main)", "alternative: 3 groups", "1: 2 groups"]),
        ((1, 12), ["main: 1 group", "0: 12 groups (alternative)", "1: 2 groups"]),
    ],
)
def test_level_0_is_in_the_menu_once(browser, tmp_path, counts, options):
    state = camps(*counts)
    page = browser.open(wsbm.report(state, tmp_path / "report.html"))
    assert page.each("#level option")[:3] == options
    assert len(page.each("#group-table tbody tr")) == counts[0]
    assert list(table_of(page, "nodes.csv")[0]["main"]) == list(wsbm.main_groups(state))


@pytest.mark.usefixtures("no_faults")
@pytest.mark.parametrize("shape", ["bipartite", "layered", "signed"])
def test_the_main_flows_of_other_shapes_are_those_of_the_library(browser, tmp_path, shape):
    state, layer = choosing(SHAPES[shape](), 3), {}
    page = browser.open(wsbm.report(state, tmp_path / "report.html", label="side"))
    if shape == "layered":
        page.choose("layer", 1)
        layer = {"layer": "night"}
    totals = table_of(page, "flows.csv")[0].sort_values(["source", "target"])["total"]
    assert list(totals) == pytest.approx(list(wsbm.pairs(state, "main", **layer)["total"]))


@pytest.mark.usefixtures("no_faults")
def test_the_confidence_follows_the_number_of_main_groups(browser, tmp_path):
    state = camps(3, 5)
    posterior = wsbm.sample(state, samples=4, chains=2, seed=1)
    page = browser.open(wsbm.report(state, tmp_path / "report.html", posterior=posterior))
    for count, key in ((3, "main"), (5, "main-5")):
        page.choose("level", key)
        state.fit_info["main_groups"] = count
        sure = pd.Series(posterior.confidence_in(state, "main"))
        expected = sure.groupby(wsbm.main_groups(state).to_numpy()).mean()
        found = table_of(page, "group-summary.csv")[0]["confidence"]
        assert list(found) == pytest.approx(list(expected), abs=1e-3)
