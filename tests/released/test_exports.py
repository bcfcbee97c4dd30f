"""The exports of a stored version 1 results file keep every column and value."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

EXPORTS = Path(__file__).parent / "fixtures" / "exports-v1"
RESULTS = Path(__file__).parent / "fixtures" / "results-v1.jsonl"


def assert_contains(now, before, where=""):
    if isinstance(before, dict):
        for key, value in before.items():
            assert_contains(now[key], value, f"{where}.{key}")
    elif isinstance(before, list):
        for at, (new, old) in enumerate(zip(now, before, strict=True)):
            assert_contains(new, old, f"{where}[{at}]")
    else:
        assert now == (pytest.approx(before) if isinstance(before, float) else before), where


@pytest.mark.parametrize("format", ["json", "pytest-benchmark"])
def test_a_json_export_keeps_every_value(cli, format):
    now = json.loads(cli("report", RESULTS, "--format", format).stdout)
    assert_contains(now, json.loads((EXPORTS / f"{format}.json").read_text()))


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("*.csv")), ids=lambda path: path.stem)
def test_a_csv_export_keeps_every_column_in_its_place(cli, path):
    text = cli("report", RESULTS, "--format", "csv", "--table", path.stem).stdout
    before, now = pd.read_csv(path), pd.read_csv(io.StringIO(text))
    pd.testing.assert_frame_equal(now.iloc[:, : before.shape[1]], before)
