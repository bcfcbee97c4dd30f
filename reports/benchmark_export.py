"""Results in pytest-benchmark's own JSON, for its `compare` and the dashboards that read it."""

import json
import math
from functools import cached_property
from statistics import fmean
from typing import Any

from pytest_benchmark import __version__
from pytest_benchmark.stats import Stats

from ..bench.results.merge import Study
from ..bench.results.records import FILE
from ..core.errors import InputError, printable
from .sections.wording import records


class _FloatStats(Stats):  # type: ignore[misc]
    """Its statistics without the exact fractions, which take most of a large export's time."""

    @cached_property
    def mean(self) -> float:
        return fmean(self.data)

    @cached_property
    def stddev(self) -> float:
        return math.dist(self.data, [self.mean] * self.rounds) / math.sqrt(max(self.rounds - 1, 1))


def to_pytest_benchmark(study: Study) -> str:
    """Export the ok rows of the algorithms that were never wrong.

    pytest-benchmark ranks each group, so a group is one problem on one instance and machine, with
    the heuristics apart.
    """
    if study.metric != "time":
        raise InputError(f"pytest-benchmark's format holds times, and these are {study.metric}")
    rows = study.rows[(study.rows["status"] == "ok") & ~study.rows["ever_wrong"]]
    header, several = study.headers[0], len(study.headers) > 1
    machines = study.rows["machine"].nunique() > 1
    commit = header.commit or "unversioned"
    document = {
        "machine_info": {
            "node": header.machine.get("name"),
            "system": header.machine.get("system"),
            "python_version": header.versions.get("python"),
            "cpu": {"brand_raw": header.machine.get("cpu"), "count": header.machine.get("cores")},
        },
        "commit_info": {"id": commit.removesuffix("-dirty"), "dirty": commit.endswith("-dirty")},
        "benchmarks": [_benchmark(row, machines, several) for row in records(rows)],
        "datetime": header.started,
        "version": __version__,
    }
    return json.dumps(document) + "\n"


def _benchmark(row: Any, name_machine: bool, name_run: bool) -> dict[str, Any]:
    place = row.params if row.generator == FILE else f"{row.family} n={row.n} seed={row.seed}"
    if name_machine:
        place += f" on {row.machine}"
    name = f"{row.algorithm}[{place}]"
    if name_run:
        name += f" run {row.run + 1}"
    name = printable(f"{name} (self-reported)" if row.self_reported else name)
    stats = _FloatStats()
    stats.data = list(row.samples or [row.seconds])
    value = row.value if row.value is not None and math.isfinite(row.value) else None
    return {
        "group": printable(f"{row.problem}{'' if row.exact else ' heuristics'} {place}"),
        "name": name,
        "fullname": name,
        "params": {"generator": row.generator, "params": row.params, "n": row.n, "seed": row.seed},
        "param": printable(place),
        "extra_info": {"m": row.m, "value": value, "peak_bytes": row.peak_bytes},
        "options": {},
        "stats": stats.as_dict() | {"data": stats.data, "iterations": max(row.loops, 1)},
    }
