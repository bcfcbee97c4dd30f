"""The families on which two algorithms are in another order than over all instances."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.records import FILE
from .answers import AnswerSet
from .costs import ComparisonSet
from .noise import student
from .ties import Contest, Differences, Graphs

_FALSE_ALARMS = 0.025  # the chance of one in a ranking of equal algorithms, with any families
_LEAST_FREEDOM = 2


class Reversal(NamedTuple):
    """An algorithm that is ahead of another over all instances, but behind it on some families."""

    site: str
    problem: str
    table: str  # "ranking" or "quality"
    ahead: str
    behind: str
    key: str  # "generator", if `where` can name whole generators; or else "family"
    where: tuple[str, ...]


def reversals(
    rows: pd.DataFrame, costs: Iterable[ComparisonSet], answers: Iterable[AnswerSet]
) -> Iterator[Reversal]:
    """Search the rankings by cost, and those by quality of the problems that have a heuristic."""
    if rows["family"].nunique() < 2:
        return
    inexact = set(rows["problem"][~rows["exact"] | rows["beaten"]].unique())
    searches: list[tuple[ComparisonSet | AnswerSet, str, Iterable[str], Graphs]] = [
        (contest, "ranking", contest.entrants, contest.graphs) for contest in costs
    ]
    searches += [
        (contest, "quality", contest.answers, contest.graphs[contest.is_zero == is_zero])
        for contest in answers
        if contest.problem in inexact
        for is_zero in (False, True)
    ]
    by_problem = dict(iter(rows[["problem", "graph", "family", "generator"]].groupby("problem")))
    for contest, table, names, graphs in searches:
        places = by_problem[contest.problem].drop_duplicates("graph").set_index("graph").loc[graphs]
        order = list(contest.ranks(names, graphs))
        for ahead, behind, families in _reversed_pairs(contest, order, places["family"]):
            generators = sorted(places["generator"][places["family"].isin(families)].unique())
            covered = places["family"][places["generator"].isin(generators)].nunique()
            is_whole = covered == len(families) and FILE not in generators
            where = ("generator", tuple(generators)) if is_whole else ("family", families)
            yield Reversal(contest.site, contest.problem, table, ahead, behind, *where)


def _reversed_pairs(
    contest: Contest, order: Sequence[str], families: "pd.Series[str]"
) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Give each pair of a ranking that some families reverse, and those families.

    `families` has the family of each instance of the contest. A family counts if its own ranking
    has the other order. Many families give chance many tries, so the difference must also be
    beyond a margin that holds for all families and pairs together (Bonferroni).
    """
    graphs = families.index.to_numpy(np.intp)
    family, names = pd.factorize(families, sort=True)
    if len(names) < 2 or len(order) < 2:
        return
    level = 1 - _FALSE_ALARMS / (len(names) * math.comb(len(order), 2))

    @cache
    def ranks_on(index: int) -> dict[str, int]:
        return contest.ranks(order, graphs[family == index])

    for ahead, behind in combinations(order, 2):
        suspects = _beyond_chance(contest.differences(ahead, behind, graphs), family, level)
        found = [
            str(names[index])
            for index in suspects
            if ranks_on(index).get(behind, math.inf) < ranks_on(index).get(ahead, 0)
        ]
        if found:
            yield ahead, behind, tuple(found)


@np.errstate(all="ignore")
def _beyond_chance(differences: Differences, family: NDArray[np.intp], level: float) -> list[int]:
    """Find the families whose mean difference is above its margin.

    The noise is pooled over all families, and one that is noisier keeps its own. Where it was not
    measured, the differences within the families bound it. Without those, the ranking decides.
    """
    behind, variances, freedom = differences
    known = np.isfinite(behind)
    behind, family = behind[known], family[known]
    counts = np.bincount(family)
    means = np.bincount(family, behind) / counts
    if variances is not None and not np.isnan(variances[known]).all():
        pooled = float(np.nanmean(variances[known]))
        own = np.bincount(family, np.nan_to_num(variances[known], nan=pooled)) / counts
    elif (freedom := len(behind) - int(np.count_nonzero(counts))) >= _LEAST_FREEDOM:
        squares = np.bincount(family, (behind - means[family]) ** 2)
        pooled, own = squares.sum() / freedom, squares / (counts - 1)
    else:
        return [int(index) for index in np.flatnonzero(means > 0)]
    margins = student(freedom, level) * np.sqrt(np.fmax(own, pooled) / counts)
    return [int(index) for index in np.flatnonzero(means > margins)]
