"""Making two versions ready for each other, and finding what both have."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import filterfalse
from pathlib import Path
from typing import TypeVar

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..measure.catalog import AlgorithmInfo, Catalog, ListCatalog
from ..results.records import GENERATE
from ..stats.changes import differences, nothing_compared
from ..suite.definition import Suite
from ..suite.preparation import check_suite
from ..worker.handle import Worker, on_each
from ..worker.protocol import Failure, Request
from .versions import UnusableError, Version, write_settings

BASE, NEW = 0, 1

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class CommonPlugins:
    """The algorithms and generators to measure on both sides, and those that only one side has."""

    algorithms: Mapping[str, AlgorithmInfo]
    generators: Sequence[str]
    added: Sequence[str]
    removed: Sequence[str]
    warnings: Sequence[str]
    environments: str  # how their libraries differ


@contextmanager
def paired(base: Version, new: Version, suite: Suite) -> Iterator[tuple[Version, Version]]:
    """Make two built versions ready to be compared within a block."""
    write_settings((base, new))
    yield base, new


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
        own = {name for name, each in (before | after).items() if not each.builtin}
        if not suite.algorithms and (used or own):
            before, after = ({k: v for k, v in s.items() if k in own} for s in (before, after))
    new_generators = sorted(used - set(was.generators))
    common = CommonPlugins(
        algorithms={name: each for name, each in after.items() if name in before},
        generators=sorted(used & set(was.generators)),
        added=[*sorted(after.keys() - before), *(f"{GENERATE}/{name}" for name in new_generators)],
        removed=sorted(before.keys() - after),
        warnings=list(_gaps(pair, suite, was, now)),
        environments=differences(was.libraries, now.libraries),
    )
    if not common.algorithms and not common.generators:
        label = pair.versions[BASE].label
        sides = [f"{name} is new" for name in common.added]
        sides += [f"{name} is removed" for name in common.removed]
        if pair.versions[NEW].commit:
            side = BASE if after else NEW
            raise UnusableError(pair.versions[side], "it has none of the algorithms to measure")
        raise nothing_compared([*common.warnings, f"since {label}, {', '.join(sides)}"])
    return common


def _require_plugins(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> None:
    """The present code must load. Of two commits, each must load the plugins that it has."""
    faults = [fault for fault in now.broken_entry_points if fault not in was.broken_entry_points]
    if pair.versions[NEW].commit is None:
        faults = [*pair.workers[NEW].faults.values(), *faults]
    else:
        for side, catalog in (BASE, was), (NEW, now):
            failed = _failed_plugins(pair, side, suite, catalog)
            causes = [fault for fault in failed.values() if fault is not None]
            if side == NEW:
                causes += faults
            if catalog.unmatched or len(failed) == len(suite.plugins):
                causes += [f"the plugin {name} does not exist" for name in failed]
            if causes:
                raise UnusableError(pair.versions[side], causes[0])
    faults += [fault for pattern, fault in now.unmatched.items() if pattern in was.unmatched]
    if faults:
        raise InputError(faults[0])


def _failed_plugins(
    pair: Sides, side: int, suite: Suite, catalog: Catalog
) -> dict[str, str | None]:
    """Say why each plugin could not be loaded, by the suite's name for it; None if it is absent."""
    names = dict(zip(pair.workers[side].config.plugins, suite.plugins, strict=True))
    failed: dict[str, str | None] = {}
    for source, fault in pair.workers[side].faults.items():
        name = names.get(source, source)
        is_file = is_plugin_file(source)
        is_absent = not Path(source).exists() if is_file else name in catalog.absent_modules
        failed[name] = None if is_absent else fault.replace(source, name, 1)
    return failed


def _gaps(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> Iterator[str]:
    base, new = pair.versions
    for name, fault in _failed_plugins(pair, BASE, suite, was).items():
        absent = f"the plugin {name} does not exist at {base.label}"
        yield absent if fault is None else f"at {base.label}, {fault}"
    yield from (f"at {base.label}, {fault}" for fault in was.broken_entry_points)
    for version, lacking, other in (base, was, now), (new, now, was):
        for name in sorted(lacking.unavailable.keys() & other.algorithms):
            advice = lacking.unavailable[name]
            if version.tree and version.commit:
                advice = advice.replace(version.tree.top, "")
                advice += "" if suite.build else "; --build can make what git does not track"
            yield f"{name} is not available to {version.label}: {advice}"
