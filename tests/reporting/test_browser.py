import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest
from plot.sample_states import GROUPS, SHAPES

import gt_wsbm as wsbm

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--enable-logging=stderr",
    "--window-size=1250,1100", *(["--no-sandbox"] if os.geteuid() == 0 else []),
]  # fmt: skip

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")


def browse(state, folder):
    page = wsbm.report(state, folder / "report.html", label="side")
    driver = Path(__file__).with_name("drive.js").read_text()
    page.write_text(f"{page.read_text('utf-8')}<script>{driver}</script>", "utf-8")
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    run = subprocess.run([*command, page.as_uri()], capture_output=True, text=True, timeout=120)
    assert not re.findall(r"CONSOLE.*(?:Uncaught|Content Security).*", run.stderr)
    return json.loads(unquote(re.search("<output>(.*)</output>", run.stdout)[1]))


@pytest.fixture(scope="module")
def state():
    return SHAPES["two covariates"]()


@pytest.fixture(scope="module")
def seen(state, tmp_path_factory):
    return browse(state, tmp_path_factory.mktemp("report"))


def test_hovering_names_a_node_and_lights_its_edges(state, seen):
    g = state.g
    assert seen["hovered"] == {g.vp.name[node]: node.out_degree() for node in g.vertices()}
    assert seen["painted"] and seen["litWhileHovering"] and not seen["litAfterwards"]


def test_a_click_lists_a_groups_members_at_each_level(state, seen):
    nodes = wsbm.groups(state)
    assert len(seen["levels"]) == 2
    for level, shown in enumerate(seen["levels"]):
        expected = nodes.groupby(f"level_{level}")["node"].agg(sorted)
        assert sorted(map(sorted, shown["members"])) == sorted(expected)
        assert shown["rows"] == len(expected)


def test_the_search_finds_a_nodes_group(seen):
    assert seen["searches"]["ZOE"] == {"groups": [GROUPS[5]], "marked": ["Zoë"]}
    assert sorted(seen["searches"]["<b>"]["groups"]) == [0, 2]
    assert seen["searches"]["no such node"] == {"groups": [], "marked": []}


def test_names_make_no_elements_and_nothing_is_fetched(seen):
    assert seen["injected"] == 0 and seen["requests"] == []


@pytest.mark.parametrize("shape", ["no edges", "categorical"])
def test_the_script_copes_with_odd_states(shape, tmp_path):
    state = SHAPES[shape]()
    (bottom, *_) = browse(state, tmp_path)["levels"]
    assert sum(map(len, bottom["members"])) == state.g.num_vertices()
