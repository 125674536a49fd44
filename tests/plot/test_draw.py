import gzip
import inspect
import io
import re
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image
from plot.sample_states import AWKWARD_NAMES, GROUPS, SHAPES, SIZE, nested, network

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.plot.circle import subgraph
from gt_wsbm.plot.circle.pen import Pen

pytestmark = pytest.mark.filterwarnings("error")


def pixels(state, **arguments):
    png = io.BytesIO()
    state.draw(output=png, fmt="png", **{"output_size": (300, 300)} | arguments)
    return np.asarray(Image.open(png).convert("RGB")).astype(int)


@pytest.fixture
def written(monkeypatch):
    """The texts that go on the page."""
    texts, write = [], Pen.write

    def spy(pen, text, *arguments, **options):
        texts.append(text)
        write(pen, text, *arguments, **options)

    monkeypatch.setattr(Pen, "write", spy)
    return texts


@pytest.fixture
def painted(monkeypatch):
    """What graph-tool is asked to paint of the network."""
    seen, cairo_draw = {}, gt.cairo_draw

    def spy(g, pos, cr, vprops, eprops, **options):
        if "eorder" in options:
            seen.update(g=g, vprops=vprops, eprops=eprops, **options)
            seen.setdefault("panels", []).append(dict(seen, pos=pos))
        cairo_draw(g, pos, cr, vprops, eprops, **options)

    spy.__signature__ = inspect.signature(cairo_draw)
    monkeypatch.setattr(gt, "cairo_draw", spy)
    return seen


def network_edges(painted):
    return list(painted["g"].edges())


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_state_is_drawn_inside_the_page(shape):
    image = pixels(SHAPES[shape](), label="side")
    assert (image < 250).any()
    assert (image[[0, -1]] == 255).all() and (image[:, [0, -1]] == 255).all()


