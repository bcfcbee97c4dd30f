"""A report's tables as frames for programs. Their columns keep their names and their places."""

from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields
from typing import Any

import pandas as pd

from ..bench.results.columns import COLUMNS, SUMMARIES
from ..bench.results.file import Run
from ..bench.stats.axes import SIZE, SOURCES, Variable
from ..bench.stats.measures import TIMES
from ..bench.stats.quality import QualityRank
from ..bench.stats.ranking import SpeedRank
from ..bench.stats.scaling import Fit
from .analysis import Report
from .sections.instances import InstanceTable, instance_frame

_TIMINGS = """
    machine problem family n algorithm site generator exact ever_wrong self_reported noise limit
    complexity instances ok failed m cost peak_bytes value_min value_max gap status spread ratio
    tied fastest low high margin over_exact value excess proven beaten reason first_call cores draws
    per_draw source data in_folder disputed unproven value_spread gap_spread answered anytime
    clique_number maximal_cliques
""".split()  # noqa: SIM905
_IF_USED = ("given", "bounded", "baseline")  # results and options that lack them get no column


def measurements(report: Report) -> pd.DataFrame:
    """Give the rows as `load_results` does, with the position of each one's run."""
    columns = [column.name for column in COLUMNS]
    columns.insert(columns.index("process") + 1, "run")  # its place in the first release
    rows, headers = report.study.rows, report.study.headers
    frame = report.study.stored.loc[rows.index, columns]
    if report.by:
        keys = report.grouping.with_keys(rows)["keys"]
        frame = _with_keys(frame, keys.tolist(), report.grouping.by, keep=("generator", "n"))
    return Run(headers[0], frame).frame if len(headers) == 1 else frame  # with its header


def _failures(report: Report) -> pd.DataFrame:
    frame = measurements(report)
    return frame[frame["status"] != "ok"]


def _timings(report: Report) -> pd.DataFrame:
    """Give the cells. A measure or an axis that has no column yet gets one."""
    cells, grouping = report.cells, report.grouping
    costs = [name for name, own in SUMMARIES.items() if own.unit and name not in _TIMINGS]
    frame = _exported(report, cells, [*_TIMINGS, *costs])
    if grouping.pools and grouping.axis != SIZE:
        places = [{grouping.axis.name: cell.x} for cell in report.points]
        frame = _with_keys(frame, places, [grouping.axis])
    if grouping.y.is_cost and not grouping.y.is_time and grouping.y.name not in costs:
        name = grouping.y.name
        frame[f"recorded.{name}" if name in frame else name] = cells["figure"]
    return frame


def _of_records(record: type, frame_of: Callable[[Report], pd.DataFrame]) -> Callable[..., Any]:
    """Export the fields of a record that have no default."""
    names = [one.name for one in fields(record) if one.default is one.default_factory is MISSING]
    return lambda report: _exported(report, frame_of(report), names)


def _instances(report: Report) -> pd.DataFrame:
    tables = InstanceTable.all_of(report)
    keys = [line.first.keys for table in tables for line in table.lines]
    of_instances = [key for key in report.grouping.by if key.owner != "algorithm"]
    return _with_keys(instance_frame(tables), keys, of_instances)


def _exported(report: Report, whole: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Give columns the names of the first release, in which `seconds` only ever holds times."""
    used = [name for name in _IF_USED if name in whole and whole[name].astype(bool).any()]
    frame, time = whole[[*names, *used]], TIMES[report.study.metric]
    if "cost" in frame and time.unit != "seconds":
        frame = frame.assign(cost=float("nan"), **{time.noun: frame["cost"]})
    frame = frame.rename(columns={"cost": "seconds", "ever_wrong": "discredited"})
    return _with_keys(frame, whole["keys"].tolist(), report.grouping.by)


def _with_keys(
    frame: pd.DataFrame, keys: Sequence[Any], by: Sequence[Variable], keep: Sequence[str] = ()
) -> pd.DataFrame:
    """Add a column for each key. A parameter whose name is taken gets its owner's before it."""
    columns = {}
    for key in (key for key in by if key.name not in keep):
        is_taken = key.name in frame and key not in (SIZE, *SOURCES)
        name = f"{key.owner}.{key.key}" if is_taken else key.name
        values = [own.get(key.name) for own in keys]
        is_whole = {type(value) for value in values} - {type(None)} == {int}
        columns[name] = pd.Series(values, frame.index, "Int64" if is_whole else None)
    return frame.assign(**columns)


FRAMES: dict[str, Callable[[Report], pd.DataFrame]] = {
    "measurements": measurements,
    "timings": _timings,
    "ranking": _of_records(SpeedRank, lambda report: report.ranks),
    "quality": _of_records(QualityRank, lambda report: report.gaps),
    "scaling": _of_records(Fit, lambda report: report.fits),
    "instances": _instances,
    "failures": _failures,
}
