"""A report on 100,000 rows, beside a plain reading of their JSON and beside 10,000 rows."""

import json
from functools import partial

import made_up
import pytest
from stopwatch import medians, timed

from chordalbench.bench.results.file import read_run
from chordalbench.bench.results.merge import merge
from chordalbench.reports.analysis import Report
from chordalbench.reports.output import Destination, write
from chordalbench.reports.report import report_document

# With the generator's own row, 40 rows an instance.
ALGORITHMS = {f"problem{i % 10}/algorithm{i // 10}": 1e-9 * (i + 1) for i in range(39)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Files of 10,000 and 100,000 rows. The larger has twice the families and 5 × the seeds."""
    folder = tmp_path_factory.mktemp("results")
    sizes = (100, 200, 400, 800, 1600)
    return [
        made_up.write(folder / name, made_up.suite(ALGORITHMS, sizes, densities, instances))
        for name, densities, instances in (
            ("small.jsonl", (0.1, 0.5), 5),
            ("large.jsonl", (0.01, 0.1, 0.5, 0.8), 25),
        )
    ]


def floor(path):
    with path.open() as lines:
        for line in lines:
            json.loads(line)


@pytest.mark.parametrize("form", ["table", "csv", "html"])
def test_report_grows_linearly(form, results, tmp_path, figure):
    def report(path):
        document = report_document(Report(merge([read_run(path)])))
        write(document, Destination(form, tmp_path / "report", overwrite=True))

    small, large = results
    report(made_up.write(tmp_path / "tiny.jsonl", made_up.suite()))  # which imports
    shorter, _ = timed(partial(report, small))
    longer, reading = medians(partial(report, large), partial(floor, large), rounds=1)
    figure(longer, label="100,000 rows, s")
    figure(longer / shorter, "below 15", "over 10,000 rows")
    figure(longer / reading, "at most 40", "over json.loads")
    assert longer / shorter < 15  # 10 is linear, and 100 quadratic; a single round is noisy
    assert longer / reading <= 40
