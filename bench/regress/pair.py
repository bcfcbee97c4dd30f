"""Two fresh processes, one of each version."""

import os
import random
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

from ...core.errors import InputError
from ..suite.definition import Suite
from ..worker.config import Setup, default_memory_limit
from ..worker.handle import Worker
from ..worker.process import Launch
from . import boot
from .versions import Version

BASE, NEW = SIDES = 0, 1

_Result = TypeVar("_Result")

# What these libraries would choose themselves, had the process been pinned from its start.
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Pair:
    """They start side by side, and after `pin` they share a core and must take turns."""

    def __init__(
        self, versions: Sequence[Version], suite: Suite, note: Callable[[str], None]
    ) -> None:
        self.versions, self.note = versions, note
        self.setup = Setup(suite.timeout, suite.memory_limit or default_memory_limit(len(SIDES)))
        # The order of sets is the same for both, and another for the next pair.
        hashing = {"PYTHONHASHSEED": str(random.SystemRandom().randrange(1, 2**32))}
        defaults = {k: v for k, v in (_ONE_THREAD | hashing).items() if k not in os.environ}
        self._workers = [Worker(self.setup, _launch(each, defaults), note) for each in versions]
        self._threads = ThreadPoolExecutor(len(SIDES))
        self._core: int | None = None

    def ask(self, side: int, function: str, **arguments: object) -> Any:
        """Send a request of `probe` or of the worker's own, or raise `Failure`."""
        version = self.versions[side]
        try:
            return self._workers[side].request(
                f"{boot.PROBE}:call",
                briefing=str(version.briefing),
                core=self._core,
                function=function,
                arguments=arguments,
            )
        except InputError as error:
            if "No module named 'chordalbench'" in str(error):
                raise InputError(f"chordalbench is not installed for {version.label}") from None
            raise InputError(f"{version.label}: {error}") from None

    def both(self, work: Callable[[int], _Result]) -> list[_Result]:
        """Do work that is not timed for both sides at once."""
        return list(self._threads.map(work, SIDES))

    def pin(self) -> None:
        """Move both to the core that is least busy, where the system allows."""
        if hasattr(os, "sched_getaffinity"):
            load = dict(enumerate(psutil.cpu_percent(interval=0.05, percpu=True)))
            cores = sorted(os.sched_getaffinity(0))
            random.SystemRandom().shuffle(cores)
            self._core = min(cores, key=lambda core: load.get(core, 0.0))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()


def _launch(version: Version, environment: dict[str, str]) -> Launch:
    if version.redirection and (listed := os.environ.get("PYTHONPATH")):  # for programs, too
        moved = map(version.moved, listed.split(os.pathsep))
        environment = environment | {"PYTHONPATH": os.pathsep.join(moved)}
    entry = (boot.__file__, str(version.briefing))
    return Launch(version.python, Path(version.moved(".")), environment, entry=entry)
