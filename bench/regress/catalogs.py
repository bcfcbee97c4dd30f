"""Finding the algorithms and generators that both versions have, and why one lacks any."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse
from pathlib import Path

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..measure.catalog import AlgorithmInfo, Catalog, ListCatalog
from ..results.records import GENERATE
from ..stats.changes import differences
from ..suite.definition import Suite
from ..suite.preparation import check_suite
from ..worker.handle import Worker
from .failed_imports import remedy_for_import
from .pairing import file_for
from .versions import UnusableError, Version
from .workers import ask_both


@dataclass(frozen=True)
class CommonPlugins:
    """The algorithms and generators to measure on both sides, and those that only one side has."""

    algorithms: Mapping[str, AlgorithmInfo]
    generators: Sequence[str]
    added: Sequence[str]
    removed: Sequence[str]
    warnings: Sequence[str]
    environments: str  # how their libraries differ
    unpaired: Sequence[str] = ()  # the added ones that the new version runs alone, to check them
    to_run: Mapping[str, AlgorithmInfo] = field(default_factory=dict)  # common and unpaired

    @property
    def names(self) -> list[str]:
        """The ids of all that either version has."""
        generators = (f"{GENERATE}/{name}" for name in self.generators)
        return [*self.algorithms, *generators, *self.added, *self.removed]

    @property
    def why_none(self) -> list[str]:
        """The causes, from the likeliest, if the versions have nothing in common."""
        if self.algorithms or self.generators:
            return []
        changes = [f"{name} is new" for name in self.added]
        changes += [f"{name} is removed" for name in self.removed]
        return [*self.warnings, f"since the base, {', '.join(changes)}"]


@dataclass(frozen=True)
class _Contents:
    """What a version has registered, and which plugins it could not load."""

    version: Version
    catalog: Catalog
    failed: Mapping[str, str | None]  # why, by the suite's name for a plugin; None if it is absent

    @property
    def faults(self) -> list[str]:
        return list(filter(None, self.failed.values()))


def common_plugins(
    versions: Sequence[Version], workers: Sequence[Worker], suite: Suite
) -> CommonPlugins:
    """Ask both sides what the suite means to them."""
    request = ListCatalog(suite.algorithms, list(filterfalse(is_plugin_file, suite.plugins)))
    base, new = (
        _Contents(version, catalog, _failed_plugins(version, worker, catalog, suite))
        for version, worker, catalog in zip(
            versions, workers, ask_both(versions, workers, request), strict=True
        )
    )
    _require_plugins(base, new, suite, workers[-1].faults.values())
    was, now = base.catalog, new.catalog
    check_suite(suite, list(now.algorithms.values()), now.problems)
    before, after, generators = _worth_measuring(base, new, suite)
    added = sorted(after.keys() - before)
    added += [f"{GENERATE}/{name}" for name in sorted(generators - set(was.generators))]
    algorithms = {name: info for name, info in after.items() if name in before}
    is_present_code = new.version.commit is None
    common = CommonPlugins(
        algorithms,
        generators=sorted(generators & set(was.generators)),
        added=added,
        removed=sorted(before.keys() - after),
        warnings=[*_gaps(base, new, suite), *_changed_terms(base, new, algorithms)],
        environments=_library_differences(was, now),
        unpaired=added if is_present_code else (),
        to_run=after if is_present_code else algorithms,
    )
    if common.why_none and not is_present_code:
        lacking = base if after else new
        causes = [*lacking.faults, "it has none of the algorithms to measure"]
        raise UnusableError(lacking.version, causes[0])
    return common


def _worth_measuring(
    base: _Contents, new: _Contents, suite: Suite
) -> tuple[Mapping[str, AlgorithmInfo], Mapping[str, AlgorithmInfo], set[str]]:
    """Choose each version's algorithms, and the new one's generators."""
    was, now = base.catalog, new.catalog
    generators = {spec.partition(":")[0] for spec in suite.generators} & set(now.generators)
    before, after = was.algorithms, now.algorithms
    if was.home == now.home and base.version.python == new.version.python:
        # Both sides share our built-ins, which could only add time and the chance of a false alarm.
        generators = {name for name in generators if not now.generators[name]}
        own = {name for name, info in (before | after).items() if not info.builtin}
        if not suite.algorithms and (generators or own):
            before, after = ({k: v for k, v in s.items() if k in own} for s in (before, after))
    return before, after, generators


def _require_plugins(
    base: _Contents, new: _Contents, suite: Suite, workers_faults: Iterable[str]
) -> None:
    """Raise if the present code, or either of two commits, cannot load a plugin of its own."""
    was, now = base.catalog, new.catalog
    faults = [fault for fault in now.broken_entry_points if fault not in was.broken_entry_points]
    if new.version.commit:
        _require_usable_commit(base, suite, [])
        _require_usable_commit(new, suite, faults)
    else:
        faults = [*new.faults, *workers_faults, *faults]
    faults += [fault for pattern, fault in now.unmatched.items() if pattern in was.unmatched]
    if faults:
        raise InputError(faults[0])


def _require_usable_commit(side: _Contents, suite: Suite, faults: Sequence[str]) -> None:
    """Raise unless a commit loads its own plugins, and enough of those that it borrows."""
    own = (fault for name, fault in side.failed.items() if not _is_borrowed(name, side.version))
    causes = [*filter(None, own), *faults]
    if side.catalog.unmatched or len(side.failed) == len(suite.plugins):
        causes += [it or f"the plugin {name} does not exist" for name, it in side.failed.items()]
    if causes:
        raise UnusableError(side.version, causes[0])


def _is_borrowed(plugin: str, version: Version) -> bool:
    tree = version.tree
    return tree is not None and file_for(plugin, tree, is_plugin=True) in version.borrowed


def _failed_plugins(
    version: Version, worker: Worker, catalog: Catalog, suite: Suite
) -> dict[str, str | None]:
    """Say why each plugin could not be loaded, by the suite's name for it; None if it is absent."""
    names = {version.plugin(name): name for name in suite.plugins}
    failed: dict[str, str | None] = {}
    for source, fault in dict(worker.faults).items():
        name = names.get(source, source)
        is_file = is_plugin_file(source)
        is_absent = not Path(source).exists() if is_file else name in catalog.absent_modules
        if is_absent:
            failed[name] = None
            continue
        failed[name] = said = fault.replace(source, name, 1)
        if version.tree:
            said = said.replace(f"{version.tree.top}{os.sep}", "")
            remedy = remedy_for_import(source, version.tree, worker) if source else ""
            failed[name] = f"{said}; {remedy}" if remedy else said
    return failed


