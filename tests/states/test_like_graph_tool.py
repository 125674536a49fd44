"""Without weights, our states answer as graph-tool's own do."""

import numpy as np
import pytest
from graph_tool_features import HAS_EXACT_DEGREE_PRIOR, needs_entropy_args
from state_cases import KINDS, VIEWS, levels_of, random_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt

SWITCHES = [
    {},
    {"adjacency": False},
    {"dl": False},
    {"partition_dl": False},
    {"degree_dl": False},
    {"edges_dl": False},
    {"beta_dl": 0.3},
    {"adjacency": False, "degree_dl": False, "beta_dl": 2},
]


def both(kind, seed, view="plain", options=()):
    """Our state and graph-tool's, on the same hierarchy."""
    case = random_case(seed, view=view)
    g, rng = case.g, np.random.default_rng(seed)
    args = {"deg_corr": case.args["deg_corr"] and HAS_EXACT_DEGREE_PRIOR}
    bs = [*case.bs, np.zeros(case.bs[-1].max() + 1, int)]
    if "eweight" in options:
        args["eweight"] = g.new_ep("int", vals=rng.integers(1, 4, g.num_edges()))
    for name in {"clabel", "pclabel"} & set(options):
        bs = [rng.permutation(np.arange(g.num_vertices()) % 6), [0, 1, 0, 1, 2, 3], [0] * 4]
        args[name] = g.new_vp("int", vals=bs[0] % 2)
    bs = [g.new_vp("int", vals=bs[0]), *map(np.array, bs[1:])]
    if kind == "flat":
        stock = gt.BlockState(g, b=bs[0], **args)
    else:
        stock = gt.NestedBlockState(g, bs, state_args=args)
    return KINDS[kind](g, bs, args), stock


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", ["", "eweight", "clabel", "pclabel", "eweight pclabel"])
def test_entropy_and_its_switches(kind, options):
    for seed, view in enumerate(VIEWS):
        ours, stock = both(kind, seed, view, options.split())
        for switches in SWITCHES:
            assert ours.entropy(**switches) == pytest.approx(stock.entropy(**switches), rel=1e-9)


@pytest.mark.parametrize("kind", ["nested", "wrapped"])
@pytest.mark.parametrize("seed", range(5))
def test_views_of_the_hierarchy(kind, seed, capsys):
    ours, stock = both(kind, seed, VIEWS[seed])
    assert len(ours.get_levels()) == len(stock.get_levels())
    assert ours.levels[0].b.fa.tolist() == stock.levels[0].b.fa.tolist()
    assert list(ours.get_bs()[0]) == list(stock.get_bs()[0])
    assert [b.tolist() for b in ours.get_bs()[1:]] == [b.tolist() for b in stock.get_bs()[1:]]
    for level in range(len(stock.levels)):
        assert ours.level_entropy(level) == pytest.approx(stock.level_entropy(level), abs=1e-9)
        projected = stock.project_partition(level, 0).fa
        assert np.array_equal(ours.project_partition(level, 0).fa, projected)
        flat = gt.BlockState(ours.g, b=np.array(projected), deg_corr=stock.levels[0].deg_corr)
        assert ours.project_level(level).entropy() == pytest.approx(flat.entropy())
    assert np.array_equal(ours.project_partition(2, 1).a, stock.project_partition(2, 1).a)
    for mine, theirs in zip(ours.get_bstack(), stock.get_bstack(), strict=True):
        assert np.array_equal(mine.vp.b.fa, theirs.vp.b.fa)
        assert np.array_equal(mine.vp["count"].fa, theirs.vp["count"].fa)
        assert (
            gt.adjacency(mine, mine.ep["count"]) != gt.adjacency(theirs, theirs.ep["count"])
        ).nnz == 0
    stock.print_summary()
    expected = capsys.readouterr().out
    ours.print_summary()
    assert capsys.readouterr().out == expected


