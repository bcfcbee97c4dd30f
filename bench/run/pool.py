"""Measuring on this machine: a fixed set of workers, and the executor that feeds them."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from queue import SimpleQueue
from time import monotonic

from ..results.environment import share_cores
from ..worker.cleanup import Scratch
from ..worker.config import WorkerConfig
from ..worker.handle import ClosedError, Watcher, Worker, default_memory_limit, on_each
from ..worker.process import Launch
from .rows import EventSink, Result, Task, measure_task

# The seconds for which the same process is the first on each instance. The processes change places
# so that rows with a single sample use all of them. But a process that has slept finds cold caches.
_FIRST_FOR = 0.1


class Pool:
    """Workers for `jobs` tasks at once. Each job has cores of its own, if the system allows.

    A job has several `processes`, of which one works at a time. Their differences show the noise.
    """

    def __init__(
        self, config: WorkerConfig, jobs: int, processes: int, watcher: Watcher | None = None
    ) -> None:
        config = replace(config, memory_limit=config.memory_limit or default_memory_limit(jobs))
        shares = (share_cores(jobs) if jobs > 1 else None) or [[]] * jobs
        self.jobs = [
            [Worker(config, Launch(cores=cores), watcher) for _ in range(processes)]
            for cores in shares
        ]
        self.scratch = Scratch()
        self._shrunk: set[str] = set()
        # The workers of each free job, and since when they have had that order.
        self._free: SimpleQueue[tuple[list[Worker], float]] = SimpleQueue()
        for workers in self.jobs:
            self._free.put((workers, monotonic()))

    def measure(self, task: Task) -> Iterator[Result]:
        """Wait for a free job and measure with it. Any thread may call this."""
        workers, since = self._free.get()
        try:
            if stopped := [worker for worker in workers if not worker.is_running]:
                on_each(stopped, Worker.start)
            yield from measure_task(task, workers, self.scratch.path, self._shrunk)
        finally:
            if monotonic() - since > _FIRST_FOR:
                workers, since = [*workers[1:], workers[0]], monotonic()
            self._free.put((workers, since))

    def limit_memory(self, size: int) -> None:
        """Change the memory limit of each job."""
        for workers in self.jobs:
            for worker in workers:
                worker.config = replace(worker.config, memory_limit=size)

    def close(self) -> None:
        """Kill the workers. A task that is under way ends in `ClosedError`."""
        for workers in self.jobs:
            for worker in workers:
                worker.close()
        self.scratch.close()


class LocalExecutor:
    """Runs tasks in a pool, and reports each row as it ends."""

    def __init__(self, pool: Pool, report: EventSink) -> None:
        self.capacity = len(pool.jobs)
        self._pool, self._report = pool, report
        self._threads = ThreadPoolExecutor(self.capacity)

    def submit(self, task: Task) -> None:
        """Queue a task."""
        self._threads.submit(self._run, task)

    def close(self) -> None:
        """Abandon what is unfinished."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._pool.close()
        self._threads.shutdown()

    def _run(self, task: Task) -> None:
        try:
            for result in self._pool.measure(task):
                self._report(result)
            self._report(task)
        except ClosedError:
            pass
        except BaseException as error:  # noqa: BLE001 (raised again in the runner's thread)
            self._report(error)
