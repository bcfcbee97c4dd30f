"""Other programs read what `report` writes: pdfLaTeX, and pytest-benchmark."""

import math
import re
import shutil
import subprocess
import sys

import made_up
import pandas as pd
import pytest
from made_up import from_file, heuristic, report, row

from chordalbench.reports.output import Destination, write
from chordalbench.reports.report import report_document

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def export(report, form, path, table=None):
    write(report_document(report), Destination(form, path), table=table)
    return path.read_text(encoding="utf-8")


def compile_latex(path):
    command = [
        "pdflatex",
        "-halt-on-error",
        "-interaction=batchmode",
        "-no-shell-escape",
        path.name,
    ]
    result = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=300, check=False)
    log = path.with_suffix(".log").read_text(errors="replace")
    assert result.returncode == 0, log[-2000:]
    return log


@needs_latex
def test_latex_of_a_large_study_compiles_and_fits_its_pages(tmp_path):
    rows = made_up.suite(sizes=(100, 200, 400, 800, 1600), densities=(0.01, 0.1, 0.5), instances=2)
    assert r"\toprule" in export(report(rows), "latex", tmp_path / "large.tex")
    log = compile_latex(tmp_path / "large.tex")
    assert "Overfull" not in log
    assert "too large" not in log


@needs_latex
def test_latex_with_failures_and_hostile_text_compiles_inside_a_paper(tmp_path):
    export(made_up.hostile(), "latex", tmp_path / "hostile.tex")
    export(report(made_up.troubled()), "latex", tmp_path / "troubled.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{hostile}\input{troubled}\typeout{THE END}\end{document}"
    )
    assert "THE END" in compile_latex(tmp_path / "paper.tex")


@needs_latex
@pytest.mark.parametrize("algorithms", [2, 10, 25])
def test_table_of_300_instances_runs_over_pages_and_can_be_cited(algorithms, tmp_path):
    rows = [
        heuristic(f"fill/solver-{k}:anytime=30", [1000 * n + k], **from_file(f"in/a_{n}.gr", n))
        for n in range(1, 301)
        for k in range(algorithms)
    ]
    export(report(rows, better={"fill": "less"}), "latex", tmp_path / "long.tex", "instances")
    log = compile_latex(tmp_path / "long.tex")
    assert "Overfull" not in log
    assert int(re.search(r"\((\d+) pages", log)[1]) >= 4
    assert r"\newlabel{tab:instances-fill}" in (tmp_path / "long.aux").read_text()


@needs_latex
@pytest.mark.parametrize(("instances", "algorithms"), [(3, 2), (100, 2), (300, 12)])
def test_table_of_instances_fits_a_paper_of_two_columns_under_one_number(
    instances, algorithms, tmp_path
):
    rows = [row(f"peo/a{k}", 1.0, seed=s) for s in range(instances) for k in range(algorithms)]
    export(report(rows), "latex", tmp_path / "table.tex", "instances")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
        r"Text.\input{table}\typeout{LAST TABLE \thetable.}\end{document}"
    )
    log = compile_latex(tmp_path / "paper.tex")
    assert "LAST TABLE 1." in log
    assert not re.search("Overfull|too large", log)


@needs_latex
def test_table_of_instances_with_hostile_text_compiles(tmp_path):
    export(made_up.hostile(), "latex", tmp_path / "hostile.tex", "instances")
    assert "Output written" in compile_latex(tmp_path / "hostile.tex")


def test_pytest_benchmark_compares_our_export_which_has_no_failed_row(tmp_path):
    rows = [
        row("peo/a", 2e-3, samples=(1e-3, 2e-3, 6e-3)),
        row("peo/b", 8e-3, self_reported=True),
        row("peo/slow", status="timeout"),
        row("peo/cheat", 1e-9),
        row("peo/cheat", seed=1, status="wrong"),
    ]
    export(report(rows), "pytest-benchmark", tmp_path / "ours.json")
    command = [sys.executable, "-m", "pytest_benchmark", "compare", "ours.json", "--csv=read"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "peo tree:degree=8 n=100 seed=0" in result.stdout
    a, b = pd.read_csv(tmp_path / "read.csv").to_dict("records")
    assert (a["name"][:6], b["name"][-15:]) == ("peo/a[", "(self-reported)")
    assert [a[key] for key in ("median", "mean", "stddev", "rounds")] == pytest.approx(
        [2e-3, 3e-3, math.sqrt(7) * 1e-3, 3]
    )
