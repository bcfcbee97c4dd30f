"""A study with its statistics, each worked out when it is first needed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from ..bench.results.merge import Study
from ..bench.results.records import Row
from ..bench.stats.ranking import rank
from ..bench.stats.scaling import fit_exponents
from ..bench.stats.summary import summarize
from .sections.failures import failure_listings
from .sections.overview import circumstances, overview
from .sections.ranking import ranking_tables
from .sections.scaling import scaling_blocks
from .sections.timings import timing_tables
from .sections.wording import Names
from .table import Block

SECTIONS = ("summary", "timings", "ranking", "scaling", "failures", "runs")
FRAMES = ("measurements", "timings", "ranking", "scaling", "failures")


@dataclass(frozen=True)
class Report:
    """What every format draws from: frames for programs, and blocks for readers."""

    study: Study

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
    def timings(self) -> pd.DataFrame:
        """A row for each algorithm, family, size and machine."""
        return summarize(self.study)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each exact algorithm at each site."""
        return rank(self.study)

    @cached_property
    def scaling(self) -> pd.DataFrame:
        """A row for each algorithm, family and machine."""
        return fit_exponents(self.timings)

    def blocks(self, sections: Sequence[str] = SECTIONS) -> Iterator[Block]:
        """Give the tables and listings of these sections, in this order."""
        for section in sections:
            match section:
                case "summary":
                    yield overview(self.study)
                case "timings":
                    yield from timing_tables(self.study, self.timings, self.names)
                case "ranking":
                    yield from ranking_tables(self.ranking)
                case "scaling" | "brief scaling":
                    yield from scaling_blocks(self.scaling, self.names, brief=section != "scaling")
                case "failures":
                    yield from failure_listings(self.study)
                case "runs":
                    yield from circumstances(self.study)
