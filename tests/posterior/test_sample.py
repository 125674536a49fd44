"""wsbm.sample."""

import multiprocessing
import pickle
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hierarchies import all_hierarchies, canonical, exact_posterior, keeps_apart, tiny_case
from state_cases import KINDS, hierarchy_of, random_case, same_partition, two_groups

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.chain import SPARE_LEVELS
from gt_wsbm.engine.partitions import project

pytestmark = pytest.mark.filterwarnings("ignore:the chains disagree")
SHORT = {"samples": 12, "chains": 2, "sweeps": 2, "burn_in": 2}


def open_levels(bs):
    return canonical(bs[:1] + [b for b in bs[1:] if max(b) > 0])


@pytest.mark.parametrize(
    ("kind", "clabel"), [("flat", None), ("nested", None), ("nested", (0, 0, 1, 0))]
)
def test_samples_follow_the_exact_posterior_over_all_depths(kind, clabel):
    case = tiny_case(4, True, "real-normal", 1, clabel=clabel)
    depths = range(1, 2 + SPARE_LEVELS * (kind == "nested"))
    hierarchies = [bs for depth in depths for bs in all_hierarchies(4, depth)]
    hierarchies = [bs for bs in hierarchies if len(bs) == 1 or max(bs[-1]) > 0]
    hierarchies = [bs for bs in hierarchies if clabel is None or keeps_apart(bs, clabel)]
    exact = exact_posterior(case, hierarchies, kind == "nested")

    posterior = wsbm.sample(case.state(kind), samples=1000, chains=2, sweeps=3, seed=1, threads=1)
    visits = Counter(open_levels(bs) for bs in posterior.get_bs())
    assert set(visits) <= set(exact)
    assert sum(abs(visits[bs] / 2000 - p) for bs, p in exact.items()) / 2 < 0.1
    assert (len({len(bs) for bs in visits}) > 1) == (kind == "nested")
    for groups, share in posterior.group_counts()[0].items():
        expected = sum(p for bs, p in exact.items() if max(bs[0]) + 1 == groups)
        assert share == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("kind", KINDS)
def test_the_summaries_describe_the_samples(kind):
    case = random_case(2, ["lognormal", "categorical"], "filtered", missing=True)
    state, nested = case.state(kind), kind != "flat"
    before = hierarchy_of(state)
    posterior = wsbm.sample(state, seed=1, **SHORT)
    assert all(map(np.array_equal, hierarchy_of(state), before))
    samples = posterior.get_bs()
    assert posterior.entropy.shape == posterior.groups.shape[:2] == (2, 12)
    assert posterior.entropy.ravel() == pytest.approx(
        [case.reference(bs, nested) for bs in samples]
    )
    assert posterior.groups[:, :, 0].ravel().tolist() == [len(set(bs[0])) for bs in samples]
    assert posterior.group_counts().sum().to_numpy() == pytest.approx(1)
    assert gt.PartitionModeState(samples, nested=True).get_M() == 24

    table, groups = posterior.table(), hierarchy_of(posterior.consensus)[0]
    assert isinstance(posterior.consensus, gt.NestedBlockState) == nested
    assert table.index.tolist() == case.g.get_vertices().tolist()
    assert table.sum(axis=1).to_numpy() == pytest.approx(1)
    assert table.idxmax(axis=1).tolist() == groups.tolist()
    assert posterior.confidence == pytest.approx(table.max(axis=1).to_numpy())
    assert posterior.confidence_in(posterior.consensus) == pytest.approx(posterior.confidence)
    assert [list(row) for row in posterior.membership] == table.to_numpy().tolist()


