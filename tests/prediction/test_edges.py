"""get_edges_prob and predict_edges."""

import itertools

import numpy as np
import pytest
import reference
from state_cases import KINDS, VIEWS, random_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of


def some_changes(g):
    vertices, edges = g.get_vertices().tolist(), [tuple(edge) for edge in g.get_edges().tolist()]
    missing = [(vertices[0], vertices[-1]), (vertices[2], vertices[2]), edges[0]]
    return [(missing[:1], []), (missing, []), ([], edges[3:5]), (missing[1:], edges[6:7])]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_change_of_the_reference(kind, seed):
    case = random_case(seed, ["lognormal"], VIEWS[seed])
    g, state = case.g, case.state(kind)
    entropy, vertices = state.entropy(), g.get_vertices()

    def length(edges):
        options = {"nested": kind != "flat", "deg_corr": case.args["deg_corr"]}
        numbered = np.searchsorted(vertices, edges)
        return reference.adjacency_length(
            len(vertices), numbered, g.is_directed(), case.bs, **options
        )

    edges = [tuple(edge) for edge in g.get_edges().tolist()]
    for missing, spurious in some_changes(g):
        changed = edges + missing
        for edge in spurious:
            changed.remove(edge)
        expected = length(edges) - length(changed)
        assert state.get_edges_prob(missing, spurious) == pytest.approx(expected, abs=1e-9)
    assert state.entropy() == entropy
    assert g.num_edges() == len(edges)


@pytest.mark.parametrize("kind", ["flat", "nested"])
@pytest.mark.parametrize("directed", [False, True])
def test_it_equals_graph_tools_where_that_is_right(kind, directed):
    """graph-tool 2.98 keeps the old degrees and the old total of edges in its priors."""
    case = random_case(int(directed))
    case.bs.append(np.zeros(2, int))
    case.args["eweight"] = case.g.new_ep("int", vals=1 + np.arange(40) % 2)
    state, args = case.state(kind), {"edges_dl": False}
    assert not case.args["deg_corr"]
    for missing, spurious in some_changes(case.g):
        stock = state.copy(g=case.g.copy()).to_graph_tool()
        expected = stock.get_edges_prob(missing, spurious, args)
        assert state.get_edges_prob(missing, spurious, args) == pytest.approx(expected, abs=1e-9)


def state_of(edges, directed, nested, bins=None, **options):
    """Of 9 nodes. Each edge is (source, target, layer)."""
    g = gt.Graph(9, directed=directed)
    g.ep["layer"] = g.new_ep("int")
    g.add_edge_list(sorted(edges, key=lambda edge: edge[2]), eprops=[g.ep.layer])
    if "layer_model" in options:
        options |= {"ec": "layer", "layer_bins": bins}
    bs = [np.array([0, 0, 0, 2, 2, 3, 3, 5, 5]), np.array([0, 0, 0, 1, 0, 1])]
    if nested:
        return wsbm.NestedWeightedState(g, bs, **options)
    return wsbm.WeightedState(g, bs[0], **options)


EDGE_MODELS = [{"deg_corr": True}, {"deg_corr": False}, {"edge_model": "simple"}]
LAYERINGS = [{}] + [
    {"layer_model": model, "bins": bins}
    for model in ("independent", "shared-degrees", "shared-edges")
    for bins in (None, [[0, 2], [1]])
]


@pytest.mark.parametrize("layering", LAYERINGS, ids=str)
@pytest.mark.parametrize("model", EDGE_MODELS, ids=str)
@pytest.mark.parametrize(("directed", "nested"), [(False, True), (True, True), (False, False)])
def test_each_model_gives_the_change_of_its_entropy(directed, nested, model, layering):
    rng, options = np.random.default_rng(1), model | layering
    ties = itertools.product(range(9), range(9), range(3 if layering else 1))
    ties = [tie for tie in ties if (directed or tie[0] <= tie[1]) and tie != (8, 8, 0)]
    ties = [ties[k] for k in rng.permutation(len(ties))]
    edges, absent = [(8, 8, 0), *ties[:24]], ties[24:34]
    state, width = state_of(edges, directed, nested, **options), 3 if layering else 2

    def gain(changed):
        return state.entropy() - state_of(changed, directed, nested, **options).entropy()

    layer = [tie[2] for tie in absent] if layering else None
    table = state.predict_edges([tie[:2] for tie in absent], layer=layer)
    assert table["log_score"].tolist() == pytest.approx([gain([*edges, tie]) for tie in absent])
    missing, spurious = ([tie[:width] for tie in each] for each in (absent[:6], edges[-9:]))
    assert state.get_edges_prob(missing, spurious) == pytest.approx(gain(edges[:-9] + absent[:6]))
    again = state.get_edges_prob([edges[1][:width]])
    if "edge_model" in model or layering.get("layer_model") == "shared-edges":
        assert again == -np.inf
    else:
        assert again == pytest.approx(gain([*edges, edges[1]]))


def test_an_upper_level_scores_its_own_share():
    state = state_of([(0, 3, 0), (3, 5, 0), (5, 7, 0), (1, 8, 0)], False, True)
    lower, upper = state.levels
    shares = lower.get_edges_prob([(2, 6)], [(0, 3)]), upper.get_edges_prob([(0, 3)], [(0, 2)])
    assert sum(shares) == pytest.approx(state.get_edges_prob([(2, 6)], [(0, 3)]))


