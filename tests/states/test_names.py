"""Values find their nodes by name, and a fit keeps the nodes that it had."""

import gc

import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.states import names
from gt_wsbm.states.access import problem_of
from gt_wsbm.states.view import FitView

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAMES = ["f", "a", "e", "b", "d", "c"]
TEAM = ["x", "x", "x", "y", "y", "y"]


def ring(called=NAMES):
    g = gt.Graph([(v, (v + 1) % 6) for v in range(6)], directed=False)
    g.ep["w"] = g.new_ep("double", vals=[1, 2, 3, 4, 5, 7])
    g.vp["team"] = g.new_vp("string", vals=TEAM)
    if called is not None:
        g.vp["name"] = g.new_vp("string", vals=list(map(str, called)))
    return g


def labels(g, given):
    return FitView(wsbm.WeightedState(g)).annotation(given).fillna("-").tolist()


@pytest.mark.parametrize("called", [NAMES, [50, 10, 40, 20, 30, 0], [(v, "t") for v in range(6)]])
@pytest.mark.parametrize("kind", [pd.Series, dict])
def test_a_series_or_dict_is_matched_by_name(called, kind):
    g = ring(called)
    given = kind(dict(sorted(zip(called, TEAM, strict=True), reverse=True)))
    assert labels(g, given) == TEAM
    assert wsbm.WeightedState(g, b=given).b.a.tolist() == [0, 0, 0, 1, 1, 1]
    assert wsbm.NestedWeightedState(g, bs=[given]).levels[0].b.a.tolist() == [0, 0, 0, 1, 1, 1]
    for keyword in ("clabel", "pclabel"):
        assert problem_of(wsbm.fit(g, **{keyword: given})).clabel.tolist() == [0, 0, 0, 1, 1, 1]


def test_b_may_be_any_column():
    g = ring()
    g.vp["code"] = g.new_vp("int", vals=[-5, -5, 7, 7, 10**9, 10**9])
    g.vp["label_"] = g.new_vp("int", vals=[4, 4, 4, 2, 2, 2])
    assert wsbm.WeightedState(g, b="team").b.a.tolist() == [0, 0, 0, 1, 1, 1]
    assert wsbm.WeightedState(g, b="code").b.a.tolist() == [0, 0, 1, 1, 2, 2]
    assert wsbm.WeightedState(g, b="label_").b.a.tolist() == [4, 4, 4, 2, 2, 2]


def test_a_series_without_names_still_goes_by_position():
    assert labels(ring(), pd.Series(TEAM)) == TEAM
    assert labels(ring(None), pd.Series(TEAM, index=NAMES)) == TEAM
    with pytest.warns(UserWarning, match="by position"):
        assert labels(ring(range(1, 7)), pd.Series(TEAM)) == TEAM
    with pytest.warns(UserWarning, match="by position"):
        assert labels(ring(), pd.Series(TEAM, index=[9, 3, 1, 4, 7, 0])) == TEAM


def test_numbers_as_names_and_as_vertices():
    g = ring([5, 4, 3, 2, 1, 0])
    with pytest.warns(UserWarning, match="taken for the nodes' names"):
        assert labels(g, pd.Series(TEAM)) == TEAM[::-1]
    assert labels(g, pd.Series(TEAM).rename_axis("id")) == TEAM[::-1]
    table = wsbm.groups(wsbm.WeightedState(g, b="team"))
    assert labels(g, table.level_0[::-1]) == [0, 0, 0, 1, 1, 1]
    assert labels(g, {g.vertex(0): "z"}) == labels(ring(), {0: "z"}) == ["z", *"-----"]


def test_gaps_strangers_and_repeats():
    g, whole = ring(), dict(zip(NAMES, TEAM, strict=True))
    assert labels(g, {"a": "x"}) == ["-", "x", *"----"]
    assert labels(g, whole | {"elsewhere": "z"}) == TEAM
    with pytest.warns(UserWarning, match="1 name that no node has, such as 'A'"):
        labels(g, {"A": "x", "b": "y"})
    with pytest.raises(ValueError, match="clabel has no value for 5 nodes, such as 'f'"):
        wsbm.WeightedState(g, clabel={"a": 1})
    with pytest.raises(ValueError, match="by name, but it has 'F'"):
        labels(g, pd.Series(TEAM, index=[name.upper() for name in NAMES]))
    with pytest.raises(ValueError, match="several values for the node 'a'"):
        labels(g, pd.Series(["x", "y"], index=["a", "a"]))
    with pytest.raises(ValueError, match="several nodes are called 'a'"):
        labels(ring("aabcde"), {"a": "x", "b": "y"})


def purge(g):
    g.set_vertex_filter(g.new_vp("bool", vals=np.arange(6) != 1))
    g.purge_vertices()


def replace(vertex):
    def change(g):
        g.remove_vertex(vertex)
        g.vp.name[g.add_vertex()] = "new"

    return change


