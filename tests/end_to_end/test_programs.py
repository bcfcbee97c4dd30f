"""Executables run under the same checks and limits as any plugin."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from processes import COMMAND, wait_until

import chordalbench as cb
from chordalbench.algorithms.answers.printed import ProgramOutput
from chordalbench.algorithms.attempt import Attempt
from chordalbench.algorithms.external import command as launching
from chordalbench.algorithms.external import programs
from chordalbench.core.plugins.algorithms import ALGORITHMS, algorithm_named

linux_only = pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="needs Linux")

SCRIPT = str(Path(__file__).parent / "fixtures" / "unruly_program.py")
EDGE = cb.Graph.from_edges(3, [(0, 2)])
SQUARE = cb.Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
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


def shell(script):
    return ["sh", "-c", script]


def judged(name, graph=EDGE):
    attempt = Attempt(algorithm_named(name), graph, {})
    return attempt.judge(attempt.run())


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
    cb.program(problem, "pace", python(f"print({printed!r})"), stdin=True, format=form)
    outcome = judged(f"{problem}/pace", SQUARE)
    assert (outcome.ok, outcome.optimum) == (True, None)
    assert outcome.value == {"min-fill": 1, "treewidth": 2}[problem]


def test_neither_writing_nor_reading_is_in_the_timed_call(registry, monkeypatch):
    cb.program("max-clique", "mine", python("print(0, 2)"), first_vertex=0)
    attempt = Attempt(ALGORITHMS["max-clique/mine"], EDGE, {})
    with monkeypatch.context() as patch:
        patch.setattr(programs, "_write", None)
        patch.setattr("shutil.which", None)
        patch.setattr(ProgramOutput, "_open", None)
        output = attempt.run()
    outcome = attempt.judge(output)
    assert outcome.ok
    assert 0 < outcome.elapsed <= output.elapsed


@linux_only
def test_a_program_is_not_charged_for_our_lateness(registry, monkeypatch):
    def late(process, start, wait=launching._wait_for_exit):
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        time.sleep(0.2)
        return wait(process, start)

    monkeypatch.setattr(launching, "_wait_for_exit", late)
    cb.program("max-clique", "mine", ["echo", "1 3"], stdin=True)
    outcome = judged("max-clique/mine")
    assert outcome.waited >= 0.2
    assert outcome.elapsed == pytest.approx(outcome.cpu_seconds, abs=0.002)


BURN = "import time\nwhile time.thread_time() < 0.05: pass"


@linux_only
@pytest.mark.parametrize(
    ("code", "parallel"),
    [
        (BURN, False),
        (f"import threading; threading.Thread(target=exec, args=({BURN!r},)).start()", True),
        (f"import os\nif not os.fork(): exec({BURN!r}); os._exit(0)\nos.wait()", True),
        (  # a child that is never waited for
            f"import os\nr, w = os.pipe()\nif not os.fork(): exec({BURN!r}); os._exit(0)\n"
            "os.close(w); os.read(r, 1)",
            True,
        ),
    ],
    ids=["alone", "thread", "child", "orphan"],
)
def test_all_of_a_programs_work_counts_and_only_one_thread_is_excused_for_waiting(
    registry, code, parallel
):
    cb.program("max-clique", "mine", python(f"{code}\nprint(1, 3)"))
    attempt = Attempt(ALGORITHMS["max-clique/mine"], EDGE, {})
    outcome = attempt.judge(output := attempt.run())
    assert (outcome.ok, outcome.parallel) == (True, parallel)
    assert min(outcome.cpu_seconds, outcome.elapsed) >= 0.05
    assert outcome.elapsed == output.elapsed or not parallel
    assert outcome.cpu_seconds <= outcome.elapsed + 0.002 or parallel


@linux_only
@pytest.mark.parametrize("helper", ["sleep 60", "setsid sleep 60", "(sleep 60; :)"])
def test_a_helper_ends_with_its_call_and_our_other_children_do_not(registry, tmp_path, helper):
    cb.program("max-clique", "mine", shell(f"{helper} & echo $! > pid; echo 1 3"), folder=tmp_path)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as ours:
        before = psutil.Process().children(recursive=True)
        assert judged("max-clique/mine").ok
        assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))
        assert set(psutil.Process().children(recursive=True)) <= set(before)
        assert ours.poll() is None


@linux_only
def test_a_filter_may_finish_after_its_script(registry, monkeypatch):
    monkeypatch.setattr(launching, "_FILTER_SECONDS", 60)
    cb.program("max-clique", "mine", ["bash", "-c", "exec > >(sleep 0.05; cat); echo 1 3"])
    assert judged("max-clique/mine").value == 2


@linux_only
def test_a_program_gets_the_largest_stack_and_we_keep_ours(registry):
    import resource

    before = resource.getrlimit(resource.RLIMIT_STACK)
    cb.problem("text")(lambda graph, answer: True)
    cb.program("text", "limits", shell("ulimit -Ss; ulimit -Hs"))
    soft, hard = cb.solve("text/limits", EDGE).split()
    assert soft == hard
    assert resource.getrlimit(resource.RLIMIT_STACK) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("status", [0, 1])
def test_a_full_disk_is_no_verdict(registry, status):
    fill = f'ln -s /dev/full "$(dirname "$0")/probe"; echo 1; exit {status}'
    cb.program("peo", "mine", shell(fill))
    with pytest.raises(OSError, match="No space left") as raised:
        judged("peo/mine")
    assert raised.value.errno == errno.ENOSPC


@pytest.mark.parametrize(
    ("end", "may_be_accident"),
    [("kill -KILL $$", True), ("exit 137", True), ("kill -USR1 $$", False), ("exit 1", False)],
)
def test_a_kill_is_told_from_a_failure(registry, end, may_be_accident):
    cb.program("peo", "mine", shell(end))
    with pytest.raises(launching.ProgramError) as raised:
        judged("peo/mine")
    assert isinstance(raised.value, InterruptedError) == may_be_accident


@pytest.mark.parametrize(
    ("script", "end"),
    [
        ("echo no licence", ": no licence"),
        ("echo no licence; echo failed >&2", ": failed; standard output: no licence"),
        ("seq 5000", " 4999 5000"),
    ],
)
def test_a_failure_quotes_the_end_of_both_streams(registry, script, end):
    cb.program("peo", "mine", shell(f"{script}; exit 1"))
    with pytest.raises(launching.ProgramError, match=f"^.{{,250}}{end}$"):
        judged("peo/mine")


@pytest.mark.parametrize("translate", [None, lambda text: []])
@pytest.mark.parametrize("script", [":", "echo c done; echo seconds 1e-9", "echo 1 3 >&2"])
def test_a_program_that_prints_nothing_has_no_answer(registry, script, translate):
    cb.program("independent-set", "mine", shell(script), exact=False, translate=translate)
    outcome = judged("independent-set/mine")
    assert (outcome.ok, outcome.value) == (False, None)
    assert "printed no answer" in outcome.reason
    with pytest.raises(cb.InputError, match="printed no answer"):
        cb.solve("independent-set/mine", EDGE)


def test_printing_nothing_is_right_where_the_checker_proves_it(registry):
    cb.program("min-fill", "mine", shell(":"), exact=False)
    assert judged("min-fill/mine", EDGE).ok
    assert len(cb.solve("min-fill/mine", EDGE)) == 0
    assert not judged("min-fill/mine", SQUARE).ok


def test_translate_may_find_the_answer_of_a_silent_program(registry):
    cb.program("independent-set", "mine", shell(":"), exact=False, translate=lambda text: [0])
    assert judged("independent-set/mine").value == 1


def test_the_answer_may_come_in_a_file_beside_any_log(registry):
    script = "echo starting; echo seconds 1e-9; test -e {output} || echo 1 3 > {output}"
    cb.program("max-clique", "writes", shell(script))
    cb.program("max-clique", "forgets", shell("echo 1 3; : {output}"), exact=False)
    cb.program("max-clique", "own", shell("echo {output}"), parameters={"output": "1 3"})
    outcome = judged("max-clique/writes")
    assert (outcome.ok, outcome.value, outcome.seconds) == (True, 2, 1e-9)
    assert "wrote no answer to {output}" in judged("max-clique/forgets").reason
    assert judged("max-clique/own").ok


def test_placeholders_are_replaced_once_and_other_braces_stay(registry):
    cb.problem("text")(lambda graph, answer: True)
    words = ["-s{seed}", "{effort},{mode},{fast}", "{anytime}", "{print $1}", "${seed}", "{x}"]
    parameters = {"effort": 1, "mode": "a", "fast": False}
    cb.program("text", "echo", ["echo", *words], stdin=True, anytime=60, parameters=parameters)
    rest = "{print $1} ${seed} {x}"
    assert cb.solve("text/echo", EDGE) == f"-s0 1,a,false 60 {rest}"
    assert cb.solve("text/echo:effort=2", EDGE, fast=True) == f"-s0 2,a,true 60 {rest}"
    bound = algorithm_named('text/echo:anytime=90.5,mode="{seed}"')
    output = Attempt(bound, EDGE, {}, lambda: 7).run()
    assert (bound.anytime, output.text) == (90.5, f"-s7 1,{{seed}},false 90.5 {rest}\n")


@pytest.mark.parametrize(
    ("form", "files", "text"),
    [
        ("col", ["{graph}"], "p edge 3 1\nn 1 5\nn 2 0\nn 3 {big}\ne 1 3\n"),
        ("metis", ["{graph}"], "3 1 10\n5 3\n0\n{big} 1\n"),
        ("gr", ["{weights}", "{place}"], "5\n0\n{big}\n0 1\n2 3\n4 5\np tw 3 1\n1 3\n"),
    ],
)
def test_vertex_data_comes_in_the_graphs_file_or_in_its_own(registry, form, files, text):
    cb.problem("text", vertex_data=lambda graph, rng: {})(lambda graph, text, weights, place: True)
    cb.program("text", "cat", ["cat", *files], format=form, translate=str)
    data = {"weights": [5, 0, 2**63 + 1], "place": [[0, 1], [2, 3], [4, 5]]}
    assert cb.solve("text/cat", EDGE, **data) == text.format(big=2**63 + 1)


@pytest.mark.parametrize(
    ("printed", "reason"),
    [("2 2 3", ""), ("2 3", "size of the set must come first"), ("", "printed no vertices")],
)
def test_a_solver_of_pace_2025_is_understood(registry, printed, reason):
    script = f'read header; test "$header" = "p ds 3 1" && printf "%s\\n" "c a comment" {printed}'
    cb.program("dominating-set", "pace", shell(script), stdin=True, exact=False)
    outcome = judged("dominating-set/pace")
    assert (outcome.ok, outcome.value) == ((False, None) if reason else (True, 2))
    assert reason in outcome.reason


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


def test_an_anytime_program_can_still_fail(registry, held_sigterm):
    cb.program("max-clique", "mine", python(held_sigterm + "print(1); os._exit(3)"), anytime=0.01)
    with pytest.raises(launching.ProgramError, match="status 3"):
        cb.solve("max-clique/mine", EDGE)


@pytest.mark.parametrize(
    ("problem", "end"),
    [
        ("max-clique", DIE),
        ("independent-set", "print('c no solution')"),  # though the empty set is independent
        ("treewidth", r"print('c no solution\n', end='\0')"),
        ("min-fill", "print('# no solution')"),
    ],
)
def test_an_anytime_program_without_an_answer_has_run_out_of_time(
    registry, held_sigterm, problem, end
):
    cb.program(problem, "mine", python(held_sigterm + end), anytime=0.01, exact=False)
    outcome = judged(f"{problem}/mine", SQUARE if problem == "min-fill" else EDGE)
    assert (outcome.ok, outcome.no_answer, outcome.value) == (False, True, None)
    assert outcome.stopped
    assert outcome.elapsed >= 0.01


def test_an_empty_fill_is_an_answer(registry, held_sigterm):
    code = held_sigterm + "os._exit(143)"
    cb.program("min-fill", "mine", python(code), anytime=0.01, exact=False)
    outcome = judged("min-fill/mine")
    assert (outcome.ok, outcome.no_answer, outcome.value) == (True, False, 0)


@linux_only
@pytest.mark.parametrize(
    "script",
    ["SOLVER; :", "SOLVER | grep -v x | sort", "echo | SOLVER", "SOLVER & wait", "echo $(SOLVER)"],
)
def test_sigterm_reaches_a_solver_that_a_script_started(registry, tmp_path, monkeypatch, script):
    def once_it_is_ready(run, pid, stop=launching.ProgramRun._stop):
        wait_until((tmp_path / "ready").exists)
        stop(run, pid)

    monkeypatch.setattr(launching, "_FILTER_SECONDS", 60)
    monkeypatch.setattr(launching.ProgramRun, "_stop", once_it_is_ready)
    solver = 'trap "echo 1 3; exit" TERM; cat; while sleep 0.05; : > ready; do :; done'
    command = shell(script.replace("SOLVER", f"sh -c '{solver}'"))
    cb.program("max-clique", "mine", command, anytime=0.01, folder=tmp_path)
    assert cb.solve("max-clique/mine", EDGE).tolist() == [0, 2]


def test_an_anytime_program_may_end_by_itself(registry):
    cb.program("max-clique", "mine", python("print(1, 3)"), anytime=1e6)
    assert cb.solve("max-clique/mine", EDGE).tolist() == [0, 2]


def test_a_program_that_prints_for_ever_is_killed(registry, monkeypatch):
    monkeypatch.setattr(launching, "_MOST_OUTPUT", 1000)
    cb.program("peo", "mine", python("while True: print(1, flush=True)"))
    with pytest.raises(launching.ProgramError, match="printed more than"):
        cb.solve("peo/mine", EDGE)
