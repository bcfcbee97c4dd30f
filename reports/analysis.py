"""A study with its statistics, from which every table and figure is made."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from ..bench.results.file import Run
from ..bench.results.merge import Study
from ..bench.results.records import Row
from ..bench.stats.axes import Variable, along, choose_axis, pooled
from ..bench.stats.quality import QualityRank, rank_by_quality, with_gaps
from ..bench.stats.ranking import ComparisonSet, comparison_sets, rank
from ..bench.stats.scaling import Fit, fit_exponents
from ..bench.stats.summary import Cell, Measurement, cell_frame, summarize, typed_rows
from ..core.errors import unknown
from .sections.instances import InstanceTable
from .sections.wording import Labels


@dataclass(frozen=True)
class Report:
    """A study with its statistics. Each is worked out when a table or figure first needs it."""

    study: Study
    x: str | None = None  # the variable for the axis; by default, `choose_axis` picks one

    @classmethod
    def of(
        cls,
        study: Study,
        x: str | None,
        by: str | None,
        algorithms: Sequence[str],
        families: Sequence[str],
    ) -> "Report":
        """Apply the options of ``chordalbench report``. A folder can be chosen as a family."""
        if by not in (None, "folder"):
            raise unknown("grouping", str(by), ["folder"])
        return cls((study.by_folder() if by else study).select(algorithms, families), x)

    @cached_property
    def labels(self) -> Labels:
        """The labels of families and machines."""
        return Labels.of(self.study)

    @cached_property
    def _assessed(self) -> Study:
        return with_gaps(self.study)

    @cached_property
    def rivals(self) -> list[ComparisonSet]:
        """The exact algorithms of each problem at each site."""
        return list(comparison_sets(self._assessed))

    def _rivals_of(self, site: str, problem: str) -> ComparisonSet:
        return next(
            found for found in self.rivals if (found.site, found.problem) == (site, problem)
        )

    @cached_property
    def _rows(self) -> list[Measurement]:
        return typed_rows(self._assessed.combined, Measurement)

    @cached_property
    def measurements(self) -> pd.DataFrame:
        """The rows as `load_results` gives them, with the position of each one's run."""
        columns = [field.name for field in fields(Row)]
        columns.insert(columns.index("process") + 1, "run")  # its place in the first release
        frame, headers = self.study.rows[columns], self.study.headers
        return Run(headers[0], frame).frame if len(headers) == 1 else frame  # with its header

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each `Cell`."""
        return cell_frame(self._typed_cells)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """A row for each `SpeedRank`."""
        return rank(self.rivals)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each `Fit`."""
        return fit_exponents(self.cells)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """A row for each `QualityRank`."""
        return rank_by_quality(self._assessed)

    @cached_property
    def _typed_cells(self) -> list[Cell]:
        return summarize(self._rows, self._rivals_of, self.study.metric)

    @cached_property
    def axis(self) -> Variable:
        """The variable along which tables and curves run."""
        return choose_axis(self._typed_cells, self.x)

    @cached_property
    def points(self) -> list[Cell]:
        """The cells, each with its place along the axis."""
        return along(self._typed_cells, self.axis)

    @cached_property
    def pools(self) -> list[Cell]:
        """Cells that each cover several families, with their places along the axis."""
        cells = summarize(pooled(self._rows, self.axis), self._rivals_of, self.study.metric)
        return along(cells, self.axis)

    @cached_property
    def qualities(self) -> list[QualityRank]:
        """The algorithms of each problem that has a heuristic, best first."""
        return typed_rows(self.gaps, QualityRank)

    @cached_property
    def exponents(self) -> list[Fit]:
        """The growth of each algorithm on each family."""
        return typed_rows(self.fits, Fit)

    @cached_property
    def instances(self) -> list[InstanceTable]:
        """The results of each problem, by instance."""
        return InstanceTable.all_of(self._rows, self.rivals, self.labels)

    def exported(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give a frame the column names of the first release. `seconds` only ever holds times."""
        if "cost" in frame and self.study.metric != "time":
            frame = frame.assign(cost=float("nan"), **{self.study.metric: frame["cost"]})
        return frame.rename(columns={"cost": "seconds", "ever_wrong": "discredited"})
