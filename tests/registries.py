"""A pytest plugin: what a test or a docstring's example registers must not reach other tests."""

import pytest


@pytest.fixture
def registry(monkeypatch):
    """Forget the plugins that this test registers."""
    restore_later(monkeypatch)


def restore_later(monkeypatch):
    """Forget the plugins that are registered from now on, when the patches are undone."""
    from chordalbench.catalog import ALGORITHMS, GENERATORS, PROBLEMS  # with the built-ins

    for registry in ALGORITHMS, GENERATORS, PROBLEMS:
        for name, table in vars(registry).items():
            if isinstance(table, dict):
                monkeypatch.setattr(registry, name, dict(table))


@pytest.fixture(autouse=True)
def _restore_registries_after_a_doctest(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("registry")
