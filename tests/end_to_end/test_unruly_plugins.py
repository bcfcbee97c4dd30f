"""Whatever a plugin does becomes its row, and the others are still measured."""

import statistics
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from processes import COMMAND, run_forked, wait_until

import chordalbench as cb

PLUGIN = Path(__file__).parent / "fixtures" / "unruly.py"
SMALL = ["-g", "contraction-minimal", "-n", "30", "--instances", "1", "--processes", "1"]
SMALL += ["--plugin", str(PLUGIN)]


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unruly")
    limits = ["--timeout", "3", "--memory-limit", "600M", "-o", "run.jsonl"]
    result = run_forked([*COMMAND, "run", *SMALL, "-a", "coloring", *limits], folder)
    return result, cb.load_results(folder / "run.jsonl").set_index("algorithm"), folder


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("hangs", "timeout", "no answer within 3 s"),
        ("crashes", "error", "SIGSEGV"),
        ("exits", "error", "exited with status 0"),
        ("quits", "error", "SystemExit: 3"),
        ("raises", "error", "KeyError: '[bold]x' (unruly.py, line "),
        ("hoards", "memory", "over the memory limit of 600 MiB"),
        ("writes", "error", "read-only"),
        ("tires", "wrong", ""),
        ("dies", "error", "SIGKILL"),
        ("suffers", "ok", ""),
        ("recompiles", "ok", "the time includes compiling"),
        ("prints", "ok", ""),
        ("empties", "ok", ""),
        ("mcs", "ok", ""),
        ("networkx-greedy", "ok", ""),
    ],
)
def test_each_gets_its_status(outcome, name, status, message):
    row = outcome[1].loc[f"coloring/{name}"]
    assert row.status == status, row.message
    assert message in row.message
    assert (row.seconds > 0) == (status == "ok")


def test_findings_exit_with_1_and_nothing_that_a_plugin_prints_is_shown(outcome):
    result = outcome[0]
    assert result.returncode == 1
    assert "[bold]x" in result.stdout
    for stray in ("tainted", "babble", "Traceback"):
        assert stray not in result.stdout + result.stderr


def test_a_crash_does_not_quote_what_an_earlier_algorithm_printed(cli):
    algorithms = "-a", "coloring/prints", "-a", "coloring/crashes"
    for _ in range(3):  # their order is random
        result = cli("run", *SMALL, *algorithms, "--calls", 1)
        assert ("SIGSEGV" in result.stdout, "babble" in result.stdout) == (True, False)


@pytest.mark.parametrize("name", ["remembers", "dawdles"])
def test_work_that_is_cached_on_the_input_or_left_lazy_is_timed(outcome, name):
    assert min(outcome[1].loc[f"coloring/{name}"].samples) >= 0.02  # it sleeps that long


def test_short_calls_are_looped(outcome):
    row = outcome[1].loc["coloring/mcs"]
    assert row.loops > 1
    assert row.seconds == statistics.median(row.samples)


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is measured on Linux")
def test_peak_memory_is_what_one_call_allocates(outcome):
    peaks = outcome[1]["peak_bytes"]
    assert peaks["coloring/allocates"] == pytest.approx(2**26, rel=0.1)
    assert peaks["coloring/mcs"] < 2**21


def test_a_kernel_that_every_call_compiles_is_in_the_time(outcome):
    _, rows, folder = outcome
    least = min(map(float, (folder / "compilations").read_text().split()))
    assert min(rows.loc["coloring/recompiles"].samples) >= 0.99 * least


def test_work_in_a_pool_that_is_kept_has_its_whole_time_and_no_other_figure(outcome):
    row = outcome[1].loc["coloring/delegates"]
    assert (row.concurrent, row.seconds >= 0.4) == (True, True)
    assert pd.isna([row.cpu_seconds, row.peak_bytes, row.waited]).all()
    assert not outcome[1].loc["coloring/mcs"].concurrent


def test_a_full_disk_stops_the_command_and_is_no_row(refusal, tmp_path):
    assert "the disk is full" in refusal("run", *SMALL, "-a", "peo/fills", "-o", "run.jsonl")
    assert "peo/fills" not in set(cb.load_results(tmp_path / "run.jsonl")["algorithm"])


def test_a_worker_in_which_a_thread_was_left_running_is_not_used_again(cli, tmp_path):
    assert (
        cli("run", *SMALL, "-a", "peo/lingers", "--repeats", 2, "-o", "run.jsonl").returncode == 0
    )
    processes = cb.load_results(tmp_path / "run.jsonl")["processes"].iloc[-1]
    assert len(set(processes)) == len(processes) > 1


@pytest.mark.parametrize("ending", ["timeout", "kill"])
def test_no_process_or_scratch_file_outlives_a_run(tmp_path, ending):
    """The child is started while the input is converted, which the timeout does not limit."""
    timeout = "0.2" if ending == "timeout" else "500"
    command = [*COMMAND, "run", *SMALL, "-a", "peo/spawns", "--timeout", timeout]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as run:
        wait_until((tmp_path / "pids").exists)
        if ending == "kill":
            run.kill()
    *pids, scratch = (tmp_path / "pids").read_text().split()

    def is_gone(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert run.returncode == (0 if ending == "timeout" else -9)
    wait_until(lambda: all(map(is_gone, pids)) and not Path(scratch).exists(), seconds=20)
