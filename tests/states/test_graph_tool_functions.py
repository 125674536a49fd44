"""graph-tool's own functions, run on our states."""

import sys

import numpy as np
import pytest
from graph_tool_features import WARM_SWEEPS
from state_cases import KINDS, hierarchy_of, levels_of, minimised, same_partition, two_groups

from gt_wsbm._graph_tool import gt

pytestmark = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture(autouse=True)
def seeded():
    gt.seed_rng(1)
    # graph-tool's nested state and its tempering draw from NumPy's global generator.
    np.random.seed(1)


def scattered(kind, **options):
    g, args = two_groups()
    return KINDS[kind](g, [np.arange(24) % 5, [0, 0, 1, 1, 1], [0, 0]], args | options)


def recovered(state):
    return same_partition(hierarchy_of(state)[0], state.g.vp.group.a)


def separated(state):
    """The halves are apart, though a chain may not have merged each into one group."""
    groups = hierarchy_of(state)[0]
    return len(set(groups)) <= 5 and same_partition(groups, 2 * groups + state.g.vp.group.a)


def test_minimize(kind):
    assert recovered(minimised(kind, *two_groups()))


@pytest.mark.parametrize(("B_min", "B_max"), [(1, 1), (3, 3), (5, 8), (24, 24)])
def test_minimize_within_bounds(kind, B_min, B_max):
    state = minimised(kind, *two_groups(), B_min=B_min, B_max=B_max)
    assert B_min <= levels_of(state)[0].get_nonempty_B() <= B_max


@pytest.mark.parametrize("name", ["clabel", "pclabel"])
def test_constraints_hold_through_every_sweep(kind, name):
    g, args = two_groups()
    sides = np.arange(24) % 2
    args[name] = g.new_vp("int", vals=sides)
    state = minimised(kind, g, args)
    assert same_partition(hierarchy_of(state)[0], 2 * g.vp.group.a + sides)
    for method in WARM_SWEEPS:
        assert getattr(state, f"{method}_sweep")(beta=0.02, niter=3)[1] > 0
        groups = np.arange(24)
        for b in hierarchy_of(state):
            groups = b[groups]
            assert np.ptp(groups) == 0 or same_partition(groups, 2 * groups + sides)
    with pytest.raises(ValueError, match="keeps vertex 0 out"):
        state.move_vertex(0, levels_of(state)[0].b[1])


@pytest.mark.parametrize("options", [{}, {"multiflip": False}, {"gibbs": True}])
def test_equilibrate(kind, options):
    state, seen = scattered(kind), []
    history = gt.mcmc_equilibrate(
        state,
        force_niter=30,
        mcmc_args={"niter": 5},
        callback=lambda s: seen.append(s.entropy()),
        history=True,
        **options,
    )
    assert len(seen) == 29
    assert [entry[2] for entry in history] == pytest.approx(seen)
    assert separated(state)


def test_equilibrate_stops_by_itself(kind):
    state = scattered(kind)
    entropy, attempts, moves = gt.mcmc_equilibrate(state, wait=20)
    assert entropy == pytest.approx(state.entropy())
    assert attempts > moves > 0


def test_anneal(kind):
    state = scattered(kind)
    options = {"force_niter": 5}
    entropy, _, _ = gt.mcmc_anneal(state, (1, 10), niter=20, mcmc_equilibrate_args=options)
    assert entropy == pytest.approx(state.entropy())
    assert separated(state)


@pytest.mark.parametrize("beta_dl", [False, True])
@pytest.mark.parametrize("method", ["mcmc_sweep", "multiflip_mcmc_sweep", "gibbs_sweep"])
def test_tempering(kind, method, beta_dl, monkeypatch):
    # graph-tool 2.98 forgot this import, and fails to swap even its own states.
    monkeypatch.setattr(sys.modules[gt.TemperingState.__module__], "exp", np.exp, raising=False)
    if (kind, method) == ("wrapped", "gibbs_sweep"):
        pytest.skip("gt.NestedBlockState cannot defer a Gibbs sweep, whatever its levels are")
    tempering = gt.TemperingState(
        [scattered(kind) for _ in range(3)], [1, 0.97, 0.94], beta_dl=beta_dl
    )
    for _ in range(40):
        getattr(tempering, method)(niter=3, r=0.3)
    assert tempering.swaps.sum() > 0
    assert separated(tempering.states[0])
    assert tempering.entropy() == pytest.approx(sum(tempering.entropies()))


@pytest.mark.parametrize("method", WARM_SWEEPS)
def test_seed_rng_repeats_a_sweep(kind, method):
    def run(seed):
        gt.seed_rng(seed)
        if kind == "wrapped":
            np.random.seed(seed)
        state = scattered(kind)
        result = getattr(state, f"{method}_sweep")(beta=0.1, niter=2)
        return result, [b.tolist() for b in hierarchy_of(state)]

    assert run(5) == run(5) != run(6)


