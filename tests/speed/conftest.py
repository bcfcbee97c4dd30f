"""Speed is a ratio to a peer or a floor that is timed in the same run, turn by turn.

The figures and tables of docs/performance.md are printed at the end, under the name of their file.
"""

import statistics
from collections import defaultdict

import pytest
from stopwatch import timed

PRINTED = defaultdict(list)  # by file


@pytest.fixture
def figure(request):
    """Add a measured figure, with its target, to the end of the run."""

    def note(value, target="", label=""):
        shown = value if isinstance(value, str) else f"{value:.3g}"
        name = f"{request.node.name} {label}".strip()
        PRINTED[request.path.name].append(f"{name:<72} {shown:>10}  {target}")

    return note


@pytest.fixture
def table(request):
    """Add a Markdown table for docs/performance.md to the end of the run."""

    def note(title, header, rows):
        lines = [" | ".join(["", *map(str, row), ""]).strip() for row in (header, *rows)]
        rule = "|---" * len(header) + "|"
        PRINTED[request.path.name] += ["", title, "", lines[0], rule, *lines[1:], ""]

    return note


@pytest.fixture
def ratio(benchmark):
    """Benchmark `subject`, and return its median time over that of `baseline`."""

    def measure(subject, baseline, rounds=7):
        times = []

        def time_baseline():
            times.append(timed(baseline)[0])

        benchmark.pedantic(subject, setup=time_baseline, rounds=rounds, warmup_rounds=1)
        base = statistics.median(times[1:])
        benchmark.extra_info["baseline_seconds"] = base
        return benchmark.stats.stats.median / base

    return measure


def pytest_terminal_summary(terminalreporter):
    for file, lines in PRINTED.items():
        terminalreporter.section(f"figures of {file}")
        for line in lines:
            terminalreporter.line(line)
