"""Executables run under the same checks and limits as any plugin."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from processes import COMMAND, wait_until

import chordalbench as cb
from chordalbench.algorithms.attempt import Attempt
from chordalbench.algorithms.external import command as launching
from chordalbench.core.plugins.algorithms import ALGORITHMS

pytestmark = pytest.mark.xdist_group("programs")

SCRIPT = str(Path(__file__).parent / "fixtures" / "unruly_program.py")
EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = ["-g", "contraction-minimal", "-n", "60", "--instances", "1", "-o", "run.jsonl"]
EDGE = cb.Graph.from_edges(3, [(0, 2)])
SHELL_WORDS = ["$HOME; touch expanded", "*"]


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    (folder / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    suite = 'graphs = "path.gr"\nalgorithms = "connectivity/p-*"\n'
    suite += 'timeout = 3\nmemory_limit = "600M"\n'
    for mode in "behaves", "hangs", "hoards", "fails", "dies":
        command = json.dumps([sys.executable, "-S", SCRIPT, mode, *SHELL_WORDS, "--in={graph}"])
        suite += f'[[program]]\nproblem = "connectivity"\nname = "p-{mode}"\n'
        suite += f'format = "col"\ncommand = {command}\n'
    (folder / "suite.toml").write_text(suite)
    command = [*COMMAND, "run", "suite.toml", "-o", "run.jsonl"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 1, result.stderr
    return folder, cb.load_results(folder / "run.jsonl").set_index("algorithm")


@pytest.mark.parametrize(
    ("mode", "status", "message"),
    [
        ("behaves", "ok", ""),
        ("hangs", "timeout", "no answer within 3 s"),
        ("hoards", "memory", "over the memory limit of 600 MiB"),
        ("fails", "error", r"exited with status 1: out of \x1b[2Jluck"),
        ("dies", "error", "was killed by signal 9"),
    ],
)
def test_each_program_gets_its_status(outcome, mode, status, message):
    row = outcome[1].loc[f"connectivity/p-{mode}"]
    assert row.status == status, row.message
    assert message in row.message
    assert not row.self_reported


@pytest.mark.parametrize("mode", ["hangs", "hoards"])
def test_a_programs_children_die_with_it(outcome, mode):
    def is_gone():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    pid = int((outcome[0] / f"{mode}.pid").read_text())
    wait_until(is_gone, seconds=30)


def test_no_shell_sees_the_arguments(outcome):
    assert (outcome[0] / "arguments.txt").read_text().splitlines() == SHELL_WORDS


def test_a_plugin_declares_a_program_that_solve_can_call(registry, tmp_path):
    command = [sys.executable, SCRIPT, "behaves"]
    cb.program("connectivity", "mine", command, format="col", folder=tmp_path)
    assert cb.solve("connectivity/mine", cb.Graph.from_edges(3, [(0, 1), (1, 2)])) == 1


def python(code):
    return [sys.executable, "-S", "-c", code]


@pytest.mark.parametrize(
    ("form", "first", "text"),
    [("pairs", 0, "3 1\n0 2"), ("pairs", 1, "3 1\n1 3"), ("edgelist", 1, "1 3")],
)
def test_a_graph_comes_on_stdin_and_translate_gets_all_the_text(registry, form, first, text):
    cb.problem("text")(lambda graph, answer: True)
    echo = python("import sys; print('c', len(sys.argv)); print(sys.stdin.read(), end='')")
    cb.program("text", "echo", echo, stdin=True, format=form, first_vertex=first, translate=str)
    assert cb.solve("text/echo", EDGE) == f"c 1\n{text}\n"


@pytest.mark.parametrize(
    ("problem", "form", "printed"),
    [("min-fill", "edgelist", "1 3"), ("treewidth", "gr", "s td 2 3 4\nb 1 1 2 3\nb 2 1 3 4\n1 2")],
)
def test_a_solver_of_pace_2017_is_understood(registry, problem, form, printed):
    square = cb.Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    cb.program(problem, "pace", python(f"print({printed!r})"), stdin=True, format=form)
    attempt = Attempt(ALGORITHMS[f"{problem}/pace"], square, {})
    outcome = attempt.judge(attempt.run())
    assert (outcome.ok, outcome.optimum) == (True, None)
    assert outcome.value == {"min-fill": 1, "treewidth": 2}[problem]


def test_neither_writing_nor_reading_is_in_the_timed_call(registry, monkeypatch):
    cb.program("max-clique", "mine", python("print(0, 2)"), first_vertex=0)
    attempt = Attempt(ALGORITHMS["max-clique/mine"], EDGE, {})
    with monkeypatch.context() as patch:
        patch.setattr(launching, "Launch", None)
        patch.setattr("shutil.which", None)
        patch.setattr(launching.ProgramOutput, "text", None)
        output = attempt.run()
    outcome = attempt.judge(output)
    assert outcome.ok
    assert 0 < outcome.elapsed <= output.elapsed


@pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="waiting is not known here")
def test_a_program_is_not_charged_for_our_lateness(registry, monkeypatch):
    def late(process, start, wait=launching._wait_for_exit):
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        time.sleep(0.2)
        return wait(process, start)

    monkeypatch.setattr(launching, "_wait_for_exit", late)
    cb.program("max-clique", "mine", python("print(1, 3)"))
    output = Attempt(ALGORITHMS["max-clique/mine"], EDGE, {}).run()
    assert 0.2 <= output.waited < output.elapsed


@pytest.fixture
def held_sigterm():
    """A child inherits this, so the signal waits for it however slowly it starts."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    yield "import os, signal; signal.sigwait([15]); "
    signal.pthread_sigmask(signal.SIG_SETMASK, before)


