"""Other systems than the one that we test on. Their parts are mocked from their documentation."""

import _thread
import errno
import io
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from chordalbench import InputError, cli
from chordalbench.bench.results import environment
from chordalbench.bench.results.file import open_journal
from chordalbench.bench.results.records import Header
from chordalbench.bench.worker import handle, instance

HEADER = Header({}, "", "2026-01-01T00:00:00+00:00", {}, {})


@pytest.fixture
def main(monkeypatch):
    """Run the command in this process with a given standard output, and give its exit status."""

    def call(stdout, *arguments):
        with monkeypatch.context() as patch:
            patch.setattr("warnings.showwarning", None)
            patch.setattr(sys, "argv", ["chordalbench", *arguments])
            patch.setattr(sys, "stdout", stdout)
            with pytest.raises(SystemExit) as end:
                cli.main()
        return end.value.code or 0

    return call


@pytest.mark.parametrize("command", cli.COMMANDS)
@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_help_is_written_in_any_encoding(main, command, encoding):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding)
    assert main(stdout, command, "--help") == 0
    assert b"Usage" in stdout.buffer.getvalue()
    assert b"\\u" not in stdout.buffer.getvalue()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
@pytest.mark.parametrize("word", ["list", "--help", "--version"])
def test_a_full_disk_behind_standard_output_is_one_line(main, capsys, word):
    with Path("/dev/full").open("w") as full:  # closing it fails if any text is still waiting
        assert main(full, word) == 2
    assert capsys.readouterr().err == "error: cannot write the output: No space left on device\n"


def test_the_shell_completes_commands(main, monkeypatch):
    monkeypatch.setenv("_CHORDALBENCH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "chordalbench gen")
    monkeypatch.setenv("COMP_CWORD", "1")
    assert main(stdout := io.StringIO()) == 0
    assert stdout.getvalue().split() == ["generate"]


def test_macos_names_its_processor(monkeypatch):
    def sysctl(command, **_):
        assert command[1:] == ("-n", "machdep.cpu.brand_string")
        return SimpleNamespace(stdout="Apple M2 Pro\n")

    monkeypatch.setattr(environment, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(subprocess, "run", sysctl)
    assert environment._processor() == "Apple M2 Pro"


def test_two_runs_cannot_write_one_file(tmp_path):
    path = tmp_path / "rows.jsonl"
    with open_journal(path, HEADER, resume=False):
        second = open_journal(path, HEADER, resume=True)
        with pytest.raises(InputError, match="another run is writing"), second:
            pass
    assert path.read_bytes().startswith(b'{"format"')
    assert [*tmp_path.iterdir()] == [path]


def test_an_empty_results_file_is_closed_before_it_is_deleted(tmp_path, monkeypatch):
    was_closed = []
    monkeypatch.setattr(Path, "unlink", lambda _: was_closed.append(journal.file.closed))
    with (
        pytest.raises(InputError),
        open_journal(tmp_path / "rows.jsonl", HEADER, resume=False) as journal,
    ):
        raise InputError("refused")
    assert was_closed == [True, True]  # the second is its lock file


def test_a_graph_that_was_still_mapped_is_deleted_with_the_next(tmp_path, monkeypatch):
    def in_use(path, missing_ok):
        raise PermissionError(errno.EACCES, "being used by another process")

    (tmp_path / "first").touch()
    with monkeypatch.context() as windows:
        windows.setattr(Path, "unlink", in_use)
        instance.discard(tmp_path / "first")
    instance.discard(tmp_path / "second")
    assert not list(tmp_path.iterdir())


def test_ctrl_c_ends_the_wait_for_workers_although_it_wakes_no_lock():
    closed, ended_by_close = threading.Event(), []

    def work(_):
        closed.wait(0.05)
        _thread.interrupt_main()  # like Ctrl-C on Windows, it only sets a flag
        ended_by_close.append(closed.wait(30))

    with pytest.raises(KeyboardInterrupt):
        handle.on_each([SimpleNamespace(close=closed.set)], work)
    assert ended_by_close == [True]


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("run", "suite.toml", "[[program]]\n[program.description." + "a." * 3000 + "a]"),
        ("run", "suite.toml", "n = " + "[" * 3000 + "]" * 3000),
        ("report", "run.jsonl", '{"format": "chordalbench-results", "suite": ' + "[" * 10**5),
    ],
    ids=["tables", "lists", "header"],
)
def test_deep_nesting_is_one_line(main, capsys, tmp_path, command, name, text):
    (tmp_path / name).write_text(text)
    assert main(io.StringIO(), command, str(tmp_path / name)) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert name in line
