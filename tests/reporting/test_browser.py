import base64
import csv
import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plot.sample_states import AWKWARD_NAMES, GROUPS, SHAPES, nested, network

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.io.export import inert

pytestmark = pytest.mark.usefixtures("no_faults")


def table_of(data):
    return pd.read_csv(io.BytesIO(data), encoding="utf-8-sig")


def flow_ends(page):
    groups = page.each("#flow-table [data-group]", "Number(it.dataset.group)")
    return list(zip(groups[::2], groups[1::2], strict=True))


def node_point(page, node):
    """On the node's dot, which lies between its name and the centre."""
    centre = np.array(page.centre("#circle"))
    turn = page.each(f"[data-node='{node}']", "it.getAttribute('transform')")[0]
    name = np.array(re.match(r"translate\((.*?),(.*?)\)", turn).groups(), float)
    offset = name - page.each("#circle", "it.clientWidth / 2")[0]
    return centre + offset * (1 - 26 / np.hypot(*offset))


@pytest.mark.parametrize("measure", ["total", "mean", "relative"])
@pytest.mark.parametrize(("level", "rec"), [(0, 0), (1, 1)])
def test_the_flows_are_those_of_pairs_ranked_by_the_measure(page, state, level, rec, measure):
    for menu, value in {"level": level, "weight": rec, "measure": measure}.items():
        page.choose(menu, value)
    pairs = wsbm.pairs(state, level, rec=rec).eval("relative = total / expected_total")
    ranked = pairs.sort_values(measure, ascending=False).head(15)
    assert flow_ends(page) == list(zip(ranked["source"], ranked["target"], strict=True))
    for column in ("total", "mean", "relative", "edges"):
        assert page.numbers("flow-table", column) == pytest.approx(list(ranked[column]), rel=6e-3)


def test_a_flow_names_the_node_that_makes_most_of_it(browser, write):
    g = network(directed=True)
    g.ep.flow[g.add_edge(22, 23)] = 1e5
    page = browser.open(write(nested(g=g), label="side"))
    assert page.each("#flow-table .note")[:2] == ["99% of it: node 22", "99% of it: node 23"]
    rows = page.each("#matrix [data-axis='1'] text")
    page.run("document.getElementById('matrix').focus({focusVisible: true})")
    page.press(*["ArrowDown"] * rows.index("2"), *["ArrowRight"] * rows.index("3"))
    assert page.each("#matrix-tooltip > div")[1].endswith("; 99% of it: node 22")


def test_the_diagram_draws_each_flow_to_scale_and_selects_a_group(page, state):
    marks = page.each(
        "#diagram title", "[it.textContent, it.nextSibling.getAttribute('stroke-width')]"
    )
    widths = {tuple(map(int, re.findall(r"\d+", text)[:2])): float(x) for text, x in marks}
    totals = wsbm.pairs(state).set_index(["source", "target"])["total"]
    expected = (totals * max(widths.values()) / totals.max()).clip(lower=0.6)
    assert widths == pytest.approx(expected.to_dict(), abs=0.01)
    page.click("#diagram [data-group='2'] circle")
    assert len(page.each("#diagram .lines title")) == 6 and len(page.each("#members li")) == 6


def test_the_matrix_of_nodes_has_the_edges_of_the_chosen_layer(browser, write):
    state = SHAPES["layered"]()
    page = browser.open(write(state))
    page.choose("layer", 1)
    (source,) = page.each("#node-matrix image", "it.href.baseVal")
    filled = np.asarray(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))))[..., 3] > 0
    order = [int(text) for text in page.each("#node-matrix text")[:4]]
    edges = wsbm.pairs(state, layer="night").pivot(index="source", columns="target", values="edges")
    assert np.array_equal(filled.reshape(4, 6, 4, 6).sum((1, 3)), edges.fillna(0).loc[order, order])


def test_each_cell_of_the_matrix_tells_its_pair(page, state):
    pairs, seen = wsbm.pairs(state).set_index(["source", "target"]), {}
    x, y = page.centre("#matrix > rect")
    width, height = page.each(
        "#matrix > rect", "[it.width.baseVal.value, it.height.baseVal.value]"
    )[0]
    for row, column in np.ndindex(4, 4):
        page.mouse("Moved", x + (column - 1.5) * width / 4, y + (row - 1.5) * height / 4)
        heading, _, _, total, *_ = page.each("#matrix-tooltip > div")
        seen[tuple(map(int, re.findall(r"\d+", heading)))] = float(total.removeprefix("total flow"))
    assert seen == pytest.approx(pairs["total"].to_dict(), rel=6e-3)


