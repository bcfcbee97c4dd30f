"""No finished row is lost, and no results file is overwritten."""

from dataclasses import replace

import pytest

import chordalbench as cb
from chordalbench.bench.results.file import open_journal
from chordalbench.bench.results.records import Header, Row
from chordalbench.bench.run.schedule import Schedule
from chordalbench.bench.suite.definition import Suite

HEADER = Header({"seed": 0}, "chordalbench run", "2026-01-01", {}, {"numpy": "2.0"})
ROW = Row("tree", "", 5, 0, "peo", "peo/mcs", "ok", instance="aa", seconds=1.0)


@pytest.mark.parametrize("resume", [[], ["--resume"]])
def test_somebody_elses_file_is_left_alone(refusal, tmp_path, resume):
    (tmp_path / "notes.txt").write_text("precious")
    assert "notes.txt" in refusal("run", "-g", "tree", "-o", "notes.txt", *resume)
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
        ({"threads": {"OMP_NUM_THREADS": "4"}}, "OMP_NUM_THREADS was absent and is now 4"),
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


def test_rows_of_one_instance_are_never_from_two_graphs():
    schedule = Schedule(Suite(), [], [])
    assert schedule.record(ROW)
    assert not schedule.record(ROW)
    with pytest.raises(cb.InputError, match="no longer gives the graph"):
        schedule.record(replace(ROW, algorithm="peo/lexbfs", instance="bb"))
