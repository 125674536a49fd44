import io
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.patches import Wedge
from matplotlib.text import Text
from plot.sample_states import AWKWARD_NAMES, GROUPS, SHAPES, SIZE, nested, network
from scipy import stats

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.plot import cells, style

# Old versions of matplotlib call pyparsing by deprecated names.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore::DeprecationWarning:matplotlib", "ignore::DeprecationWarning:pyparsing"
)


@pytest.fixture
def ax():
    return Figure(dpi=40).add_subplot()


def line(ax, label):
    (found,) = (each for each in ax.lines if label in each.get_label())
    return found.get_xydata().T


def image(ax):
    return ax.images[0].get_array().filled(np.nan)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_state_is_plotted_with_its_text_as_text(shape):
    state, figure = SHAPES[shape](), Figure(dpi=40, figsize=(14, 8))
    axes = iter(figure.subplots(2, 4).flat)
    calls = [
        (wsbm.plot.matrix, {}),
        (wsbm.plot.matrix, {"by_group": True, "label": "side"}),
        (wsbm.plot.matrix, {"by_group": True, "measure": "relative", "rec": None}),
        (wsbm.plot.flows, {"label": "side"}),
        (wsbm.plot.assortativity, {"label": "side"}),
        (wsbm.plot.assortativity, {"label": "side", "by_label": True}),
    ]
    if shape not in ("unweighted", "multiplicities", "no edges", "one node"):
        calls.append((wsbm.plot.weight_fit, {"one_group": True}))
    for (function, arguments), ax in zip(calls, axes, strict=False):
        assert function(state, ax=ax, **arguments) is ax
    # One of the names is a malformed formula, so this fails if it is read as one.
    figure.savefig(io.BytesIO(), format="raw")
    assert not any(text.get_text() == "$x_1$" for text in figure.findobj(Text))


def test_a_new_figure_changes_no_setting():
    before = dict(matplotlib.rcParams)
    ax = wsbm.plot.assortativity(nested())
    pyplot.close(ax.figure)
    assert len(ax.figure.axes) == 3
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("directed", [False, True])
def test_the_matrix_holds_each_weight_under_its_nodes_names(ax, directed):
    g = network(directed)
    wsbm.plot.matrix(nested(g=g), ax=ax)
    names = [name[:23] for name in g.vp.name]
    order = [names.index(t.get_text().replace(r"\$", "$")[:23]) for t in ax.get_yticklabels()]
    expected = gt.adjacency(g, g.ep.flow).toarray().T[np.ix_(order, order)]
    assert np.nan_to_num(image(ax)) == pytest.approx(expected)
    assert list(np.flatnonzero(np.diff(GROUPS[order])) + 1) == [6, 12, 18]
    assert [segment[0, 1] for segment in ax.collections[0].get_segments()] == [6, 12, 18]


@pytest.mark.parametrize("measure", ["mean", "total", "relative"])
def test_the_matrix_by_group_holds_the_pairs_numbers(ax, measure):
    state = SHAPES["directed"]()
    wsbm.plot.matrix(state, by_group=True, measure=measure, ax=ax)
    order = [int(text.get_text()) for text in ax.get_yticklabels()]
    table = wsbm.pairs(state).eval("relative = total / expected_total")
    shown = table.pivot(index="source", columns="target", values=measure).loc[order, order]
    assert image(ax) == pytest.approx(shown.to_numpy().clip(ax.images[0].norm.vmin), nan_ok=True)


def test_a_bipartite_matrix_is_a_rectangle_with_each_edge_once(ax):
    state = SHAPES["bipartite"]()
    wsbm.plot.matrix(state, ax=ax)
    assert image(ax).shape == (12, 12) and (ax.get_ylabel(), ax.get_xlabel()) == ("plant", "bee")
    assert sorted(image(ax)[~np.isnan(image(ax))]) == sorted(state.g.ep.flow)
    assert "Zoë" in [text.get_text() for text in ax.get_xticklabels()]


def test_the_layers_matrices_share_their_order_and_scale(ax):
    state = SHAPES["layered"]()
    day, night = wsbm.plot.matrix(state, ax=ax).child_axes[:2]
    assert (day.get_title(), night.get_title()) == ("day", "night")
    assert day.images[0].norm is night.images[0].norm
    pooled = wsbm.plot.matrix(state, layer="all", ax=Figure().add_subplot())
    assert np.array_equal(np.fmax(image(day), image(night)), image(pooled), equal_nan=True)


