import json
from html.parser import HTMLParser

import pandas as pd
import pytest
from plot.sample_states import AWKWARD_NAMES, SHAPES, nested, network

import gt_wsbm as wsbm
from gt_wsbm.reporting import page as page_module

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
    return Page(wsbm.report(state, folder / "report.html", **arguments).read_text("utf-8"))


@pytest.fixture
def no_gallery(monkeypatch):
    monkeypatch.setattr(page_module, "gallery", lambda *arguments: "")


@pytest.mark.usefixtures("no_gallery")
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
    assert (page.tags.count("script"), page.tags.count("img"), page.tags.count("b")) == (2, 5, 0)
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert "img" not in Page(state._repr_html_()).tags


@pytest.mark.usefixtures("no_gallery")
def test_an_automatic_choice_shows_its_rivals(tmp_path):
    state = wsbm.fit(network(), ["flow"], seed=1)
    (choice,) = state.fit_info["choices"]
    texts = read(state, tmp_path).texts
    assert len(choice["candidates"]) > 2 and set(choice["candidates"]) <= set(texts)


@pytest.mark.filterwarnings("ignore:the chains disagree")
def test_a_posterior_adds_its_chains_and_each_nodes_confidence(tmp_path):
    state = nested((), ())
    posterior = wsbm.sample(state, samples=10, chains=2, seed=1)
    page = read(state, tmp_path, posterior=posterior)
    assert page.data["confidence"] == pytest.approx(posterior.confidence_in(state), abs=0.006)
    assert "Posterior sample." in page.texts


def test_a_figure_that_fails_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(wsbm.plot, "weight_fit", lambda *arguments, **options: 1 / 0)
    with pytest.warns(UserWarning, match="Distribution of flow.*division by zero"):
        page = read(nested(), tmp_path)
    assert page.tags.count("img") == 3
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