def test_modes_of_sampled_partitions(kind):
    g, args = two_groups()
    state, nested, samples = KINDS[kind](g, [g.vp.group, [0, 0]], args), kind != "flat", []

    def collect(state):
        samples.append(state.get_bs() if nested else state.b.a.copy())

    gt.mcmc_equilibrate(state, force_niter=21, callback=collect)
    mode = gt.PartitionModeState(samples, nested=nested, converge=True)
    assert [sum(p) for p in mode.get_marginal(state.g)] == [20] * 24
    best = state.copy(bs=mode.get_max_nested()) if nested else state.copy(b=mode.get_max(state.g))
    assert recovered(best)
    clusters = gt.ModeClusterState(samples, nested=nested)
    gt.mcmc_equilibrate(clusters, wait=1, mcmc_args={"niter": 1, "beta": np.inf})
    assert same_partition(clusters.get_modes()[0].get_max(state.g).a, state.g.vp.group.a)


def test_sweep_options(kind):
    state = scattered(kind)
    base, start = levels_of(state)[0], hierarchy_of(state)[0]
    # graph-tool 2.45's nested state would pass the vertices on to every level.
    swept = base if kind == "wrapped" else state
    swept.mcmc_sweep(beta=0, niter=20, vertices=[3, state.g.vertex(4)])
    assert np.array_equal(np.delete(base.b.a, [3, 4]), np.delete(start, [3, 4]))
    count = base.get_nonempty_B()
    assert state.mcmc_sweep(beta=0, niter=20, allow_vacate=False, sequential=False)[2] > 0
    assert state.gibbs_sweep(niter=5, allow_new_group=False, deterministic=True)[2] > 0
    assert base.get_nonempty_B() == count
    stats = {}
    state.multiflip_mcmc_sweep(niter=20, beta=0.1, psingle=1, accept_stats=stats)
    assert np.all(stats["proposal"] >= stats["acceptance"])
    assert np.all(stats["acceptance"][:3] > 0)
    if kind != "flat":
        start = hierarchy_of(state)[0]
        assert state.mcmc_sweep(beta=0, niter=9, d=0.5, ls=[1], c=[1, 2, 3])[2] > 0
        assert np.array_equal(base.b.a, start)


@pytest.mark.parametrize("constrained", [False, True])
def test_set_state(kind, constrained):
    g, args = two_groups()
    state = minimised(kind, g, args | ({"clabel": np.arange(24) % 2} if constrained else {}))
    saved, entropy = state.get_state(), state.entropy()
    for _ in range(5):
        state.multiflip_mcmc_sweep(beta=0.01, niter=20, d=0.3)
        assert state.entropy() != pytest.approx(entropy)
        state.set_state(saved)
        assert state.entropy() == pytest.approx(entropy)


@pytest.mark.parametrize("constrained", [False, True])
def test_draw_hierarchy(kind, constrained, tmp_path):
    if kind == "flat":
        pytest.skip("graph-tool draws nested states only")
    g, args = two_groups()
    state = minimised(kind, g, args | ({"pclabel": np.arange(24) % 2} if constrained else {}))
    state.multiflip_mcmc_sweep(niter=20, beta=0.5)
    positions, tree, _ = gt.draw_hierarchy(state, output=str(tmp_path / "tree.png"))
    assert len({tuple(position) for position in positions}) == 24
    assert tree.num_vertices() > 24 + state.levels[0].get_nonempty_B()
    assert (tmp_path / "tree.png").stat().st_size > 0


@pytest.mark.parametrize("edges", [[], [(0, 0)], [(0, 1)], [(0, 1), (0, 1), (1, 1)]])
@pytest.mark.parametrize("nodes", [1, 2])
@pytest.mark.filterwarnings("ignore:covariate .* is constant")
def test_tiny_graphs(kind, nodes, edges):
    g = gt.Graph(nodes)
    g.add_edge_list(edges)
    args = {"recs": [g.new_ep("double", val=0)], "rec_types": ["real-exponential"]}
    state = minimised(kind, g, args)
    assert levels_of(state)[0].get_nonempty_B() == 1
    for method in ("mcmc", "gibbs", "multiflip_mcmc", "multilevel_mcmc"):
        for beta in (0, 1, np.inf) if method in WARM_SWEEPS else [np.inf]:
            before = state.entropy()
            change, _, _ = getattr(state, f"{method}_sweep")(beta=beta, niter=5)
            assert state.copy().entropy() == pytest.approx(before + change, abs=1e-9)