def test_the_consensus_finds_two_levels_and_doubts_a_node_in_between():
    block = np.array([[1, 0.5], [0.5, 1]])
    means = np.kron(np.eye(3), 40 * block) + 0.3
    g = wsbm.planted([8] * 6, 1.0, "poisson", mean=means, seed=1)
    args = {"recs": ["weight"], "rec_types": ["discrete-poisson"], "weights_only": True}
    truth = np.array(g.vp.group.a)
    g.add_vertex()
    state = wsbm.NestedWeightedState(g, [np.append(5 - truth, 0)], **args)
    posterior = wsbm.sample(state, samples=40, chains=2, sweeps=3, seed=1)
    found = wsbm.groups(posterior.consensus)[:48]
    assert found["level_0"].tolist() == (5 - truth).tolist()
    assert same_partition(found["level_1"], truth // 2)
    assert posterior.table(level=1).idxmax(axis=1)[:48].tolist() == found["level_1"].tolist()
    assert posterior.confidence[:48].min() > 0.95
    assert posterior.confidence[48] < 0.4


def test_the_consensus_keeps_constraints():
    g, args = two_groups()
    sides = np.arange(24) % 3
    posterior = wsbm.sample(wsbm.NestedWeightedState(g, pclabel=sides, **args), seed=1, **SHORT)
    for bs in [*posterior.get_bs(), hierarchy_of(posterior.consensus)]:
        assert keeps_apart(open_levels(bs), sides)


def test_confidence_in_a_fixed_group_is_in_that_very_group():
    """The free nodes stay together, and nothing says whose group they are in."""
    g = gt.Graph(12)
    state = wsbm.WeightedState(g, [0] * 11 + [1], fixed={0: "a", 11: "b"})
    posterior = wsbm.sample(state, samples=60, chains=2, sweeps=2, B_max=2, seed=1)
    assert posterior.confidence[[0, 11]].tolist() == [1, 1]
    assert posterior.confidence_in(state)[1:11] == pytest.approx(0.5, abs=0.15)


def test_a_fit_that_its_observations_pruned_gets_a_warning():
    series = np.random.default_rng(1).normal(size=(12, 50))
    with warnings.catch_warnings(action="ignore"):
        state = wsbm.fit(np.corrcoef(series), observations=50, seed=1)
    with pytest.warns(UserWarning, match="bring back groups that are sampling noise"):
        wsbm.sample(state, seed=1, **SHORT)


def test_a_seed_gives_one_result_wherever_the_chains_run():
    state = random_case(1, ["normal"]).state("nested")
    alone = wsbm.sample(state, seed=0, threads=1, **SHORT)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for options in ({"threads": 2}, {"executor": executor}, {"progress": True}):
            other = wsbm.sample(state, seed=0, **options, **SHORT)
            assert np.array_equal(other.entropy, alone.entropy)
            assert other.table().equals(alone.table())
    assert not np.array_equal(alone.entropy[0], alone.entropy[1])
    assert not np.array_equal(wsbm.sample(state, seed=1, **SHORT).entropy, alone.entropy)
    assert pickle.loads(pickle.dumps(alone)).table().equals(alone.table())


@pytest.mark.filterwarnings("error")
def test_only_chains_that_disagree_get_a_warning():
    g = wsbm.planted([20] * 4, 0.5, "poisson", mean=(9, 2), seed=1)
    args = {"recs": ["weight"], "rec_types": ["poisson"]}
    settled = wsbm.sample(wsbm.WeightedState(g, g.vp.group, **args), samples=30, sweeps=1, seed=1)
    assert settled.converged
    assert settled.ess > 60
    far = wsbm.WeightedState(g, np.arange(80), **args)
    with pytest.warns(UserWarning, match="chains disagree"):
        assert wsbm.sample(far, samples=10, sweeps=1, burn_in=0, seed=1).r_hat > 1.1
    with pytest.warns(UserWarning, match="too few samples"):
        assert np.isnan(wsbm.sample(far, samples=1, chains=1, burn_in=0).r_hat)


def two_modes():
    """Two groups by the rows of a grid, or as well by its columns, and no way in between."""
    rows, columns = np.divmod(np.arange(60) // 15, 2)
    means = 2.0 + 30 * np.add(*(np.equal.outer(x[::15], x[::15]) * 1 for x in (rows, columns)))
    g = wsbm.planted([15] * 4, 1.0, "poisson", mean=means, seed=1)
    return wsbm.fit(g, ["weight"], ["poisson"], nested=False, B_max=2, weights_only=True, seed=1)


@pytest.mark.filterwarnings("ignore:covariate .weight. does not have the shape")
def test_independent_starts_find_the_rival_explanation():
    state = two_modes()
    options = {"samples": 10, "chains": 8, "sweeps": 1, "burn_in": 2, "seed": 1}
    assert wsbm.sample(state, independent_starts=False, **options).confidence.min() == 1
    with pytest.warns(UserWarning, match="each keeps to its own explanation.*chains=16"):
        posterior = wsbm.sample(state, **options)
    assert posterior.groups.max() == 2
    assert not posterior.converged
    assert 0.55 < posterior.confidence_in(state).mean() < 0.95
    assert "disagree" in posterior.assess(state).summary["warning"]


@pytest.mark.parametrize("burn_in", [9, 30])
def test_chains_find_groups_too_faint_for_the_fit(burn_in):
    """After a short burn-in no chain starts with them, so guided splits must find them."""
    g = wsbm.planted([250] * 2, (0.03, 0.009), seed=0)
    state = wsbm.NestedWeightedState(g)
    assert state.copy(bs=[g.vp.group]).entropy() > state.entropy()
    posterior = wsbm.sample(state, samples=30, chains=2, burn_in=burn_in, seed=1)
    right = gt.partition_overlap(hierarchy_of(posterior.consensus)[0], g.vp.group.a)
    assert right > 0.85
    assert posterior.confidence_in(state).mean() < 0.7
    assert burn_in < 30 or posterior.confidence.mean() == pytest.approx(right, abs=0.04)


def test_chains_find_no_groups_in_noise():
    state = wsbm.NestedWeightedState(wsbm.planted([500], 0.02, seed=0))
    posterior = wsbm.sample(state, samples=20, chains=2, seed=1)
    assert posterior.confidence_in(state).mean() > 0.98


def test_bounds_on_the_groups_hold():
    g, args = two_groups()
    state = wsbm.fit(g, **args, B_min=4, B_max=5, seed=1)
    assert set(wsbm.sample(state, seed=1, **SHORT).groups[:, :, 0].ravel()) <= {4, 5}
    assert wsbm.sample(state, B_min=1, seed=1, **SHORT).groups[:, :, 0].min() == 2
    with pytest.raises(ValueError, match="outside B_min=1 and B_max=3"):
        wsbm.sample(state, B_min=1, B_max=3)


def test_chains_that_disagree_go_on_with_more_sweeps():
    g = wsbm.planted([20] * 4, 0.5, "poisson", mean=(9, 2), seed=1)
    far = wsbm.WeightedState(g, np.arange(80) % 8, recs=["weight"], rec_types=["poisson"])
    options = {"samples": 50, "sweeps": 1, "burn_in": 0, "seed": 1}
    assert not wsbm.sample(far, max_sweeps=1, **options).converged
    posterior = wsbm.sample(far, **options)
    assert posterior.converged
    assert 1 < posterior.sweeps <= 32


def test_confidence_on_every_level_counts_the_samples():
    case = random_case(2, ["lognormal"])
    state = case.state("nested")
    posterior = wsbm.sample(state, seed=1, **SHORT | {"chains": 1, "samples": 30})
    found = posterior.assess(state)
    assert found.describes(state)
    assert posterior.consensus.confidence.describes(posterior.consensus)
    assert len(found.groups) > 1
    for level, groups in enumerate(found.groups):
        samples = [project(bs[: level + 1])[-1] for bs in posterior.get_bs()]
        overlap = np.mean([gt.partition_overlap(sample, groups) for sample in samples])
        assert found.probability[level].mean() == pytest.approx(overlap)
        assert posterior.confidence_in(state, level) == pytest.approx(found.probability[level])
    assert np.all(found.other != found.groups)
    assert np.all(found.probability + found.other_probability < 1 + 1e-12)

    table = posterior.table().to_numpy()
    assert np.array_equal(posterior.sparse_membership().toarray(), table)
    kept = posterior.consensus.confidence
    assert kept.other_probability[0] == pytest.approx(np.sort(table)[:, -2])
    restored = type(found).restore(found.arrays(), found.summary)
    assert restored.table().equals(found.table())
    with pytest.raises(ValueError, match="probability"):
        type(found).restore(found.arrays() | {"probability": found.probability + 1}, {})


@pytest.mark.parametrize("nodes", [1, 2])
def test_networks_without_edges(nodes):
    posterior = wsbm.sample(wsbm.NestedWeightedState(gt.Graph(nodes)), seed=1, **SHORT)
    assert posterior.table().sum(axis=1).tolist() == pytest.approx([1] * nodes)


@pytest.mark.parametrize(
    "options", [{"samples": 0}, {"chains": 1.5}, {"sweeps": 0}, {"burn_in": -1}, {"seed": -1}]
)
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        wsbm.sample(random_case(0).state("flat"), **options)
