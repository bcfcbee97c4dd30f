"""What a gate accepts, and what it says of a failure."""

from pathlib import Path

import pytest
from repositories import commit, git, write

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.regress.acceptance import accepting, suite_edit
from chordalbench.bench.regress.building import built_versions
from chordalbench.bench.regress.explaining import before_repeating
from chordalbench.bench.regress.versions import Tree, Version
from chordalbench.bench.stats.changes import CellChange, CellKey, Comparison, Rules, SuiteEdit
from chordalbench.bench.stats.intervals import CostRatio
from chordalbench.bench.suite.definition import Suite, load_suite
from chordalbench.bench.worker.handle import Watcher
from chordalbench.reports.renderers.console import to_text
from chordalbench.reports.sections.comparison import comparison_blocks, comparison_document


def cell(change, name="coloring/mine:tries=2", **fields):
    return CellChange(CellKey(name, "tree", "", 10), change, **fields)


def fails(changed, patterns, exact=False):
    name = changed.key.algorithm
    algorithms = {name: AlgorithmInfo(name, "coloring", exact=exact)}
    return accepting(changed, dict.fromkeys(patterns, "why"), algorithms).regression


@pytest.mark.parametrize(
    "pattern", ["coloring", "coloring/mine", "coloring/mine:tries=2", "*/mine", "col*"]
)
def test_a_problem_an_id_or_a_glob_accepts_cost_memory_and_quality(pattern):
    for changed in cell("slower"), cell("worse"), cell("same", more_memory=True):
        assert fails(changed, ["peo", "coloring/mine:tries=3"])
        assert not fails(changed, ["peo", pattern])


def test_a_failure_is_never_accepted_nor_an_exact_algorithms_worse_answer():
    assert fails(cell("broken", more_memory=True), ["*"])
    assert fails(cell("worse"), ["*"], exact=True)
    assert not fails(cell("slower"), ["*"], exact=True)


@pytest.mark.parametrize(
    ("label", "keys", "steps"),
    [
        (None, {"build": "make"}, None),  # the gate has built the working tree
        (None, {"install": ("lib",)}, "install lib with pip"),
        ("abc1234", {}, "check out abc1234"),
        ("abc1234", {"build": "make"}, "check out abc1234, then run make"),
    ],
)
def test_a_failure_says_how_to_get_the_code_that_failed(label, keys, steps):
    version = Version(label, Path(), tree=Tree("", "", label, {}, frozenset()))
    expected = [f"To repeat it, first {steps}."] if steps else []
    assert before_repeating(version, Suite(**keys)) == expected


def edit_of(file="gate.toml"):
    suite = load_suite(file, {})
    with built_versions("HEAD", None, suite, Watcher()) as (base, _):
        return suite_edit(suite, base)


def measured(change, name="coloring/mine", **fields):
    figures = {"instances": 1, "costs": (1.0, 2.0), "ratio": CostRatio(2, 1.9, 2.1, True)}
    return cell(change, name, **figures, **fields)


def report(cells, edit, base="abc1234"):
    cells = [accepting(one, edit.accept if edit else {}, {}) for one in cells]
    return Comparison(base, "new", Rules(0.1), cells, suite=edit)


def test_the_printed_lines_accept_a_change_until_they_are_merged(tmp_path, monkeypatch):
    monkeypatch.chdir(commit(tmp_path, {"gate.toml": "n = 5\n"}))
    slower = [measured("slower", 'coloring/mine:name="ä"')]
    for base in "abc1234", "def5678":
        failed = report(slower, edit_of(), base)
        assert failed.regression
        (how,) = (it for it in comparison_blocks(failed) if it.title == "If this is intended")
        write(tmp_path, {"gate.toml": "\n".join(["n = 5", *how.items[0].literal])})
        passed = report(slower, edit_of(), base)
        assert (passed.regression, passed.suite.differences) == (False, [])
        assert base in passed.cells[0].reason
        commit(tmp_path, {})


def test_a_merged_entry_does_not_count_again_when_the_suite_is_renamed(tmp_path, monkeypatch):
    monkeypatch.chdir(commit(tmp_path, {"gate.toml": 'n = 5\naccept.peo = "why"'}))
    git(tmp_path, "mv", "gate.toml", "speed.toml")
    assert edit_of("speed.toml") == SuiteEdit("speed.toml", [], {})


def test_a_suite_outside_the_repository_accepts_nothing(tmp_path, monkeypatch):
    write(tmp_path, {"gate.toml": 'accept.peo = "why"'})
    monkeypatch.chdir(commit(tmp_path / "repo", {"a": ""}))
    assert edit_of("../gate.toml") is None
    assert "--accept coloring/mine" in to_text(
        comparison_blocks(report([measured("slower")], None))
    )


def test_a_changed_suite_is_named_first_and_folds_nothing_away(tmp_path, monkeypatch):
    monkeypatch.chdir(commit(tmp_path, {"gate.toml": 'threshold = "10%"\nn = 500'}))
    write(tmp_path, {"gate.toml": 'threshold = "900%"\nn = 500 # as it was'})
    text = comparison_document(report([measured("same")], edit_of())).exports["markdown"]()
    assert "with a changed suite" in text.splitlines()[0]
    assert 'threshold: "10%" → "900%"' in text
    assert "<details>" not in text
    assert "n: " not in text


def test_the_last_line_counts_the_verdicts_of_the_table():
    cells = [
        measured("same", f"peo/{name}", **{name: True}) for name in ("more_memory", "less_memory")
    ]
    cells += [measured("slower"), measured("inconclusive", "peo/other")]
    text = to_text(comparison_blocks(report(cells, SuiteEdit("", accept={"coloring": "why"}))))
    counted = "4 cells: 1 inconclusive, 1 less memory, 1 more memory, 1 slower (accepted)."
    assert text.strip().splitlines()[-1] == counted
