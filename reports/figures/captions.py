"""The figures that a report offers, and how to read each. It does not import Matplotlib."""

from collections.abc import Iterable
from functools import partial

from ...bench.stats.measures import TIMES
from ..analysis import Report
from ..document import Drawing, Plot

_MEDIANS = (
    "A point is a median over instances. Its bar is their range, or from 9 instances on the "
    "median's 95% interval; for a lone instance, the same of its samples. "
)
_LINES = "Heuristics are dashed. A cross at the time limit is a timeout."


def plots_of(report: Report) -> dict[str, Plot]:
    """Give the figures by name. Where a chart pools or divides, its own caption says how."""

    def charts(name: str) -> Iterable[Drawing]:
        from .plots import CHARTS  # Matplotlib is slow to import

        return CHARTS[name](report)

    y = report.grouping.y if report.y else TIMES[report.study.metric]
    pools = bool(report.by or report.x) and report.grouping.pools
    noun, is_plain = y.noun, y.is_cost and not (pools or report.baseline)
    against_time = report.x is None and y.is_cost
    return {
        "scaling": Plot(
            noun.capitalize(),
            _MEDIANS * is_plain + _LINES,
            partial(charts, "scaling"),
            needs=f"no algorithm has a checked {noun} along this axis"
            + (f", beside one of {report.baseline}" if report.baseline else ""),
        ),
        "quality": Plot(
            "Quality",
            "Lower and further left is better. Nothing beats a filled marker in both."
            if against_time
            else "A gap of 0 is best.",
            partial(charts, "quality"),
            needs="no heuristic gave an answer whose value can be compared"
            + (f" along {report.x}" if report.x else ""),
        ),
        "profile": Plot(
            "Performance profiles",
            "Higher is better. A curve stays below 100% by the share of instances on which the "
            "algorithm failed.",
            partial(charts, "profile"),
            needs="no problem has two exact algorithms that were given the same instances",
        ),
        "memory": Plot(
            "Peak memory",
            "The resident memory that one call added.",
            partial(charts, "memory"),
            needs="no call added a measurable amount of memory",
        ),
    }
