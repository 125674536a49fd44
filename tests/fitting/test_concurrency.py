"""Threads, other processes, Ctrl-C and time limits."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.parallel.scope import count_threads
from gt_wsbm.parallel.tasks import run_tasks

ARGS = {"recs": ["weight"], "rec_types": ["exponential"]}


@pytest.fixture(scope="module")
def large():
    """Large enough for one fit to use several threads."""
    return wsbm.planted([500] * 6, (0.06, 0.004), "exponential", mean=(3, 1), shuffle=True, seed=1)


def labels(g, seed=1, **options):
    state = wsbm.fit(g, **ARGS, seed=seed, effort="quick", **options)
    return [level.b.a.tolist() for level in state.levels]


def test_the_number_of_threads_does_not_change_the_result(large):
    assert labels(large, threads=1) == labels(large, threads=3)
    assert labels(large, threads=1, restarts=2) == labels(large, threads=4, restarts=2)


def test_fits_in_python_threads_do_not_disturb_each_other():
    g = wsbm.planted([30] * 8, (0.3, 0.05), "exponential", mean=(2, 1), seed=1)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: labels(g, seed), range(8)))
    assert together == [labels(g, seed) for seed in range(8)]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_fits_after_its_parent_used_threads(large):
    expected = labels(large, threads=2)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe()
    child = context.Process(target=lambda: sender.send(labels(large, threads=2)), daemon=True)
    child.start()
    assert receiver.poll(120), "the child hangs"
    assert receiver.recv() == expected
    child.join()


def test_the_default_number_of_threads_respects_openmp(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert count_threads() == len(os.sched_getaffinity(0))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert (count_threads(), count_threads(5)) == (1, 5)


def test_tasks_share_the_threads():
    assert run_tasks(lambda _, item: count_threads(6), None, range(2), threads=6) == [3, 3]


@pytest.mark.parametrize("restarts", [1, 3])
def test_ctrl_c_gives_the_best_fit_so_far(restarts):
    g = gt.collection.data["hep-th"]
    args = {"recs": ["value"], "rec_types": ["exponential"]}
    one_group = wsbm.NestedWeightedState(g, **args).entropy()
    # The timer's thread can only fire if the fit has released the GIL.
    timer = threading.Timer(1.0, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            wsbm.fit(g, **args, seed=1, effort="thorough", restarts=restarts, threads=2)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert caught.value.state.fit_info["stopped_early"]
    assert caught.value.state.entropy() < one_group


def test_a_time_limit_gives_a_valid_fit(large):
    state = wsbm.fit(large, **ARGS, time_limit=0, B_min=3, effort="thorough", restarts=3, seed=1)
    assert state.fit_info["stopped_early"]
    assert state.levels[0].get_nonempty_B() >= 3
    assert not wsbm.fit(large, **ARGS, time_limit=3600, effort="quick").fit_info["stopped_early"]
