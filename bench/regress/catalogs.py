"""Finding the algorithms and generators that both versions have, and why one lacks any."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from pathlib import Path
from typing import TypeVar

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..measure.catalog import AlgorithmInfo, Catalog, ListCatalog
from ..results.records import GENERATE
from ..stats.changes import differences
from ..stats.decisions import nothing_compared
from ..suite.definition import Suite
from ..suite.preparation import check_suite
from ..worker.handle import Worker, on_each
from ..worker.protocol import Failure, Request
from . import checkout
from .pairing import file_for
from .projects import remedy_for
from .versions import BASE, NEW, UnusableError, Version

_Answer = TypeVar("_Answer")

# How Python and the system name a module or a shared library that they cannot find.
_NOT_FOUND = re.compile(
    r"No module named '([\w.]+)'|import name '(\w+)' from partially"
    r"|import name '(_\w+)'|([^\s:/]+): cannot open shared object"
)


@dataclass(frozen=True)
class CommonPlugins:
    """The algorithms and generators to measure on both sides, and those that only one side has."""

    algorithms: Mapping[str, AlgorithmInfo]
    generators: Sequence[str]
    added: Sequence[str]
    removed: Sequence[str]
    warnings: Sequence[str]
    environments: str  # how their libraries differ


@dataclass(frozen=True)
class Sides:
    """Two versions, each with a worker that has started."""

    versions: Sequence[Version]
    workers: Sequence[Worker]

    def ask(self, request: Request[_Answer]) -> list[_Answer]:
        """Send both a request without whose answer there is no comparison."""

        def ask_one(worker: Worker) -> _Answer:
            try:
                return worker.ask(request)
            except Failure as failure:
                if failure.refused and worker is self.workers[NEW]:
                    raise InputError(failure.message) from None
                version = self.versions[self.workers.index(worker)]
                raise UnusableError(version, failure.message) from None

        return on_each(self.workers, ask_one)


def common_plugins(
    versions: Sequence[Version], workers: Sequence[Worker], suite: Suite
) -> CommonPlugins:
    """Ask both sides what the suite means to them."""
    pair = Sides(versions, workers)
    request = ListCatalog(suite.algorithms, list(filterfalse(is_plugin_file, suite.plugins)))
    was, now = pair.ask(request)
    _require_plugins(pair, suite, was, now)
    check_suite(suite, list(now.algorithms.values()), now.problems)
    used = {spec.partition(":")[0] for spec in suite.generators} & set(now.generators)
    before, after = was.algorithms, now.algorithms
    if was.home == now.home and pair.versions[BASE].python == pair.versions[NEW].python:
        # Both sides share our built-ins, which could only add time and the chance of a false alarm.
        used = {name for name in used if not now.generators[name]}
        own = {name for name, info in (before | after).items() if not info.builtin}
        if not suite.algorithms and (used or own):
            before, after = ({k: v for k, v in s.items() if k in own} for s in (before, after))
    new_generators = sorted(used - set(was.generators))
    common = CommonPlugins(
        algorithms={name: info for name, info in after.items() if name in before},
        generators=sorted(used & set(was.generators)),
        added=[*sorted(after.keys() - before), *(f"{GENERATE}/{name}" for name in new_generators)],
        removed=sorted(before.keys() - after),
        warnings=list(_gaps(pair, suite, was, now)),
        environments=_library_differences(was, now),
    )
    if not common.algorithms and not common.generators:
        label = pair.versions[BASE].label
        sides = [f"{name} is new" for name in common.added]
        sides += [f"{name} is removed" for name in common.removed]
        if pair.versions[NEW].commit:
            side = BASE if after else NEW
            faults = _failed_plugins(pair, side, suite, (was, now)[side]).values()
            cause = next(filter(None, faults), "it has none of the algorithms to measure")
            raise UnusableError(pair.versions[side], cause)
        raise nothing_compared([*common.warnings, f"since {label}, {', '.join(sides)}"])
    return common


def _require_plugins(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> None:
    """Raise if the present code, or either of two commits, cannot load a plugin of its own."""
    faults = [fault for fault in now.broken_entry_points if fault not in was.broken_entry_points]
    if pair.versions[NEW].commit is None:
        failed = _failed_plugins(pair, NEW, suite, now)
        faults = [*filter(None, failed.values()), *pair.workers[NEW].faults.values(), *faults]
    else:
        for side, catalog in (BASE, was), (NEW, now):
            version, failed = pair.versions[side], _failed_plugins(pair, side, suite, catalog)
            own = (fault for name, fault in failed.items() if not _is_borrowed(name, version))
            causes = [*filter(None, own), *(faults if side == NEW else ())]
            if catalog.unmatched or len(failed) == len(suite.plugins):
                causes += [it or f"the plugin {name} does not exist" for name, it in failed.items()]
            if causes:
                raise UnusableError(version, causes[0])
    faults += [fault for pattern, fault in now.unmatched.items() if pattern in was.unmatched]
    if faults:
        raise InputError(faults[0])


def _is_borrowed(plugin: str, version: Version) -> bool:
    tree = version.tree
    return tree is not None and file_for(plugin, tree, is_plugin=True) in version.borrowed


def _failed_plugins(
    pair: Sides, side: int, suite: Suite, catalog: Catalog
) -> dict[str, str | None]:
    """Say why each plugin could not be loaded, by the suite's name for it; None if it is absent."""
    version = pair.versions[side]
    names = {version.plugin(name): name for name in suite.plugins}
    failed: dict[str, str | None] = {}
    for source, fault in pair.workers[side].faults.items():
        name = names.get(source, source)
        is_file = is_plugin_file(source)
        is_absent = not Path(source).exists() if is_file else name in catalog.absent_modules
        failed[name] = None if is_absent else _explained(fault.replace(source, name, 1), version)
    return failed


