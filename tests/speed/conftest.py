"""Speed is a ratio to a baseline that is timed in the same process, turn by turn."""

import statistics

import pytest
from stopwatch import timed

FIGURES = []
TABLES = []


@pytest.fixture
def figure(request):
    """Add a measured figure, with its target, to the table at the end of the run."""

    def note(value, target="", label=""):
        shown = value if isinstance(value, str) else f"{value:.3g}"
        FIGURES.append((f"{request.node.name} {label}".strip(), shown, target))

    return note


@pytest.fixture
def table():
    """Add a Markdown table for docs/performance.md to the end of the run."""

    def note(title, header, rows):
        lines = [" | ".join(["", *map(str, row), ""]).strip() for row in (header, *rows)]
        TABLES.append("\n".join([title, "", lines[0], "|---" * len(header) + "|", *lines[1:], ""]))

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
    terminalreporter.section("figures")
    for name, value, target in FIGURES:
        terminalreporter.line(f"{name:<72} {value:>10}  {target}")
    for text in TABLES:
        terminalreporter.line(f"\n{text}")
