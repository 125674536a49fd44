"""The weighted recipes of graph-tool's cookbook, on bundled data, with only the state changed."""

import matplotlib
import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

State = wsbm.NestedWeightedState


@pytest.fixture
def g():
    gt.seed_rng(42)
    return gt.collection.data["lesmis"].copy()


def fitted(g, weights, rec_type):
    state_args = dict(recs=[weights], rec_types=[rec_type])
    state = gt.minimize_nested_blockmodel_dl(g, state=State, state_args=state_args)
    before = state.entropy()
    for _ in range(10):
        state.multiflip_mcmc_sweep(niter=10, beta=np.inf)
    assert state.entropy() <= before + 1e-9
    return state


def test_counts_are_fitted_and_drawn(g, tmp_path):
    state = fitted(g, g.ep.value, "discrete-binomial")
    assert 3 < state.levels[0].get_nonempty_B() < 20
    state.draw(
        edge_color=g.ep.value,
        ecmap=(matplotlib.colormaps["inferno"], 0.6),
        eorder=g.ep.value,
        edge_pen_width=gt.prop_to_size(g.ep.value, 2, 8, power=1),
        edge_gradient=[],
        output=str(tmp_path / "counts.pdf"),
    )
    assert (tmp_path / "counts.pdf").read_bytes().startswith(b"%PDF")


def test_models_are_compared_through_a_transformation(g):
    # Broad real weights whose logarithms are normal, with a mean that grows with the counts.
    logs = np.log(g.ep.value.a) + np.random.default_rng(1).normal(0, 3, g.num_edges())
    weights = g.new_ep("double", vals=np.exp(logs - logs.mean()))
    transformed = weights.copy()
    transformed.a = np.log(transformed.a)
    exponential = -fitted(g, weights, "real-exponential").entropy()
    state = fitted(g, transformed, "real-normal")
    lognormal = -state.entropy() - np.log(weights.a).sum()
    assert lognormal > exponential + 10
    named = State(g, state.get_bs(), recs=[weights], rec_types=["lognormal"])
    assert -named.entropy() == pytest.approx(lognormal)


def test_the_posterior_is_sampled_and_its_marginals_drawn(g, tmp_path):
    state = State(g, state_args=dict(recs=[g.ep.value], rec_types=["discrete-poisson"]))
    gt.mcmc_equilibrate(state, force_niter=30, mcmc_args=dict(niter=10))
    bs = []
    gt.mcmc_equilibrate(
        state, force_niter=30, mcmc_args=dict(niter=10), callback=lambda s: bs.append(s.get_bs())
    )
    mode = gt.PartitionModeState(bs, nested=True, converge=True)
    marginals = mode.get_marginal(g)
    state = state.copy(bs=mode.get_max_nested())
    assert isinstance(state, State)
    assert state.levels[0].get_nonempty_B() > 3
    path = tmp_path / "marginals.svg"
    state.draw(vertex_shape="pie", vertex_pie_fractions=marginals, output=str(path))
    assert "<svg" in path.read_text()


def test_a_flat_state_is_drawn_at_given_positions(g, tmp_path):
    state_args = dict(recs=[g.ep.value], rec_types=["discrete-geometric"])
    state = gt.minimize_blockmodel_dl(g, state=wsbm.WeightedState, state_args=state_args)
    state.draw(pos=g.vp.pos, output=tmp_path / "ours.png")
    gt.BlockState(g, b=state.b).draw(pos=g.vp.pos, output=str(tmp_path / "stock.png"))
    assert (tmp_path / "ours.png").read_bytes() == (tmp_path / "stock.png").read_bytes()
    assert state.get_matrix().sum() == 2 * g.num_edges()
