"""Each cell compared with its rivals: its ratio, and whether it wins or is tied."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..results.records import FILE, GENERATE
from .answers import AnswerSet
from .costs import ComparisonSet
from .measures import Measure
from .summary import density_or_degree, grouped, typed_rows
from .ties import ContestKey, is_twice_as_bad, shared_ranks, winners

Contests = Mapping[ContestKey, ComparisonSet | AnswerSet]


class _Rival(NamedTuple):
    """The columns of a cell that comparing it needs."""

    position: int
    machine: str
    site: str
    problem: str
    family: str
    source: str
    n: int | None
    algorithm: str
    given: str
    baseline: str
    figure: float
    is_comparable: bool  # it is trusted, and has a figure for every instance of its workload
    is_exact: bool
    graphs: list[int]
    noise: float
    spread: float | None
    least: float | None
    most: float | None

    @property
    def contest(self) -> tuple[str, str, str, int | None]:
        """What rivals have in common. For generators, that is their target."""
        where = density_or_degree(self.source) if self.problem == GENERATE else self.family
        return self.machine, self.problem, where, self.n


class _Standing(NamedTuple):
    """The columns that `compared` adds."""

    ratio: float = math.nan
    over_exact: float = math.nan
    margin: float = math.nan
    tied: bool = False
    fastest: bool = False


def compared(cells: pd.DataFrame, contests: Contests, measure: Measure) -> pd.DataFrame:
    """Find the winners among the cells that were given the same, and divide their figures."""
    is_reading = (cells["problem"] == GENERATE) & (cells["generator"] == FILE)
    is_complete = cells["figure"].notna() & (cells["measured"] == cells["usable"])
    facts = cells.assign(
        position=np.arange(len(cells)),
        is_comparable=is_complete & ~(cells["ever_wrong"] | cells["disputed"] | is_reading),
        is_exact=cells["exact"] & ~cells["beaten"],
    )
    standings = [_Standing()] * len(cells)
    for rivals in grouped(typed_rows(facts, _Rival), lambda rival: rival.contest).values():
        for alike in grouped(rivals, lambda rival: rival.given).values():
            contest = contests.get((alike[0].site, alike[0].problem, alike[0].given))
            for position, standing in _standings(alike, contest, measure):
                standings[position] = standing
        if rivals[0].baseline:
            for position, ratio in _ratios_to_baseline(rivals, measure):
                standings[position] = standings[position]._replace(ratio=ratio)
    columns = pd.DataFrame(standings, cells.index, _Standing._fields)
    return pd.concat([cells, columns.astype(_Standing.__annotations__)], axis=1)


def _standings(
    rivals: Sequence[_Rival], contest: ComparisonSet | AnswerSet | None, measure: Measure
) -> Iterator[tuple[int, _Standing]]:
    """Divide each cost by the least of an exact algorithm. Only those can win by a cost."""
    comparable = [rival for rival in rivals if rival.is_comparable]
    entrants = [rival for rival in comparable if rival.is_exact or not measure.is_cost]
    if not entrants:
        return
    best = min(entrants, key=lambda rival: rival.figure)
    if best.problem == GENERATE:
        first, margins = _fastest_generators(entrants, best) if measure.is_time else (set(), {})
    else:
        first, margins = _best_algorithms(rivals, entrants, best, contest)
    has_ratios = measure.is_cost and best.figure > measure.resolution
    for rival in comparable:
        ratio = rival.figure / best.figure if has_ratios else math.nan
        is_entrant, is_first = rival.is_exact or not measure.is_cost, rival.position in first
        standing = _Standing(
            ratio=ratio if is_entrant else math.nan,
            over_exact=ratio if len(comparable) > 1 else math.nan,
            margin=margins.get(rival.position, math.nan),
            tied=is_first and len(first) > 1,
            fastest=is_first and len(first) == 1 and len(entrants) > 1,
        )
        yield rival.position, standing


def _best_algorithms(
    rivals: Sequence[_Rival],
    entrants: Sequence[_Rival],
    best: _Rival,
    contest: ComparisonSet | AnswerSet | None,
) -> tuple[set[int], dict[int, float]]:
    """Give the positions of the winners, and the noise of each entrant's ratio to the best."""
    if contest is None or len(rivals) == 1:
        return set(), {}
    graphs = np.array(best.graphs, np.intp)
    first = winners(contest.ranks([rival.algorithm for rival in rivals], graphs))
    margins = {}
    if isinstance(contest, ComparisonSet):
        for rival in (rival for rival in entrants if rival is not best):
            margins[rival.position] = contest.noise_of(rival.algorithm, best.algorithm, graphs)
    return {rival.position for rival in rivals if rival.algorithm in first}, margins


def _fastest_generators(
    entrants: Sequence[_Rival], best: _Rival
) -> tuple[set[int], dict[int, float]]:
    """Compare generators. They share no instance, so they tie within the noise or either spread."""
    by_name = {rival.family: rival for rival in sorted(entrants, key=lambda rival: rival.figure)}

    def margin(own: _Rival, other: _Rival) -> float:
        return max(own.noise, own.spread or 0, other.spread or 0)

    def is_worse(name: str, base: str) -> bool:
        own, other = by_name[name], by_name[base]
        if is_twice_as_bad(np.array([own.least], float), np.array([other.most], float)):
            return True
        return own.figure > other.figure * (1 + margin(own, other))

    first = {by_name[name].position for name in winners(shared_ranks(list(by_name), is_worse))}
    return first, {rival.position: margin(rival, best) for rival in entrants if rival is not best}


def _ratios_to_baseline(rivals: Sequence[_Rival], measure: Measure) -> Iterator[tuple[int, float]]:
    """Divide by the baseline's figure. Where it has none, nothing has a ratio."""
    figures = {rival.algorithm: rival.figure for rival in rivals if rival.is_comparable}
    base = figures.get(rivals[0].baseline, 0)
    for rival in rivals:
        has_ratio = rival.is_comparable and abs(base) > measure.resolution
        yield rival.position, rival.figure / base if has_ratio else math.nan
