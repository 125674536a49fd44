import base64
import json
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from plot.sample_states import AWKWARD_NAMES, SHAPES, nested, network

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.reporting import gallery, payload
from gt_wsbm.states.access import base_of

pytestmark = pytest.mark.filterwarnings("error")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts, self.data = [], [], [], None
        self._attributes = {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._attributes = dict(attributes)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        if self._attributes.pop("type", None) == "application/json":
            self.data = json.loads(data)
        elif self.tags and self.tags[-1] not in ("script", "style"):
            self.texts.append(data)


def read(state, folder, **arguments):
    """With level 0 as the main groups."""
    state.fit_info["main_groups"] = wsbm.groups(state)["level_0"].nunique()
    return Page(wsbm.report(state, folder / "report.html", **arguments).read_text("utf-8"))


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_state_has_a_report_and_a_summary(shape, tmp_path):
    state = SHAPES[shape]()
    page = read(state, tmp_path, label="side")
    length = f"{state.entropy() + 0.0:,.1f} nats".replace("-", "−")
    assert page.data["names"] == list(wsbm.groups(state)["node"])
    assert length in page.texts
    assert f"Description length: {length}" in Page(state._repr_html_()).texts


def test_the_page_is_self_contained_and_users_text_stays_text(tmp_path):
    g, text = network(), AWKWARD_NAMES[3]
    g.ep[text] = g.ep.flow.copy()
    g.gp["reading"] = g.new_gp("string", val=f"read {text}\nassumed nothing")
    state = nested([text], ["exponential"], g)
    rivals = pd.DataFrame({"description_length": [1.0, 2.0]}, index=AWKWARD_NAMES[:2])
    page = read(state, tmp_path, title=text, label="side", comparison=rivals)
    assert {text, f"read {text}", "assumed nothing", *AWKWARD_NAMES[:2]} <= set(page.texts)
    assert page.data["names"][:6] == AWKWARD_NAMES
    assert (page.tags.count("script"), page.tags.count("img"), page.tags.count("b")) == (2, 0, 0)
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert "img" not in Page(state._repr_html_()).tags


def test_an_automatic_choice_shows_its_rivals(tmp_path):
    state = wsbm.fit(network(), ["flow"], seed=1)
    (choice,) = state.fit_info["choices"]
    texts = read(state, tmp_path).texts
    assert len(choice["candidates"]) > 2 and set(choice["candidates"]) <= set(texts)


def findings(state, folder, **arguments):
    text = "".join(read(state, folder, **arguments).texts)
    return text[text.rindex("Findings") : text.index("Colour edges by")]


@pytest.mark.parametrize(
    ("margin", "verdict"), [(0.2, "is a tie"), (6.0, "is narrow"), (2000.0, "is clear")]
)
def test_the_findings_say_how_sure_a_choice_is_and_give_each_warning(tmp_path, margin, verdict):
    state = nested()
    lengths = {"exponential": 10.0, "gamma": 10.0 + margin}
    choice = {"covariate": "flow", "model": "exponential", "margin": margin, "candidates": lengths}
    state.fit_info = {"choices": [choice], "warnings": ["one <b>", "two"], "stopped_early": True}
    text = findings(state, tmp_path)
    assert f"model for flow {verdict}" in text and f"{margin:,.1f} nats" in text
    assert all(re.search(f"Warning: +{start}", text) for start in ("one <b>", "two", "The search"))
    assert "24 nodes fall into 4 groups" in text


def test_the_findings_say_whether_the_weights_matter(tmp_path):
    state, g = nested(), network()
    text = findings(state, tmp_path)
    assert "The weights matter" in text and f"{wsbm.weight_evidence(state):.1f} nats" in text
    np.random.default_rng(0).shuffle(g.ep.flow.a)
    assert "The weights do not tell these groups apart" in findings(nested(g=g), tmp_path)


def test_the_findings_suggest_the_correction_and_then_name_it(tmp_path):
    g, rng = gt.complete_graph(40), np.random.default_rng(0)
    size = np.sort(rng.normal(0, 1.5, 40))
    g.ep["flow"] = g.new_ep("double", vals=rng.lognormal(size[g.get_edges()].sum(axis=1), 0.3))
    g.ep["far"] = g.new_ep("double", vals=rng.random(g.num_edges()))
    by_size = [np.arange(40) // 10]
    text = findings(nested(models=["lognormal"], g=g, bs=by_size), tmp_path)
    assert "classes of size" in text and "Strength correction would fit better" in text
    state = nested(models=["lognormal"], g=g, bs=by_size, strength_corr=True, regressors=["far"])
    text = findings(state, tmp_path)
    assert "each node’s strength, far (flow)" in text and "would fit better" not in text
    assert "Regressors of flow" in read(state, tmp_path).texts


def test_a_coefficient_that_the_data_cannot_tell_is_a_dash(tmp_path, monkeypatch):
    table = pd.DataFrame([[np.nan, np.nan], [-0.25, 0.5]], ["embargo", "far"])
    monkeypatch.setattr("gt_wsbm.reporting.sections.coefficients", lambda state, rec: table)
    texts = read(SHAPES["corrected"](), tmp_path).texts
    start = texts.index("embargo")
    assert texts[start : start + 6] == ["embargo", "–", "–", "far", "−0.25", "0.5"]


def test_the_findings_say_whether_the_layers_differ(tmp_path):
    for means, verdict in [((2, 8), "The layers differ"), ((8, 2), "The layers are alike")]:
        changes = [{"mean": (8, 2)}, {"mean": means}]
        g = wsbm.planted([15, 15], 0.5, "poisson", layers=changes, seed=1)
        state = nested(["weight"], ["poisson"], g, [np.arange(30) // 15], ec="layer")
        assert verdict in findings(state, tmp_path)


def test_the_page_says_what_was_known_beforehand(tmp_path):
    state = nested(fixed=["a", "b", *[None] * 22], annotations="side")
    text = findings(state, tmp_path)
    assert "The groups of 2 nodes were given" in text and "no independent test" in text
    assert read(state, tmp_path).data["levels"][0]["fixed"] == ["a", "b", "", ""]
    assert list(wsbm.group_summary(state)["fixed"][:2]) == ["a", "b"]


def test_the_largest_flow_goes_by_the_nodes_that_make_it(tmp_path):
    g = network(directed=True)
    g.ep.flow[g.add_edge(22, 23)] = 1e4
    text = findings(nested(g=g), tmp_path)
    assert "from group 2 (node 22 and 5 more) to group 3 (node 23 and 5 more)" in text
    assert "One edge is 99% of it: node 22 to node 23." in text


def test_the_chart_of_a_distribution_has_the_datas_shares(tmp_path):
    state = SHAPES["rated"]()
    html = wsbm.report(state, tmp_path / "report.html").read_text("utf-8")
    chart = html[html.index('aria-label="Distribution of stars"') :]
    bars = np.array(re.findall(r",([\d.]+)V([\d.]+)", chart[: chart.index("</path>")]), float)
    heights, counts = bars[:, 0] - bars[:, 1], np.unique(state.g.ep.stars.a, return_counts=True)[1]
    assert heights / heights.sum() == pytest.approx(counts / counts.sum(), abs=1e-3)


def test_a_page_that_cannot_hold_all_keeps_the_largest_flows_and_edges(tmp_path, monkeypatch):
    monkeypatch.setattr(payload, "_PAGE", 0)
    monkeypatch.setattr(payload, "_LEAST", 1100)
    state = nested(g=network(directed=True), bs=[np.arange(24)])
    data, g = read(state, tmp_path).data, state.g

    def unpacked(array):
        return np.frombuffer(base64.b64decode(array["bytes"]), array["packed"])

    flows = data["levels"][0]["flows"][0]
    kept, totals = (
        np.sort(unpacked(flows["weights"][0]["total"])),
        np.sort(wsbm.pairs(state)["total"]),
    )
    assert 0 < len(kept) < flows["pairs"] == len(totals) and list(kept) == list(
        totals[-len(kept) :]
    )
    weights, count = set(unpacked(data["weights"][0]["values"])), data["edges"]["heaviest"]
    assert len(weights) < g.num_edges() and not data["edges"]["complete"]
    for node in g.vertices():
        assert set(sorted(g.ep.flow[edge] for edge in node.all_edges())[-count:]) <= weights


def test_the_page_of_a_large_network_stays_under_8_mb(tmp_path):
    rng, groups = np.random.default_rng(0), np.arange(50_000) % 1000
    g = gt.Graph(len(groups))
    g.add_edge_list(rng.integers(len(groups), size=(200_000, 2)))
    g.ep["flow"] = g.new_ep("double", vals=rng.exponential(size=g.num_edges()))
    for name in ("name", "address"):
        g.vp[name] = g.new_vp("string", vals=[f"{name} {node:040}" for node in range(len(groups))])
    state, counts = nested(g=g, bs=[groups, np.arange(1000) // 25]), np.array([20, 30, 40, 1000])
    # Each of three numbers of main groups has a ring of its own.
    parents = np.arange(1000) % counts[:, None]
    base_of(state)._coarsening = Coarsening(groups, parents, counts / 1000, counts[:3])
    path = wsbm.report(state, tmp_path / "report.html")
    assert path.stat().st_size < 8e6 and "too long to be included: address" in path.read_text(
        "utf-8"
    )


def test_a_finding_that_fails_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr("gt_wsbm.findings.evidence.weight_evidence", lambda state: 1 / 0)
    with pytest.warns(UserWarning, match="whether the weights matter: division by zero"):
        text = findings(nested(), tmp_path)
    assert "could not be found out" in text and "fall into 4 groups" in text


def test_a_figure_that_fails_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(gallery, "weight_distribution", lambda *arguments, **options: 1 / 0)
    with pytest.warns(UserWarning, match="Distribution of flow.*division by zero"):
        page = read(nested(), tmp_path)
    assert {"Assortativity.", "Scales."} <= set(page.texts) and page.tags.count("figure") == 2
    assert any("could not be drawn" in text for text in page.texts)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"label": "colour"}, ValueError, "no vertex property 'colour'"),
        ({"comparison": [1]}, TypeError, "wsbm.compare"),
        ({"posterior": [1]}, ValueError, "wsbm.sample"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_old_report(tmp_path, arguments, error, message):
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(error, match=message):
        read(nested(), tmp_path, **arguments)
    assert (tmp_path / "report.html").read_text() == "old"
