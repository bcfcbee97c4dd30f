"""Measuring on a Dask cluster: each of its workers runs the same pool as a local run does."""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import psutil

from ...core import resources
from ...core.errors import InputError, describe
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.sources import Sources
from ..results.environment import machine_name, versions
from ..worker.cleanup import Scratch
from ..worker.config import WorkerConfig
from ..worker.handle import Watcher, default_memory_limit
from .pool import Pool
from .rows import EventSink, Result, Task


@dataclass(frozen=True)
class Shipment:
    """A worker's config, with the files that it imports, by their absolute paths here."""

    config: WorkerConfig
    files: dict[Path, bytes]
    versions: dict[str, str]  # of the libraries here

    def unpack(self, folder: Path) -> WorkerConfig:
        """Lay the files out under a folder, and give the config that finds them there.

        On a shared file system they stay in place, next to the data and programs that they name.
        """
        config = self.config
        with suppress(OSError):  # a Python file may differ, since its text is in the config
            if all(
                path.read_bytes() == content or path.suffix == ".py"
                for path, content in self.files.items()
            ):
                return config

        def there(path: str | Path) -> Path:
            return folder.joinpath(*Path(path).parts[1:])

        for path, content in self.files.items():
            there(path).parent.mkdir(parents=True, exist_ok=True)
            there(path).write_bytes(content)
        there(config.folder).mkdir(parents=True, exist_ok=True)
        return replace(
            config,
            plugins=[str(there(name)) if is_plugin_file(name) else name for name in config.plugins],
            search_path=[str(there(path)) for path in config.search_path],
            folder=str(there(config.folder)),
            sources=Sources(
                texts={str(there(path)): text for path, text in _texts(config).items()}
            ),
        )


def ship(config: WorkerConfig, libraries: Iterable[str] = ()) -> Shipment:
    """Pack the plugins and the user's own modules. Libraries are left to the cluster."""
    compiled = config.sources.compiled if config.sources else ()
    files = _texts(config) | {path: path.read_bytes() for path in compiled}
    plugins = [str(Path(s).resolve()) if is_plugin_file(s) else s for s in config.plugins]
    search_path = [str(Path(folder).resolve()) for folder in config.search_path]
    return Shipment(
        replace(config, plugins=plugins, search_path=search_path), files, versions(libraries)
    )


def _texts(config: WorkerConfig) -> dict[Path, bytes]:
    return {Path(path): text for path, text in (config.sources or Sources()).texts.items()}


_IDLE = 60.0  # seconds without a task after which a run's client is taken to be gone


class _Node:
    """One run's share of this Dask worker. It outlasts a task, as Numba is slow to start."""

    def __init__(self, shipment: Shipment, share: tuple[int, int]) -> None:
        self.scratch = Scratch()
        self.pool = Pool(shipment.unpack(self.scratch.path / "plugins"), *share)
        self.tasks = 0
        self.expiry: threading.Timer | None = None
        self._free = psutil.virtual_memory().available, resources.memory_left()
        self._neighbours: list[str] = []

    def share_memory(self) -> None:
        """Take an equal part of the memory of this machine, and of this container or batch job."""
        from distributed import get_client, get_worker
        from distributed.comm.addressing import get_address_host

        client: Any = get_client()
        host = get_address_host(get_worker().address)
        neighbours = [other for other in client.nthreads() if get_address_host(other) == host]
        if neighbours != self._neighbours:
            answers = client.run(_process, workers=neighbours, on_error="ignore")
            groups = [group for _, group in {_process(), *answers.values()}]
            on_machine, in_group = self._free
            free = min(on_machine / len(groups), in_group / groups.count(resources.membership()))
            self.pool.limit_memory(default_memory_limit(len(self.pool.jobs), int(free)))
            self._neighbours = neighbours


def _process() -> tuple[int, str]:
    return os.getpid(), resources.membership()


_nodes: dict[str, _Node] = {}
_lock = threading.RLock()


def run_task(run: str, shipment: Shipment, share: tuple[int, int], task: Task) -> list[Result]:
    """Measure a task. Its rows return together, so a task that is lost leaves none behind."""
    with _node(run, shipment, share) as node:
        if not shipment.config.memory_limit:
            node.share_memory()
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
    for library, version in versions(wanted).items():
        if wanted.get(library, version) != version:
            raise InputError(
                f"{machine_name()} has {library} {version} and this machine has "
                f"{wanted[library]}; install the same versions on both"
            )


_CONNECTING = 4.0  # seconds
_ANSWERING = 20.0  # seconds, with those for connecting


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
        libraries: Iterable[str] = (),
    ) -> None:
        """`share` is the number of jobs on each Dask worker, and of processes for each job."""
        self._watcher = watcher
        self._client = _connect(address)
        self._address, self._report, self._run = address, report, uuid4().hex
        self._arguments = self._run, ship(config, libraries), share
        self._futures: set[Any] = set()  # Dask cancels a task whose future nobody holds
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
        work = partial(run_task, *self._arguments, task)
        self._futures.add(future := self._client.submit(work, key=f"chordalbench-{uuid4().hex}"))
        future.add_done_callback(partial(self._later, self._end, task))

    def _end(self, task: Task, future: Any) -> None:
        from distributed import KilledWorker

        self._futures.discard(future)
        try:
            results = future.result()
        except KilledWorker:  # which is an accident, and no verdict on an algorithm
            raise InputError(
                f"a Dask worker died at every try of {task.instance}; if it runs out of memory, "
                "lower --memory-limit"
            ) from None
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

    class ClosingClient(Client):
        """Closes itself if it fails to start. Left to Python's exit, that hangs."""

        def __init__(self) -> None:
            try:
                super().__init__(address, timeout=_CONNECTING, set_as_default=False)  # type: ignore[no-untyped-call]
            except BaseException:
                with suppress(Exception):
                    self.close(timeout=1)  # type: ignore[no-untyped-call]
                raise

        def start(self, **options: object) -> None:
            """Limit the wait for the first answer, which a port of another service never gives."""
            super().start(callback_timeout=_ANSWERING, **options)  # type: ignore[no-untyped-call]

    try:
        return ClosingClient()
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {describe(error)}") from None