def test_the_posterior_averages_the_probabilities():
    state = random_case(1, ["lognormal"]).state("nested")
    with pytest.warns(UserWarning, match="too few samples"):
        posterior = wsbm.sample(state, samples=3, chains=2, sweeps=2, burn_in=1, seed=1)
    pairs = [(0, 5), (2, 7), (3, 3)]
    each = [[state.copy(bs=bs).get_edges_prob([p]) for p in pairs] for bs in posterior.get_bs()]
    scores = posterior.predict_edges(pairs)["log_score"]
    assert np.exp(scores).tolist() == pytest.approx(np.exp(each).mean(axis=0))


def test_edges_that_are_taken_as_given_have_no_scores():
    state = random_case(1, ["lognormal"]).state("nested").copy(weights_only=True)
    with pytest.raises(ValueError, match="takes the edges as given"):
        state.predict_edges([(0, 1)])


@pytest.mark.parametrize("layering", LAYERINGS[1:], ids=str)
def test_edges_that_are_taken_as_given_gain_nothing(layering):
    g = gt.Graph([(0, 1, 0), (1, 2, 1), (0, 2, 2), (0, 1, 2)], eprops=[("layer", "int")])
    g.ep["x"] = g.new_ep("double", vals=[1, 2, 3, 4])
    layers = {"layer_model": layering["layer_model"], "layer_bins": layering["bins"]}
    state = wsbm.WeightedState(
        g, recs=["x"], rec_types=["exponential"], weights_only=True, ec="layer", **layers
    )
    assert state.get_edges_prob([(2, 1, 0)], [(0, 2, 2), (0, 1, 2)]) == 0


@pytest.mark.parametrize("layering", LAYERINGS, ids=str)
def test_weights_count_only_through_the_groups(layering):
    rng = np.random.default_rng(2)
    edges = np.unique(rng.integers([9, 9, 3], size=(40, 3)), axis=0).tolist()
    bare = state_of(edges, True, True, **layering)
    weights = bare.g.new_ep("double", vals=rng.lognormal(size=len(edges)))
    weighted = bare.copy(recs=[weights], rec_types=["lognormal"])
    pairs, layer = rng.integers(9, size=(30, 2)), rng.integers(3, size=30) if layering else None
    first, second = (s.predict_edges(pairs, layer=layer)["log_score"] for s in (bare, weighted))
    assert np.isfinite(first).sum() > 20
    assert second.tolist() == pytest.approx(first.tolist())


def test_scores_follow_the_groups_as_they_move():
    state = state_of([(0, 3, 0), (3, 5, 0), (5, 7, 0), (1, 8, 0)], False, True)
    before = state.get_edges_prob([(0, 5)])
    state.levels[0].move_vertex(0, 2)
    after = state.get_edges_prob([(0, 5)])
    assert after == pytest.approx(state.copy().get_edges_prob([(0, 5)]))
    assert after != pytest.approx(before)


def test_it_ranks_edges_by_the_groups():
    g = wsbm.planted([20, 20], (0.6, 0.03), "exponential", mean=1, seed=1)
    state = wsbm.NestedWeightedState(g, [g.vp.group], recs=["weight"], rec_types=["exponential"])
    inside = next((0, v) for v in range(1, 20) if g.edge(0, v) is None)
    across = next((0, v) for v in range(20, 40) if g.edge(0, v) is None)
    assert state.get_edges_prob([inside]) > state.get_edges_prob([across]) + 1
    scores = {
        g.vp.group[e.source()] == g.vp.group[e.target()]: state.get_edges_prob([], [e])
        for e in g.edges()
    }
    assert scores[False] > scores[True] + 1


@pytest.mark.parametrize(
    ("missing", "spurious", "message"),
    [
        ((0, 1), [], "list of edges"),
        ([(0, 1, 2)], [], "list of edges"),
        ([(0, 3)], [], "no vertex 3"),
        ([("a", "b")], [], "a vertex must be"),
        ([], [(1, 0)], r"spurious\[0\] is no edge"),
        ([], [(0, 1), (0, 1)], r"spurious\[1\] is no edge"),
    ],
)
def test_bad_edges(missing, spurious, message):
    state = wsbm.WeightedState(gt.Graph([(0, 1), (1, 2)]))
    with pytest.raises((TypeError, ValueError), match=message):
        state.get_edges_prob(missing, spurious)


@pytest.mark.parametrize(
    ("channels", "amount", "channel", "message"),
    [
        ([0], -(10**9), 0, "more is taken from a channel"),
        ([7], 0, 0, "no such channel"),
        ([0], 0, 1, "no such channel"),
        ([], 0, 3, "no such channel"),
        ([], 1, 0, "no such channel"),
    ],
)
def test_the_core_refuses_a_bad_change_of_a_channel(channels, amount, channel, message):
    g = gt.Graph([(0, 1, 2), (1, 2, 3)], eprops=[("weight", "int")])
    engine = engine_of(wsbm.WeightedState(g, recs=["weight"], rec_types=["poisson"]))
    weights, table = (
        engine.default_objective.flat(),
        np.array([[1, 0, 2, 0, 0, 1, amount, channel]]),
    )
    with engine.use() as hierarchy, pytest.raises((IndexError, ValueError), match=message):
        hierarchy.edge_costs(weights, 0, np.array(channels, np.int64), table)
