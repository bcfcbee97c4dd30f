"""Dividing the series of a round among jobs."""

import pytest

from chordalbench.bench.regress.rounds import PairedSeries
from chordalbench.bench.regress.sampling import divide
from chordalbench.bench.stats.changes import CellKey

FAMILIES = [("tree", 10), ("tree", 20), ("k-tree", 10), ("k-tree", 20), ("file", None)]
SERIES = [
    PairedSeries(CellKey(algorithm, generator, "", n), seed, [])
    for generator, n in FAMILIES
    for seed in range(2)
    for algorithm in ("peo/a", "peo/b")
]


@pytest.mark.parametrize("jobs", [1, 2, 4, 6, 100])
def test_each_series_has_one_job_and_no_job_is_idle(jobs):
    parts = divide(SERIES, jobs)
    places = [[SERIES.index(each) for each in part] for part in parts]
    assert len(parts) == min(jobs, 6)
    assert all(part and part == sorted(part) for part in places)
    assert sorted(at for part in places for at in part) == list(range(len(SERIES)))


@pytest.mark.parametrize("jobs", [2, 4, 100])
def test_the_sizes_of_a_family_share_a_job_so_that_a_timeout_spares_the_larger_ones(jobs):
    families = [{each.key[:2] for each in part} for part in divide(SERIES, jobs)]
    assert sum(map(len, families)) == len(set().union(*families))
