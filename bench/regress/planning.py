"""Building the instances of a gate, and listing the series that are measured on them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...core.plugins.spec import Recipe
from ..measure.catalog import CheckRecipe
from ..results.records import GENERATE
from ..stats.changes import CellKey
from ..suite.instances import DrawnGroup, Group, Planned, plan, refuse_bad_input
from ..suite.preparation import Prepared, prepare
from ..worker.protocol import Failure
from .catalogs import CommonPlugins
from .rounds import PairedSeries
from .versions import BASE, NEW, UnusableError
from .workers import VersionWorkers


def list_series(
    pair: VersionWorkers, common: CommonPlugins, folder: Path
) -> Iterator[PairedSeries | str]:
    """Yield the series graph by graph, and the reason for each that is missing.

    The new version builds the graphs that the algorithms of both get.
    """

    def check(name: str, n: int, params: Mapping[str, Any]) -> Recipe:
        try:
            return pair.workers[NEW].ask(CheckRecipe(name, n, params))
        except Failure as failure:
            refuse_bad_input(failure)
            raise UnusableError(pair.versions[NEW], failure.message) from None

    def build(group: Group, side: int) -> list[tuple[Planned, Prepared | Failure]]:
        is_compared = isinstance(group, DrawnGroup) and group.first.generator in common.generators
        if side == BASE and not is_compared:
            return []
        worker, algorithms = pair.workers[side], common.to_run.values() if side == NEW else ()
        return [
            (planned, prepare(planned, algorithms, worker, folder, shuffle=pair.suite.shuffle))
            for planned in group.tuned(worker).instances()
        ]

    for group in plan(pair.suite, check):
        pair.watcher.note(f"building {group}")
        before, after = pair.on_both(partial(build, group))
        for index, (planned, built) in enumerate(after):
            name = f"{GENERATE}/{planned.generator}"
            key = CellKey(name, planned.generator, planned.params, planned.n, planned.data)
            if before:
                yield from _generating(key, planned.seed, [before[index][1], built])
            else:
                refuse_bad_input(built)
                if isinstance(group, DrawnGroup) and name in common.unpaired:
                    yield from _generating(key, planned.seed, [None, built])
            if isinstance(built, Failure):
                yield f"an instance of {planned} could not be built: {built.message}"
            else:
                yield from _solving(key, built, common)


def _generating(
    key: CellKey, seed: int, sides: Sequence[Prepared | Failure | None]
) -> Iterator[PairedSeries | str]:
    built = [side.built for side in sides if isinstance(side, Prepared)]
    if len({each.fingerprint for each in built}) > 1:
        yield f"{key.generator} draws other graphs from the same seeds than it did"
    elif len({each.own_data for each in built}) > 1:
        yield f"{key.generator} draws other vertex data from the same seeds than it did"
    jobs = [side.building if isinstance(side, Prepared) else side for side in sides]
    yield PairedSeries(key, seed, jobs)


def _solving(key: CellKey, built: Prepared, common: CommonPlugins) -> Iterator[PairedSeries | str]:
    for name, algorithm in common.to_run.items():
        if isinstance(job := built.job(algorithm), Failure):
            yield f"{algorithm.problem} is left out on {built.instance}: {job.message}"
        else:
            jobs = [None if name in common.unpaired else job, job]
            yield PairedSeries(key._replace(algorithm=name), job.seed, jobs)