def _gaps(base: _Contents, new: _Contents, suite: Suite) -> Iterator[str]:
    """Say what either version lacks."""
    for side in base, new:
        version = side.version
        for name, fault in side.failed.items():
            if fault is None:
                yield f"the plugin {name} does not exist at {version.label}"
            elif _is_borrowed(name, version):
                yield f"the newer benchmark cannot run at {version.label} ({fault})"
            else:
                yield f"at {version.label}, {fault}"
    yield from (f"at {base.version.label}, {fault}" for fault in base.catalog.broken_entry_points)
    for side, other in (base, new), (new, base):
        version, unavailable = side.version, side.catalog.unavailable
        for name in sorted(unavailable.keys() & other.catalog.algorithms):
            advice = unavailable[name]
            if version.tree and version.commit:
                advice = advice.replace(version.tree.top, "")
                advice += "" if suite.build else "; --build can make what git does not track"
            yield f"{name} is not available to {version.label}: {advice}"


def _changed_terms(base: _Contents, new: _Contents, names: Iterable[str]) -> Iterator[str]:
    """Say where the versions declare an algorithm so that it is timed or checked differently."""
    is_one_release = base.catalog.home == new.catalog.home  # an earlier one tells less
    for name in names:
        was, now = base.catalog.algorithms[name], new.catalog.algorithms[name]
        if was.given != now.given or (is_one_release and was.own_input != now.own_input):
            yield f"{name} gets another input than it did, and making that input is not timed"
        if was.exact and not now.exact:
            yield f"{name} is no longer declared exact, so an answer need not be optimal"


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
