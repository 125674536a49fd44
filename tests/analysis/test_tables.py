import networkx as nx
import numpy as np
import pandas as pd
import pytest
from plot.sample_states import AWKWARD_NAMES, GROUPS, SHAPES, nested, network
from scipy import stats

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.categories import in_own_order

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("shape", SHAPES)
def test_the_tables_agree_with_each_other(shape):
    state = SHAPES[shape]()
    nodes, modularity = wsbm.groups(state), wsbm.modularity(state)
    assert list(nodes.index) == list(state.g.get_vertices())
    assert list(nodes) == ["node", *(f"level_{level}" for level in modularity.index), "main"]
    assert list(wsbm.group_summary(state, "main")["size"]) == list(np.bincount(nodes["main"]))
    for level in modularity.index:
        sizes = nodes[f"level_{level}"].value_counts().sort_index()
        assert list(wsbm.composition(state, "side", level).sum(axis=1)) == list(sizes)
        assert wsbm.assortativity(state, level).mean() == modularity[level]
        if "multiplicities" not in shape:
            assert wsbm.pairs(state, level)["edges"].sum() == state.g.num_edges()


def test_groups_name_each_node_and_its_groups():
    table = wsbm.groups(nested())
    assert list(table["node"][:6]) == AWKWARD_NAMES
    assert list(table["level_0"]) == list(GROUPS) and list(table["level_1"]) == list(GROUPS % 2)


@pytest.mark.parametrize("shape", ["nested", "multigraph", "filtered"])
def test_modularity_equals_networkx(shape):
    state = SHAPES[shape]()
    other = nx.MultiDiGraph() if state.g.is_directed() else nx.MultiGraph()
    other.add_nodes_from(state.g.get_vertices())
    other.add_edges_from(state.g.get_edges().tolist())
    for level, value in wsbm.modularity(state).items():
        members = wsbm.groups(state).groupby(f"level_{level}").groups.values()
        assert value == pytest.approx(nx.community.modularity(other, map(set, members)))


def test_modularity_counts_multiplicities():
    state = SHAPES["multiplicities"]()
    g = state.g
    copies = g.new_ep("int", vals=1 + np.arange(g.num_edges()) % 3)
    expected = gt.modularity(g, g.new_vp("int", vals=GROUPS), weight=copies)
    assert wsbm.modularity(state)[0] == pytest.approx(expected)


def test_assortativity_of_a_triangle_with_a_tail():
    g = gt.Graph([(0, 1), (1, 2), (0, 2), (2, 3)], directed=False)
    q = wsbm.assortativity(wsbm.NestedWeightedState(g, bs=[[0, 0, 0, 1]]))
    assert list(q) == pytest.approx([2 / 8 * (6 - 49 / 8), 2 / 8 * (0 - 1 / 8)])


def test_composition_counts_blank_values_apart():
    label = pd.Series(np.where(GROUPS == 0, "a", "b"), name="kind", dtype=object)
    label[[0, 1]] = ["", np.nan]
    table = wsbm.composition(nested(), label)
    assert table.columns.name == "kind"
    assert table.to_dict("list") == {
        "b": [0, 5, 6, 6],
        "a": [5, 0, 0, 0],
        "(missing)": [1, 1, 0, 0],
    }


def test_composition_keeps_the_order_of_an_ordered_annotation():
    ages = pd.Categorical(np.where(GROUPS == 0, "young", "old"), ["young", "old"], ordered=True)
    assert list(wsbm.composition(nested(), ages).columns) == ["young", "old"]


def test_groups_can_be_joined_on_the_users_own_nodes():
    other = nx.grid_2d_graph(3, 2)
    table = wsbm.groups(wsbm.NestedWeightedState(wsbm.as_graph(other), bs=[[0, 0, 0, 1, 1, 1]]))
    assert list(table["key"]) == list(other)


