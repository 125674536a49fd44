import itertools
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import types
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress

import cloudpickle
import distributed
import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm.cli import main
from gt_wsbm.models import registry
from gt_wsbm.parallel.scope import Interrupted, check_stop, count_threads
from gt_wsbm.parallel.tasks import run_tasks

# Workers cannot import this module, like a user's script or notebook.
cloudpickle.register_pickle_by_value(sys.modules[__name__])

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

ARGS = {"recs": ["weight"], "rec_types": ["gamma"], "seed": 3, "effort": "quick"}
PATIENCE = 60


@contextmanager
def cluster(workers):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    # Even without a dashboard the scheduler opens a port, which must be a free one.
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        distributed.LocalCluster(n_workers=workers, silence_logs=50, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def process_pool(method):
    return ProcessPoolExecutor(2, multiprocessing.get_context(method))


@pytest.fixture(scope="module")
def client():
    with cluster(2) as client:
        yield client


@pytest.fixture(scope="module", params=["threads", "fork", "spawn", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
        return
    with (
        ThreadPoolExecutor(2) if request.param == "threads" else process_pool(request.param) as pool
    ):
        yield pool


@pytest.fixture(scope="module")
def g():
    return wsbm.planted([14] * 3, (0.6, 0.3), "gamma", mean=(4, 1), shape=3, seed=1)


def assert_same_fit(state, other):
    assert state.entropy() == other.entropy()
    assert [list(b) for b in state.get_bs()] == [list(b) for b in other.get_bs()]
    assert state.levels[0].get_nonempty_B() > 1


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_eight_restarts_give_the_local_result(g, executor):
    state = wsbm.fit(g, **ARGS, restarts=8, executor=executor)
    assert_same_fit(state, wsbm.fit(g, **ARGS, restarts=8, threads=1))


@pytest.mark.parametrize("function", ["compare", "cross_validate"])
def test_tables_equal_the_local_ones(g, executor, function):
    options = {"seed": 2, "effort": "quick"} | ({} if function == "compare" else {"folds": 2})
    tables = [
        getattr(wsbm, function)(g, "weight", ["gamma", "lognormal"], executor=where, **options)
        for where in (executor, None)
    ]
    there, here = (table.drop(columns="state", errors="ignore") for table in tables)
    pd.testing.assert_frame_equal(there, here, check_exact=True)


@pytest.mark.filterwarnings("ignore:the chains disagree")
def test_chains_equal_the_local_ones(g, executor):
    state = wsbm.fit(g, **ARGS)
    there, here = (
        wsbm.sample(state, samples=5, chains=3, sweeps=2, burn_in=2, seed=1, executor=where)
        for where in (executor, None)
    )
    np.testing.assert_array_equal(there.entropy, here.entropy)
    np.testing.assert_array_equal(there.confidence, here.confidence)


@pytest.fixture(scope="module")
def own_models():
    def log_marginal(m, sums, parameters):
        return math.lgamma(m + 1) - (m + 1) * math.log(sums[0] + 1)

    return {
        "root": wsbm.Transformed("normal", lambda x: np.sqrt(x), name="root"),
        "waiting": wsbm.Family("waiting", lambda x: [x], log_marginal, support=(0, math.inf)),
    }


@pytest.mark.parametrize("name", ["root", "waiting"])
def test_own_models_travel_and_stay_registered(
    g, executor, own_models, name, monkeypatch, tmp_path
):
    monkeypatch.setattr(registry, "_models", registry.registered())
    wsbm.register(name, own_models[name])
    args = ARGS | {"rec_types": [name], "restarts": 2}
    state = wsbm.fit(g, **args, executor=executor)
    assert_same_fit(state, wsbm.fit(g, **args))
    state.save(tmp_path / "fit.wsbm")
    assert_same_fit(state, wsbm.load(tmp_path / "fit.wsbm"))


class Cargo:
    """Leaves a line in a file whenever it is unpickled."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        self.__dict__.update(state)
        with open(self.log, "a") as file:
            print(os.getpid(), file=file)


def test_shared_data_reaches_each_worker_once_and_does_not_travel_back(executor, tmp_path):
    cargo = Cargo(tmp_path / "arrivals")
    cargo.log.touch()
    results = run_tasks(lambda c, k: (c, k, os.getpid()), cargo, range(12), executor=executor)
    assert [(c, k) for c, k, _ in results] == [(cargo, k) for k in range(12)]
    workers = {pid for *_, pid in results} - {os.getpid()}
    assert sorted(map(int, cargo.log.read_text().split())) == sorted(workers)


def test_both_workers_are_busy_at_once(executor, tmp_path):
    def meet(folder, k):
        (folder / str(k)).touch()
        wait_until((folder / str(1 - k)).exists)
        return k

    assert run_tasks(meet, tmp_path, [0, 1], executor=executor) == [0, 1]


def test_each_task_has_one_thread_unless_asked(executor):
    def count(_, asked):
        return count_threads(asked)

    assert run_tasks(count, None, [None], executor=executor) == [1]
    assert run_tasks(count, None, [3], threads=3, executor=executor) == [3]


def take_turn(folder):
    """How many tasks started before this one. Dask starts them in any order."""
    for turn in itertools.count():
        with suppress(FileExistsError):
            (folder / f"started-{turn}").touch(exist_ok=False)
            return turn


def run_until_stopped(folder):
    try:
        wait_until(check_stop)
    finally:
        (folder / f"stopped-{os.getpid()}-{threading.get_ident()}").touch()


def test_ctrl_c_stops_every_task_and_keeps_the_finished_results(executor, tmp_path):
    def task(folder, _):
        return "finished" if take_turn(folder) == 0 else run_until_stopped(folder)

    def press():
        wait_until((tmp_path / "started-2").exists)
        time.sleep(1)  # For the first task's result to arrive.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=press).start()
    with pytest.raises(Interrupted) as caught:
        run_tasks(task, tmp_path, range(30), executor=executor)
    assert caught.value.outcomes.count("finished") == 1
    wait_until(lambda: len(list(tmp_path.glob("stopped-*"))) == 2)
    assert run_tasks(pow, 2, [3], executor=executor) == [8]
    assert len(list(tmp_path.glob("started-*"))) < 10


def test_an_error_is_raised_and_stops_the_other_tasks(executor, tmp_path):
    def task(folder, _):
        return 1 / 0 if take_turn(folder) == 1 else run_until_stopped(folder)

    with pytest.raises(ZeroDivisionError):
        run_tasks(task, tmp_path, range(30), executor=executor)
    wait_until(lambda: any(tmp_path.glob("stopped-*")))
    assert run_tasks(pow, 2, [3], executor=executor) == [8]
    assert len(list(tmp_path.glob("started-*"))) < 10


def test_a_workers_interrupt_brings_its_best_so_far(executor):
    def interrupted(_, k):
        raise Interrupted([k])

    with pytest.raises(Interrupted) as caught:
        run_tasks(interrupted, None, [7], executor=executor)
    assert caught.value.results() == [7]


class Elsewhere(Executor):
    """Runs each task at once, as a worker would that cannot see the caller's files."""

    def submit(self, function, /, *args):
        future = Future()
        future.set_result(
            function(*(f"{a}-missing" if os.path.exists(str(a)) else a for a in args))
        )
        return future


def test_workers_without_the_callers_files_get_the_data_with_the_task(g):
    state = wsbm.fit(g, **ARGS, restarts=3, executor=Elsewhere())
    assert_same_fit(state, wsbm.fit(g, **ARGS, restarts=3))


def test_a_dask_client_also_serves_as_a_plain_executor(client):
    with client.get_executor() as executor:
        assert run_tasks(pow, 2, range(4), executor=executor) == [1, 2, 4, 8]


def test_large_data_brings_no_warning_from_dask(client):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert run_tasks(np.take, np.arange(2_000_000), [5, 9], executor=client) == [5, 9]


def test_the_command_takes_a_scheduler(client, tmp_path):
    command = ["fit", "--collection", "lesmis", "--model", "geometric", "--seed", "1", "--quiet"]
    command += ["--restarts", "3", "--effort", "quick"]
    with distributed.get_task_stream(client) as stream:
        there = ["--out", str(tmp_path / "there"), "--scheduler", client.scheduler.address]
        assert main([*command, *there]) == 0
    assert len(stream.data) >= 3
    assert main([*command, "--out", str(tmp_path / "here")]) == 0
    assert (tmp_path / "there/groups.csv").read_text() == (tmp_path / "here/groups.csv").read_text()


def test_what_cannot_be_pickled_is_refused(client):
    with pytest.raises(TypeError, match=r"cannot be sent to the executor.*lock"):
        run_tasks(pow, threading.Lock(), [1], executor=client)


def test_a_module_that_workers_lack_is_named(client, monkeypatch):
    module = types.ModuleType("only_here")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    with pytest.raises(ModuleNotFoundError, match="A worker cannot import only_here"):
        run_tasks(pow, module, [1], executor=client)


def test_a_worker_that_dies_mid_run_changes_nothing(g, client, tmp_path):
    caller, died = os.getpid(), tmp_path / "died"

    def root(x):
        if os.getpid() != caller and not died.exists():
            died.touch()
            os._exit(1)
        return np.sqrt(x)

    args = ARGS | {"rec_types": [wsbm.Transformed("normal", root, name="root")], "restarts": 8}
    before = set(client.run(os.getpid).values())
    state = wsbm.fit(g, **args, executor=client)
    client.wait_for_workers(2, timeout=PATIENCE)
    assert died.exists() and set(client.run(os.getpid).values()) != before
    assert_same_fit(state, wsbm.fit(g, **args))


def test_a_process_that_dies_raises_and_does_not_hang():
    with process_pool("fork") as pool, pytest.raises(BrokenProcessPool):
        run_tasks(lambda _, status: os._exit(status), None, [1, 1, 1], executor=pool)


def test_work_waits_for_a_cluster_that_has_no_worker_yet(capsys):
    with cluster(0) as client:
        threading.Timer(0.2, client.cluster.scale, [1]).start()
        assert run_tasks(pow, 2, range(3), executor=client) == [1, 2, 4]
    assert "Waiting for the Dask cluster's first worker" in capsys.readouterr().err
    with pytest.raises(ValueError, match="has been closed"):
        run_tasks(pow, 2, [1], executor=client)


@pytest.mark.parametrize(
    ("executor", "hint"),
    [
        (4, "threads="),
        ("tcp://127.0.0.1:1", r"Client\(cluster\)"),
        (ThreadPoolExecutor, "instance"),
    ],
)
def test_anything_else_is_refused_before_any_work(g, executor, hint, monkeypatch):
    monkeypatch.setattr(
        "gt_wsbm.search.optimiser._run_core", lambda *_: pytest.fail("a search began")
    )
    for call in (wsbm.fit, wsbm.compare, wsbm.cross_validate):
        with pytest.raises(TypeError, match=hint):
            call(g, ["weight"] if call is wsbm.fit else "weight", executor=executor)
    with pytest.raises(TypeError, match=hint):
        wsbm.sample(wsbm.NestedWeightedState(g), executor=executor)
