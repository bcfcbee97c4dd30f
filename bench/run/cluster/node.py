"""What runs inside a Dask worker: the same pool of killable workers as in a local run."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from uuid import uuid4

import psutil

from ....core import cgroups
from ....core.errors import InputError
from ...results.environment import machine_name, versions
from ...suite.instances import FileGraph
from ...worker.cleanup import Scratch
from ...worker.handle import default_memory_limit
from ..pool import Pool
from ..tasks import Result, Task
from .shipping import Shipment

_IDLE = 60.0  # seconds without a task after which a run's client is taken to be gone


class _Node:
    """One run's share of this Dask worker. It outlasts a task, as Numba is slow to start."""

    def __init__(self, shipment: Shipment, share: tuple[int, int]) -> None:
        self.scratch = Scratch()
        self.pool = Pool(shipment.unpack(self.scratch.path / "plugins"), *share)
        self.tasks = 0
        self.expiry: threading.Timer | None = None
        self._free = psutil.virtual_memory().available, cgroups.memory_left()
        self._neighbours: list[str] = []

    def share_memory(self) -> None:
        """Take an equal part of the memory of this machine, and of this container or batch job."""
        from distributed import get_client, get_worker
        from distributed.comm.addressing import get_address_host

        client: Any = get_client()
        host = get_address_host(get_worker().address)
        neighbours = [each for each in client.nthreads() if get_address_host(each) == host]
        if neighbours != self._neighbours:
            answers = client.run(_process, workers=neighbours, on_error="ignore")
            groups = [group for _, group in {_process(), *answers.values()}]
            on_machine, in_group = self._free
            free = min(on_machine / len(groups), in_group / groups.count(cgroups.membership()))
            self.pool.limit_memory(default_memory_limit(len(self.pool.jobs), int(free)))
            self._neighbours = neighbours


def _process() -> tuple[int, str]:
    return os.getpid(), cgroups.membership()


_nodes: dict[str, _Node] = {}
_lock = threading.RLock()


def run_task(
    run: str, shipment: Shipment, share: tuple[int, int], task: Task, graph: bytes | None
) -> list[Result]:
    """Measure a task. Its rows return together, so a task that is lost leaves none behind."""
    with _node(run, shipment, share) as node:
        if not shipment.config.memory_limit:
            node.share_memory()
        if isinstance(source := task.instance.source, FileGraph) and graph is not None:
            source = replace(source, path=node.scratch.path / uuid4().hex)
            source.path.write_bytes(graph)
            task = replace(task, instance=replace(task.instance, source=source))
        return list(node.pool.measure(task))


def end_run(run: str, *, only_if_idle: bool = False) -> None:
    """Kill a run's workers on this machine."""
    with _lock:
        if run in _nodes and not (only_if_idle and _nodes[run].tasks):
            node = _nodes.pop(run)
            node.pool.close()
            node.scratch.close()


@contextmanager
def _node(run: str, shipment: Shipment, share: tuple[int, int]) -> Iterator[_Node]:
    with _lock:
        if run not in _nodes:
            _require_versions(shipment.versions)
            _nodes[run] = _Node(shipment, share)
        node = _nodes[run]
        node.tasks += 1
    try:
        yield node
    finally:
        with _lock:
            node.tasks -= 1
            if node.expiry:
                node.expiry.cancel()
            node.expiry = threading.Timer(_IDLE, end_run, [run], {"only_if_idle": True})
            node.expiry.daemon = True
            node.expiry.start()


def _require_versions(wanted: dict[str, str]) -> None:
    """Refuse other versions than the client's, which are those that the results file names."""
    for library, version in versions().items():
        if wanted.get(library, version) != version:
            raise InputError(
                f"{machine_name()} has {library} {version} and this machine has "
                f"{wanted[library]}; install the same versions on both"
            )
