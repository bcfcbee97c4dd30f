"""The examples in C++ compile and run."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import chordalbench as cb

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = ["-g", "contraction-minimal", "-n", "60", "--instances", "1", "-o", "run.jsonl"]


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
