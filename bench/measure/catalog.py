"""What a version has registered, known without its code."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, Literal

import psutil

from ...core.plugins.spec import Recipe
from ..worker.protocol import GUEST_PACKAGE, Request
from ..worker.version import HAS_PROTOCOL_2, host

_SHARED_LIBRARY = re.compile(r"\.(dll|so[.\d]*)$")


@dataclass(frozen=True)
class AlgorithmInfo:
    """What the harness needs to know about an algorithm and its problem."""

    name: str
    problem: str
    exact: bool = True
    complexity: str | None = None
    builtin: bool = True
    needs_chordal: bool = False
    better: Literal["less", "more"] | None = None
    value: str = ""  # what the value of an answer counts
    anytime: float | None = None  # the seconds after which each call is told to answer
    fixed_data: bool = False  # its problem's data may name vertices, so no call is relabelled
    vertex_data: bool = False  # whether its problem has any
    data_parameters: tuple[str, ...] = ()  # of that vertex data
    given: str = ""  # the problem whose answer it gets beside the graph
    own_input: str = ""  # the name of the user's function that makes its input


def describe_algorithms(patterns: Sequence[str]) -> list[AlgorithmInfo]:
    """Describe the algorithms of this process that a suite means by these patterns."""
    known = AlgorithmInfo.__dataclass_fields__
    return [
        AlgorithmInfo(**{key: value for key, value in facts.items() if key in known})
        for facts in host.algorithms(patterns)
    ]


@dataclass(frozen=True)
class Catalog:
    """What a suite means to one version."""

    algorithms: dict[str, AlgorithmInfo]
    generators: dict[str, bool]  # with whether each is built in
    unmatched: dict[str, str]  # the error of each pattern that matches nothing
    unavailable: dict[str, str]  # how to get what an algorithm lacks
    absent_modules: list[str]  # of the plugins
    broken_entry_points: list[str]
    home: str  # where its chordalbench is
    libraries: dict[str, str]  # their versions
    problems: list[str] | None = None  # None from a version that does not tell


@dataclass(frozen=True)
class ListCatalog(Request[Catalog]):
    """Ask a version what it has."""

    patterns: Sequence[str]
    modules: Sequence[str]  # the plugins that are named as modules

    def run(self) -> Catalog:
        chosen = [] if self.patterns else describe_algorithms(())
        unmatched = {}
        for pattern in self.patterns:
            try:
                chosen += describe_algorithms([pattern])
            except host.InputError as error:
                unmatched[pattern] = str(error)
        return Catalog(
            {info.name: info for info in chosen},
            {name: facts["builtin"] for name, facts in host.generators().items()},
            unmatched,
            host.unavailable(),
            [name for name in self.modules if not _exists(name)],
            host.broken_entry_points(),
            str(sys.modules["chordalbench"].__file__),
            host.versions(),
            host.problems() if HAS_PROTOCOL_2 else None,
        )


@dataclass(frozen=True)
class CheckRecipe(Request[Recipe]):
    """Have a version check a generator's arguments."""

    name: str
    n: int
    params: Mapping[str, Any]

    def run(self) -> Recipe:
        return host.recipe(self.name, self.n, self.params)


@dataclass(frozen=True)
class ListFiles(Request[dict[str, str]]):
    """List the code in use: modules with their names, shared libraries, and programs' files."""

    algorithms: Sequence[str]

    def run(self) -> dict[str, str]:
        files = {str(file): "" for name in self.algorithms for file in host.files(name)}
        with suppress(AttributeError, OSError, psutil.Error):  # macOS does not tell
            mapped = (region.path for region in psutil.Process().memory_maps())
            libraries = filter(_SHARED_LIBRARY.search, mapped)
            environment = os.path.realpath(sys.prefix) + os.sep  # which may be in the repository
            files |= {path: "" for path in libraries if not path.startswith(environment)}
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if file and name.partition(".")[0] not in (GUEST_PACKAGE, "__main__", "__mp_main__"):
                files[str(file)] = name
        return {os.path.realpath(f): name for f, name in files.items() if os.path.isfile(f)}  # noqa: PTH113 (it never raises)


@dataclass(frozen=True)
class FailedImport:
    """The import at which loading a plugin has stopped."""

    module: str  # empty if it is unknown
    is_missing: bool  # the module was not found; or else it lacks a name or a shared library


@dataclass(frozen=True)
class RepeatImport(Request[FailedImport | None]):
    """Load a plugin that has failed once more, to see whether an import is the cause."""

    plugin: str

    def run(self) -> FailedImport | None:
        try:
            host.load_plugin(self.plugin)
        except host.InputError as error:
            if isinstance(cause := error.__cause__, ImportError | OSError):
                module = getattr(cause, "name", None) or ""
                return FailedImport(module, bool(module) and isinstance(cause, ModuleNotFoundError))
        return None


def _exists(module: str) -> bool:
    try:
        return module in sys.modules or find_spec(module) is not None
    except Exception as error:  # noqa: BLE001 (its package may raise anything)
        return not isinstance(error, ModuleNotFoundError)