def test_the_flows_figure_draws_the_largest_totals_to_scale(ax):
    state = SHAPES["bipartite"]()
    wsbm.plot.flows(state, most=3, ax=ax)
    widths = np.array(
        [each.get_linewidth() for each in ax.patches if hasattr(each, "get_arrowstyle")]
    )
    totals = np.sort(wsbm.pairs(state)["total"])
    assert widths / widths.max() == pytest.approx(totals[1:] / totals.max())
    texts = [text.get_text() for text in ax.texts]
    assert {"0", "1", "2", "3", "plant", "bee"} <= set(texts)
    share = totals[1:].sum() / totals.sum()
    assert f"The 3 largest of 4 flows\nbetween groups, {share:.0%} of their total" in texts


def test_a_ring_shows_the_flow_inside_its_group(ax):
    state = nested()
    wsbm.plot.flows(state, most=1, ax=ax)
    widths = np.sort([each.width for each in ax.patches if isinstance(each, Wedge)])
    totals = np.sort(wsbm.pairs(state).query("source == target")["total"])
    assert widths / widths.max() == pytest.approx(totals / totals.max())


def test_a_group_without_a_majority_goes_by_a_member_and_not_by_a_minority(ax):
    state, label = nested(), np.where(GROUPS == 1, "most", np.arange(SIZE).astype(str))
    wsbm.plot.matrix(state, label=label, ax=ax)
    member = wsbm.group_summary(state)["members"][0][0]
    texts = {text.get_text() for text in ax.get_yticklabels()}
    assert {"most (100%) · 1", f"(mixed) {member} +5 · 0"} <= texts


def test_a_group_has_one_colour_in_all_figures_and_differs_from_its_neighbours(ax):
    state = nested()
    wsbm.plot.assortativity(state, ax=ax)
    order = [int(text.get_text()) for text in ax.get_xticklabels()]
    dots = ax.collections[-1].get_facecolors()
    strip = wsbm.plot.matrix(state, ax=Figure().add_subplot()).child_axes[0]
    assert np.array([bar.get_facecolor() for bar in strip.patches]) == pytest.approx(dots)
    discs = [x for x in wsbm.plot.flows(state, ax=Figure().add_subplot()).patches if x.zorder == 3]
    assert np.array([disc.get_facecolor() for disc in discs]) == pytest.approx(dots)
    assert style.group_colors(np.array(order))[order] == pytest.approx(dots)
    for count in range(2, 45):
        colors = style.group_colors(np.arange(count))
        assert np.linalg.norm(colors - np.roll(colors, 1, axis=0), axis=1).min() > 0.3


def test_ordered_categories_stay_in_order(ax):
    state = SHAPES["rated"]()
    wsbm.plot.weight_fit(state, ax=ax)
    assert [int(text.get_text()) for text in ax.get_xticklabels()] == sorted(set(state.g.ep.stars))
    bar = wsbm.plot.matrix(state, ax=Figure().add_subplot()).child_axes[-1]
    shown = [int(text.get_text()) for text in bar.get_yticklabels()]
    assert shown == sorted(shown) and shown[0] == -2


def test_a_large_matrix_pools_its_nodes_and_says_so(ax, monkeypatch):
    monkeypatch.setattr(cells, "_MOST_CELLS", 8)
    monkeypatch.setattr(cells, "_MOST_SPARSE_CELLS", 8)
    wsbm.plot.matrix(nested(), ax=ax)
    assert image(ax).shape == (8, 8) and ax.get_xlim() == (0, SIZE)
    assert "3 nodes per cell" in ax.get_xlabel()


def test_missing_weights_differ_from_absent_edges(ax):
    state = SHAPES["missing"]()
    wsbm.plot.matrix(state, ax=ax)
    assert ax.images[1].get_array()[..., 3].sum() == 2 * np.isnan(state.g.ep.gappy.a).sum()


def test_assortativity_shows_the_tables_numbers(ax):
    state = nested()
    wsbm.plot.assortativity(state, ax=ax)
    order = [int(text.get_text()) for text in ax.get_xticklabels()]
    assert list(ax.collections[-1].get_offsets()[:, 1]) == list(wsbm.assortativity(state)[order])
    assert list(ax.figure.axes[2].lines[0].get_ydata()) == list(wsbm.modularity(state))