@pytest.mark.parametrize(
    "shape",
    [
        "nested",
        "signed",
        "missing",
        "bipartite",
        "layered",
        "unweighted",
        "rated",
        "multiplicities",
    ],
)
def test_the_downloaded_tables_are_those_of_the_library(browser, write, shape):
    state = SHAPES[shape]()
    page, layer = browser.open(write(state, label="side")), {}
    if shape == "layered":
        page.choose("layer", 1)
        layer = {"layer": "night"}
    for name, expected, index in [
        ("flows.csv", wsbm.pairs(state, **layer), ["source", "target"]),
        (
            "group-summary.csv",
            wsbm.group_summary(state, label="side", **layer).reset_index(),
            ["group"],
        ),
    ]:
        found = table_of(page.download(name)).sort_values(index, ignore_index=True)
        shared = [
            column for column in found if column in expected and column not in ("members", "mode")
        ]
        assert len(shared) >= 5 and len(shared) >= len(found.columns) - 2
        pd.testing.assert_frame_equal(found[shared], expected[shared], check_dtype=False)


def test_the_nodes_download_is_whole_and_safe_in_a_spreadsheet(page, state):
    page.search("Niger")
    header, *rows = csv.reader(
        io.StringIO(page.download("nodes.csv").decode("utf-8-sig"), newline="")
    )
    expected = wsbm.groups(state)
    assert header[:4] == list(expected.columns) and header[-2:] == ["side", "river"]
    assert [row[0] for row in rows] == [inert(name) for name in expected["node"]]
    assert [int(row[1]) for row in rows] == list(GROUPS)
    assert {"'=1+1", "'@SUM(A1)", "-2", "a;'=b"} <= {row[0] for row in rows}


@pytest.mark.parametrize("figure", ["hierarchy", "matrix", "diagram", "node-matrix"])
def test_the_current_view_downloads_as_svg_and_png(page, state, figure):
    page.choose("weight", 1)
    svg = ElementTree.fromstring(page.download(f"{figure}.svg"))
    tags = [node.tag.split("}")[1] for node in svg.iter()]
    texts = {node.text for node in svg.iter()}
    assert set(tags) <= {"svg", "g", "path", "rect", "text", "circle", "title", "image"}
    assert {"<b>& · Level 0 · count", "0", "3"} <= texts
    if figure == "hierarchy":
        assert {"count", AWKWARD_NAMES[0], "Łódź"} <= texts
        assert tags.count("path") > state.g.num_edges()
    else:
        assert ("count" if figure == "node-matrix" else "total count") in texts
    image = Image.open(io.BytesIO(page.download(f"{figure}.png")))
    assert image.size == (3 * int(svg.get("width")), 3 * int(svg.get("height")))
    assert (np.ptp(np.asarray(image.convert("RGB")), axis=2) > 60).mean() > 0.01


def test_pointing_at_a_node_gives_its_heaviest_edges_with_their_direction(page, state):
    g, node = state.g, 9
    page.mouse("Moved", *node_point(page, node))
    edges = sorted(g.vertex(node).all_edges(), key=lambda edge: -g.ep.flow[edge])
    expected = [
        f"→ {g.vp.name[edge.target()]}"
        if edge.source() == node
        else f"← {g.vp.name[edge.source()]}"
        for edge in edges
    ]
    assert page.each("#tooltip strong") == ["Nigeria"]
    assert page.each("#tooltip .edge > :first-child") == expected[:5]
    assert page.each("#highlights", "Number(it.dataset.edges)") == [len(edges)]
    page.mouse("Moved", 1, 1)
    assert page.each("#highlights", "Number(it.dataset.edges)") == [0]


def test_a_group_shows_its_members_and_flows_and_stays_selected_across_levels(page, state):
    names = wsbm.groups(state).set_index("node")
    page.click("#group-table [data-group='2']")
    assert sorted(page.each("#members bdi")) == sorted(names.index[names["level_0"] == 2])
    assert len(flow_ends(page)) == 7 and all(2 in ends for ends in flow_ends(page))
    page.choose("level", 1)
    assert sorted(page.each("#members bdi")) == sorted(names.index[names["level_1"] == 0])
    page.choose("level", 0)
    assert page.each("#marks [aria-pressed=true]", "it.dataset.group") == ["2"]


def test_users_text_makes_no_element(page):
    page.click("#group-table [data-group='3']")
    assert AWKWARD_NAMES[3] in page.each("#members bdi") and page.each("b, img") == []


def test_neither_selecting_text_nor_a_row_moves_the_page(page):
    x, y = page.centre("#group-table [data-column=members] bdi:nth-of-type(2)")
    before = page.run("scrollY")
    page.mouse("Pressed", x - 40, y, button="left", clickCount=1)
    page.mouse("Moved", x, y, button="left", buttons=1)
    page.mouse("Released", x, y, button="left", clickCount=1)
    assert page.run("String(getSelection())") and page.each("tr.selected") == []
    page.run("getSelection().empty()")
    page.click((x, y))
    assert page.each("tr.selected", "it.dataset.row") == ["0"] and page.run("scrollY") == before


@pytest.mark.parametrize("away", ["another page", "another section"])
def test_after_back_the_menus_agree_with_the_drawing(page, away, tmp_path):
    page.choose("level", 1)
    page.choose("weight", 1)
    if away == "another page":
        (tmp_path / "other.html").write_text("<p>elsewhere")
        page.go((tmp_path / "other.html").as_uri())
    else:
        page.click("nav [href='#model']")
        page.choose("level", 0)
    page.back()
    level, weight = page.each("#level, #weight", "Number(it.value)")
    assert len(page.each("#marks [data-stretch]")) == [4, 2][level] and weight == 1
    assert page.each("#legend text")[0] == "count"
    assert level == (away == "another page")


