"""The report of a run as a document."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import partial

from .document import Document, Drawing, Plot
from .output import FORMATS
from .report import FRAMES, SECTIONS, Report
from .terminal import TERMINAL_SECTIONS

REPORT_FORMATS = (*FORMATS, "pytest-benchmark")


def report_document(report: Report) -> Document:
    """Offer a report's tables, frames and figures to `write`."""
    if report.x is not None:
        _ = report.axis  # refuses an unknown variable, even for a format that has no axis
    runs = [asdict(header) for header in report.study.headers]
    return Document(
        "chordalbench report",
        sections={name: partial(report.blocks, [name]) for name in SECTIONS},
        terminal=partial(report.blocks, TERMINAL_SECTIONS),
        frames={name: partial(getattr, report, name) for name in FRAMES},
        data=lambda: {"format": "chordalbench-report", "version": 1, "runs": runs},
        plots=_plots(report),
        opening=[
            name for name in SECTIONS if name in ("summary", "overview", "ranking", "quality")
        ],
        exports={"pytest-benchmark": partial(_pytest_benchmark, report)},
    )


def _plots(report: Report) -> dict[str, Plot]:
    def charts(name: str) -> Iterable[Drawing]:
        from .figures.plots import CHARTS  # Matplotlib is slow to import

        return CHARTS[name](report)

    return {
        "scaling": Plot(
            report.unit.noun.capitalize(),
            "A point is a median over instances. Its bar is their range, or from 9 instances on "
            "the median's 95% interval; for a lone instance, the same of its samples. Heuristics "
            "are dashed. A cross is a timeout, at the limit.",
            partial(charts, "scaling"),
            needs="no algorithm has a checked time along this axis",
        ),
        "quality": Plot(
            "Quality",
            "Lower and further left is better. Nothing beats a filled marker in both.",
            partial(charts, "quality"),
            needs="no heuristic gave an answer whose value can be compared",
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
            "The resident memory that one call added, with a line for each family.",
            partial(charts, "memory"),
            needs="no call added a measurable amount of memory",
        ),
    }


def _pytest_benchmark(report: Report) -> str:
    from .benchmark_export import to_pytest_benchmark  # pytest is slow to import

    return to_pytest_benchmark(report.study)
