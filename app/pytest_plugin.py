"""A marker and two fixtures on top of pytest-benchmark.

Every pytest run imports this module, so all else waits until a test asks for an instance.
"""

from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from chordalbench.core.graph import Graph
    from chordalbench.pytest_timing import BuiltInstance, ChordalBenchmark


def pytest_configure(config: pytest.Config) -> None:
    """Register the marker."""
    config.addinivalue_line(
        "markers",
        "chordalbench(suite=None, **keys): run the test on each instance of a chordalbench suite; "
        "the keys are those of a suite file, such as generators, n and density",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Give a test that uses our fixtures a case for each instance."""
    if "_chordal_instance" in metafunc.fixturenames:
        from chordalbench.pytest_timing import cases

        metafunc.parametrize("_chordal_instance", cases(metafunc.definition), indirect=True)


@pytest.fixture
def _chordal_instance(request: pytest.FixtureRequest) -> "BuiltInstance":
    from chordalbench.pytest_timing import build

    return build(request.node, request.param)


@pytest.fixture
def chordal_graph(_chordal_instance: "BuiltInstance") -> "Graph":
    """Each instance that the test's `chordalbench` marker describes, relabelled at random."""
    return _chordal_instance.graph


@pytest.fixture
def chordal_benchmark(
    _chordal_instance: "BuiltInstance", benchmark: Any, request: pytest.FixtureRequest
) -> "ChordalBenchmark":
    """Time an algorithm on each instance and check its answer: ("coloring", function) or an id."""
    from chordalbench.pytest_timing import ChordalBenchmark

    return ChordalBenchmark(_chordal_instance, benchmark, request.node)
