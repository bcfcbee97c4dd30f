"""A pytest plugin: what a docstring's example registers must not reach the other tests."""

import pytest


@pytest.fixture(autouse=True)
def _restore_registries_after_a_doctest(request, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        from chordalbench.catalog import ALGORITHMS, GENERATORS, PROBLEMS  # with the built-ins

        for registry in ALGORITHMS, GENERATORS, PROBLEMS:
            monkeypatch.setattr(registry, "entries", dict(registry.entries))