def assert_same_groups(mine, theirs):
    for getter in ("get_N", "get_E", "get_B", "get_nonempty_B", "get_Be"):
        assert getattr(mine, getter)() == pytest.approx(getattr(theirs, getter)())
    assert np.array_equal(mine.get_blocks().fa, theirs.get_blocks().fa)
    assert np.array_equal(mine.get_nr().a, theirs.get_nr().a)
    assert np.array_equal(mine.get_matrix().toarray(), theirs.get_matrix().toarray())
    assert mine.get_bg().num_edges() == np.count_nonzero(theirs.get_ers().fa)
    degrees = [
        [d.a for d in er] if mine.g.is_directed() else er.a
        for er in (mine.get_er(), theirs.get_er())
    ]
    assert np.array_equal(*degrees)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_groups_before_and_after_moves(kind, seed):
    ours, stock = both(kind, seed, VIEWS[seed], ["eweight"] * (seed % 2))
    rng = np.random.default_rng(seed)
    for _ in range(4):
        for mine, theirs in zip(levels_of(ours), levels_of(stock), strict=True):
            assert_same_groups(mine, theirs)
        vertex = ours.g.vertex(rng.choice(ours.g.get_vertices()))
        target = int(rng.choice(levels_of(stock)[0].b.fa))
        before = stock.entropy()
        predicted = levels_of(ours)[0].virtual_vertex_move(vertex, target)
        ours.move_vertex(vertex, target)
        stock.move_vertex(vertex, target)
        assert predicted == pytest.approx(stock.entropy() - before, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_sums_and_labels_of_the_groups(seed):
    case = random_case(seed, ["normal", "poisson"])
    g, groups = case.g, np.arange(12) % 6
    bs = [g.new_vp("int", vals=groups), np.array([0, 1, 0, 1, 2, 3]), np.zeros(4, int)]
    args = {name: case.args[name] for name in ("recs", "rec_types")}
    args["clabel"] = g.new_vp("int", vals=groups % 2)
    ours, stock = KINDS["nested"](g, bs, args), gt.NestedBlockState(g, bs, state_args=args)
    for mine, theirs in zip(ours.levels[:2], stock.levels[:2], strict=True):
        for name in ("mrp", "mrm"):
            assert np.array_equal(getattr(mine, name).a, getattr(theirs, name).a)
        assert np.array_equal(mine.get_bclabel().a, theirs.get_bclabel().a)
        for name, graph in [("rec", "g"), ("brec", "bg"), ("bdrec", "bg")]:
            found, expected = (
                np.array([gt.adjacency(getattr(s, graph), p).toarray() for p in getattr(s, name)])
                for s in (mine, theirs)
            )
            assert found == pytest.approx(expected), name


@pytest.mark.parametrize("seed", range(4))
def test_move_probabilities_add_up(seed):
    ours, stock = both("flat", seed)
    for vertex in range(12):
        others = set(np.delete(ours.b.a, vertex).tolist())
        chances = [np.exp(ours.get_move_prob(vertex, s, c=0.5, d=0.2)) for s in (*others, 9)]
        assert sum(chances) == pytest.approx(1)
        assert chances[-1] == pytest.approx(0.2)
    # The last node has no neighbour to guide it.
    assert ours.get_move_prob(11, ours.b[0], c=np.inf) == pytest.approx(
        stock.get_move_prob(11, ours.b[0], c=np.inf)
    )


def test_reverse_probability_is_that_of_the_move_back():
    ours, _ = both("nested", 1)
    for vertex, target in [(0, 1), (3, 2), (4, 7)]:
        origin = ours.levels[0].b[vertex]
        expected = ours.get_move_prob(vertex, target, reverse=True)
        ours.move_vertex(vertex, target)
        assert ours.get_move_prob(vertex, origin) == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_marginals_and_histograms(kind):
    collected = []
    for state in both(kind, 2):
        base, marginals, histogram = levels_of(state)[0], None, None
        for vertex in range(3):
            marginals = base.collect_vertex_marginals(marginals)
            histogram = base.collect_partition_histogram(histogram)
            state.move_vertex(vertex, base.b[5])
        collected.append(([list(p) for p in marginals], histogram.asdict()))
    assert collected[0] == collected[1]


@pytest.mark.parametrize("kind", KINDS)
def test_eweight_is_parallel_edges_that_each_carry_the_covariate(kind):
    case = random_case(3, ["lognormal", "poisson"])
    g, counts = case.g, case.g.new_ep("int", vals=np.random.default_rng(0).integers(4, size=40))
    state = KINDS[kind](g, case.bs, case.args | {"eweight": counts})
    expanded = gt.Graph(g.num_vertices(), directed=True)
    recs = [expanded.new_ep("double") for _ in range(2)]
    rows = g.get_edges([*(rec.copy("double") for rec in case.args["recs"]), counts])
    expanded.add_edge_list(rows[:, :4].repeat(rows[:, 4].astype(int), axis=0), eprops=recs)
    plain = KINDS[kind](expanded, case.bs, case.args | {"recs": recs})
    assert state.entropy() == pytest.approx(plain.entropy())


@pytest.mark.parametrize("kind", ["flat", "nested"])
def test_switching_off_the_covariates_or_the_edges(kind):
    case = random_case(1, ["normal", "poisson"])
    state = case.state(kind)
    unweighted = KINDS[kind](case.g, case.bs, {"deg_corr": case.args["deg_corr"]})
    assert state.entropy(recs=False) == pytest.approx(unweighted.entropy())
    edgeless = gt.Graph(12)
    prior = KINDS[kind](edgeless, case.bs, {"deg_corr": False}).entropy()
    expected = state.entropy() - unweighted.entropy() + prior
    assert state.copy(weights_only=True).entropy() == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("switches", SWITCHES[1:])
def test_sweeps_follow_entropy_args(kind, switches):
    gt.seed_rng(1)
    state = random_case(0, ["normal"]).state(kind)
    before = state.entropy(**switches)
    change, _, moves = state.multiflip_mcmc_sweep(niter=5, beta=0.5, entropy_args=switches)
    assert moves > 0
    assert state.entropy(**switches) == pytest.approx(before + change)
    assert state.entropy() == pytest.approx(state.copy().entropy())


@needs_entropy_args
def test_default_entropy_args():
    ours, stock = both("flat", 0)
    assert ours.get_entropy_args() == stock.get_entropy_args()
    for state in (ours, stock):
        state.update_entropy_args(partition_dl=False)
    assert ours.copy().entropy() == pytest.approx(stock.entropy())
    for state in (ours, stock):
        state.reset_entropy_args()
    assert ours.entropy() == pytest.approx(stock.entropy())


def test_a_number_of_random_groups():
    g = random_case(0).g
    assert wsbm.WeightedState(g, B=5).get_nonempty_B() == gt.BlockState(g, B=5).get_nonempty_B()
    assert wsbm.WeightedState(g, B=50).get_nonempty_B() == 12
