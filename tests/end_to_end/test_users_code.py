"""The code that is measured is the code that the user means, and the results name it."""

import hashlib
import json
import os
import subprocess
import sys

import pytest

import chordalbench as cb

pytestmark = pytest.mark.skipif(os.name == "nt", reason="they fork, and use the shell")

SMALL = ["-g", "tree", "-n", "10,20", "--instances", "1", "--processes", "1", "-o", "run.jsonl"]
RIGHT, WRONG = "def colors(n): return list(range(n))", "def colors(n): return [0] * n"

VERSION = """
import os, chordalbench as cb
os.chdir(os.path.dirname(__file__))

@cb.algorithm("coloring", name="{0}", exact=False)
def mine(graph):
    import solver
    assert os.path.basename(os.getcwd()) == "{0}"
    return solver.colors(graph.n)
"""
OTHERS = f"""
import os, pathlib, sys, time, chordalbench as cb

@cb.algorithm("coloring", exact=False)
def edits(graph):  # like a user who saves a file, and any crash after that
    if graph.n == 10:
        (pathlib.Path(__file__).parent / "old/solver.py").write_text({WRONG!r})
        os._exit(1)
    return list(range(graph.n))

@cb.algorithm("coloring", exact=False)
def forks(graph):  # the children's shared pages add up to more than the limit
    children = [os.fork() or time.sleep(0.15 * (graph.n == 10)) or sys.exit(0) for _ in range(8)]
    assert [os.waitpid(child, 0)[1] for child in children] == [0] * 8
    return list(range(graph.n))
"""


@pytest.fixture
def write(tmp_path):
    def call(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return call


def test_plugins_run_as_they_were_when_the_run_began(cli, write, tmp_path, monkeypatch):
    files = {"others.py": OTHERS, "old/solver.py": RIGHT, "new/solver.py": WRONG}
    files |= {f"{name}/bench.py": VERSION.format(name) for name in ("old", "new")}
    for name, text in files.items():
        write(name, text)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    flags = [f"--plugin={name}" for name in ("old/bench.py", "new/bench.py", "others.py")]
    flags += [f"--algorithm=coloring/{name}" for name in ("edits", "old", "new", "forks")]
    result = cli("run", *SMALL, *flags, "--memory-limit", "500M")
    assert result.returncode == 1, result.stderr
    statuses = cb.load_results(tmp_path / "run.jsonl").groupby("algorithm").status.agg(list)
    assert statuses["coloring/edits"] == ["error", "ok"]
    assert statuses["coloring/old"] == statuses["coloring/forks"] == ["ok", "ok"]
    assert statuses["coloring/new"] == ["wrong", "wrong"]
    header = json.loads((tmp_path / "run.jsonl").read_text().splitlines()[0])
    digests = {name: hashlib.sha256(text.encode()).hexdigest()[:16] for name, text in files.items()}
    assert header["plugins"] == digests
    assert header["threads"]["OMP_NUM_THREADS"] == "1"


def test_a_program_that_changes_stops_the_run_before_its_row(refusal, write, tmp_path):
    write("prog", "#!/bin/sh\necho 1; echo '# built again' >> prog\n").chmod(0o755)
    write("mine.py", "import chordalbench as cb\ncb.program('connectivity', 'mine', ['./prog'])")
    line = refusal("run", *SMALL, "--plugin", "mine.py", "-a", "connectivity/mine")
    assert "prog changed during the run" in line
    assert "connectivity/mine" not in (tmp_path / "run.jsonl").read_text().partition("\n")[2]


def test_a_script_keeps_its_modules_and_its_worker_behind_a_launcher(write, tmp_path):
    # In a virtual environment on Windows, `sys.executable` starts Python as its child.
    write("launcher", f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n').chmod(0o755)
    write("installed/solver.py", WRONG)
    write("solver.py", RIGHT)
    write("far/solver.py", WRONG)
    write("far/bench.py", VERSION.format("far"))
    script = f"""
import sys, solver, chordalbench as cb
from chordalbench.core.plugins.loading import load_plugin
sys.executable = {str(tmp_path / "launcher")!r}
load_plugin("far/bench.py")  # as an earlier run would have
cb.algorithm("coloring", name="mine", exact=False)(lambda graph: solver.colors(graph.n))
keys = dict(generators="tree", n=5, instances=1, processes=1)
rows = cb.run(**keys, algorithms=["coloring/mine", "coloring/far"]).set_index("algorithm")
print(rows.status["coloring/mine"], rows.status["coloring/far"], rows.process.nunique())
"""
    result = subprocess.run(
        [sys.executable, write("script.py", script)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.stdout == "ok wrong 1\n", result.stderr


def test_a_cached_kernel_follows_a_change_to_a_file_that_it_calls(cli, write):
    kernel = "import numba\n{}\n@numba.njit(cache=True)\ndef {}(): return {}\n"
    outer = kernel.format("from helper import inner", "outer", "inner()")
    write("mine.py", outer + "print(outer(), len(outer.stats.cache_hits))")
    for value, hits in (1, 0), (1, 1), (2, 0):
        write("helper.py", kernel.format("", "inner", value))
        assert cli("list", "--plugin", "mine.py").stderr == f"{value} {hits}\n"
