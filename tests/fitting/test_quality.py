"""fit on graph-tool's bundled networks, against graph-tool's own search."""

import numpy as np
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def network(name, model):
    g = gt.collection.data[name]
    return g, {"recs": [g.ep.value], "rec_types": [model]} if model else {}


def stock_fit(g, args):
    """Without graph-tool's second prior on the sums, so that it minimises what we do."""
    gt.seed_rng(1)
    np.random.seed(1)
    fair = {"entropy_args": {"recs_dl": False}}
    state = gt.minimize_nested_blockmodel_dl(g, state_args=args, multilevel_mcmc_args=fair)
    for _ in range(5):
        state.multiflip_mcmc_sweep(beta=np.inf, niter=10, **fair)
    return wsbm.NestedWeightedState(g, state.get_bs(), **args)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("football", None),
        ("polbooks", None),
        ("lesmis", "discrete-geometric"),
        ("lesmis", "discrete-poisson"),
        ("celegansneural", "discrete-geometric"),
    ],
)
def test_real_networks_are_fitted_as_well_as_by_graph_tool(name, model):
    g, args = network(name, model)
    ours = [wsbm.fit(g, **args, seed=seed).entropy() for seed in range(3)]
    assert np.median(ours) <= stock_fit(g, args).entropy() + 1


def test_the_groups_of_football_teams_are_their_conferences():
    g = gt.collection.data["football"]
    assert gt.partition_overlap(wsbm.fit(g, seed=1).levels[0].b.a, g.vp.value.a) > 0.8


def test_thorough_searches_are_shorter_on_average_than_default_ones():
    """Any one of them may lose: the seeds differ by about as much as the efforts do."""
    g, args = network("celegansneural", "discrete-geometric")

    def mean_length(effort):
        fits = (wsbm.fit(g, **args, seed=seed, effort=effort) for seed in range(4))
        return np.mean([state.entropy() for state in fits])

    assert mean_length("thorough") < mean_length("default")