@pytest.mark.parametrize("directed", [False, True])
def test_a_groups_traffic_equals_a_sum_over_its_edges(directed):
    g = network(directed)
    table = wsbm.group_summary(nested(g=g))
    edges = g.get_edges([g.ep.flow])
    first, second = GROUPS[edges[:, :2].astype(int)].T
    for group, row in table.iterrows():
        leaves, enters = first == group, second == group
        either = leaves | enters
        roles = (
            {"sent": leaves, "received": enters}
            if directed
            else {"sent": either, "received": either}
        )
        for role, chosen in (roles | {"inside": leaves & enters}).items():
            assert row[f"edges_{role}"] == chosen.sum()
            assert row[f"weight_{role}"] == pytest.approx(edges[chosen, 2].sum())
    assert list(table["size"]) == [6] * 4


def test_only_a_majority_gives_a_label_and_ties_go_by_the_alphabet():
    label = np.array([*"zzzzab", *"zzzaaa", *"ccbbaa", *"zz", *[None] * 4], object)
    table = wsbm.group_summary(nested(), label=label.reshape(4, 6).T.ravel())
    assert list(table["label"]) == ["z", "(mixed)", "(mixed)", "(mixed)"]
    assert list(table["share"]) == pytest.approx([4 / 6, 1 / 2, 1 / 3, 1 / 3])
    assert list(table["make_up"][:3]) == [
        "z (67%), a (17%), b (17%)",
        "a (50%), z (50%)",
        "a (33%), b (33%), c (33%)",
    ]


def test_a_summary_is_labelled_by_the_graphs_own_annotation():
    table = wsbm.group_summary(nested())
    assert table.attrs["label"] == "side" and table["label"][1] == AWKWARD_NAMES[2]