@pytest.mark.parametrize(
    "change",
    [
        lambda g: g.remove_vertex(1),
        lambda g: g.remove_vertex([0, 3], fast=True),
        lambda g: g.remove_vertex(5),
        lambda g: g.set_vertex_filter(g.new_vp("bool", vals=np.arange(6) != 1)),
        lambda g: g.add_vertex(),
        purge,
        replace(1),
        replace(5),
    ],
)
def test_a_fit_keeps_its_names_when_the_graph_changes(tmp_path, change):
    g = ring()
    state = wsbm.WeightedState(g, b="team", recs=["w"], rec_types=["poisson"])
    groups, predicted = wsbm.groups(state), state.predict_weights([("b", "d"), ("a", "f")])
    change(g)
    pd.testing.assert_frame_equal(wsbm.groups(state), groups)
    pd.testing.assert_frame_equal(state.predict_weights([("b", "d"), ("a", "f")]), predicted)
    teams = FitView(state).annotation("team")
    assert teams.count() >= 4
    assert all(teams.dropna() == pd.Series(TEAM)[teams.notna()])
    state.save(tmp_path / "fit.wsbm")
    loaded = wsbm.load(tmp_path / "fit.wsbm")
    pd.testing.assert_frame_equal(wsbm.groups(loaded), groups)
    assert loaded.entropy() == pytest.approx(state.entropy())


def test_what_a_removal_makes_doubtful_is_not_passed_over(tmp_path):
    g = ring()
    g.ep["note"] = g.new_ep("string", vals=NAMES)
    state = wsbm.WeightedState(g)
    g.remove_vertex(1)
    with pytest.raises(ValueError, match="removed since the fit"):
        FitView(state).node_pairs([(2, 3)])
    with pytest.warns(UserWarning, match="without the edge properties 'note'"):
        state.save(tmp_path / "fit.wsbm")


def test_names_may_be_given_or_changed_after_the_fit():
    g = ring(None)
    state = wsbm.WeightedState(g)
    g.vp["name"] = g.new_vp("string", vals=NAMES)
    assert wsbm.groups(state).node.tolist() == NAMES
    state = wsbm.WeightedState(g)
    g.vp.name[0] = "renamed"
    assert wsbm.groups(state).node[0] == "renamed"


def test_the_record_of_the_names_ends_with_the_state():
    state = wsbm.WeightedState(ring())
    key = id(problem_of(state).vertices)
    assert key in names._records
    del state
    gc.collect()
    assert key not in names._records


def test_pairs_are_indices_in_a_list_and_names_in_a_table():
    g = ring([3, 0, 1697, 11, 1, 2])
    view = FitView(wsbm.WeightedState(g))

    def called(pairs):
        return [view.names[nodes[0]] for nodes in view.node_pairs(pairs)]

    with pytest.warns(UserWarning, match="taken as a vertex index, that of the node '11'"):
        assert called([(3, 0)]) == ["11", "3"]
    assert called([(g.vertex(3), g.vertex(0))]) == ["11", "3"]
    assert called([("3", "0")]) == called(pd.DataFrame({"a": [3], "b": [0]})) == ["3", "0"]
    assert called(pd.DataFrame({"target": [11], "w": [0.5], "source": [1697]})) == ["1697", "11"]
    assert called(pd.DataFrame({"source": [4], "target": [5]})) == ["1", "2"]
    ends = view.node_pairs([("3", "0")])
    table = pd.DataFrame({"source": ends[0], "target": ends[1], **view.pair_names(*ends)})
    assert called(table) == ["3", "0"]
    with pytest.raises(ValueError, match="write '1697'"):
        called([(1697, 11)])


def test_a_graph_that_was_read_is_not_fitted_unweighted_in_silence(tmp_path):
    (tmp_path / "a.csv").write_text("from,to,km\na,b,1\nb,c,2\nc,d,4\n")
    g = wsbm.read_network(tmp_path / "a.csv")
    with pytest.warns(UserWarning, match=r"recs=\['km'\] to use them, or recs=\[\]"):
        assert not wsbm.fit(g).rec_types
    assert not wsbm.fit(g, []).rec_types
    assert not wsbm.fit(ring()).rec_types


@pytest.mark.parametrize("key", [lambda v: 1700 - v, lambda v: (v % 3, v), lambda v: v + 0.5])
@pytest.mark.parametrize("as_table", [False, True])
def test_results_join_back_on_the_users_own_nodes(key, as_table):
    nx = pytest.importorskip("networkx")
    graph = nx.relabel_nodes(nx.barbell_graph(12, 0), key)
    state = wsbm.fit(nx.to_pandas_edgelist(graph) if as_table else graph, [], seed=1)
    nx.set_node_attributes(graph, wsbm.groups(state).set_index("key").level_0.to_dict(), "group")
    groups = [graph.nodes[key(v)]["group"] for v in range(24)]
    assert groups == [groups[0]] * 12 + [1 - groups[0]] * 12
