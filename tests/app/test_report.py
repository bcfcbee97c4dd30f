import json
import re

import made_up
import pytest
from made_up import row

from chordalbench import InputError
from chordalbench.cli.report import command


@pytest.fixture(autouse=True)
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return made_up.write(tmp_path / "run.jsonl", [row("peo/a", 1e-3), row("peo/b", 4e-3)])


def test_piped_tables_have_no_colour_and_load_neither_numba_nor_matplotlib(cli):
    result = cli("report", "run.jsonl", env={"PYTHONPROFILEIMPORTTIME": "1", "NO_COLOR": ""})
    assert result.returncode == 0
    assert re.search(r"b +4.00 ms +4.0×", result.stdout)
    assert "\x1b" not in result.stdout
    assert "pandas" in result.stderr
    assert not re.search(r"\| +(numba|matplotlib)\b", result.stderr)


def test_page_loads_no_numba(cli, tmp_path):
    result = cli("report", "run.jsonl", "-o", "page.html", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (tmp_path / "page.html").read_text(encoding="utf-8").startswith("<!DOCTYPE html>")
    assert not re.search(r"\| +numba\b", result.stderr)


def test_files_are_merged_and_filtered(cli, tmp_path):
    made_up.write(tmp_path / "more.jsonl", [row("peo/c", 9e-3), row("x/y", 1.0)], started="2027")
    result = cli("report", "run.jsonl", "more.jsonl", "-a", "peo", "--format", "json")
    ranking = json.loads(result.stdout)["ranking"]
    assert [(one["algorithm"], round(one["ratio"])) for one in ranking] == [
        *(("peo/a", 1), ("peo/b", 4), ("peo/c", 9))
    ]


def test_existing_file_is_overwritten_only_by_force(cli, refusal, tmp_path):
    (paper := tmp_path / "paper.tex").write_text("a year's work")
    assert "--force" in refusal("report", "run.jsonl", "-o", "paper.tex")
    assert paper.read_text() == "a year's work"
    assert cli("report", "run.jsonl", "-o", "paper.tex", "--force").returncode == 0
    assert r"\toprule" in paper.read_text()


def test_results_are_never_overwritten_even_by_force(results, tmp_path):
    before = results.read_bytes()
    (link := tmp_path / "link.csv").symlink_to(results)
    with pytest.raises(InputError, match="holds the results"):
        command([results], output=link, force=True)
    assert results.read_bytes() == before


@pytest.mark.parametrize("name", ["old.txt", "old.csv", "old.png"])
def test_failed_write_leaves_the_old_file_and_no_draft(name, results, tmp_path):
    resource = pytest.importorskip("resource")
    (old := tmp_path / name).write_text("old")
    command([results], output=tmp_path / f"warm-{name}")  # Matplotlib may write its font cache
    before, limits = set(tmp_path.iterdir()), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))  # as good as a full disk
    try:
        with pytest.raises(InputError, match="cannot write"):
            command([results], output=old, force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (old.read_text(), set(tmp_path.iterdir())) == ("old", before)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"form": "latx"}, "latex"),
        ({"form": "png"}, "needs a file"),
        ({"output": "report.docx"}, "implies no format"),
        ({"output": "plot.png", "form": "csv"}, "does not suit"),
        ({"output": "nowhere/report.md"}, "no folder"),
        ({"figure": "profile"}, "--figure needs"),
        ({"figure": "profil", "output": "plot.svg"}, "profile"),
        ({"figure": "memory", "output": "plot.svg"}, "no memory figure"),
        ({"table": "ranks"}, "ranking"),
        ({"table": "ranking", "output": "plot.png"}, "does not apply"),
        ({"table": "quality", "output": "paper.tex"}, "no quality table: no heuristic"),
        ({"table": "quality", "output": "paper.csv"}, "no quality table: no heuristic"),
        ({"x": "degree", "figure": "profile", "output": "plot.svg"}, "cannot have degree"),
        ({"x": "clique_number"}, "only of a figure"),
        ({"x": "clique_number", "output": "plot.svg"}, "have no clique_number"),
        ({"by": "folder"}, "no graph files"),
        ({"by": "foldr"}, "folder"),
        ({"generators": ["tre"]}, "tree"),
    ],
)
def test_bad_choice_names_its_cause_and_writes_nothing(options, cause, results, tmp_path):
    if "output" in options:
        options = options | {"output": tmp_path / options["output"]}
    with pytest.raises(InputError, match=cause):
        command([results], **options)
    assert [*tmp_path.iterdir()] == [results]


def test_damaged_results_get_one_line(refusal, results):
    results.write_text(results.read_text().replace("0.004", '"soon"'))
    assert "run.jsonl, line 3" in refusal("report", "run.jsonl")
