"""Which exact algorithm is fastest, from ratios of costs on the same instance and machine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..results.merge import Study
from .comparison import ComparisonSet, Ratio, comparison_sets

_COLUMNS = ["site", "problem", "algorithm", "rank", "tied", "ratio", "low", "high", "shared"]
_COLUMNS += ["attempted", "failed", "within_2x", "peak_bytes", "self_reported", "ever_wrong"]
_COLUMNS += ["beaten", "noise"]


def rank(study: Study) -> pd.DataFrame:
    """Rank the exact algorithms of each problem: by their failures, then by cost.

    docs/statistics.md gives the method, and docs/reports.md the columns.
    """
    rows = [row for rivals in comparison_sets(study) for row in _rank_rows(rivals)]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"})


def _rank_rows(rivals: ComparisonSet) -> Iterator[dict[str, Any]]:
    algorithms: dict[Any, Any] = rivals.algorithms.to_dict("index")
    ratios = _against_leader(rivals)
    ranks = _ranks(rivals, list(ratios))
    within = (rivals.profile() <= 2).mean()
    for name in [*ratios, *(name for name in algorithms if name not in ratios)]:
        ratio = ratios.get(name, Ratio())
        yield {
            "site": rivals.site,
            "problem": rivals.problem,
            "algorithm": name,
            "rank": ranks.get(name),
            "tied": list(ranks.values()).count(ranks.get(name, 0)) > 1,
            "ratio": ratio.mean,
            "within_2x": within.get(name, np.nan) if ranks else np.nan,
            **ratio._asdict(),
            **algorithms[name],
        }


def _against_leader(rivals: ComparisonSet) -> dict[str, Ratio]:
    """Give the ratios to the leader, best first, of all that share an instance with it."""
    solved = rivals.cost.count()
    if not solved.any():
        return {}

    def against(base: str) -> dict[str, Ratio]:
        ratios = {name: rivals.ratio(name, base) for name in solved.index}
        names = [name for name, ratio in ratios.items() if ratio.shared]
        names.sort(key=lambda name: (rivals.more_failures(name, base), ratios[name].mean))
        return {name: ratios[name] for name in names}

    leader, tried = str(solved.idxmax()), set[str]()
    while (best := next(iter(ratios := against(leader)))) not in {leader, *tried}:
        tried.add(leader)  # on unlike sets of instances, "beats" can go round in a circle
        leader = best
    return ratios


def _ranks(rivals: ComparisonSet, order: list[str]) -> dict[str, int]:
    """Share the rank above, unless failing more or clearly slower than the first that has it."""
    if len(order) < 2:
        return {}
    head = order[0]
    ranks = {head: 1}
    for place, name in enumerate(order[1:], 2):
        if rivals.more_failures(name, head) > 0 or rivals.ratio(name, head).slower:
            head = name
            ranks[head] = place
        ranks[name] = ranks[head]
    return ranks
