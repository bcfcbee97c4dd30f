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

    def plot(charts: str, title: str, caption: str, needs: str) -> Plot:
        def drawings() -> Iterable[Drawing]:
            from .figures import plots  # Matplotlib is slow to import

            return list(getattr(plots, charts)(report))

        return Plot(title, caption, drawings, needs)

    def pytest_benchmark() -> str:
        from .benchmark_export import to_pytest_benchmark

        return to_pytest_benchmark(report.study)

    runs = [asdict(header) for header in report.study.headers]
    return Document(
        "chordalbench report",
        sections={name: partial(report.blocks, [name]) for name in SECTIONS},
        terminal=partial(report.blocks, TERMINAL_SECTIONS),
        frames={name: partial(getattr, report, name) for name in FRAMES},
        data=lambda: {"format": "chordalbench-report", "version": 1, "runs": runs},
        plots={
            "scaling": plot(
                "scaling_charts",
                "Time",
                "Each point is a median over instances. A cross is a timeout, at the limit.",
                "no algorithm has a checked time",
            ),
            "profile": plot(
                "profile_charts",
                "Performance profiles",
                "Higher is better. A curve stays below 100% by the share of instances on which "
                "the algorithm failed.",
                "no problem has two exact algorithms that were given the same instances",
            ),
            "memory": plot(
                "memory_charts",
                "Peak memory",
                "The resident memory that one call added, with a line for each family.",
                "no call added a measurable amount of memory",
            ),
        },
        opening=("summary", "ranking"),
        exports={"pytest-benchmark": pytest_benchmark},
    )