def test_the_fitted_mixture_follows_planted_weights_and_one_group_does_not(ax):
    g, groups = gt.complete_graph(100), np.arange(100) % 2
    inside = np.equal(*groups[g.get_edges().T])
    g.ep["x"] = g.new_ep("double", vals=np.random.default_rng(0).normal(5 + 8 * inside))
    state = wsbm.NestedWeightedState(g, bs=[groups], recs=["x"], rec_types=["normal"])
    wsbm.plot.weight_fit(state, one_group=True, others={"again": state}, ax=ax)
    x, fitted = line(ax, "fit (normal)")
    truth = (stats.norm.pdf(x, 5) + stats.norm.pdf(x, 13)) / 2
    assert fitted == pytest.approx(truth, abs=0.015)
    assert np.abs(line(ax, "one group")[1] - truth).max() > 0.08
    assert list(line(ax, "again")[1]) == list(fitted)
    heights = [bar.get_height() for bar in ax.patches]
    assert sum(heights) * (x[1] - x[0]) == pytest.approx(1)


def test_broad_weights_get_logarithmic_axes_and_a_note_of_their_zeros(ax):
    state = SHAPES["zeros"]()
    wsbm.plot.weight_fit(state, ax=ax)
    share = f"{(state.g.ep.zeros.a == 0).mean():.1%}"
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert f"{share} of the data, {share} of the fit" in ax.get_title("right")


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ("exponential", stats.expon(scale=5).pdf),
        ("normal", stats.norm(5).pdf),
        ("geometric", stats.geom(1 / 6, loc=-1).pmf),
        ("poisson", stats.poisson(5).pmf),
        ("binomial", stats.binom(10, 0.5).pmf),
    ],
)
def test_the_marginals_approach_the_textbook_distribution(ax, model, limit):
    wsbm.plot.marginal(model, sizes=[4, 10, 100], ax=ax)
    errors = [np.abs(y - limit(x)).max() for x, y in (each.get_xydata().T for each in ax.lines)]
    assert errors == sorted(errors, reverse=True) and errors[0] > 0.01 and errors[-1] < 1e-5


def test_the_comparison_ranks_the_models(ax):
    table = pd.DataFrame({"description_length": [130.0, 100, 5100]}, index=["b", "a", "c"])
    wsbm.plot.comparison(table, ax=ax)
    assert [text.get_text() for text in ax.get_yticklabels()] == ["a", "b", "c"]
    assert [bar.get_width() for bar in ax.patches] == [0, 30, 5000]


def test_the_posterior_shows_each_chain_and_the_shares_of_group_counts(ax):
    entropy = np.array([[5.0, 6, 7, 8], [4, 3, 2, 1]])
    groups = np.array([[3, 3, 3, 4], [4, 4, 4, 4]])[..., None]
    wsbm.plot.posterior(SimpleNamespace(entropy=entropy, groups=groups, r_hat=2.0, ess=3.0), ax=ax)
    assert [list(each.get_ydata()) for each in ax.lines] == entropy.tolist()
    assert [bar.get_height() for bar in ax.figure.axes[1].patches] == [3 / 8, 1 / 8, 0, 4 / 8]


@pytest.mark.parametrize(
    ("name", "arguments", "error", "message"),
    [
        ("matrix", {"level": 5}, ValueError, "from 0 to 1"),
        ("matrix", {"ax": AWKWARD_NAMES}, TypeError, "must be a matplotlib Axes"),
        ("matrix", {"measure": "sum"}, ValueError, "mean, total, relative"),
        ("flows", {"most": 0}, ValueError, "most"),
        ("assortativity", {"by_label": True}, ValueError, "give label="),
        ("comparison", {}, TypeError, "wsbm.compare"),
        ("posterior", {}, TypeError, "wsbm.sample"),
    ],
)
def test_a_mistake_is_named_and_opens_no_figure(name, arguments, error, message):
    before = pyplot.get_fignums()
    with pytest.raises(error, match=message):
        getattr(wsbm.plot, name)(nested(), **arguments)
    assert pyplot.get_fignums() == before
