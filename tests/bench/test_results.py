"""Reading results. Each `results-v*.jsonl` is a real run in that format: never rewrite it."""

import json
from pathlib import Path

import pandas as pd
import pytest

import chordalbench as cb

VERSION_1 = Path(__file__).parents[1] / "released" / "fixtures" / "results-v1.jsonl"
TEXT = VERSION_1.read_text()
HEADER, *ROWS = map(json.loads, TEXT.splitlines())


def saved(tmp_path, *records):
    path = tmp_path / "run.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


@pytest.mark.parametrize(("version", "count"), [(1, 20), (2, 24), (3, 12), (4, 10)])
def test_each_version_opens_whole(version, count, cli):
    path = VERSION_1.with_stem(f"results-v{version}")
    header, *rows = map(json.loads, path.read_text().splitlines())
    frame = cb.load_results(path)
    assert (header["version"], len(frame), len(rows)) == (version, count, count)
    for stored, (_, row) in zip(rows, frame.iterrows(), strict=True):
        for name, value in stored.items():
            found = list(row[name]) if isinstance(value, list) else row[name]
            assert pd.isna(found) if value is None else found == value
    result = cli("report", path)
    assert "coloring/blank" in result.stdout, result.stderr


def test_version_1_rows_get_their_reasons():
    frame = cb.load_results(VERSION_1)
    assert set(zip(frame["status"], frame["reason"], strict=True)) == {
        ("ok", ""),
        ("wrong", "wrong-answer"),
        ("timeout", "timeout"),
        ("skipped", "earlier-timeout"),
    }


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", "\n\n").encode(),
        f"\n{TEXT}".encode(),
        TEXT.rstrip().encode(),
        f'{TEXT}{{"generator": "tr'.encode(),
    ],
    ids=["bom", "utf-16", "crlf", "cr", "spaced", "blank-first", "no-line-end", "torn"],
)
def test_results_mean_the_same_however_they_were_saved(tmp_path, content):
    (tmp_path / "run.jsonl").write_bytes(content)
    pd.testing.assert_frame_equal(
        cb.load_results(tmp_path / "run.jsonl"), cb.load_results(VERSION_1)
    )


def test_fields_that_a_later_release_adds_are_passed_over(tmp_path):
    frame = cb.load_results(saved(tmp_path, HEADER | {"new": 1}, ROWS[0] | {"new": 1}))
    assert list(frame["status"]) == ["ok"]


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([], "not a chordalbench results file"),
        ([ROWS[0]], "not a chordalbench results file"),
        ([HEADER | {"version": 5}], "format version 5"),
        ([HEADER, [], ROWS[0]], "line 2: not a JSON object"),
        ([HEADER, ROWS[0] | {"status": "fine"}], "line 2: status cannot be 'fine'"),
        ([HEADER, ROWS[0] | {"seconds": None}], "line 2: seconds must be a positive time"),
        ([HEADER, ROWS[0] | {"seconds": float("nan")}], "line 2: seconds must be a positive time"),
        ([HEADER, ROWS[0] | {"n": "4"}], "line 2: n cannot be '4'"),
        ([HEADER, {"generator": "tree"}], "line 2: params is missing"),
    ],
)
def test_a_damaged_file_is_refused_with_the_line(tmp_path, records, cause):
    with pytest.raises(cb.InputError, match=cause):
        cb.load_results(saved(tmp_path, *records))
