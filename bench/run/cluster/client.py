"""The executor that sends tasks to a Dask scheduler."""

import logging
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

from ....core.errors import InputError, describe
from ...suite.instances import FileGraph
from ...worker.config import WorkerConfig
from ...worker.handle import Watcher
from ..tasks import EventSink, Task
from .node import end_run, run_task
from .shipping import ship

_CONNECTING = 4.0  # seconds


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
        self._closed = False

    def submit(self, task: Task) -> None:
        """Queue a task, with its graph if that came from a file."""
        if not self._futures and not self._client.nthreads():
            self._watcher.explain("Waiting for a Dask worker to join.")
        source = task.instance.source
        graph = source.path.read_bytes() if isinstance(source, FileGraph) else None
        work = partial(run_task, *self._arguments, task, graph)
        future = self._client.submit(work, key=f"chordalbench-{uuid4().hex}")
        self._futures.add(future)
        future.add_done_callback(partial(self._deliver, task))

    def close(self) -> None:
        """Cancel what is unfinished, and have every node kill its workers."""
        if not self._closed:
            self._closed = True
            with suppress(OSError, RuntimeError):  # the scheduler is gone, and nodes will expire
                if self._client.status == "running":
                    self._client.cancel(list(self._futures))
                    self._client.run(end_run, self._run, on_error="ignore", callback_timeout=5)
            self._client.close()

    def _deliver(self, task: Task, future: Any) -> None:
        try:
            results = future.result()
        except InputError as error:
            self._report(error)
        except BaseException as error:  # noqa: BLE001 (the cluster failed, not a plugin)
            cause = f"the cluster at {self._address} failed on {task.instance}: {describe(error)}"
            self._report(InputError(cause))
        else:
            self._futures.discard(future)
            self._watcher.note(str(task.instance))
            for event in (*results, task):
                self._report(event)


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
