"""Both ends of a cluster run, with a stand-in for Dask."""

import sys
from concurrent.futures import Future
from contextlib import closing
from queue import SimpleQueue
from types import SimpleNamespace

import pytest

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.run import cluster
from chordalbench.bench.run.rows import Task
from chordalbench.bench.suite.instances import Planned
from chordalbench.bench.worker import config
from chordalbench.bench.worker.config import WorkerConfig
from chordalbench.bench.worker.handle import Watcher
from chordalbench.core.errors import InputError

distributed = pytest.importorskip("distributed")

GIB = 2**30


def test_a_task_whose_dask_worker_dies_at_every_try_stops_the_run_and_blames_nobody(monkeypatch):
    def submit(work, key):
        (future := Future()).set_exception(distributed.KilledWorker(key, None, 3))
        return future

    dask = SimpleNamespace(submit=submit, nthreads=dict, status="closed", close=dict)
    monkeypatch.setattr(cluster, "_connect", lambda _: dask)
    algorithms = tuple(AlgorithmInfo(name, "peo") for name in "abc")
    task, events = Task(Planned("tree", "", 5, 0, None), algorithms), SimpleQueue()
    with closing(
        cluster.ClusterExecutor("", WorkerConfig(1), (1, 1), Watcher(), events.put)
    ) as end:
        end.submit(task)
        with pytest.raises(InputError, match="died at every try of tree, n = 5"):
            raise events.get(timeout=60)


@pytest.mark.parametrize(
    ("groups", "in_group", "share"),
    [
        (["ours"] * 3, float("inf"), 10),
        (["ours"] * 3, 20 * GIB, 5),
        (["another job"] * 3, 5 * GIB, 5),
    ],
)
def test_dask_workers_on_one_machine_share_its_memory(monkeypatch, groups, in_group, share):
    others = {f"tcp://here:{pid}": (-pid, group) for pid, group in enumerate(groups, 1)}
    everyone = others | {"tcp://elsewhere:1": (-9, "ours")}
    dask = SimpleNamespace(
        nthreads=lambda: everyone,
        run=lambda _, workers, on_error: {w: everyone[w] for w in workers},
    )
    monkeypatch.setattr(distributed, "get_client", lambda: dask)
    monkeypatch.setattr(distributed, "get_worker", lambda: SimpleNamespace(address="tcp://here:9"))
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=40 * GIB))
    monkeypatch.setattr(cluster.resources, "membership", lambda: "ours")
    monkeypatch.setattr(cluster.resources, "memory_left", lambda: in_group)
    ours = cluster._Node(cluster.ship(WorkerConfig(1)), (1, 1))
    with ours.scratch, closing(ours.pool):
        ours.share_memory()
    assert ours.pool.jobs[0][0].config.memory_limit == share * GIB * 4 // 5


def test_a_worker_gets_the_commands_settings_and_not_its_machines(monkeypatch):
    monkeypatch.delitem(sys.modules, "distributed.nanny")
    monkeypatch.setattr("os.environ", {"OMP_NUM_THREADS": "4", "NUMBA_OPT": "0", "HOME": "/a"})
    commands = config.own_variables()
    machines = {"HOME": "/b", "NUMBA_CACHE_DIR": "/c"}
    dasks = {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "MALLOC_TRIM_THRESHOLD_": "65536"}
    monkeypatch.setattr("os.environ", machines | dasks)
    wanted = machines | {"OMP_NUM_THREADS": "4", "NUMBA_OPT": "0"}
    assert config.environment_with(commands) == wanted


def test_what_a_local_cluster_has_set_in_our_process_is_not_the_users(monkeypatch):
    monkeypatch.setattr("psutil.Process.environ", lambda _: {"OMP_NUM_THREADS": "4"})
    now = {"OMP_NUM_THREADS": "1", "MALLOC_TRIM_THRESHOLD_": "65536", "MKL_NUM_THREADS": "8"}
    monkeypatch.setattr("os.environ", now)
    assert config.own_variables() == {"OMP_NUM_THREADS": "4", "MKL_NUM_THREADS": "8"}
