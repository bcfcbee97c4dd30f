"""A study with its statistics, each worked out when it is first needed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from ..bench.results.merge import Study
from ..bench.results.records import Row
from ..bench.stats.axes import along, choose_axis
from ..bench.stats.quality import rank_by_quality
from ..bench.stats.ranking import rank
from ..bench.stats.scaling import fit_exponents
from ..bench.stats.summary import summarize, summarize_families
from .sections.failures import failure_listings
from .sections.overview import overview_tables
from .sections.quality import quality_tables
from .sections.ranking import ranking_tables
from .sections.scaling import excess_listings, scaling_blocks
from .sections.summary import circumstances, summary_listing
from .sections.timings import timing_tables
from .sections.wording import Names, Unit
from .table import Block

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
