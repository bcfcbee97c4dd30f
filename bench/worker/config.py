"""What a new worker must know, such as the variables that change how fast code runs."""

import gc
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import psutil

from ...core.units import format_bytes
from . import state
from .channel import enter, show_output
from .protocol import Failure, Request, Stage

if TYPE_CHECKING:  # the worker of another version must not import it
    from ...core.plugins.sources import Sources

_AFFECTS_SPEED = re.compile(
    r"(MALLOC|OMP|NUMBA(?!_CACHE_DIR))_\w+|\w+_(NUM|MAXIMUM)_THREADS"
    r"|GLIBC_TUNABLES|PYTHON(HASHSEED|MALLOC|OPTIMIZE)"
)


def own_variables() -> dict[str, str]:
    """Give the values that the user has set."""
    found = {name: value for name, value in os.environ.items() if _AFFECTS_SPEED.fullmatch(name)}
    if "distributed.nanny" not in sys.modules:
        return found
    # A cluster that was started from this process has written its own values here.
    config = sys.modules["dask"].config
    dasks = {"PYTHONHASHSEED": 6640, **config.get("distributed.nanny.pre-spawn-environ", {})}
    at_start = psutil.Process().environ()
    users = {name: value for name, value in found.items() if str(dasks.get(name)) != value}
    return {name: at_start[name] for name in found.keys() & at_start.keys()} | users


def environment_with(variables: Mapping[str, str]) -> dict[str, str]:
    """Give this machine's environment, with the command's values in place of its own."""
    others = {key: value for key, value in os.environ.items() if not _AFFECTS_SPEED.fullmatch(key)}
    return others | dict(variables)


@dataclass(frozen=True)
class WorkerConfig:
    """A worker's limits and plugins."""

    timeout: float  # seconds for one call
    memory_limit: int = 0  # bytes; 0 leaves it to the machine that the worker starts on
    plugins: Sequence[str] = ()  # files and modules, which the worker imports itself
    programs: Sequence[Mapping[str, Any]] = ()  # a suite's tables, which it registers itself
    search_path: Sequence[str] = ()  # the command's `sys.path`
    folder: str = "."  # the command's, which a worker on a cluster enters if it can
    sources: "Sources | None" = None  # the user's code, as it was when the command began
    packed: Sequence[Mapping[str, Any]] = ()  # pickled plugins, for what those do not register
    variables: Mapping[str, str] = field(default_factory=dict)  # from `own_variables`
    numba_cache: str | None = None  # a folder for the kernels of the plugins
    tolerant: bool = False  # whether it starts although a plugin cannot be loaded
    metric: str = "time"
    shows_output: bool = False  # whether what plugins and programs print reaches the command

    @property
    def stage_timeout(self) -> float:
        """Elapsed seconds for any stage, such as converting a graph or a call on a busy machine."""
        return max(60.0, 10 * self.timeout)

    def timed_out(self) -> Failure:
        """Describe a call that went over the timeout."""
        return Failure("timeout", f"no answer within {self.timeout:g} s")


@dataclass(frozen=True)
class Started:
    """A worker that is ready."""

    pid: int  # on Windows, the process that we started may be only a launcher
    faults: dict[str, str]  # why a plugin could not be loaded, by its source


@dataclass(frozen=True)
class Start(Request[Started]):
    """Load the plugins."""

    config: WorkerConfig

    def run(self) -> Started:
        from .version import host

        config = self.config
        sys.path[:] = dict.fromkeys([*config.search_path, *sys.path])
        with suppress(OSError):
            os.chdir(config.folder)
        if config.numba_cache:
            import numba

            os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = config.numba_cache
        if config.sources:
            config.sources.freeze()
        if config.shows_output:
            show_output()
            host.show_program_output()
        gc.freeze()
        gc.enable()
        state.remember()
        enter(Stage.LOADING)
        faults = host.load(config.plugins, config.programs, config.packed)
        if faults and not config.tolerant:
            raise Failure("exception", next(iter(faults.values())))
        if (idle := psutil.Process().memory_info().rss) > config.memory_limit:
            needs = f"it needs {format_bytes(idle)} when idle, which is over the memory limit"
            raise Failure("memory-limit", needs)
        return Started(os.getpid(), faults)
