"""Alignment, consensus and diagnostics, on samples whose truth is known."""

import numpy as np
import pytest
import scipy.signal
from state_cases import same_partition

from gt_wsbm._graph_tool import gt
from gt_wsbm.posterior.alignment import align, find_consensus
from gt_wsbm.posterior.diagnostics import effective_size, split_r_hat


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


def test_diagnostics_notice_chains_that_disagree_or_drift():
    noise = np.random.default_rng(1).normal(size=(2, 2000))
    assert split_r_hat(noise + np.array([[0], [3]])) == pytest.approx(2, rel=0.05)
    assert split_r_hat(noise[:1] + np.linspace(0, 4, 2000)) > 1.3
    assert effective_size(noise + np.array([[0], [3]])) < 10
    assert split_r_hat(np.array([[1.0] * 8, [2.0] * 8])) == np.inf
    assert split_r_hat(np.full((2, 8), 5.0) + 1e-14 * noise[:, :8]) == 1