DIE = "signal.pthread_sigmask(signal.SIG_SETMASK, []); os.kill(os.getpid(), 15)"


@pytest.mark.parametrize("end", ["pass", "os._exit(143)", DIE])
def test_an_anytime_program_answers_on_sigterm(registry, held_sigterm, end):
    code = f"{held_sigterm}print(1, 3, flush=True); {end}"
    cb.program("max-clique", "mine", python(code), anytime=0.01)
    assert cb.solve("max-clique/mine", EDGE).tolist() == [0, 2]


@pytest.mark.parametrize(
    ("end", "message"),
    [(DIE, "printed nothing when it got SIGTERM"), ("print(1); os._exit(3)", "status 3")],
)
def test_an_anytime_program_can_still_fail(registry, held_sigterm, end, message):
    cb.program("max-clique", "mine", python(held_sigterm + end), anytime=0.01)
    with pytest.raises(launching.ProgramError, match=message):
        cb.solve("max-clique/mine", EDGE)


def test_sigterm_reaches_a_solver_that_a_script_started(registry, tmp_path, monkeypatch):
    def once_it_is_ready(process, descendants=launching._descendants):
        wait_until((tmp_path / "ready").exists)
        return descendants(process)

    monkeypatch.setattr(launching, "_descendants", once_it_is_ready)
    solver = 'trap "echo 1 3; exit" TERM; : > ready; while :; do sleep 0.05; done'
    script = ["sh", "-c", f"sh -c '{solver}'; true"]
    cb.program("max-clique", "mine", script, anytime=0.01, folder=tmp_path)
    assert cb.solve("max-clique/mine", EDGE).tolist() == [0, 2]


def test_an_anytime_program_may_end_by_itself(registry):
    cb.program("max-clique", "mine", python("print(1, 3)"), anytime=1e6)
    assert cb.solve("max-clique/mine", EDGE).tolist() == [0, 2]


def test_a_program_that_prints_for_ever_is_killed(registry, monkeypatch):
    monkeypatch.setattr(launching, "_MOST_OUTPUT", 1000)
    cb.program("peo", "mine", python("while True: print(1, flush=True)"))
    with pytest.raises(launching.ProgramError, match="printed more than"):
        cb.solve("peo/mine", EDGE)


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_cpp_example_is_in_a_table_beside_the_built_ins(cli, tmp_path):
    subprocess.run(["c++", "-o", tmp_path / "mcs", EXAMPLES / "mcs.cpp"], check=True)
    shutil.copy(EXAMPLES / "mcs.toml", tmp_path)
    result = cli("run", "mcs.toml", *SMALL)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"\bcpp ?\*", result.stdout)
    assert "lexbfs" in result.stdout
    assert "* self-reported" in result.stdout
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    assert set(rows.status) == {"ok"}
    assert rows.index[rows.self_reported].tolist() == ["peo/cpp"]


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_a_contest_solution_and_a_pace_heuristic_need_no_wrapper(cli, tmp_path):
    for name in "contest", "anytime":
        source = EXAMPLES / f"{name}.cpp"
        subprocess.run(["c++", "-std=c++17", "-o", tmp_path / name, source], check=True)
    shutil.copy(EXAMPLES / "unchanged.toml", tmp_path)
    check = ["check", "--suite", "unchanged.toml", "-n", 20]
    for arguments in ["run", "unchanged.toml", *SMALL], check:
        result = cli(*arguments)
        assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.endswith("\n2 ok\n")
    rows = cb.load_results(tmp_path / "run.jsonl").set_index("algorithm")
    assert set(rows.status[["recognition/contest", "max-clique/anytime"]]) == {"ok"}
    assert rows.seconds["max-clique/anytime"] >= 0.1