@pytest.mark.parametrize(
    ("name", "start"), [("a.pdf", b"%PDF"), ("a.PNG", b"\x89PNG"), ("a.eps", b"%!PS")]
)
def test_the_suffix_names_the_format(tmp_path, name, start):
    nested().draw(output=tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_names_stay_text_and_the_svg_is_vectors(tmp_path, written):
    nested().draw(output=str(tmp_path / "a.svg.gz"), label="side")
    svg = ElementTree.fromstring(gzip.decompress((tmp_path / "a.svg.gz").read_bytes()))
    assert not {node.tag.split("}")[1] for node in svg.iter()} & {"b", "script", "img", "image"}
    assert written[:3] == AWKWARD_NAMES[:3]


def test_nodes_stand_on_a_circle_group_by_group():
    state = nested()
    positions, tree, _ = state.draw(output=io.BytesIO(), fmt="pdf")
    x, y = positions.get_2d_array([0, 1])
    assert np.ptp(np.hypot(x, y)) < 1e-9
    around = GROUPS[np.argsort(np.arctan2(y, x))]
    assert (around != np.roll(around, 1)).sum() == 4
    assert (around % 2 != np.roll(around % 2, 1)).sum() == 2
    assert tree.num_vertices() == SIZE + 4 + 2 + 1


def test_heavier_edges_are_darker_and_on_top(painted):
    state = nested()
    pixels(state)
    edges = sorted(network_edges(painted), key=lambda edge: painted["eorder"][edge])
    weights = [state.g.ep.flow[state.g.edge(int(e.source()), int(e.target()))] for e in edges]
    lightness = [np.dot(painted["eprops"]["color"][e], [0.3, 0.59, 0.11, 0]) for e in edges]
    assert len(weights) == state.g.num_edges() and weights == sorted(weights)
    assert np.diff(lightness).max() < 1e-3 and np.ptp(lightness) > 0.5


def test_property_maps_follow_their_edges_out_of_a_filtered_view(painted):
    state = SHAPES["filtered"]()
    g = state.g
    text = {"vertex_text": g.vertex_index, "vertex_text_position": "centered"}
    pixels(state, edge_pen_width=g.ep.flow, subsample_edges=20, **text)
    indices = painted["vprops"]["text"]
    edges = network_edges(painted)
    assert len(edges) == 20
    for edge in edges:
        original = g.edge(int(indices[edge.source()]), int(indices[edge.target()]))
        assert painted["eprops"]["pen_width"][edge] == g.ep.flow[original]


def test_no_arrowhead_lands_behind_its_source():
    state = nested(g=network(directed=True, seed=2))
    positions, _, _ = state.draw(output=io.BytesIO(), fmt="pdf", vertex_text_color="white")
    image = pixels(
        state, output_size=(600, 600), edge_color="black", edge_marker_size=14,
        vertex_text_color="white", vertex_fill_color="white",
    )  # fmt: skip
    outside = np.hypot(*np.indices((600, 600)) - 300) > np.hypot(*positions[0]) + 4
    assert image[outside].max(axis=1).min() > 30 and image[~outside].max(axis=1).min() == 0


def test_the_colour_bar_is_in_the_original_units(written):
    g = network()
    g.ep.flow.a = np.geomspace(1, 1000, g.num_edges())
    pixels(nested(g=g, models=["lognormal"]), names=False)
    assert written[4:] == ["flow", "1", "10", "100", "1000", "hierarchy"]


def test_each_group_has_its_number_and_a_majoritys_label_with_its_share(written):
    labels = np.array(["W", "X", "Y", "Z"], dtype=object)[GROUPS]
    labels[:4], labels[4:8], labels[11] = "Q", None, "R"
    pixels(nested(), label=labels, rec=None, names=False)
    # Labels are written letter by letter, and then come the numbers and the key.
    letters, numbers = "".join(written[:-5]), written[-5:-1]
    assert sorted(numbers) == ["0", "1", "2", "3"]
    assert sorted(re.findall(r"(.) \(67%\)", letters)) == ["W", "X", "Y"] and "(mixed)" in letters
    assert "Z" not in letters


def test_a_bipartite_network_has_two_columns_with_names_and_titles(written):
    state = SHAPES["bipartite"]()
    x, _ = state.draw(output=io.BytesIO(), fmt="pdf")[0].get_2d_array([0, 1])
    assert len(set(x[GROUPS % 2 == 0])) == len(set(x[GROUPS % 2 == 1])) == 1 and x[0] == -x[1] < 0
    assert {"plant", "bee", "Zoë", "node 23"} <= set(written)
    around = state.draw(output=io.BytesIO(), fmt="pdf", layout="radial")[0].get_2d_array([0, 1])
    assert np.ptp(np.hypot(*around)) < 1e-9


def test_a_node_in_a_group_of_the_other_side_keeps_its_own_column():
    g, groups = SHAPES["bipartite"]().g, GROUPS.copy()
    del g.gp["sides"]
    groups[0] = 1
    x, _ = nested(g=g, bs=[groups]).draw(output=io.BytesIO(), fmt="pdf")[0].get_2d_array([0, 1])
    assert list(x < 0) == list(GROUPS % 2 == 0)


def test_each_layer_has_a_panel_in_the_same_order_and_on_the_same_scale(painted, written):
    state = SHAPES["layered"]()
    png = io.BytesIO()
    state.draw(output=png, fmt="png")
    assert Image.open(png).size == (2400, 1200) and {"day", "night"} <= set(written)
    day, night = painted["panels"]
    assert np.array_equal(*(each["pos"].get_2d_array([0, 1]) for each in (day, night)))
    counts = [list(state.g.ep.time).count(name) for name in ("day", "night")]
    assert [each["g"].num_edges() for each in (day, night)] == counts
    pixels(state, layer="night")
    alone = painted["eprops"]["color"].get_2d_array([0, 1, 2])
    assert np.array_equal(alone, night["eprops"]["color"].get_2d_array([0, 1, 2]))
    pixels(state, layer="all")
    assert painted["g"].num_edges() == sum(counts)


def test_relative_colours_show_what_size_leaves_over(painted):
    g = gt.complete_graph(SIZE)
    sources, targets = g.get_edges().T
    size = np.random.default_rng(0).lognormal(0, 2, SIZE)
    inside = GROUPS[sources] == GROUPS[targets]
    g.ep["flow"] = g.new_ep("double", vals=size[sources] * size[targets] * (1 + 3 * inside))
    pixels(nested(g=g), relative=True)
    for edge in network_edges(painted):
        red, _, blue, _ = painted["eprops"]["color"][edge]
        assert (red > blue) == (GROUPS[int(edge.source())] == GROUPS[int(edge.target())])


def test_the_figure_says_when_edges_are_left_out(written, monkeypatch):
    state = nested()
    pixels(state)
    assert not any("edges" in text for text in written)
    monkeypatch.setattr(subgraph, "MOST_EDGES", 30)
    assert (pixels(state) == pixels(state)).all()
    assert f"30 of {state.g.num_edges()} edges" in written
    pixels(state, subsample_edges=list(state.g.edges())[:7])
    assert f"7 of {state.g.num_edges()} edges" in written


def test_a_crowded_ring_names_only_the_hubs(written):
    g = gt.Graph([(leaf % 2, leaf) for leaf in range(2, 900)], directed=False)
    g.vp["name"] = g.new_vp("string", vals=[f"n{node}" for node in range(900)])
    pixels(wsbm.NestedWeightedState(g, bs=[np.arange(900) % 2]))
    assert {text for text in written if re.fullmatch(r"n\d+", text)} == {"n0", "n1"}


@pytest.mark.parametrize(
    "arguments",
    [
        {"beta": 0.2},
        {"layout": "sfdp", "label": "side"},
        {"rel_order": "degree", "label": "side"},
        {"hide": 1},
        {"hshortcuts": 2},
        {"vertex_shape": "square"},
        {"vprops": {"fill_color": "red"}},
        {"vertex_font_size": 3},
        {"edge_color": "black"},
        {"hedge_pen_width": 4},
        {"hvertex_size": 15},
        {"edge_mid_marker": "arrow", "edge_marker_size": 20},
        {"vcmap": matplotlib.colormaps["viridis"]},
        {"ecmap": "viridis"},
        {"ecmap": (matplotlib.colormaps["viridis"], 0.3)},
        {"ecnorm": Normalize(0, 2)},
        {"bg_color": "black"},
        {"fit_view": 0.5},
        {"fit_view": (0, 0, 150, 150)},
        {"ink_scale": 2},
        {"vsize_scale": 2},
        {"deg_size": False},
        {"nodesfirst": True},
        {"names": False},
        {"font": "serif"},
        {"label_level": 1},
        {"vertex_text_color": "red"},
        {"vertex_font_weight": 1},
    ],
    ids=" ".join,
)
def test_graph_tools_arguments_take_effect(arguments):
    state = nested()
    assert (pixels(state, **arguments) != pixels(state)).any()


def test_a_returned_layout_draws_the_same_again():
    state = nested()
    first, _tree, layout = state.draw(output=io.BytesIO(), fmt="pdf", names=False)
    second, _, _ = state.draw(output=io.BytesIO(), fmt="pdf", names=False, layout=layout)
    assert second.get_2d_array([0, 1]) == pytest.approx(first.get_2d_array([0, 1]), abs=1)


def test_a_notebook_shows_the_drawing(monkeypatch):
    shown = []
    display = SimpleNamespace(display=shown.append, Image=lambda png, width: (png, width))
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    nested().draw(inline=True)
    ((png, width),) = shown
    assert (Image.open(io.BytesIO(png)).size, width) == ((1200, 1200), 600)


def test_the_output_has_the_size_asked_for():
    assert pixels(nested(), output_size=(320, 200)).shape == (200, 320, 3)
    assert pixels(nested(), output_size=(320, 200), adjust_aspect=True).shape == (200, 200, 3)


@pytest.mark.parametrize("backend", ["agg", "cairo"])
def test_matplotlib_shows_what_a_file_does(backend):
    state, figure, png = nested(), Figure(figsize=(3, 3), dpi=100), io.BytesIO()
    ax = figure.add_axes((0, 0, 1, 1))
    artist, _, _ = state.draw(mplfig=ax)
    figure.savefig(png, format="png", backend=backend)
    assert artist in ax.get_children()
    assert np.abs(np.asarray(Image.open(png).convert("RGB")) - pixels(state)).mean() < 1.5


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"vertex_colour": "red"}, TypeError, "did you mean 'vertex_color'"),
        ({"eprops": {"widht": 1}}, TypeError, "eprops has no attribute 'widht'"),
        ({"layout": "radail"}, ValueError, "did you mean 'radial'"),
        ({"rec": "weight"}, ValueError, "no covariate 'weight'.*flow"),
        ({"label": "colour"}, ValueError, "no vertex property 'colour'"),
        ({"label": [1, 2]}, ValueError, "24 nodes"),
        ({"label_level": 2}, ValueError, "from 0 to 1"),
        ({"subsample_edges": -1}, ValueError, "subsample_edges must be"),
        ({"output_size": 600}, ValueError, "output_size must be"),
        ({"font": "DejaVu Snas"}, ValueError, "did you mean 'DejaVu Sans'"),
        ({"font": __file__}, ValueError, "is not a font"),
        ({"layer": 1}, ValueError, "has no layers"),
        ({"relative": True, "rec": None}, ValueError, "there are none"),
        ({"fmt": "jpeg"}, ValueError, "'jpeg'"),
        ({"output": None}, ValueError, "give output="),
    ],
)
def test_a_mistake_is_named_and_leaves_the_old_file(tmp_path, arguments, error, message):
    path = tmp_path / "old.pdf"
    path.write_text("old")
    with pytest.raises(error, match=message):
        nested().draw(**{"output": path} | arguments)
    assert path.read_text() == "old"
