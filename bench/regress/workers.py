"""A new process for each version."""

import os
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self, TypeVar

import psutil

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..suite.definition import Suite
from ..worker.config import WorkerConfig, own_variables
from ..worker.handle import Watcher, Worker, default_memory_limit, on_each
from ..worker.process import Launch
from ..worker.protocol import Failure, Request
from . import boot
from .versions import UnusableError, Version

BASE, NEW = SIDES = 0, 1

_Result = TypeVar("_Result")

# What these libraries would choose themselves, had the process been pinned from its start.
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class VersionWorkers:
    """They start side by side. After `pin` they share a core, and must take turns."""

    def __init__(
        self, versions: Sequence[Version], suite: Suite, watcher: Watcher, jobs: int = 1
    ) -> None:
        self.versions, self.watcher = versions, watcher
        # The order of sets is the same for all, and another for the next workers.
        hashing = {"PYTHONHASHSEED": str(random.SystemRandom().randrange(1, 2**32))}
        shared = WorkerConfig(
            suite.timeout,
            suite.memory_limit or default_memory_limit(len(versions) * jobs),
            variables=_ONE_THREAD | hashing | own_variables(),
            tolerant=True,
            metric=suite.metric,
        )
        self.workers = [Worker(_config(shared, v, suite), _launch(v), watcher) for v in versions]

    def start(self) -> None:
        """Start the processes, and load their plugins."""

        def start_one(side: int) -> None:
            try:
                self.workers[side].start()
            except InputError as error:
                raise UnusableError(self.versions[side], str(error)) from None

        self.each(start_one)

    def each(self, work: Callable[[int], _Result]) -> list[_Result]:
        """Do work that is not timed for all versions at once."""
        return on_each(self.workers, lambda worker: work(self.workers.index(worker)))

    def ask_or_refuse(self, side: int, request: Request[_Result]) -> _Result:
        """Send a request without whose answer there is no comparison."""
        try:
            return self.workers[side].ask(request)
        except Failure as failure:
            if failure.refused and side == NEW:
                raise InputError(failure.message) from None
            raise UnusableError(self.versions[side], failure.message) from None

    def pin(self, among: Sequence[int]) -> None:
        """Move all to the least busy of some cores, or of all, where the system allows."""
        if hasattr(os, "sched_getaffinity"):
            load = dict(enumerate(psutil.cpu_percent(interval=0.05, percpu=True)))
            cores = sorted(among or os.sched_getaffinity(0))
            random.SystemRandom().shuffle(cores)
            core = min(cores, key=lambda core: load.get(core, 0.0))
            for worker in self.workers:
                worker.launch = replace(worker.launch, cores=[core])
                worker.start().pin([core])

    def close(self) -> None:
        """Stop for good. Any thread may call this."""
        for worker in self.workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _config(shared: WorkerConfig, version: Version, suite: Suite) -> WorkerConfig:
    """A suite's plugins and programs are each version's own."""
    return replace(
        shared,
        plugins=[version.moved(each) if is_plugin_file(each) else each for each in suite.plugins],
        programs=[{**t, "folder": version.moved(t.get("folder", "."))} for t in suite.program],
        numba_cache=str(version.folder / boot.NUMBA_CACHE),
    )


def _launch(version: Version) -> Launch:
    entry = (boot.__file__, str(version.folder))
    return Launch(version.python, Path(version.moved(".")), entry=entry)
