"""`run`, the gate and the pytest fixture judge the same algorithms in the same way."""

import json
import re
import subprocess
import sys

from repositories import commit, write

import chordalbench as cb

PLUGIN = """
import itertools, os
import numpy as np
import chordalbench as cb

FAULTY = {}
calls = itertools.count()

def best(graph):
    return cb.solve("treewidth", graph)

def algorithm(problem, name, right, faulty, **options):
    cb.algorithm(problem, name, **options)(faulty if FAULTY else right)

@cb.problem("count", answer="integer", needs_chordal=False)
def check_count(graph, count):
    return cb.Verdict(False, "unknown", value=count, undecided=True)

@cb.problem("heaviest", answer="vertices", needs_chordal=False,
            vertex_data=lambda graph, rng: {{"weights": np.diff(graph.indptr)}})
def check_heaviest(graph, chosen, weights):
    return (weights == np.diff(graph.indptr)).all() and weights[chosen].sum() == weights.max()

def worst(graph):
    return [range(graph.n)], [-1]

def heaviest(graph, weights):
    return [weights.argmax()]

algorithm("treewidth", "right", best, best)
algorithm("treewidth", "heuristic", worst, worst, exact=False)
algorithm("treewidth", "misses", best, worst)
algorithm("treewidth", "invalid", best, lambda graph: best(graph)[1:])
algorithm("count", "varies", lambda graph: 0, lambda graph: next(calls))
algorithm("heaviest", "moved", heaviest, heaviest)
"""
WRONG = {"treewidth/misses", "treewidth/invalid", "count/varies"}
ALL = WRONG | {"treewidth/right", "treewidth/heuristic", "heaviest/moved"}
INSTANCES = 'generators="partial-k-tree:k=2"\nn=30\ninstances=1\nplugins="mine.py"\n'
TEST = f"""
import pytest

@pytest.mark.chordalbench("suite.toml")
@pytest.mark.parametrize("name", {sorted(ALL)})
def test_it(chordal_benchmark, name):
    chordal_benchmark(name)
"""


def test_three_commands_find_the_same_faults(launch, tmp_path):
    suite = f"{INSTANCES}algorithms={json.dumps(sorted(ALL))}\n"
    commit(tmp_path, {"mine.py": PLUGIN.format(False), "suite.toml": suite, "test_it.py": TEST})
    write(tmp_path, {"mine.py": PLUGIN.format(True)})

    assert launch("run", "suite.toml", "--processes", "1", "-o", "run.jsonl").returncode == 1
    frame = cb.load_results(tmp_path / "run.jsonl").query("problem != 'generate'")
    in_run = dict(zip(frame.algorithm, frame.status == "wrong", strict=True))

    options = "--base HEAD --threshold 10000% --budget 0 --format json"
    cells = json.loads(launch("regress", "suite.toml", *options.split()).stdout)["cells"]
    in_gate = {cell["algorithm"]: cell["new_status"] == "wrong" for cell in cells}

    command = [sys.executable, "-m", "pytest", "-v", "--benchmark-disable", "-W", "error"]
    text = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    ends = re.findall(r"seed=0-(\S+)\] (PASSED|FAILED)", text)
    in_pytest = {name: end == "FAILED" for name, end in ends}

    assert in_run == in_gate == in_pytest == {name: name in WRONG for name in ALL}
    assert "not used at all" not in text
