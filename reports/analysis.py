"""A study with its statistics, from which every table and figure is made."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ..bench.results.columns import to_frame
from ..bench.results.merge import Study
from ..bench.stats.answers import AnswerSet, answer_sets
from ..bench.stats.axes import FOLDER, Variable, along
from ..bench.stats.cells import summarize
from ..bench.stats.costs import ComparisonSet, comparison_sets
from ..bench.stats.gaps import with_gaps
from ..bench.stats.grouping import Grouping
from ..bench.stats.measures import TIMES, Measure
from ..bench.stats.quality import QualityRank, rank_by_quality
from ..bench.stats.ranking import SpeedRank, rank
from ..bench.stats.reversals import Reversal, reversals
from ..bench.stats.rivals import compared
from ..bench.stats.scaling import Fit, fit_exponents
from ..bench.stats.summary import Cell, Measurement, grouped, typed_rows
from ..bench.stats.ties import ContestKey, winners
from .sections.wording import Labels

_Contest = TypeVar("_Contest", ComparisonSet, AnswerSet)


@dataclass(frozen=True)
class Report:
    """A study with its statistics. Each is worked out when a table or figure first needs it."""

    study: Study
    x: str | None = None  # these are the options of ``chordalbench report``
    by: tuple[str, ...] = ()
    y: str | None = None
    baseline: str | None = None

    @classmethod
    def of(
        cls,
        study: Study,
        *,
        x: str | None,
        by: str | Iterable[str],
        y: str | None,
        baseline: str | None,
        algorithms: Sequence[str],
        families: Sequence[str],
    ) -> "Report":
        """Apply the options as users give them. A folder can be chosen as a family."""
        parts = [by] if isinstance(by, str) else by
        keys = tuple(key.strip() for part in parts for key in str(part).split(",") if key.strip())
        study = study.by_folder() if FOLDER.name in (*keys, x) else study
        return cls(study.select(algorithms, families), x, keys, y, baseline)

    @cached_property
    def grouping(self) -> Grouping:
        """The keys, the axis, the measure and the baselines."""
        return Grouping.of(self._assessed, self.by, self.x, self.y, self.baseline)

    @property
    def axis(self) -> Variable:
        """The variable along which tables and curves run."""
        return self.grouping.axis

    @cached_property
    def labels(self) -> Labels:
        """The labels of families, machines and figures."""
        return Labels.of(self.study, self.grouping.y)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each cell of the grouping."""
        return self._summarized(self._grouped_rows)

    @cached_property
    def points(self) -> list[Cell]:
        """The cells, each with its place along the axis."""
        return along(typed_rows(self.cells, Cell), self.axis)

    @cached_property
    def pools(self) -> list[Cell]:
        """The cells of the overview. Unless the grouping pools, each covers all families."""
        if self.grouping.pools:
            return self.points
        cells = self._summarized(self.grouping.overview_rows(self._assessed))
        return along(typed_rows(cells, Cell), self.axis)

    @property
    def ranked_by(self) -> Measure:
        """The cost that ranks the exact algorithms. Their values are all the same."""
        return self.grouping.y if self.grouping.y.is_cost else TIMES[self.study.metric]

    @property
    def rivals(self) -> list[ComparisonSet]:
        """The exact algorithms of each problem at each site, by what they were given."""
        return [own for own in self._costs.values() if own.entrants and own.problem in self._shown]

    @cached_property
    def speeds(self) -> list[SpeedRank]:
        """The exact algorithms of each problem and group, best first."""
        return rank(self._ranked_rows, self._costs, self.ranked_by, self.grouping.baselines)

    @cached_property
    def qualities(self) -> list[QualityRank]:
        """The algorithms of each problem and group that has a heuristic, best first."""
        return rank_by_quality(self._ranked_rows, self._answers, self._times)

    @cached_property
    def reversals(self) -> list[Reversal]:
        """The families on which the order over all instances does not hold."""
        answers = (own for own in self._answers.values() if own.problem in self._shown)
        return list(reversals(self._assessed.combined, self.rivals, answers))

    @cached_property
    def exponents(self) -> list[Fit]:
        """The growth of each algorithm on each family or group."""
        return typed_rows(self.fits, Fit)

    @cached_property
    def excesses(self) -> list[Fit]:
        """The algorithms whose time grows faster than they declare, whatever the grouping."""
        if self.grouping.pools or not self.grouping.y.is_time:
            return Report(self._assessed).excesses
        return [fit for fit in self.exponents if fit.exceeds]

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """A row for each `SpeedRank`."""
        return to_frame(self.speeds, SpeedRank)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """A row for each `QualityRank`."""
        return to_frame(self.qualities, QualityRank)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each `Fit`."""
        return fit_exponents(self.cells, self.grouping.y)

    @cached_property
    def rows(self) -> list[Measurement]:
        """Each algorithm on each instance."""
        return typed_rows(self.grouping.unpooled_rows(self._assessed), Measurement)

    def winners(self, rows: Sequence[Measurement], *, by_value: bool) -> set[str]:
        """Name the best on one instance and those tied with it, among each that are given the same.

        An algorithm that has no such rival on any instance is no winner.
        """
        found = set[str]()
        for key, own in grouped(rows, lambda row: (row.site, row.problem, row.given)).items():
            contest = (self._answers if by_value else self._costs).get(key)
            if contest and self._entrants[key] > 1:
                names = [row.algorithm for row in own if row.is_trusted]
                found |= winners(contest.ranks(names, np.array([own[0].graph])))
        return found

    def too_few_calls(self, rows: Sequence[Measurement], tied: set[str]) -> bool:
        """Tell whether unequal values on one instance may be tied only for want of calls."""
        own = [row for row in rows if row.algorithm in tied]
        for key, alike in grouped(own, lambda row: (row.site, row.problem, row.given)).items():
            ranks, graphs = {row.algorithm: 1 for row in alike}, np.array([alike[0].graph])
            differ = len({row.value for row in alike}) > 1
            if differ and self._answers[key].tied_for_want_of_calls(ranks, graphs):
                return True
        return False

    @cached_property
    def _assessed(self) -> Study:
        return with_gaps(self.study)

    @cached_property
    def _grouped_rows(self) -> pd.DataFrame:
        return self.grouping.rows(self._assessed)

    @cached_property
    def _ranked_rows(self) -> pd.DataFrame:
        if self.grouping.pools and self.by:
            return self._grouped_rows
        return self.grouping.unpooled_rows(self._assessed)

    @cached_property
    def _shown(self) -> set[str]:
        """The problems that have the report's measure."""
        return set(self._grouped_rows["problem"].unique())

    def _summarized(self, rows: pd.DataFrame) -> pd.DataFrame:
        y = self.grouping.y
        return compared(
            summarize(rows, self.grouping), self._costs if y.is_cost else self._answers, y
        )

    @cached_property
    def _entrants(self) -> Mapping[ContestKey, int]:
        rows = self.study.combined.drop_duplicates(["site", "algorithm"])
        return Counter(zip(rows["site"], rows["problem"], rows["given"], strict=True))

    @cached_property
    def _times(self) -> dict[ContestKey, ComparisonSet]:
        return _by_key(comparison_sets(self._assessed, TIMES[self.study.metric]))

    @cached_property
    def _costs(self) -> dict[ContestKey, ComparisonSet]:
        if self.ranked_by.is_time:
            return self._times
        return _by_key(comparison_sets(self._assessed, self.ranked_by))

    @cached_property
    def _answers(self) -> dict[ContestKey, AnswerSet]:
        return _by_key(answer_sets(self._assessed))


def _by_key(contests: Iterator[_Contest]) -> dict[ContestKey, _Contest]:
    return {(found.site, found.problem, found.given): found for found in contests}
