"""The report of a run: its tables, frames and figures, as a document or in the terminal."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial

from ..bench.results.merge import Study
from ..bench.stats.axes import PROPERTIES
from ..core.errors import InputError
from .analysis import Report
from .document import Block, Document, Item, Listing
from .figures.captions import plots_of
from .frames import FRAMES
from .output import FIGURE_FORMATS, FORMATS
from .renderers.console import print_blocks
from .renderers.data import to_pytest_benchmark
from .sections.instances import InstanceTable
from .sections.overview import overview_tables
from .sections.ranking import quality_tables, ranking_tables
from .sections.reversals import reversal_lines
from .sections.scaling import excess_listings, scaling_blocks
from .sections.summary import circumstances, failure_listings, summary_listing
from .sections.timings import timing_tables

REPORT_FORMATS = (*FORMATS, "pytest-benchmark")


def _reversals(report: Report) -> Iterable[Block]:
    """List the reversals that the grouping does not show already."""
    hidden = [found for found in report.reversals if not {found.key, "family"} & {*report.by}]
    if lines := list(reversal_lines(hidden, report.labels)):
        yield Listing("the winner depends on the family", [Item(line) for line in lines])


def _scaling(report: Report) -> Iterable[Block]:
    yield from scaling_blocks(report.exponents, report.labels)
    if report.exponents and report.grouping.y.is_time:
        yield from excess_listings(report.excesses)


SECTIONS: dict[str, Callable[[Report], Iterable[Block]]] = {
    "summary": lambda report: [summary_listing(report.study, report.labels)],
    "overview": lambda report: [*overview_tables(report), *_reversals(report)],
    "timings": lambda report: timing_tables(report.points, report.grouping, report.labels),
    "ranking": ranking_tables,
    "quality": quality_tables,
    "scaling": _scaling,
    "instances": lambda report: (found.table() for found in InstanceTable.all_of(report)),
    "failures": lambda report: failure_listings(report.study),
    "runs": lambda report: circumstances(report.study),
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
    yield from overview_tables(report)
    if report.by and any(row.rank for row in report.speeds):
        yield from ranking_tables(report)
    yield from quality_tables(report, brief=True)
    yield from _reversals(report)
    yield from excess_listings(report.excesses)
    yield from failure_listings(report.study, brief=True)
    yield summary_listing(report.study, report.labels, brief=True)


def print_report(study: Study) -> None:
    """Print the short answer of a study, with the failures explained below it."""
    print_blocks(short_answer(Report(study)))


def require_axis_fits(
    report: Report, form: str, *, table: str | None = None, figure: str | None = None
) -> None:
    """Refuse a variable that the chosen table or figure cannot have on its axis."""
    x = report.x
    if x is None:
        return
    if figure == "profile":
        raise InputError(f"the profile figure cannot have {x} on its axis, which is a ratio")
    if x in PROPERTIES and (table or form not in (*FIGURE_FORMATS, "html")):
        raise InputError(f"{x} can be the axis only of a figure; write a .png, .svg, .pdf or .html")
    if table in (SECTIONS | FRAMES).keys() - _WITH_AXIS:
        others = " and ".join(_WITH_AXIS)
        raise InputError(f"the {table} table has no axis for {x}; {others} have one")
    if form in ("csv", "json", "pytest-benchmark") and not report.grouping.pools:
        warnings.warn(f"the format {form} has no axis, so {x} changes nothing", stacklevel=3)


def report_document(report: Report) -> Document:
    """Offer a report's tables, frames and figures to `write`."""
    if (report.x, report.by, report.y, report.baseline) != (None, (), None, None):
        _ = report.grouping  # refuses an unknown name, even for a format that does not need it
    runs = [asdict(header) for header in report.study.headers]
    needs = dict.fromkeys(_NEEDS, "nothing was measured") if report.study.rows.empty else _NEEDS
    return Document(
        "chordalbench report",
        sections={name: partial(section, report) for name, section in SECTIONS.items()},
        terminal=partial(short_answer, report),
        frames={name: partial(frame, report) for name, frame in FRAMES.items()},
        data=lambda: {"format": "chordalbench-report", "version": 1, "runs": runs},
        plots=plots_of(report),
        opening=["summary", "overview", "ranking", "quality"],
        exports={"pytest-benchmark": partial(to_pytest_benchmark, report.study)},
        on_request=["instances"],
        needs=needs,
        instead={"failures": "There are none: every measurement is ok."},
    )
