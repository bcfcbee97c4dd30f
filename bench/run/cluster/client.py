"""The executor that sends tasks to a Dask scheduler."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

from ....core.errors import InputError, describe
from ...suite.instances import FileGraph
from ...worker.config import WorkerConfig
from ...worker.handle import Watcher
from ...worker.protocol import Failure
from ..rows import builder_of
from ..tasks import EventSink, Result, Task
from .node import end_run, run_task
from .shipping import ship

_CONNECTING = 4.0  # seconds
_KILLS = Failure("crash", "its Dask worker died at every try")


class ClusterExecutor:
    """Submits one Dask task for each of ours. Dask runs it again if its worker is lost."""

    capacity = 4096  # enough for any cluster, and little memory

    def __init__(
        self,
        address: str,
        config: WorkerConfig,
        share: tuple[int, int],
        watcher: Watcher,
        report: EventSink,
    ) -> None:
        """`share` is the number of jobs on each Dask worker, and of processes for each job."""
        self._watcher = watcher
        self._client = _connect(address)
        self._address, self._report, self._run = address, report, uuid4().hex
        self._arguments = self._run, ship(config), share
        self._futures: set[Any] = set()  # Dask cancels a task whose future nobody holds
        self._lost: list[Task] = []  # that Dask gave up on, since their workers kept dying
        self._thread = ThreadPoolExecutor(1)  # the only one that sends tasks and takes results
        self._closed = False

    def submit(self, task: Task) -> None:
        """Queue a task."""
        self._later(self._begin, task)

    def close(self) -> None:
        """Cancel what is unfinished, and have every node kill its workers."""
        if not self._closed:
            self._closed = True
            self._thread.shutdown(wait=False, cancel_futures=True)
            with suppress(OSError, RuntimeError):  # the scheduler is gone, and nodes will expire
                if self._client.status == "running":
                    self._client.cancel(list(self._futures))
                    self._client.run(end_run, self._run, on_error="ignore", callback_timeout=5)
            self._client.close()

    def _later(self, step: Callable[..., None], task: Task, *arguments: object) -> None:
        def reporting_errors() -> None:
            try:
                step(task, *arguments)
            except InputError as error:
                self._report(error)
            except BaseException as error:  # noqa: BLE001 (the cluster failed, not a plugin)
                where = f"the cluster at {self._address} failed on {task.instance}"
                self._report(InputError(f"{where}: {describe(error)}"))

        with suppress(RuntimeError):  # after `close`
            self._thread.submit(reporting_errors)

    def _begin(self, task: Task) -> None:
        if not self._futures and not self._client.nthreads():
            self._watcher.explain("Waiting for a Dask worker to join.")
        self._send(task).add_done_callback(partial(self._later, self._end, task))

    def _end(self, task: Task, future: Any) -> None:
        if (results := self._results(future)) is None:
            self._lost.append(task)
        else:
            self._deliver(task, results)
        while self._lost and not self._futures:  # nothing else runs, so no other task is blamed
            lost = self._lost.pop()
            self._deliver(lost, self._without_killers(lost))

    def _without_killers(self, task: Task) -> list[Result]:
        """Try each algorithm alone. Those that kill their Dask worker get a row that says so."""
        self._watcher.explain("Dask workers keep dying. Looking for the algorithm that kills them.")
        skip, builder = dict(task.skip), builder_of(task.instance)
        for each in builder, *task.algorithms:
            alone = replace(task, algorithms=() if each is builder else (each,), skip=skip)
            if self._results(self._send(alone)) is None:
                skip = skip | {each.name: _KILLS}
        if (results := self._results(self._send(replace(task, skip=skip)))) is None:
            skip = {each.name: _KILLS for each in task.algorithms} | skip  # they do so together
            results = self._results(self._send(replace(task, skip=skip)))
        if results is None:
            raise InputError(f"the Dask workers die on {task.instance} before any algorithm runs")
        return results

    def _send(self, task: Task) -> Any:
        """Send a task, with its graph if that came from a file."""
        source = task.instance.source
        graph = source.path.read_bytes() if isinstance(source, FileGraph) else None
        work = partial(run_task, *self._arguments, task, graph)
        future = self._client.submit(work, key=f"chordalbench-{uuid4().hex}")
        self._futures.add(future)
        return future

    def _results(self, future: Any) -> list[Result] | None:
        """Wait for a task's rows. Give None if its Dask worker died at every try."""
        from distributed import KilledWorker

        try:
            return list(future.result())
        except KilledWorker:
            return None
        finally:
            self._futures.discard(future)

    def _deliver(self, task: Task, results: list[Result]) -> None:
        self._watcher.note(str(task.instance))
        for result in results:
            self._report(result)
        self._report(task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install the "cluster" extra') from None
    if not isinstance(address, str) or not address.strip():  # Dask would start its own cluster
        raise InputError("the scheduler's address must be like tcp://HOST:8786")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report failures ourselves
    # In two steps, to close a client that failed to start: left to Python's exit, that hangs.
    client: Any = Client.__new__(Client)
    try:
        client.__init__(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        with suppress(Exception):
            client.close(timeout=1)
        raise InputError(f"no Dask scheduler answers at {address}: {describe(error)}") from None
    return client
