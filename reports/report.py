"""The report of a run: its tables, frames and figures, as a document or in the terminal."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial

import pandas as pd

from ..bench.results.merge import Study
from ..bench.stats.axes import PROPERTIES
from ..bench.stats.ranking import SpeedRank
from ..bench.stats.summary import typed_rows
from ..core.errors import InputError
from .analysis import Report
from .document import Block, Document, Drawing, Plot
from .output import FIGURE_FORMATS, FORMATS
from .renderers.console import print_blocks
from .renderers.data import to_pytest_benchmark
from .sections.instances import instance_frame
from .sections.overview import overview_tables
from .sections.ranking import excess_listings, quality_tables, ranking_tables, scaling_blocks
from .sections.summary import circumstances, failure_listings, summary_listing
from .sections.timings import timing_tables

REPORT_FORMATS = (*FORMATS, "pytest-benchmark")


def _overview(report: Report) -> Iterable[Block]:
    parts = report.pools, report.points, report.qualities, report.exponents
    return overview_tables(*parts, report.axis, report.labels)


SECTIONS: dict[str, Callable[[Report], Iterable[Block]]] = {
    "summary": lambda report: [summary_listing(report.study, report.labels)],
    "overview": _overview,
    "timings": lambda report: timing_tables(report.points, report.axis, report.labels),
    "ranking": lambda report: ranking_tables(typed_rows(report.ranks, SpeedRank), report.labels),
    "quality": lambda report: quality_tables(report.qualities, report.labels),
    "scaling": lambda report: scaling_blocks(report.exponents, report.labels),
    "instances": lambda report: (found.table() for found in report.instances),
    "failures": lambda report: failure_listings(report.study),
    "runs": lambda report: circumstances(report.study),
}
FRAMES: dict[str, Callable[[Report], pd.DataFrame]] = {
    "measurements": lambda report: report.measurements,
    "timings": lambda report: report.exported(report.cells),
    "ranking": lambda report: report.exported(report.ranks),
    "quality": lambda report: report.exported(report.gaps),
    "scaling": lambda report: report.exported(report.fits),
    "instances": lambda report: instance_frame(report.instances),
    "failures": lambda report: report.measurements[report.measurements["status"] != "ok"],
}
_WITH_AXIS = ("overview", "timings")
_NEEDS = {
    "overview": "nothing was measured",
    "timings": "nothing was measured",
    "ranking": "no exact algorithm was measured; heuristics are in the table quality",
    "quality": "no heuristic gave an answer whose value can be compared",
    "scaling": "each graph file is a family of one size; group the files with --by folder",
    "instances": "no algorithm was measured",
}


def short_answer(report: Report) -> Iterable[Block]:
    """Give what a terminal shows. The end stays on the screen, so the warnings come last."""
    yield from _overview(report)
    yield from quality_tables(report.qualities, report.labels, brief=True)
    yield from excess_listings(report.exponents)
    yield from failure_listings(report.study, brief=True)
    yield summary_listing(report.study, report.labels, brief=True)


def print_report(study: Study) -> None:
    """Print the short answer of a study, with the failures explained below it."""
    print_blocks(short_answer(Report(study)))


def require_axis_fits(
    x: str | None, form: str, *, table: str | None = None, figure: str | None = None
) -> None:
    """Refuse a variable that the chosen table or figure cannot have on its axis."""
    if x is None:
        return
    if figure == "profile":
        raise InputError(f"the profile figure cannot have {x} on its axis, which is a ratio")
    if x in PROPERTIES and (table or form not in (*FIGURE_FORMATS, "html")):
        raise InputError(f"{x} can be the axis only of a figure; write a .png, .svg, .pdf or .html")
    if table in (SECTIONS | FRAMES).keys() - _WITH_AXIS:
        others = " and ".join(_WITH_AXIS)
        raise InputError(f"the {table} table has no axis for {x}; {others} have one")
    if form in ("csv", "json", "pytest-benchmark"):
        warnings.warn(f"the format {form} has no axis, so {x} changes nothing", stacklevel=3)


def report_document(report: Report) -> Document:
    """Offer a report's tables, frames and figures to `write`."""
    if report.x is not None:
        _ = report.axis  # refuses an unknown variable, even for a format that has no axis
    runs = [asdict(header) for header in report.study.headers]
    needs = dict.fromkeys(_NEEDS, "nothing was measured") if report.study.rows.empty else _NEEDS
    return Document(
        "chordalbench report",
        sections={name: partial(section, report) for name, section in SECTIONS.items()},
        terminal=partial(short_answer, report),
        frames={name: partial(frame, report) for name, frame in FRAMES.items()},
        data=lambda: {"format": "chordalbench-report", "version": 1, "runs": runs},
        plots=_plots(report),
        opening=["summary", "overview", "ranking", "quality"],
        exports={"pytest-benchmark": partial(to_pytest_benchmark, report.study)},
        on_request=["instances"],
        needs=needs,
        instead={"failures": "There are none: every measurement is ok."},
    )


def _plots(report: Report) -> dict[str, Plot]:
    def charts(name: str) -> Iterable[Drawing]:
        from .figures.plots import CHARTS  # Matplotlib is slow to import

        return CHARTS[name](report)

    return {
        "scaling": Plot(
            report.labels.unit.noun.capitalize(),
            "A point is a median over instances. Its bar is their range, or from 9 instances on "
            "the median's 95% interval; for a lone instance, the same of its samples. Heuristics "
            "are dashed. A cross is a timeout, at the limit.",
            partial(charts, "scaling"),
            needs="no algorithm has a checked time along this axis",
        ),
        "quality": Plot(
            "Quality",
            "Lower is better. A bar is one standard deviation between calls, on each side."
            if report.x
            else "Lower and further left is better. Nothing beats a filled marker in both.",
            partial(charts, "quality"),
            needs=_NEEDS["quality"] + (f" along {report.x}" if report.x else ""),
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
