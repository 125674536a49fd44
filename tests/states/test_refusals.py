"""Bad arguments, and graph-tool's options that we lack, raise an error that names them."""

import numpy as np
import pytest
from state_cases import KINDS, levels_of, random_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

REFUSED = (TypeError, ValueError)
pytestmark = pytest.mark.parametrize("kind", KINDS)


@pytest.mark.parametrize(
    ("b", "message"),
    [
        ([0] * 11, "each of the 12 nodes"),
        ([[0] * 12], "each of the 12 nodes"),
        ([0] * 11 + [-1], "first is -1 at position 11"),
        ([0.5] * 12, "12 invalid labels"),
        ([np.nan] * 12, "12 invalid labels"),
        ([10**12] * 12, "12 invalid labels"),
        (["a"] * 12, "integer labels"),
    ],
)
def test_invalid_partitions(kind, b, message):
    case = random_case(0)
    with pytest.raises(REFUSED, match=message):
        KINDS[kind](case.g, [b], {})
    state = case.state(kind)
    entropy = state.entropy()
    with pytest.raises(REFUSED, match=message):
        state.set_state(b if kind == "flat" else [b])
    assert state.entropy() == entropy


@pytest.mark.parametrize("upper", [[0, 0], [0, -1, 0], [0, 0.5, 1], [[0, 0, 0]], "abc"])
def test_invalid_upper_levels(kind, upper):
    if kind == "flat":
        pytest.skip("a flat state has no upper level")
    with pytest.raises(REFUSED, match=r"bs\[1\]"):
        KINDS[kind](random_case(0).g, [np.arange(12) % 3, upper], {})


def test_partitions_that_break_a_constraint(kind):
    g, labels = random_case(0).g, np.arange(12) % 2
    with pytest.raises(ValueError, match="different clabel"):
        KINDS[kind](g, [np.arange(12) % 3], {"clabel": labels})
    if kind != "flat":
        with pytest.raises(ValueError, match=r"bs\[1\] joins groups"):
            KINDS[kind](g, [np.arange(12) % 4, [0, 0, 1, 1], [0, 0]], {"pclabel": labels})


@pytest.mark.parametrize(
    ("keyword", "value", "message"),
    [
        ("rec_type", ["normal"], "did you mean 'rec_types'"),
        ("vweight", 1, "'vweight' is not supported"),
        ("bfield", 1, "'bfield' is not supported"),
        ("overlap", True, "'overlap' is not supported"),
        ("deg_corr", "yes", "deg_corr must be True or False"),
        ("clabel", [0, 1], "clabel must have one entry"),
        ("eweight", "weight", "no edge property 'weight'"),
        ("weights_only", True, "give recs"),
        ("entropy_args", {"dense": True}, "dense=True is not supported"),
    ],
)
def test_constructor_keywords(kind, keyword, value, message):
    with pytest.raises(REFUSED, match=message):
        KINDS[kind](random_case(0).g, None, {keyword: value})


@pytest.mark.parametrize("value", [-1, 0.5, np.nan])
def test_eweight_must_count(kind, value):
    g = random_case(0).g
    with pytest.raises(ValueError, match="40 of its values are no counts"):
        KINDS[kind](g, None, {"eweight": g.new_ep("double", val=value)})


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("entropy", {"adjacancy": False}, "did you mean 'adjacency'"),
        ("entropy", {"exact": False}, "exact=False is not supported"),
        ("entropy", {"degree_dl_kind": "uniform"}, "is not supported"),
        ("mcmc_sweep", {"nitre": 3}, "did you mean 'niter'"),
        ("mcmc_sweep", {"beta": np.nan}, "beta must be"),
        ("mcmc_sweep", {"d": 2}, "d must be from 0 to 1"),
        ("mcmc_sweep", {"niter": -1}, "niter must be"),
        ("mcmc_sweep", {"vertices": [12]}, "no vertex 12"),
        ("mcmc_sweep", {"vertices": [0.5]}, "a vertex must be"),
        ("gibbs_sweep", {"entropy_args": {"dl": "no"}}, "dl must be True or False"),
        ("multiflip_mcmc_sweep", {"pmovelabel": 1}, "'pmovelabel' is not supported"),
        ("multilevel_mcmc_sweep", {"parallel": True}, "'parallel' is not supported"),
        ("multilevel_mcmc_sweep", {"B_min": 13}, "only 12 nodes"),
        ("multilevel_mcmc_sweep", {"B_min": 4, "B_max": 3}, "must not exceed"),
        ("multilevel_mcmc_sweep", {"B_max": 3, "M": 2}, "leave M out"),
        ("move_vertex", {"v": 12, "s": 0}, "no vertex 12"),
        ("move_vertex", {"v": 0, "s": -1}, "a group label must be"),
        ("move_vertex", {"v": 0, "s": 10**12}, "labels go up to"),
        ("move_vertex", {"v": [0, 1], "s": 2}, "need as many groups"),
        ("remove_vertex", {"v": 0}, "remove_vertex is not supported"),
        ("multicanonical_sweep", {"m_state": None}, "is not supported"),
    ],
)
def test_method_arguments(kind, method, options, message):
    state = random_case(0, ["normal"]).state(kind)
    entropy = state.entropy()
    with pytest.raises(REFUSED, match=message):
        # graph-tool's own nested state would sweep other levels before it came to the error.
        getattr(levels_of(state)[0] if kind == "wrapped" else state, method)(**options)
    assert state.entropy() == entropy


def test_not_a_graph(kind):
    with pytest.raises(TypeError, match="as_graph"):
        KINDS[kind](np.eye(3), None, {})
    with pytest.raises(ValueError, match="no nodes"):
        KINDS[kind](gt.Graph(), None, {})
    with pytest.raises(TypeError, match="from_graph_tool converts"):
        wsbm.sample(gt.BlockState(random_case(0).g))


def test_an_offset_may_be_the_logarithm_of_a_positive_column(kind):
    g = random_case(0).g
    exposure = np.arange(1.0, g.num_edges() + 1)
    g.ep["cases"] = g.new_ep("int", vals=exposure % 5)
    g.ep["exposure"] = g.new_ep("double", vals=exposure)

    def entropy(offset):
        model = {"recs": ["cases"], "rec_types": ["poisson"], "offset": offset}
        return KINDS[kind](g, None, model).entropy()

    assert entropy("log(exposure)") == entropy(g.new_ep("double", vals=np.log(exposure)))
    g.ep["exposure"].a[3] = 0
    with pytest.raises(ValueError, match="1 of its values are not positive"):
        entropy("log(exposure)")


def test_a_refused_move_names_its_constraint(kind):
    groups = np.arange(12) % 4
    known = {"clabel": groups % 2, "fixed": ["a", None, "b", *[None] * 9]}
    state = KINDS[kind](random_case(0).g, [groups, [0, 1, 0, 1], [0, 0]], known)
    level = getattr(state, "levels", [state])[0]
    with pytest.raises(ValueError, match=r"^fixed keeps vertex 0 out of group 2"):
        level.move_vertex(0, 2)
    for vertex in (0, 4):
        with pytest.raises(ValueError, match=rf"^clabel or pclabel keeps vertex {vertex} out"):
            level.move_vertex(vertex, 1)
    level.move_vertex(4, 2)
    assert level.b[4] == 2
