"""A browser, and a report with awkward names for it to open."""

import pytest
from plot.sample_states import AWKWARD_NAMES, SIZE, nested, network
from reporting.browser import CHROMIUM, Browser

import gt_wsbm as wsbm

PLACES = ["Łódź", "Tromsø", "Côte d’Ivoire", "Nigeria", "Niger"]
FORMULAS = ["=1+1", "@SUM(A1)", "-2", "a;=b", 'x,"y"', "-2+3", "bell\x07"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if CHROMIUM is None:
        pytest.skip("chromium is not on PATH")
    browser = Browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()


@pytest.fixture
def no_faults(browser):
    yield
    assert browser.faults() == []


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    def write(state, **arguments):
        """The page opens on level 0, unless the state says how many main groups it has."""
        state.fit_info.setdefault("main_groups", wsbm.groups(state)["level_0"].nunique())
        return wsbm.report(state, tmp_path_factory.mktemp("page") / "report.html", **arguments)

    return write


@pytest.fixture(scope="module")
def state():
    g = network(directed=True)
    for node, name in enumerate([*PLACES, *FORMULAS], len(AWKWARD_NAMES)):
        g.vp.name[node] = name
    g.vp["river"] = g.new_vp("string", vals=["Niger Delta", *[""] * (SIZE - 1)])
    return nested(["flow", "count"], ["lognormal", "poisson"], g)


@pytest.fixture(scope="module")
def path(state, write):
    return write(state, label="side", title="<b>&")


@pytest.fixture
def page(browser, path):
    return browser.open(path)