def test_on_a_phone_a_tap_names_a_node_and_nothing_lies_off_the_screen(browser, path):
    page = browser.open(path, 390, 750, phone=True)
    page.tap(node_point(page, 7))
    assert (
        page.each("#tooltip:not([hidden]) strong") == page.each("#selection h3")[:1] == ["Tromsø"]
    )
    boxes = page.each(
        "#tooltip, #circle, svg:not(svg svg), .listing td, #toolbar select",
        "[it.getBoundingClientRect().left, it.getBoundingClientRect().right]",
    )
    assert np.min(boxes) >= 0 and np.max(boxes) <= 390 == page.run(
        "document.documentElement.scrollWidth"
    )
    assert not any(page.each(".scroll, .listing td", "it.scrollWidth > it.clientWidth + 1"))
    x, y = page.centre("#circle")
    page.touch("Start", (x - 20, y), (x + 20, y))
    page.touch("Move", (x - 60, y), (x + 60, y))
    page.touch("End")
    assert page.each("#circle.zoomed") != []


def test_the_circle_fits_the_window_and_zooms(browser, path):
    page = browser.open(path, 1300, 600)
    assert page.each("#circle", "it.clientHeight")[0] <= 600

    def spread():
        return page.each("#marks [data-stretch]", "it.getBBox().width")[0]

    before = spread()
    page.click("[data-zoom='+']")
    assert spread() > 1.4 * before
    page.click("[data-zoom='0']")
    assert spread() == pytest.approx(before, abs=0.2)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_print_has_every_group_and_the_legend_beside_its_figure(browser, write):
    g = gt.Graph([(node, (node + 1) % 80) for node in range(80)], directed=False)
    g.vp["name"] = g.new_vp("string", vals=[f"n{node}x" for node in range(80)])
    page = browser.open(write(wsbm.NestedWeightedState(g, bs=[np.arange(80) // 2])))
    assert len(page.each("#group-table tbody tr")) < 40
    command = ["pdftotext", "-layout", "-", "-"]
    text = subprocess.run(command, input=page.pdf(), capture_output=True).stdout.decode()
    listed = re.findall(r"^\W*(\d+) +n\d+x, n\d+x +2 +3 ", text, re.MULTILINE)
    assert list(map(int, listed)) == list(range(40))
    pages = [each for each in text.split("\f") if "Typical members" in each]
    assert all("Nodes" in each for each in pages)
    page.call(
        "Emulation.setDeviceMetricsOverride",
        width=700,
        height=900,
        deviceScaleFactor=1,
        mobile=False,
    )
    page.call("Emulation.setEmulatedMedia", media="print")
    figure, legend = page.each("#circle, #legend", "it.getBoundingClientRect().toJSON()")
    page.call("Emulation.setEmulatedMedia", media="")
    assert figure["right"] <= legend["left"] and legend["bottom"] < figure["bottom"]


@pytest.mark.filterwarnings("ignore:.*chains")
def test_confidence_is_that_of_the_level_shown(browser, write):
    state = nested((), ())
    posterior = wsbm.sample(state, samples=20, chains=2, seed=1)
    page = browser.open(write(state, posterior=posterior))
    page.choose("nodeColors", "confidence")
    assert "below 50%" in page.each("#legend text")
    for level in (0, 1):
        page.choose("level", level)
        shares = 100 * posterior.confidence_in(state, level)
        assert page.numbers("doubt-table", "confidence") == pytest.approx(
            np.sort(shares)[:12], abs=0.51
        )
        means = pd.Series(shares).groupby(wsbm.groups(state)[f"level_{level}"]).mean()
        assert page.numbers("group-table", "confidence") == pytest.approx(list(means), abs=0.51)
    page.click("#group-table [data-key=confidence]")
    assert page.numbers("group-table", "confidence") == pytest.approx(sorted(means), abs=0.51)


def test_a_bipartite_network_has_a_rectangular_matrix_and_two_sides(browser, write):
    page = browser.open(write(SHAPES["bipartite"]()))
    rows, columns = (page.each(f"#matrix [data-axis='{axis}'] text") for axis in (0, 1))
    assert sorted(rows[::2]) == ["0", "2"] and sorted(columns) == ["1", "3"]
    assert {"plant", "bee", "Zoë"} <= set(page.each("#marks text"))


@pytest.mark.parametrize(
    "shape", ["no edges", "one node", "one group", "categorical", "multigraph"]
)
def test_the_script_copes_with_odd_states(browser, write, shape):
    state = SHAPES[shape]()
    page = browser.open(write(state, label="side"))
    page.click("#group-table [data-group='0']")
    assert len(page.each("#members li")) == (wsbm.groups(state)["level_0"] == 0).sum()
    assert len(table_of(page.download("flows.csv"))) == len(wsbm.pairs(state))
