import csv
import json
import math
import shutil
import subprocess
import sys
from itertools import pairwise

import made_up
import pandas as pd
import pytest
from made_up import HOSTILE, report, row
from markdown_it import MarkdownIt

from chordalbench.core.text import printable
from chordalbench.reports.export import REPORT_FORMATS, report_document
from chordalbench.reports.output import Destination, write
from chordalbench.reports.renderers.latex import escape

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture
def exported(tmp_path):
    def export(report, form, name="report", **choices):
        write(report_document(report), Destination(form, tmp_path / name, True), **choices)
        return (tmp_path / name).read_text(encoding="utf-8")

    return export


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
def test_latex_of_a_large_study_compiles_and_fits_its_pages(exported, tmp_path):
    rows = made_up.suite(sizes=(100, 200, 400, 800, 1600), densities=(0.01, 0.1, 0.5), instances=2)
    assert r"\toprule" in exported(report(rows), "latex", "large.tex")
    log = compile_latex(tmp_path / "large.tex")
    assert "Overfull" not in log
    assert "too large" not in log


@needs_latex
def test_latex_with_failures_and_hostile_text_compiles_inside_a_paper(exported, tmp_path):
    exported(made_up.hostile(), "latex", "hostile.tex")
    exported(report(made_up.troubled()), "latex", "troubled.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{hostile}\input{troubled}\typeout{THE END}\end{document}"
    )
    assert "THE END" in compile_latex(tmp_path / "paper.tex")


def test_latex_spells_out_its_special_characters():
    assert escape(r"\x{5%}_$&#") == r"\textbackslash{}x\{5\%\}\_\$\&\#"
    assert escape("--seed") == "-{}-seed"


def test_markdown_parser_finds_hostile_text_as_text_in_whole_tables(exported):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    tokens = parser.parse(exported(made_up.hostile(), "markdown"))
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inline} <= {"text", "hardbreak", "strong_open", "strong_close"}
    assert "html_block" not in {token.type for token in tokens}
    cells = {
        "".join(child.content for child in content.children)
        for opening, content in pairwise(tokens)
        if opening.type == "td_open"
    }
    assert {*map(printable, HOSTILE), "3 " + HOSTILE[1]} <= cells


@pytest.mark.parametrize("table", ["measurements", "timings", "ranking", "scaling", "failures"])
def test_spreadsheet_finds_no_formula(table, exported):
    starts = ("=A1", "+A1", "-A1", "@A1", " =A1", "\t=A1", "\r=A1")
    rows = [
        row(f"{text}/a", time, generator=text, params=text, message=text, status=status, seed=seed)
        for text in starts
        for seed, (time, status) in enumerate([(1.0, "ok"), (None, "error")])
    ]
    lines = list(csv.reader(exported(report(rows), "csv", table=table).splitlines()))
    fields = [field for line in lines for field in line if "A1" in field]
    assert len(fields) >= len(starts)
    assert all(field.startswith(("'", "\\")) for field in fields)


def test_csv_has_every_row_with_its_exact_time(exported):
    rows = made_up.troubled()
    lines = list(csv.DictReader(exported(report(rows), "csv").splitlines(keepends=True)))
    assert [float(line["seconds"] or 0) for line in lines] == [one.seconds or 0 for one in rows]
    assert [line["message"] for line in lines] == [one.message for one in rows]


def test_json_is_strict_and_holds_every_table(exported):
    rows = [*made_up.troubled(), row("coloring/odd", 1.0, value=math.inf)]
    document = json.loads(exported(report(rows), "json"), parse_constant=pytest.fail)
    assert (document["format"], document["version"]) == ("chordalbench-report", 1)
    assert document["runs"][0]["command"] == "chordalbench run --seed 0"
    assert len(document["measurements"]) == len(rows)
    (slow,) = (one for one in document["ranking"] if one["algorithm"] == "peo/slow")
    assert (slow["failed"], slow["attempted"], slow["high"]) == (4, 6, None)
    assert {one["algorithm"] for one in document["scaling"] if one["exceeds"]} == {"peo/program"}


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (
            "timings",
            "machine problem family n algorithm site generator exact discredited self_reported "
            "noise limit complexity instances ok failed m seconds peak_bytes value_min value_max "
            "gap status spread ratio tied fastest",
        ),
        (
            "ranking",
            "site problem algorithm rank tied ratio low high shared attempted failed within_2x "
            "peak_bytes self_reported discredited",
        ),
        (
            "scaling",
            "machine problem algorithm family exact discredited complexity self_reported failed "
            "sizes exponent low high declared exceeds",
        ),
    ],
)
def test_exported_columns_stay_as_released(table, columns, exported):
    found = exported(report([row("peo/a", 1.0)]), "csv", table=table).splitlines()[0]
    assert set(columns.split()) <= set(found.split(","))


def test_pytest_benchmark_compares_our_export_which_has_no_failed_row(exported, tmp_path):
    rows = [
        row("peo/a", 2e-3, samples=(1e-3, 2e-3, 6e-3)),
        row("peo/b", 8e-3, self_reported=True),
        row("peo/slow", status="timeout"),
        row("peo/cheat", 1e-9),
        row("peo/cheat", seed=1, status="wrong"),
    ]
    exported(report(rows), "pytest-benchmark", "ours.json")
    command = [sys.executable, "-m", "pytest_benchmark", "compare", "ours.json", "--csv=read"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "peo tree:degree=8 n=100 seed=0" in result.stdout
    a, b = pd.read_csv(tmp_path / "read.csv").to_dict("records")
    assert (a["name"][:6], b["name"][-15:]) == ("peo/a[", "(self-reported)")
    assert [a[key] for key in ("median", "mean", "stddev", "rounds")] == pytest.approx(
        [2e-3, 3e-3, math.sqrt(7) * 1e-3, 3]
    )


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [row("peo/a", 1e-9, n=1, m=0, peak_bytes=0)],
        [row("peo/a", 1e-9, n=0, m=0), row("peo/b", status="wrong", n=0, m=0)],
        [row("peo/a", status="timeout"), row("peo/b", status="timeout")],
        [row("peo/a", status="wrong")],
        [row("peo/a", status="skipped")],
        [row("generate/tree", status="memory", m=None, instance=None)],
        [row("generate/file", n=None, m=None, instance=None, generator="file", status="error")],
    ],
    ids=["empty", "a vertex", "no vertex", "timeouts", "wrong", "skipped", "unbuilt", "unread"],
)
def test_results_with_next_to_nothing_in_them_suit_every_format(rows, exported):
    scant = report(rows)
    for form in set(REPORT_FORMATS) - {"png", "svg", "pdf"}:
        text = exported(scant, form)
        assert text.strip()
        assert form == "html" or not {"nan", "None", "<NA>"} & set(text.split())
