import networkx as nx
import numpy as np
import pandas as pd
import pytest
from plot.sample_states import AWKWARD_NAMES, GROUPS, SHAPES, nested, network

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("shape", SHAPES)
def test_the_tables_agree_with_each_other(shape):
    state = SHAPES[shape]()
    nodes, modularity = wsbm.groups(state), wsbm.modularity(state)
    assert list(nodes.index) == list(state.g.get_vertices())
    assert list(nodes.columns) == ["node", *(f"level_{level}" for level in modularity.index)]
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