def _explained(fault: str, version: Version) -> str:
    """Shorten the paths in an error, and add the remedy if a build seems to be missing."""
    if (tree := version.tree) is None:
        return fault
    fault = fault.replace(f"{tree.top}{os.sep}", "")
    if not (match := _NOT_FOUND.search(fault)):
        return fault
    missing = next(filter(None, match.groups()))
    module = missing.rpartition(".")[2]
    for file in checkout.source_files(Path(tree.root)):
        source = (file.parent if file.name == "__init__.py" else file).relative_to(tree.root)
        if source.name == (module if file.name == "__init__.py" else f"{module}.py"):
            # It is Python code, which is either not on the path or newer than this version.
            is_off_path = module == missing and tree.has(str(source))
            return f"{fault}; {remedy_for(source, tree.root, tree.top)}" if is_off_path else fault
    if tree.built:
        return f"{fault}; if a build makes {missing}, then that of this version did not"
    remedy = "add --install FOLDER or --build COMMAND, since each version needs its own"
    return f"{fault}; if a build makes {missing}, {remedy}"


def _gaps(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> Iterator[str]:
    """Say what either version lacks."""
    base, new = pair.versions
    for side, catalog in (BASE, was), (NEW, now):
        version = pair.versions[side]
        for name, fault in _failed_plugins(pair, side, suite, catalog).items():
            if fault is None:
                yield f"the plugin {name} does not exist at {version.label}"
            elif _is_borrowed(name, version):
                yield f"the newer benchmark cannot run at {version.label} ({fault})"
            else:
                yield f"at {version.label}, {fault}"
    yield from (f"at {base.label}, {fault}" for fault in was.broken_entry_points)
    for version, lacking, other in (base, was, now), (new, now, was):
        for name in sorted(lacking.unavailable.keys() & other.algorithms):
            advice = lacking.unavailable[name]
            if version.tree and version.commit:
                advice = advice.replace(version.tree.top, "")
                advice += "" if suite.build else "; --build can make what git does not track"
            yield f"{name} is not available to {version.label}: {advice}"


def first_few(names: Sequence[str], most: int = 6) -> str:
    """Join the first few names, and count the others.

    >>> first_few(["a.py", "b.py", "c.py"], most=2)
    'a.py, b.py and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def _library_differences(was: Catalog, now: Catalog) -> str:
    """Name the libraries that differ. A release before protocol 2 lists only a few."""
    if was.problems is not None and now.problems is not None:
        return differences(was.libraries, now.libraries)
    common = was.libraries.keys() & now.libraries
    base, new = ({k: v for k, v in side.libraries.items() if k in common} for side in (was, now))
    return differences(base, new)
