"""Alignment, consensus and diagnostics, on samples whose truth is known."""

import numpy as np
import pytest
import scipy.optimize
import scipy.signal
import scipy.sparse
from state_cases import same_partition

from gt_wsbm._graph_tool import gt
from gt_wsbm.posterior.alignment import align, find_consensus
from gt_wsbm.posterior.confidence import discounted, unseen_share
from gt_wsbm.posterior.diagnostics import (
    diagnose,
    effective_size,
    have_converged,
    split_r_hat,
    tail_size,
)

UNMIXED = ["one frozen", "one apart", "drifting", "heavy tails"]


def numbered(labels):
    return np.unique(labels, return_inverse=True)[1]


@pytest.mark.parametrize("seed", range(40))
def test_alignment_reaches_the_largest_overlap(seed):
    rng = np.random.default_rng(seed)
    sample, reference = (numbered(rng.integers(rng.integers(1, 9), size=20)) for _ in range(2))
    aligned = align(sample, reference)
    assert same_partition(aligned, sample)
    assert (aligned == reference).sum() == gt.partition_overlap(sample, reference, norm=False)


def test_consensus_sees_through_noise_and_switched_labels():
    rng = np.random.default_rng(1)
    truth, samples = np.arange(60) % 4, []
    for _ in range(300):
        noisy = np.where(rng.random(60) < 0.2, rng.integers(4, size=60), truth)
        samples.append(numbered(rng.permutation(4)[noisy]))
    groups, probabilities = find_consensus(samples, samples[0], np.arange(60))
    assert same_partition(groups, truth)
    assert probabilities.toarray().max(axis=1) == pytest.approx(np.full(60, 0.85), abs=0.08)


def test_a_group_that_only_some_samples_have_gets_its_own_column():
    samples = [np.array([0, 0, 0, 1, 1])] * 3 + [np.array([2, 2, 0, 1, 1])]
    groups, probabilities = find_consensus(samples, samples[-1], np.arange(5))
    assert same_partition(groups, samples[0])
    assert probabilities.toarray()[2, [groups[2], 2]].tolist() == [0.75, 0.25]


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_diagnostics_of_an_autoregressive_series(memory):
    noise = np.random.default_rng(1).normal(size=(4, 5000))
    traces = 1e6 + scipy.signal.lfilter([1], [1, -memory], noise)
    assert split_r_hat(traces) == pytest.approx(1, abs=0.01)
    assert effective_size(traces) == pytest.approx(20_000 * (1 - memory) / (1 + memory), rel=0.15)


def traces_of(kind, length):
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(4, length))
    return {
        "independent": noise,
        "correlated": scipy.signal.lfilter([1], [1, -0.9], noise),
        "alternating": scipy.signal.lfilter([1], [1, 0.7], noise),
        "one frozen": noise * np.array([[0], [1], [1], [1]]),
        "one apart": noise + np.array([[3], [0], [0], [0]]),
        "drifting": noise + np.linspace(0, 4, length),
        "heavy tails": rng.standard_cauchy((4, length)) + np.array([[2], [0], [0], [0]]),
        "counts": rng.poisson(3, (4, length)).astype(float),
    }[kind]


@pytest.mark.parametrize("length", [20, 101, 1000])
@pytest.mark.parametrize("kind", ["independent", "correlated", "alternating", "counts", *UNMIXED])
def test_diagnostics_are_those_of_arviz(kind, length):
    arviz = pytest.importorskip("arviz_stats.base").array_stats
    traces = traces_of(kind, length)
    assert split_r_hat(traces) == pytest.approx(arviz.rhat(traces, method="rank"))
    assert effective_size(traces) == pytest.approx(arviz.ess(traces, method="bulk"), rel=0.01)
    tail = arviz.ess(traces, method="tail", prob=(0.05, 0.95))
    assert tail_size(traces) == pytest.approx(tail, rel=0.01)


@pytest.mark.parametrize("kind", UNMIXED)
def test_diagnostics_notice_chains_that_have_not_mixed(kind):
    assert split_r_hat(traces_of(kind, 1000)) > 1.05


def test_constant_traces():
    assert split_r_hat(np.array([[1.0] * 8, [2.0] * 8])) == np.inf
    rounding = 1e-14 * np.random.default_rng(1).normal(size=(2, 8))
    assert split_r_hat(np.full((2, 8), 5.0) + rounding) == 1


def test_modes_of_equal_length_and_size_are_told_apart():
    rng = np.random.default_rng(1)

    def noisy(mode):
        return numbered(np.where(rng.random(60) < 0.1, rng.integers(3, size=60), mode))

    modes = np.arange(60) % 3, np.arange(60) // 20
    entropy = rng.normal(size=(4, 100))
    alike = diagnose(entropy, [noisy(modes[0]) for _ in range(400)])
    apart = diagnose(entropy, [noisy(modes[k // 200]) for k in range(400)])
    assert have_converged(alike)
    assert apart["r_hat"].drop("partition").max() < 1.05 < 1.5 < apart["r_hat"]["partition"]


def test_the_discount_predicts_how_often_new_modes_agree():
    """Each chain keeps to its own random variant of one partition."""
    rng, truth = np.random.default_rng(1), np.arange(600) % 4

    def mode():
        return np.where(rng.random(600) < 0.55, rng.integers(4, size=600), truth)

    samples = [labels for _ in range(4) for labels in [mode()] * 5]
    found = find_consensus(samples, samples[0], np.arange(600))
    fresh = np.mean([align(mode(), found.groups) == found.groups for _ in range(50)])
    honest = discounted(found.probabilities, unseen_share(samples, 4, found, np.arange(600)))
    assert found.probabilities[np.arange(600), found.groups].mean() > fresh + 0.1
    assert honest[np.arange(600), found.groups].mean() == pytest.approx(fresh, abs=0.05)
    assert honest.sum(axis=1) == pytest.approx(1)


def test_thousands_of_groups_are_aligned_in_sparse_tables():
    rng = np.random.default_rng(1)
    truth = np.arange(6000) // 3
    noisy = numbered(np.where(rng.random(6000) < 0.3, rng.integers(2000, size=6000), truth))
    aligned = align(noisy, truth)
    assert same_partition(aligned, noisy)
    table = scipy.sparse.coo_array((np.ones(6000), (noisy, truth))).toarray()
    best = table[scipy.optimize.linear_sum_assignment(table, maximize=True)].sum()
    assert (aligned == truth).sum() == best
