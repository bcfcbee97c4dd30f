"""Measuring on this machine: a fixed set of workers, and the executor that feeds them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from queue import SimpleQueue

from ..results.environment import share_cores
from ..worker.config import Setup, default_memory_limit
from ..worker.handle import ClosedError, Worker
from ..worker.process import Launch
from .rows import measure
from .tasks import Report, Result, Task


class Pool:
    """`jobs` workers, each on cores of its own if there are several and the system allows."""

    def __init__(self, setup: Setup, jobs: int, note: Callable[[str], None] | None = None) -> None:
        setup = replace(setup, memory_limit=setup.memory_limit or default_memory_limit(jobs))
        shares = (share_cores(jobs) if jobs > 1 else None) or [[]] * jobs
        self.workers = [Worker(setup, Launch(cores=cores), note) for cores in shares]
        self._shrunk: set[str] = set()
        self._free: SimpleQueue[Worker] = SimpleQueue()
        for worker in self.workers:
            self._free.put(worker)

    def measure(self, task: Task) -> Iterator[Result]:
        """Wait for a free worker and measure with it. Any thread may call this."""
        worker = self._free.get()
        try:
            yield from measure(task, worker, self._shrunk)
        finally:
            self._free.put(worker)

    def close(self) -> None:
        """Kill the workers. A measurement under way ends in `ClosedError`."""
        for worker in self.workers:
            worker.close()


class LocalExecutor:
    """Runs tasks in a pool, and reports each row as it ends."""

    def __init__(self, pool: Pool, report: Report) -> None:
        self._pool, self._report = pool, report
        self._threads = ThreadPoolExecutor(len(pool.workers))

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
