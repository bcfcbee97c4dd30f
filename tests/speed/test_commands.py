"""How long a user waits for a command, as a share of the wait at an earlier release.

Both versions run from compiled kernels and bytecode. The earlier one is kept in pytest's cache, so
only the first run waits for its compiler.
"""

import os
from functools import partial
from statistics import median

import pytest
from processes import COMMAND, run_real
from repositories import commit, lay_out_release
from stopwatch import timed

RELEASE = "f743959"

PLUGIN = """
import chordalbench as cb

@cb.algorithm("peo")
def mine(graph):
    return cb.solve("peo", graph)
"""

SMALL = "-a peo/mcs -g k-tree -n 50 --instances"
GATE = "regress --base HEAD --plugin mine.py -a peo/mine -g k-tree -n 200 --instances 1"

# The command, shorter ones that compile the same kernels, the rounds, and the target.
CASES = {
    "one small graph": (f"run {SMALL} 1", [f"run {SMALL} 1"], 5, 0.6),
    "60 small graphs": (f"run {SMALL} 60", [f"run {SMALL} 1"], 3, 0.5),
    "a gate of one cell": (GATE, [GATE], 5, 0.6),  # its rounds vary with the noise
    "the first look": (
        "run",
        [
            "run first-look -n 100 --instances 1 --processes 1",
            "run first-look -n 2000 --instances 1 --processes 1 -a */mcs -a peo/lexbfs",
        ],
        1,
        0.5,
    ),
}


@pytest.fixture(scope="module")
def release(request):
    """Lay out the earlier release as it would be installed, and give its folder."""
    site = request.config.cache.mkdir(f"release-{RELEASE}")
    if not (site / "chordalbench").exists():
        lay_out_release(RELEASE, site)
    return site


@pytest.mark.parametrize("case", CASES)
def test_a_command_is_quicker_than_at_the_release(case, release, tmp_path, monkeypatch, figure):
    words, warm_ups, rounds, target = CASES[case]
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    commit(tmp_path, {"mine.py": PLUGIN})
    search_path = os.pathsep.join(filter(None, [str(release), os.environ.get("PYTHONPATH")]))
    versions = {"PYTHONPATH": search_path}, {}

    def run(words, variables):
        result = run_real([*COMMAND, *words.split()], tmp_path, variables)
        assert result.returncode == 0, result.stdout + result.stderr

    for variables in versions:
        for warm_up in warm_ups:
            run(warm_up, variables)
    turns = [
        [timed(partial(run, words, version))[0] for version in versions] for _ in range(rounds)
    ]
    before, now = map(median, zip(*turns, strict=True))
    figure(f"{before:.1f}, {now:.1f}", label="seconds, at the release and now")
    figure(now / before, f"at most {target}", "ratio")
    assert now / before <= target
