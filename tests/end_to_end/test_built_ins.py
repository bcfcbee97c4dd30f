"""Every built-in keeps the contract that `check` holds plugins to.

The sizes are some of those of `chordalbench check`, which takes minutes with all of them.
"""

import pytest

from chordalbench.bench.check.runner import check_plugins, select_candidates
from chordalbench.bench.suite.definition import Suite
from chordalbench.core.plugins.generators import Generator


@pytest.mark.parametrize(
    ("generators", "sizes", "fewest"),
    [(True, (1, 2, 3, 4, 5, 12, 60), 14), (False, (1, 2, 3, 4, 12), 45)],
)
def test_every_built_in_passes_at_small_sizes(generators, sizes, fewest):
    suite = Suite(n=sizes, timeout=120.0)
    candidates = [
        candidate
        for candidate in select_candidates([], suite)
        if candidate.plugin.builtin and isinstance(candidate.plugin, Generator) == generators
    ]
    findings = list(check_plugins(candidates, suite))
    assert [finding for finding in findings if finding.is_fault or finding.remarks] == []
    assert sum(finding.status == "ok" for finding in findings) >= fewest
