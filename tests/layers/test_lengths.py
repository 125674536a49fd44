"""Description lengths, moves and chains of layered states, against the plain reference."""

import layer_reference
import numpy as np
import pytest
from golden_cases import extensions_with
from hierarchies import all_hierarchies, canonical, exact_posterior, p_value
from layer_cases import LAYER_MODELS, random_case
from state_cases import KINDS, MODELS, hierarchy_of

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of

GOLDEN = list(extensions_with("ec").values())
VARIANTS = {
    "plain": {},
    "simple": {"edge_model": "simple"},
    "binned": {"layer_bins": [[0, 2], [1]]},
    "pooled": {"layer_bins": [[0, 1, 2]]},
    "simple-binned": {"edge_model": "simple", "layer_bins": [[0], [1, 2]]},
}


def golden_id(case):
    return f"{case['layer_model']}-{case['rec_types'][0]}"


@pytest.mark.parametrize("case", GOLDEN, ids=golden_id)
def test_golden_values(case):
    g = gt.Graph(case["nodes"], directed=case["directed"])
    rows = np.column_stack([case["edges"], case["ec"], *case["recs"]])
    g.add_edge_list(rows, eprops=[("layer", "int64_t"), ("weight", "double")])
    args = {key: case[key] for key in ("rec_types", "deg_corr", "layer_model")}
    make = KINDS["nested" if case["nested"] else "flat"]
    state = make(g, case["bs"], args | {"ec": "layer", "recs": ["weight"]})
    assert state.entropy() == pytest.approx(case["entropy"], rel=1e-9)


@pytest.mark.parametrize("case", GOLDEN, ids=golden_id)
def test_the_reference_has_the_golden_values(case):
    arguments = {key: value for key, value in case.items() if key != "entropy"}
    length = layer_reference.description_length(**arguments)
    assert length == pytest.approx(case["entropy"], rel=1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_every_weight_model(layer_model, model):
    seed = list(MODELS).index(model)
    case = random_case(seed, layer_model, [model], missing=seed % 3 == 0)
    assert case.state("nested").entropy() == pytest.approx(case.reference(case.bs, True), rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("layer_model", LAYER_MODELS)
def test_moves_match_the_reference(layer_model, variant, kind):
    seed = list(VARIANTS).index(variant) + list(KINDS).index(kind)
    case = random_case(seed, layer_model, ["lognormal", "poisson"], **VARIANTS[variant])
    state, nested, rng = case.state(kind), kind != "flat", np.random.default_rng(seed)
    length = case.reference(case.bs, nested)
    assert state.entropy() == pytest.approx(length, rel=1e-9)
    if kind != "wrapped":
        base = state.levels[0] if nested else state
        for node, target in zip(rng.permutation(10)[:3], rng.choice(case.bs[0], 3), strict=True):
            length += state.virtual_vertex_move(node, target)
            base.move_vertex(node, target)
            assert case.reference(hierarchy_of(state), nested) == pytest.approx(length, rel=1e-9)
    moves = 0
    for sweep in ("mcmc_sweep", "multiflip_mcmc_sweep", "gibbs_sweep", "multilevel_mcmc_sweep"):
        warm = {} if sweep.startswith("multilevel") else {"beta": 0.1, "niter": 3}
        change, _, moved = getattr(state, sweep)(**warm)
        length, moves = length + change, moves + moved
        assert case.reference(hierarchy_of(state), nested) == pytest.approx(length, rel=1e-9)
    assert moves > 0


SAMPLERS = {
    "mcmc_sweep": {"d": 0.3},
    "gibbs_sweep": {},
    "multiflip_mcmc_sweep": {"psingle": 0, "gibbs_sweeps": 2},
}


@pytest.mark.parametrize(
    ("layer_model", "variant", "levels"),
    [
        ("independent", "plain", 2),
        ("independent", "simple", 0),
        ("shared-degrees", "plain", 2),
        ("shared-edges", "plain", 0),
        ("shared-edges", "binned", 2),
    ],
)
def test_sweeps_keep_the_posterior(layer_model, variant, levels):
    """From exact draws, as in states/test_exact_chains.py."""
    nodes, beta = 4 if levels else 5, 0.15
    case = random_case(levels + 1, layer_model, ["geometric"], nodes, **VARIANTS[variant])
    hierarchies = all_hierarchies(nodes, max(levels, 1))
    posterior, case.bs = exact_posterior(case, hierarchies, levels > 0, beta), hierarchies[0]
    state = case.state("nested" if levels else "flat")
    engine, rng = engine_of(state), np.random.default_rng(1)
    for method, options in SAMPLERS.items():
        sweep = getattr(state, method)(beta=beta, niter=4, dispatch=False, **options)
        starts, ends = rng.choice(len(hierarchies), 1200, p=list(posterior.values())), []
        for start in starts:
            engine.reset(engine.problem, [np.array(b) for b in hierarchies[start]])
            sweep()
            ends.append(canonical(engine.partitions()))
        assert np.mean([hierarchies[s] != end for s, end in zip(starts, ends, strict=True)]) > 0.1
        assert p_value(ends, posterior) > 1e-4
