"""How the charts of a report name things: titles, and each algorithm's style and label."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ...bench.results.records import FILE
from ...bench.stats.quality import QualityRank
from ...bench.stats.summary import Cell
from ..analysis import Report
from ..sections.wording import short
from .chart import Style
from .image import series_style

LEFT_OUT: Style = {"linestyle": "none"}

_MARKS = {
    "self_reported": "self-reported",
    "first_call": "first call",
    "concurrent": "may include load",
    "disputed": "disagrees with a rival",
    "given": "given {}, untimed",
    "own_input": "input by {}, untimed",
}


def title(report: Report, subject: str, site: str) -> str:
    """Add to a chart's title what it holds fixed."""
    generated = not (report.study.rows["generator"] == FILE).any()
    return report.labels.title(subject, site, generated=generated)


def label(algorithm: str, *remarks: str) -> str:
    """Name an algorithm in a legend."""
    return short(algorithm) + (f" ({', '.join(remarks)})" if remarks else "")


def marks(report: Report, algorithms: Collection[str], *, of_times: bool = True) -> list[str]:
    """Say what a reader must know of the figures of these algorithms."""
    labels = report.labels if of_times else report.labels.for_values()
    remarks = []
    for key, remark in _MARKS.items():
        if marked := labels.marks.get(key, set()).intersection(algorithms):
            details = {labels.details.get((key, name), "") for name in marked}
            remarks.append(remark.format(" or ".join(sorted(details))))
    return remarks


def reference(rows: Collection[Cell | QualityRank]) -> str:
    """Name what the gaps of these cells or ranks are measured from."""
    if all(row.proven for row in rows):
        return "optimum"
    if any(row.unproven > row.bounded for row in rows):
        return "bound or best answer" if any(row.bounded for row in rows) else "best answer"
    return "bound" if all(row.bounded == row.instances for row in rows) else "optimum or bound"


def styles_of(report: Report, more: Iterable[str] = ()) -> dict[str, Style]:
    """Style the study's algorithms, whichever of them a figure shows, and then any more names.

    Those of one name, such as peo/mcs and coloring/mcs, look alike. Those of one problem never do.
    """
    names = list(dict.fromkeys([*report.study.algorithms, *more]))
    problems = defaultdict(list)
    for name in names:
        problems[short(name)].append(name.partition("/")[0])
    taken: dict[str, set[int]] = defaultdict(set)
    indices = {}
    for name in sorted(problems, key=lambda name: -len(problems[name])):
        rivals = set[int]().union(*(taken[problem] for problem in problems[name]))
        indices[name] = min(set(range(len(rivals) + 1)) - rivals)
        for problem in problems[name]:
            taken[problem].add(indices[name])
    return {name: series_style(indices[short(name)]) for name in names}
