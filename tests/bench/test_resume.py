"""No finished measurement is lost, and no results file is overwritten."""

import signal
import subprocess
from dataclasses import replace

import pytest
from processes import COMMAND, has_lines, wait_until

import chordalbench as cb
from chordalbench.bench.results.records import Header, Row
from chordalbench.bench.results.write import open_journal
from chordalbench.bench.run.schedule import Schedule

SUITE = ["-g", "andreou", "-n", "30,60", "-a", "peo/mcs", "-a", "peo/lexbfs", "-a", "coloring/mcs"]
FACTS = ["generator", "params", "n", "m", "seed", "instance", "algorithm", "status", "value"]
HEADER = Header({"seed": 0}, "chordalbench run", "2026-01-01", {}, {"numpy": "2.0"})
ROW = Row("tree", "", 5, 0, "peo", "peo/mcs", "ok", instance="aa", seconds=1.0)


def facts(path):
    return sorted(cb.load_results(path)[FACTS].fillna(0).itertuples(index=False))


def test_a_run_that_is_interrupted_killed_and_torn_ends_like_an_unbroken_one(cli, tmp_path):
    broken = tmp_path / "broken.jsonl"
    command = [*COMMAND, "run", *SUITE, "-o", broken, "--resume"]
    for lines, ending, status in (3, signal.SIGINT, 130), (11, signal.SIGKILL, -9):
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
            wait_until(lambda count=lines: has_lines(broken, count))
            run.send_signal(ending)
        assert run.returncode == status
    kept = broken.read_bytes()
    assert kept.count(b"\n") < 25
    broken.write_bytes(kept + b'{"generator": "andr')
    assert cli("run", "-o", broken, "--resume").returncode == 0
    assert broken.read_bytes().startswith(kept)
    assert cli("run", *SUITE, "-o", "whole.jsonl").returncode == 0
    assert facts(broken) == facts(tmp_path / "whole.jsonl")
    assert len(facts(broken)) == 24


@pytest.mark.parametrize("resume", [[], ["--resume"]])
def test_somebody_elses_file_is_left_alone(refusal, tmp_path, resume):
    (tmp_path / "notes.txt").write_text("precious")
    assert "notes.txt" in refusal("run", *SUITE, "-o", "notes.txt", *resume)
    assert (tmp_path / "notes.txt").read_text() == "precious"


def test_a_file_that_is_cut_at_any_byte_goes_on_with_its_whole_rows(tmp_path):
    path = tmp_path / "run.jsonl"
    with open_journal(path, HEADER, resume=False) as journal:
        journal.append(ROW)
    content, later = path.read_bytes(), replace(ROW, seed=1)
    for size in range(len(content) + 1):
        path.write_bytes(content[:size])
        with open_journal(path, HEADER, resume=True) as journal:
            journal.append(later)
        with open_journal(path, HEADER, resume=True) as journal:
            assert journal.rows == ([ROW, later] if size >= len(content) - 1 else [later])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"suite": {"seed": 1}}, "seed was 0 and is now 1"),
        ({"versions": {"numpy": "2.1"}}, "version of numpy"),
        ({"plugins": {"mine.py": "ab"}}, "content of mine.py"),
        ({"jobs": 2}, "jobs was 1"),
    ],
)
def test_a_run_is_not_resumed_under_other_circumstances(tmp_path, change, cause):
    path = tmp_path / "run.jsonl"
    with open_journal(path, HEADER, resume=False) as journal:
        journal.append(ROW)
    before = path.read_bytes()
    with pytest.raises(cb.InputError, match=cause):
        open_journal(path, replace(HEADER, **change), resume=True).__enter__()
    assert path.read_bytes() == before


def test_two_runs_never_write_one_file(tmp_path):
    path = tmp_path / "run.jsonl"
    with open_journal(path, HEADER, resume=False), pytest.raises(cb.InputError, match="another"):
        open_journal(path, HEADER, resume=True).__enter__()


def test_rows_of_one_instance_are_never_from_two_graphs():
    schedule = Schedule([], [])
    assert schedule.record(ROW)
    assert not schedule.record(ROW)
    with pytest.raises(cb.InputError, match="no longer gives the graph"):
        schedule.record(replace(ROW, algorithm="peo/lexbfs", instance="bb"))
