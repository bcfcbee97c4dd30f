"""A real Dask scheduler and its worker, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest
from processes import COMMAND, wait_until

import chordalbench as cb
from chordalbench.bench.run import cluster

pytest.importorskip("distributed")

PLUGIN = """
import ctypes, os, signal, time
from pathlib import Path
import chordalbench as cb

@cb.algorithm("coloring", exact=False)
def hangs(graph):
    from helper import LARGE
    assert "MALLOC_TRIM_THRESHOLD_" not in os.environ  # Dask sets it for its own workers
    time.sleep(600 * (graph.n == LARGE))
    return list(range(graph.n))

@cb.algorithm("coloring", exact=False)
def crashes(graph):
    return ctypes.string_at(0) if graph.n == 3 else list(range(graph.n))

@cb.algorithm("coloring", exact=False)
def kills_once(graph):
    if (marker := os.environ.get("KILLED")) and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(600)
    return list(range(graph.n))
"""
SUITE = [
    *("-g", "tree", "-n", "20,30,40", "--instances", "1", "--graph", "own/path.gr"),
    *("--plugin", "own/plugin.py", "-a", "coloring/hangs", "-a", "coloring/crashes"),
    *("-a", "coloring/kills_once", "--timeout", "4", "--processes", "1"),
]
FACTS = ["generator", "params", "n", "seed", "instance", "algorithm", "status"]


def facts(path):
    return sorted(cb.load_results(path)[FACTS].itertuples(index=False))


def kill(nanny):
    for process in [nanny, *nanny.children()]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_", raising=False)
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            environment = os.environ | {"KILLED": str(tmp_path / "killed")}
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment)
            stack.enter_context(process)
            stack.callback(kill, started := psutil.Process(process.pid))
            return started

        yield start


def test_a_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(cli, dask, tmp_path):
    own, results = tmp_path / "own", tmp_path / "cluster.jsonl"
    own.mkdir()
    (own / "plugin.py").write_text(PLUGIN)
    (own / "helper.py").write_text("LARGE = 30")
    (own / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    announcement = tmp_path / "scheduler.json"
    dask("scheduler", "--port", "0", "--scheduler-file", announcement)
    assert cli("run", *SUITE, "-o", "local.jsonl").returncode == 1
    wait_until(lambda: announcement.exists() and announcement.read_text().strip().endswith("}"))
    address = json.loads(announcement.read_text())["address"]

    # Begin with the local run's first row, so that this one is resumed as well.
    first_lines = (tmp_path / "local.jsonl").read_text().splitlines(keepends=True)[:2]
    results.write_text("".join(first_lines))
    command = [*COMMAND, "run", *SUITE, "--scheduler", address, "-o", results, "--resume"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert any("Waiting for a Dask worker" in line for line in run.stderr)
            shutil.rmtree(own)  # the worker can only have what was shipped
            nanny = dask("worker", address, "--nthreads", "1")
            assert run.wait(300) == 1, run.stderr.read()
        finally:
            run.kill()
    assert (tmp_path / "killed").exists()
    assert facts(results) == facts(tmp_path / "local.jsonl")
    assert {row.status for row in facts(results)} == {"ok", "timeout", "skipped", "error"}
    left = nanny.children(recursive=True)
    assert not [each for each in left if "chordalbench.bench.worker" in each.cmdline()]


@pytest.mark.parametrize("protocol", ["tcp", "tls"])  # for the second we have no certificate
def test_an_unreachable_scheduler_is_bad_input(refusal, tmp_path, protocol):
    with socket.socket() as silent:  # ours, and bound without listening
        silent.bind(("127.0.0.1", 0))
        address = f"{protocol}://127.0.0.1:{silent.getsockname()[1]}"
        assert address in refusal("run", "--scheduler", address, "-o", "run.jsonl")
    assert not list(tmp_path.iterdir())


def test_a_port_that_accepts_and_never_answers_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "_ANSWERING", 1.0)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(cb.InputError, match=f"no Dask scheduler answers at {address}"):
            cb.run(generators="tree", n=5, algorithms="peo/mcs", scheduler=address)
