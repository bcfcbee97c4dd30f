"""Explaining a regression: where a cell got slower, and how to see a failure again."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from textwrap import wrap

from ...core.plugins.spec import parse_values
from ..measure.counterexamples import Counterexample, counterexample_to
from ..measure.jobs import Job
from ..results.records import FILE, GENERATE
from ..stats.changes import CellChange
from ..suite.counterexamples import save_counterexample
from ..suite.definition import Suite
from .profiling import find_hotspots
from .rounds import Evidence, PairedSeries, Round, summary
from .versions import NEW, Version
from .workers import VersionWorkers

_LARGEST_SHOWN = 100  # vertices or edges of a counterexample


def explained(
    found: Sequence[tuple[CellChange, Evidence]], pair: VersionWorkers, folder: Path
) -> Iterator[CellChange]:
    """Add where each slower cell got slower, and how to repeat each new failure.

    Counterexamples are saved in the `folder`.
    """
    shrunk: set[str] = set()  # as in a run, an algorithm gets one counterexample
    for cell, evidence in found:
        if cell.change == "slower":
            pair.watcher.note(f"profiling {cell.key}")
            yield _with_hotspots(cell, evidence, pair)
        elif cell.change == "broken":
            assert cell.failure is not None
            series = next(one for one in evidence if one.seed == cell.failure.seed)
            lines = []
            if (name := cell.key.algorithm) not in shrunk:
                lines = _counterexample(series, evidence[series][-1], pair, folder)
            shrunk.update([name] if lines else [])
            lines = lines or ["Repeat with:", _command_for(series, pair.suite)]
            first = before_repeating(pair.versions[NEW], pair.suite)
            yield replace(cell, repeat=[*first, *lines])
        else:
            yield cell


def _with_hotspots(cell: CellChange, evidence: Evidence, pair: VersionWorkers) -> CellChange:
    """Profile both versions on the instance that has slowed most."""
    means = {series: summary(rounds) for series, rounds in evidence.items() if rounds[-1].pair.ok}
    series = max(means, key=lambda series: means[series].new.cost / means[series].base.cost)
    hotspots, note = find_hotspots(series, evidence[series][-1], pair)
    return replace(cell, hotspots=hotspots, hotspots_note=note)


def _counterexample(
    series: PairedSeries, failed: Round, pair: VersionWorkers, folder: Path
) -> list[str]:
    """Shrink and save the input of a wrong answer. Give the lines that tell of it, if any."""
    job, failure = series.jobs[NEW], failed.failure
    if not (isinstance(job, Job) and failure):
        return []
    if (example := counterexample_to(job, failure, pair.workers[NEW])) is None:
        return []
    key = series.key
    with suppress(OSError):  # saving then says why it cannot
        folder.mkdir(parents=True, exist_ok=True)
    size, *lines = save_counterexample(
        example, key.algorithm, job.seed, pair.suite, folder, key.data
    )
    return [size, *_spelled(example), *lines]


def _spelled(example: Counterexample) -> list[str]:
    """Show a small counterexample, since its file may be on a machine that the reader lacks."""
    graph = example.graph
    if max(graph.n, graph.m) > _LARGEST_SHOWN:
        return []
    lines = ["edges: " + (" ".join(f"({u},{v})" for u, v in graph.edges().tolist()) or "none")]
    lines += [f"{name}: {array.tolist()}" for name, array in example.data.items()]
    return [piece for line in lines for piece in wrap(line, 76, subsequent_indent="  ")]


def _command_for(series: PairedSeries, suite: Suite) -> str:
    """Spell the command that runs one series by itpair."""
    key = series.key
    data = parse_values(f":{key.data}")[1] or None
    suite = replace(suite, data=data, density=(), degree=(), seed=series.seed)
    if not key.algorithm.startswith(f"{GENERATE}/"):
        suite = replace(suite, algorithms=(key.algorithm,))
    if key.generator == FILE:
        graphs = (key.params,) if os.path.isfile(key.params) else suite.graphs  # noqa: PTH113 (it never raises)
        return replace(suite, generators=(), graphs=graphs).command()
    assert key.n is not None
    return replace(suite, generators=(key.family,), n=(key.n,), graphs=(), instances=1).command()


def before_repeating(version: Version, suite: Suite) -> list[str]:
    """Say what makes `run` use a version's code, since it neither checks out nor installs."""
    steps = [f"check out {version.label}"] if version.commit else []
    steps += [f"run {suite.build}"] if suite.build and (version.commit or suite.install) else []
    steps += [f"install {folder} with pip" for folder in suite.install]
    return [f"To repeat it, first {', then '.join(steps)}."] if steps else []
