"""The report of a run: a study with its statistics, as a document or in the terminal."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property, partial

import pandas as pd

from ..bench.results.file import Run
from ..bench.results.merge import Study, merge
from ..bench.results.records import Row
from ..bench.stats.quality import rank_by_quality
from ..bench.stats.ranking import rank
from ..bench.stats.scaling import fit_exponents
from ..bench.stats.summary import along, choose_axis, summarize, summarize_families
from .document import Block, Document, Drawing, Plot
from .output import FORMATS
from .renderers.console import plain_console, print_blocks
from .sections.overview import overview_tables
from .sections.ranking import quality_tables, ranking_tables
from .sections.scaling import excess_listings, scaling_blocks
from .sections.summary import circumstances, failure_listings, summary_listing
from .sections.timings import timing_tables
from .sections.wording import Names, Unit

SECTIONS = ("summary", "overview", "timings", "ranking", "quality", "scaling", "failures", "runs")
FRAMES = ("measurements", "timings", "ranking", "quality", "scaling", "failures")


@dataclass(frozen=True)
class Report:
    """What every format draws from: frames for programs, and blocks for readers."""

    study: Study
    x: str | None = None  # the variable for the axis; by default, `choose_axis` picks one

    @cached_property
    def axis(self) -> str:
        """The variable that tables and figures put on their axis."""
        return choose_axis(self.cells, self.x)

    @cached_property
    def points(self) -> pd.DataFrame:
        """The cells, each with its place along the axis."""
        return along(self.cells, self.axis)

    @property
    def unit(self) -> Unit:
        """How to name and write a cost."""
        return self.names.unit

    @cached_property
    def names(self) -> Names:
        """The labels of families and machines."""
        return Names.of(self.study)

    @cached_property
    def measurements(self) -> pd.DataFrame:
        """The rows as `load_results` gives them, with the position of each one's run."""
        columns = [field.name for field in fields(Row)]
        columns.insert(columns.index("process") + 1, "run")  # its place in the first release
        return self.study.rows[columns]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The measurements that are not ok."""
        return self.measurements[self.measurements["status"] != "ok"]

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each algorithm, family, size and machine."""
        return summarize(self.study)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """A row for each exact algorithm at each site."""
        return rank(self.study)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each algorithm, family and machine."""
        return fit_exponents(self.cells)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """A row for each algorithm of a problem that has a heuristic, at each site."""
        return rank_by_quality(self.study)

    @property
    def timings(self) -> pd.DataFrame:
        """The export of `cells`."""
        return self._exported(self.cells)

    @property
    def ranking(self) -> pd.DataFrame:
        """The export of `ranks`."""
        return self._exported(self.ranks)

    @property
    def scaling(self) -> pd.DataFrame:
        """The export of `fits`."""
        return self._exported(self.fits)

    @property
    def quality(self) -> pd.DataFrame:
        """The export of `gaps`."""
        return self._exported(self.gaps)

    def _exported(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give a frame the column names of the first release. `seconds` only ever holds times."""
        if "cost" in frame and self.study.metric != "time":
            frame = frame.assign(cost=float("nan"), **{self.study.metric: frame["cost"]})
        return frame.rename(columns={"cost": "seconds", "ever_wrong": "discredited"})

    def blocks(self, sections: Sequence[str] = SECTIONS) -> Iterator[Block]:
        """Give the tables and listings of these sections, in this order."""
        study, names = self.study, self.names
        for section in sections:
            match section:
                case "summary" | "brief summary":
                    yield summary_listing(study, names, brief=section != "summary")
                case "overview":
                    pooled = summarize_families(study, self.axis)
                    frames = pooled, self.cells, self.gaps, self.fits
                    yield from overview_tables(*frames, self.axis, names)
                case "timings":
                    yield from timing_tables(self.points, self.axis, names)
                case "ranking":
                    yield from ranking_tables(self.ranks, names)
                case "quality" | "brief quality":
                    yield from quality_tables(self.gaps, names, brief=section != "quality")
                case "scaling":
                    yield from scaling_blocks(self.fits, names)
                case "brief scaling":
                    yield from excess_listings(self.fits)
                case "failures" | "brief failures":
                    yield from failure_listings(study, brief=section != "failures")
                case "runs":
                    yield from circumstances(study)


__all__ = ["TERMINAL_SECTIONS", "plain_console", "print_report"]

# The end is what stays on the screen, so the warnings come last.
TERMINAL_SECTIONS = (
    "overview",
    "brief quality",
    "brief scaling",
    "brief failures",
    "brief summary",
)


def print_report(runs: Sequence[Run]) -> None:
    """Print the short answer of these runs, with the failures explained below it."""
    print_blocks(Report(merge(runs)).blocks(TERMINAL_SECTIONS))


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