def test_a_member_tied_unlike_its_group_is_not_typical():
    cliques = [(a, b) for a in range(12) for b in range(a) if a // 6 == b // 6]
    g = gt.Graph([*cliques, *((0, b) for b in range(6, 12))], directed=False)
    members = wsbm.group_summary(wsbm.NestedWeightedState(g, bs=[np.arange(12) // 6]))["members"]
    assert sorted(members[0]) == list("12345")


@pytest.mark.parametrize("shape", ["directed", "nested", "bipartite"])
def test_size_predicts_the_product_of_the_margins(shape):
    state = SHAPES[shape]()
    table = wsbm.pairs(state)
    for observed, predicted in [("total", "expected_total"), ("edges", "expected_edges")]:
        cells = np.zeros((4, 4))
        cells[table["source"], table["target"]] = table[observed]
        if shape != "directed":
            cells = (cells + cells.T) * (np.c_[[1, 0, 1, 0]] if shape == "bipartite" else 0.5)
        expected = stats.contingency.margins(cells)[0] * cells.sum(axis=0) / cells.sum()
        if shape != "directed":
            expected += expected.T - np.diag(expected.diagonal())
        assert table[predicted].to_numpy() == pytest.approx(
            expected[table["source"], table["target"]]
        )


def test_signed_weights_that_only_add_two_levels_are_as_predicted():
    g = gt.Graph([(a, b) for a in range(8) for b in range(8)])
    groups, level = np.arange(8) // 2, np.array([-3.0, 0.5, 1, 4])
    sources, targets = groups[g.get_edges()].T
    g.ep["x"] = g.new_ep("double", vals=level[sources] - 2 * level[targets])
    table = wsbm.pairs(nested(["x"], ["normal"], g, [groups]))
    assert table["expected_total"].to_numpy() == pytest.approx(table["total"].to_numpy())


def test_a_layers_tables_are_those_of_its_edges_alone():
    state = SHAPES["layered"]()
    g = state.g
    night = gt.GraphView(g, efilt=lambda edge: g.ep.time[edge] == "night")
    alone = nested(["flow"], ["lognormal"], night)
    for table in (wsbm.pairs, wsbm.group_summary):
        pd.testing.assert_frame_equal(
            *(
                each.drop(columns="members", errors="ignore")
                for each in (table(state, layer="night"), table(alone))
            )
        )
    with pytest.raises(ValueError, match=r"no layer 'noon'.*'day', 'night'"):
        wsbm.pairs(state, layer="noon")


def test_layers_add_up_but_a_density_is_that_of_one_layer():
    state = SHAPES["layered"]()
    whole, day, night = (
        wsbm.pairs(state, layer=layer).set_index(["source", "target"]) for layer in (None, "day", 1)
    )
    both = day[["edges", "density"]].add(night[["edges", "density"]], fill_value=0)
    assert list(whole["edges"]) == list(both["edges"])
    assert list(whole["density"]) == pytest.approx(list(both["density"] / 2))
    pd.testing.assert_frame_equal(wsbm.pairs(state, layer=["day", "night"]), wsbm.pairs(state))


def test_a_label_that_is_a_number_is_written_with_its_annotations_name():
    table = wsbm.group_summary(nested(), label=pd.Series(GROUPS + 1, name="school"))
    assert (table["label"][0], table["make_up"][0]) == ("1", "school 1 (100%)")


def test_a_label_of_another_graph_is_refused():
    other = network()
    with pytest.raises(ValueError, match="own graph"):
        wsbm.composition(nested(), other.vp.side)


@pytest.mark.parametrize("directed", [False, True])
def test_pairs_equal_a_group_by(directed):
    g = network(directed)
    edges = g.get_edges([g.ep.gappy])
    ends = GROUPS[edges[:, :2].astype(int)]
    ends = ends if directed else np.sort(ends)
    expected = pd.Series(edges[:, 2]).groupby(list(ends.T)).agg(["size", "count", "mean", "std"])
    table = wsbm.pairs(nested(["gappy"], [wsbm.Exponential(missing=True)], g))
    assert list(zip(table["source"], table["target"], strict=True)) == list(expected.index)
    found = table[["edges", "observed", "mean", "std"]].to_numpy()
    assert found == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_pairs_of_categories_give_the_mode():
    state = SHAPES["categorical"]()
    table = wsbm.pairs(state)
    assert set(table["mode"][table["source"] == table["target"]]) == {AWKWARD_NAMES[2]}
    assert set(table["mode"][table["source"] != table["target"]]) == {"_weak"}
    assert ((table["lower"] < table["share"]) & (table["share"] <= table["upper"])).all()


@pytest.mark.parametrize("size", [2, 6])
@pytest.mark.parametrize(
    ("model", "draw"),
    [
        ("normal", lambda rng, mean: rng.normal(mean, 3)),
        ("exponential", lambda rng, mean: rng.exponential(mean)),
        ("lognormal", lambda rng, mean: mean * rng.lognormal(-0.32, 0.8, len(mean))),
        ("poisson", lambda rng, mean: rng.poisson(mean)),
    ],
)
def test_intervals_cover_planted_means(model, draw, size):
    rng, groups = np.random.default_rng(size), np.arange(30 * size) // size
    g = gt.complete_graph(len(groups), directed=True)
    means = rng.uniform(0.5, 8, (30, 30))
    g.ep["x"] = g.new_ep("double", vals=draw(rng, means[*groups[g.get_edges().T]]))
    table = wsbm.pairs(nested(["x"], [model], g, [groups]), interval=0.9)
    truth = means[table["source"], table["target"]]
    assert 0.84 < ((table["lower"] <= truth) & (truth <= table["upper"])).mean() < 0.97
    assert (table["density"] == 1).all()


@pytest.mark.parametrize(
    "kinds",
    [
        [-2, 1, 10],
        ["1 star", "2 stars", "10 stars"],
        ["<10", "10-19", "20-99", "100+"],
        ["-2", "-1", "+1"],
        ["Low", "Medium", "High"],
        ["strongly_disagree", "neutral", "agree"],
    ],
)
def test_categories_are_put_in_their_own_order(kinds):
    assert in_own_order(kinds[::-1]) == kinds
    assert in_own_order([*kinds, "route 66"]) is None
