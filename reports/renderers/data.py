"""Exports for programs and spreadsheets: CSV, JSON, and the JSON of pytest-benchmark."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from statistics import fmean, median
from typing import TYPE_CHECKING, Any

from ...bench.results.records import FILE
from ...core.errors import InputError, printable
from ...core.units import integers_of_any_size

if TYPE_CHECKING:
    import pandas as pd

    from ...bench.results.merge import Study


@integers_of_any_size()
def to_csv(frame: pd.DataFrame) -> str:
    """Write a frame so that a spreadsheet takes none of its text for a formula."""
    texts = frame.select_dtypes(exclude=["number", "bool"])
    frame = frame.assign(**{str(name): texts[name].astype(object).map(_field) for name in texts})
    return frame.rename(columns=_field).to_csv(index=False, lineterminator="\n")


@integers_of_any_size()
def to_json(
    data: dict[str, Any] | list[Any], frames: Mapping[str, Callable[[], pd.DataFrame]]
) -> str:
    """Write strict JSON, in which null stands for no number.

    A list gets a line for each item. A dict also gets each frame whose name it lacks, as a list of
    objects.
    """
    if isinstance(data, list):
        return "[\n" + ",\n".join(json.dumps(_finite(item)) for item in data) + "\n]\n"
    tables = {name: _objects(frame()) for name, frame in frames.items() if name not in data}
    return json.dumps(_finite(data) | tables, allow_nan=False) + "\n"


def _field(value: Any) -> Any:
    if isinstance(value, dict):
        value = " ".join(f"{name}={number}" for name, number in value.items())
    if isinstance(value, tuple):
        value = " ".join(map(str, value))
    if type(value) is int:  # as text, since pandas would make it a float
        return str(value)
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else "\n".join(map(printable, value.split("\n")))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _objects(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = []
    for name in frame.columns:
        pairs = zip(frame[name].tolist(), frame[name].notna().tolist(), strict=True)
        columns.append([_finite(value) if is_known else None for value, is_known in pairs])
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _finite(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value


_BENCHMARK_COLUMNS = ["generator", "params", "data", "family", "n", "m", "seed", "machine", "run"]
_BENCHMARK_COLUMNS += ["problem", "algorithm", "exact", "beaten", "self_reported", "value"]
_BENCHMARK_COLUMNS += ["seconds", "samples", "loops", "peak_bytes"]


@integers_of_any_size()
def to_pytest_benchmark(study: Study) -> str:
    """Export the ok rows of the algorithms that are neither wrong nor disputed.

    pytest-benchmark ranks each group, so a group is one problem on one instance and machine, with
    the heuristics apart.
    """
    from pytest_benchmark import __version__  # pytest is slow to import

    if study.metric != "time":
        raise InputError(f"pytest-benchmark's format holds times, and these are {study.metric}")
    rows = study.rows[study.rows["status"] == "ok"]
    rows = rows[~rows["ever_wrong"] & ~rows["disputed"]][_BENCHMARK_COLUMNS]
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
        "benchmarks": [_benchmark(row, machines, several) for row in _objects(rows)],
        "datetime": header.started,
        "version": __version__,
    }
    return json.dumps(document) + "\n"


def _benchmark(row: dict[str, Any], name_machine: bool, name_run: bool) -> dict[str, Any]:
    place = f"{row['family']} n={row['n']} seed={row['seed']}"
    if row["generator"] == FILE:
        place = f"{row['params']} {row['data']}".rstrip()
    if name_machine:
        place += f" on {row['machine']}"
    name = f"{row['algorithm']}[{place}]"
    if name_run:
        name += f" run {row['run'] + 1}"
    name = printable(f"{name} (self-reported)" if row["self_reported"] else name)
    kind = "" if row["exact"] and not row["beaten"] else " heuristics"
    params = {key: row[key] for key in ("generator", "params", "n", "seed")}
    return {
        "group": printable(f"{row['problem']}{kind} {place}"),
        "name": name,
        "fullname": name,
        "params": params | ({"data": row["data"]} if row["data"] else {}),
        "param": printable(place),
        "extra_info": {key: row[key] for key in ("m", "value", "peak_bytes")},
        "options": {},
        "stats": _stats(row["samples"] or [row["seconds"]]) | {"iterations": max(row["loops"], 1)},
    }


def _stats(samples: list[float]) -> dict[str, Any]:
    """Give the statistics that pytest-benchmark stores, by its definitions."""
    ordered, rounds, mean = sorted(samples), len(samples), fmean(samples)
    stddev = math.dist(samples, [mean] * rounds) / math.sqrt(max(rounds - 1, 1))
    q1, q3 = _quartile(ordered), _quartile(ordered[::-1])
    reach = 1.5 * (q3 - q1)
    usual = [sample for sample in ordered if q1 - reach <= sample <= q3 + reach]
    far = sum(not mean - stddev <= sample <= mean + stddev for sample in samples)
    return {
        "min": ordered[0],
        "max": ordered[-1],
        "mean": mean,
        "stddev": stddev,
        "rounds": rounds,
        "median": median(ordered),
        "iqr": q3 - q1,
        "q1": q1,
        "q3": q3,
        "iqr_outliers": rounds - len(usual),
        "stddev_outliers": far,
        "outliers": f"{far};{rounds - len(usual)}",
        "ld15iqr": usual[0],
        "hd15iqr": usual[-1],
        "ops": 1 / mean,
        "total": sum(samples),
        "data": samples,
    }


def _quartile(ordered: list[float]) -> float:
    """Interpolate the first quartile, with each sample in the middle of its share."""
    whole, part = divmod(max(len(ordered) / 4 - 0.5, 0), 1)
    return (1 - part) * ordered[int(whole)] + part * ordered[min(int(whole) + 1, len(ordered) - 1)]
