"""from_graph_tool and to_graph_tool."""

import numpy as np
import pytest
from graph_tool_features import HAS_EXACT_DEGREE_PRIOR, needs_entropy_args
from state_cases import KINDS, MODELS, VIEWS, hierarchy_of, levels_of, random_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

SHARED = [name for name, (rec_type, _, _) in MODELS.items() if rec_type.startswith(("real", "dis"))]


def closed_case(seed, models, view="plain"):
    """graph-tool's value is ours if the top has one group and no real value repeats."""
    case = random_case(seed, models, view)
    case.args["deg_corr"] &= HAS_EXACT_DEGREE_PRIOR
    case.bs.append(np.zeros(case.bs[-1].max() + 1, int))
    for rec, name in zip(case.args["recs"], case.args["rec_types"], strict=True):
        if not name.startswith("discrete"):
            rec.a += np.random.default_rng(seed).random(len(rec.a))
    return case


@pytest.mark.parametrize("model", SHARED)
def test_round_trip(model):
    seed, kind = SHARED.index(model), "flat" if "conjugate" in model else "nested"
    state = closed_case(seed, [model], VIEWS[seed % 5]).state(kind)
    stock = state.to_graph_tool()
    assert type(levels_of(stock)[0]) is gt.BlockState
    assert all(map(np.array_equal, hierarchy_of(stock), hierarchy_of(state)))
    assert stock.entropy(recs_dl=False) == pytest.approx(state.entropy(), rel=1e-9)
    back = wsbm.from_graph_tool(stock)
    assert type(back) is type(state)
    assert back.entropy() == pytest.approx(state.entropy(), rel=1e-12)


@pytest.mark.parametrize("constraint", [None, "clabel", "pclabel"])
def test_hierarchies_that_were_swept_cross_both_ways(constraint):
    gt.seed_rng(1)
    g = gt.collection.data["lesmis"]
    args = {"eweight": g.ep.value.copy("int"), "deg_corr": HAS_EXACT_DEGREE_PRIOR}
    if constraint:
        args[constraint] = g.new_vp("int", vals=np.arange(77) % 2)
    stock = gt.NestedBlockState(g, state_args=args)
    stock.multiflip_mcmc_sweep(niter=20, beta=np.inf)
    ours = wsbm.from_graph_tool(stock)
    assert ours.levels[0].get_nonempty_B() > 2
    assert ours.entropy() == pytest.approx(stock.entropy(), rel=1e-6)
    ours.multiflip_mcmc_sweep(niter=20)
    stock = ours.to_graph_tool()
    assert ours.entropy() == pytest.approx(stock.entropy(), rel=1e-6)
    assert stock.entropy() + stock.mcmc_sweep()[0] == pytest.approx(stock.entropy())


@pytest.mark.parametrize("kind", KINDS)
def test_weights_are_added_on_the_way_in(kind):
    case = closed_case(1, ["lognormal"])
    unweighted = KINDS[kind](case.g, case.bs, {})
    for source in (unweighted, wsbm.from_graph_tool(unweighted).to_graph_tool()):
        state = wsbm.from_graph_tool(source, **case.args)
        assert state.entropy() == pytest.approx(case.reference(case.bs, kind != "flat"))


def test_a_transformed_covariate_leaves_as_its_family():
    case = closed_case(0, ["lognormal"])
    state = case.state("nested")
    jacobian = np.log(case.args["recs"][0].a.astype(float)).sum()
    assert state.to_graph_tool().entropy(recs_dl=False) + jacobian == pytest.approx(state.entropy())


@pytest.mark.parametrize(("model", "missing"), [("gamma", False), ("poisson", True)])
def test_what_graph_tool_lacks_is_left_out_aloud(model, missing):
    state = random_case(0, [model], missing=missing).state("flat")
    with pytest.warns(UserWarning, match="'rec0' .* is left out"):
        stock = state.to_graph_tool()
    assert stock.entropy() == pytest.approx(state.entropy(recs=False))


def test_a_nested_conjugate_prior_becomes_microcanonical():
    case = closed_case(0, ["conjugate-binomial"])
    with pytest.warns(UserWarning, match="becomes microcanonical"):
        stock = case.state("nested").to_graph_tool()
    case.args["rec_params"] = [{"N": 7}]
    assert stock.entropy(recs_dl=False) == pytest.approx(case.reference(case.bs, nested=True))


def test_what_we_lack_is_refused():
    g = random_case(0).g
    for state, message in [
        (gt.BlockState(g, vweight=g.new_vp("int", val=2)), "vweight"),
        (gt.BlockState(g, Bfield=[0, -1]), "Bfield"),
        (gt.PPBlockState(g), "PPBlockState is not supported"),
        (gt.OverlapBlockState(g), "OverlapBlockState is not supported"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            wsbm.from_graph_tool(state)


@needs_entropy_args
def test_entropy_args_that_we_lack_are_refused():
    with pytest.raises((TypeError, ValueError), match="dense=True"):
        wsbm.from_graph_tool(gt.BlockState(random_case(0).g, entropy_args={"dense": True}))
