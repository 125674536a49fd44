"""What fit promises of its arguments and of its result."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
import reference
from graph_tool_features import HAS_EXACT_DEGREE_PRIOR

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

MODELS = [
    "real-exponential",
    "real-normal",
    "discrete-geometric",
    "discrete-poisson",
    "discrete-binomial",
]


@pytest.fixture(scope="module")
def worm():
    return gt.collection.data["celegansneural"]


def fit_counts(g, **options):
    return wsbm.fit(g, ["value"], ["discrete-geometric"], **options)


def labels(state):
    return [level.b.fa.tolist() for level in state.levels]


def test_the_result_is_compact_and_has_the_reference_entropy(worm):
    state = fit_counts(worm, seed=1)
    assert isinstance(state, gt.NestedBlockState)
    counts = [level.get_nonempty_B() for level in state.levels]
    assert counts == sorted(set(counts), reverse=True)
    assert len(counts) > 2
    assert counts[-1] == 1
    assert [sorted(set(b)) for b in labels(state)] == [list(range(count)) for count in counts]
    edges = worm.get_edges([worm.ep.value]).astype(int)
    expected = reference.description_length(
        worm.num_vertices(),
        edges[:, :2].tolist(),
        True,
        labels(state),
        recs=[edges[:, 2].tolist()],
        rec_types=["discrete-geometric"],
    )
    assert state.entropy() == pytest.approx(expected, rel=1e-10)


def test_an_unweighted_fit_is_as_good_as_graph_tools():
    g = gt.collection.data["football"]
    gt.seed_rng(1)
    args = {"deg_corr": HAS_EXACT_DEGREE_PRIOR}
    state = wsbm.fit(g, seed=1, **args)
    stock = gt.NestedBlockState(g, bs=state.get_bs(), state_args=args)
    assert state.entropy() == pytest.approx(stock.entropy())
    assert state.entropy() <= gt.minimize_nested_blockmodel_dl(g, state_args=args).entropy() + 1e-6


def test_a_seed_repeats_a_fit(worm):
    assert labels(fit_counts(worm, seed=0)) == labels(fit_counts(worm, seed=0))
    assert labels(fit_counts(worm, seed=0)) != labels(fit_counts(worm, seed=1))
    gt.seed_rng(5)
    unseeded = fit_counts(worm)
    gt.seed_rng(5)
    assert labels(fit_counts(worm)) == labels(unseeded)
    assert labels(fit_counts(worm, seed=unseeded.fit_info["seed"])) == labels(unseeded)


def test_restarts_and_a_start_never_make_it_worse(worm):
    first = fit_counts(worm, seed=1, effort="quick")
    assert fit_counts(worm, seed=1, effort="quick", restarts=4).entropy() <= first.entropy()
    assert fit_counts(worm, seed=2, bs=first.get_bs()).entropy() < first.entropy()


def test_a_start_with_one_group_grows(worm):
    state = fit_counts(worm, seed=1, bs=[np.zeros(worm.num_vertices(), int)], effort="quick")
    assert state.levels[0].get_nonempty_B() > 8


@pytest.mark.parametrize("deg_corr", [False, True])
def test_a_flat_fit_is_a_flat_state(worm, deg_corr):
    state = fit_counts(worm, nested=False, deg_corr=deg_corr, seed=1)
    assert type(state) is wsbm.WeightedState
    assert state.deg_corr == deg_corr
    assert state.get_B() == state.get_nonempty_B() > 4


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize(("fewest", "most"), [(1, 1), (2, 3), (5, 5), (60, 70), (297, None)])
def test_the_number_of_groups_keeps_to_its_bounds(worm, fewest, most, nested):
    state = fit_counts(worm, B_min=fewest, B_max=most, nested=nested, seed=1, effort="quick")
    base = state.levels[0] if nested else state
    assert fewest <= base.get_nonempty_B() <= (most or fewest)


@pytest.mark.parametrize("constraint", ["clabel", "pclabel"])
@pytest.mark.parametrize("most", [None, 3])
def test_constraints_hold_below_the_closing_level(worm, constraint, most):
    kinds = np.arange(worm.num_vertices()) % 3
    state = fit_counts(worm, seed=1, B_max=most, **{constraint: kinds})
    for index in range(len(state.levels) - 1):
        groups = state.project_partition(index, 0).a
        assert len(set(zip(groups, kinds, strict=True))) == len(set(groups))


def test_a_view_is_fitted_as_its_own_graph(worm):
    view = gt.GraphView(worm, vfilt=np.arange(worm.num_vertices()) % 3 > 0)
    state, alone = fit_counts(view, seed=1), fit_counts(gt.Graph(view, prune=True), seed=1)
    assert state.levels[0].get_N() == view.num_vertices()
    assert alone.copy(bs=labels(state)).entropy() == pytest.approx(state.entropy())


@pytest.mark.filterwarnings("ignore:.*constant")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", ["one node", "one loop", "no edges", "zero weights"])
def test_a_network_with_nothing_to_find_is_one_group(model, shape):
    g = (
        gt.complete_graph(12)
        if shape == "zero weights"
        else gt.Graph(9 if shape == "no edges" else 1)
    )
    if shape == "one loop":
        g.add_edge(0, 0)
    state = wsbm.fit(g, [g.new_ep("double")], [model], seed=1)
    assert labels(state) == [[0] * g.num_vertices()]
    assert np.isfinite(state.entropy())


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"rec_type": ["normal"]}, TypeError, "did you mean 'rec_types'"),
        ({"state_args": {}}, TypeError, "as keywords"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "one"}, TypeError, "seed"),
        ({"effort": "best"}, ValueError, "'thorough'"),
        ({"restarts": 0}, ValueError, "at least 1"),
        ({"threads": 0}, ValueError, "threads"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"nested": "no"}, TypeError, "True or False"),
        ({"B_min": 5, "B_max": 4}, ValueError, "must not exceed"),
        ({"B_min": 1000}, ValueError, "only 297 nodes"),
        ({"B_max": 1, "clabel": np.arange(297) % 2}, ValueError, "at least 2"),
        ({"bs": [[0, 1]]}, ValueError, "297 nodes"),
    ],
)
def test_a_bad_argument_is_named(worm, options, error, words):
    with pytest.raises(error, match=words):
        fit_counts(worm, **options)


def test_progress_shows_on_a_terminal_only(worm, monkeypatch):
    for is_terminal in (False, True):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        fit_counts(worm, seed=1, effort="quick")
        assert ("fitting" in stream.getvalue()) == is_terminal


def test_a_table_of_many_columns_needs_no_guess_once_its_weight_is_named(recwarn):
    rng = np.random.default_rng(0)
    columns = dict(zip(["source", "target"], np.triu_indices(8, 1), strict=True))
    table = pd.DataFrame(columns | {name: rng.random(28) for name in "abcdef"})
    wsbm.fit(table, ["c"], ["exponential"], seed=1)
    assert not recwarn.list
    with pytest.warns(UserWarning, match="no weights were chosen"):
        wsbm.fit(table, seed=1)
