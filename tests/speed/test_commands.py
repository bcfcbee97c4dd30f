"""How long a user waits for a command, beside a Python that only imports what the command needs."""

import sys
from functools import partial
from statistics import fmean

import pytest
from processes import COMMAND, run_real
from repositories import commit
from stopwatch import medians

FLOOR = [sys.executable, "-c", "import numba, numpy, pandas"]

PLUGIN = """
import chordalbench as cb

@cb.algorithm("peo")
def mine(graph):
    return cb.solve("peo", graph)
"""

SMALL = "-a peo/mcs -g k-tree -n 50 --instances"
GATE = "regress --base HEAD --plugin mine.py -a peo/mine -g k-tree -n 200 --instances 1"

# The command, a shorter one that compiles the same kernels, the rounds, and the most floors.
CASES = {
    "one small graph": (f"run {SMALL} 1", f"run {SMALL} 1", 3, 6),
    "60 small graphs": (f"run {SMALL} 60", f"run {SMALL} 1", 1, 14),
    "a gate of one cell": (GATE, GATE, 3, 20),  # its rounds vary with the noise
    "the first look": ("run", "run first-look -n 2000 --instances 1 --calls 1 -a */mcs", 1, 100),
}


@pytest.mark.parametrize("case", CASES)
def test_a_command_takes_few_starts_of_python(case, tmp_path, monkeypatch, figure):
    words, warm_up, rounds, most = CASES[case]
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    commit(tmp_path, {"mine.py": PLUGIN})

    def run(*command):
        result = run_real(command, tmp_path)
        assert result.returncode == 0, result.stdout + result.stderr

    run(*COMMAND, *warm_up.split())
    floor, command = partial(run, *FLOOR), partial(run, *COMMAND, *words.split())
    around = [floor] * (6 // rounds)  # one start is too short to show the machine's speed
    floors = list(medians(*around, command, *around, rounds=rounds))
    seconds = floors.pop(len(around))
    ratio = seconds / fmean(floors)
    figure(seconds, label="seconds")
    figure(ratio, f"at most {most}", "over the floor")
    assert ratio <= most
