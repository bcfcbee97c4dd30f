"""`compare`, on made-up results whose right verdicts are known."""

import json
import math

import pytest
from made_up import header, row, write
from markdown_it import MarkdownIt

from chordalbench.bench.compare import ResultsFile, compare
from chordalbench.core.errors import InputError
from chordalbench.core.units import integers_of_any_size, parse_share
from chordalbench.reports.renderers.markdown import to_markdown
from chordalbench.reports.sections.comparison import (
    comparison_blocks,
    comparison_data,
    comparison_document,
)

MIB = 2**20


def rows(name, seconds=None, **fields):
    return [row(name, seconds, seed=seed, **fields) for seed in range(3)]


def compared(base, new, drift=0.26, **circumstances):
    runs = ResultsFile("a", header(), base), ResultsFile("b", header(**circumstances), new)
    comparison = compare(*runs, 0.1, drift)
    assert to_markdown(comparison_blocks(comparison))  # every case can be shown
    return comparison


@pytest.mark.parametrize(
    ("ratio", "drift", "verdict"),
    [
        (1.05, 0.26, "same"),
        (1.26, 0.26, "inconclusive"),
        (1.26, 0.0, "slower"),
        (1.5, 0.26, "slower"),
        (0.5, 0.26, "faster"),
    ],
)
def test_a_change_must_exceed_the_threshold_and_the_drift(ratio, drift, verdict):
    (cell,) = compared(rows("peo/a", 1e-3), rows("peo/a", ratio * 1e-3), drift).cells
    assert (cell.change, cell.regression) == (verdict, verdict == "slower")
    assert cell.ratio.estimate == pytest.approx(ratio)


def recorded(seconds, spread):
    """Rows whose three processes differ by a factor."""
    samples = seconds / spread, seconds, seconds * spread
    return [
        each
        for name in ("peo/a", "peo/b", "peo/c")
        for each in rows(name, seconds, samples=samples, processes=("x", "y", "z"))
    ]


@pytest.mark.parametrize(
    ("spread", "ratio", "change"),
    [(1.01, 1.15, "slower"), (1.1, 1.15, "inconclusive"), (1.1, 2, "slower"), (1.1, 1, "same")],
)
def test_the_noise_that_the_runs_recorded_decides_what_they_can_show(spread, ratio, change):
    comparison = compared(recorded(1.0, spread), recorded(ratio, spread), drift=0.0)
    assert {cell.change for cell in comparison.cells} == {change}
    assert f"varies by {math.log(spread):.1%}" in comparison.notes[0]


def test_runs_too_noisy_to_show_a_doubling_say_so_and_call_nothing_the_same():
    comparison = compared(recorded(1.0, 1.6), recorded(1.0, 1.6))
    assert {cell.change for cell in comparison.cells} == {"inconclusive"}
    assert "cannot tell a slowdown of less than" in comparison.notes[-1]


def test_a_run_without_its_own_noise_is_named_beside_one_that_has_it():
    assert "a has not recorded its noise" in compared(rows("peo/a", 1), recorded(1, 1.1)).notes[0]


def test_counts_have_their_own_threshold_and_no_drift_and_never_meet_times():
    def counted(instructions):
        run = rows("peo/a", 1e-3, instructions=instructions)
        return ResultsFile("counts", header(metric="instructions"), run)

    changes = [compare(counted(1e6), counted(new)).cells[0].change for new in (1.01e6, 1.03e6)]
    assert changes == ["same", "slower"]
    with pytest.raises(InputError, match="a measured time, but counts instructions"):
        compare(ResultsFile("a", header(), rows("peo/a", 1)), counted(1e6))


@pytest.mark.parametrize(
    ("colours", "change"), [(200, "worse"), (6, "inconclusive"), (5, "faster"), (4, "faster")]
)
def test_a_faster_heuristic_with_worse_answers_does_not_pass_as_faster(colours, change):
    base = rows("coloring/a", 1.0, exact=False, value=5)
    new = rows("coloring/a", 0.1, exact=False, value=colours)
    (cell,) = compared(base, new, better={"coloring": "less"}).cells
    assert (cell.change, cell.values.base, cell.values.new) == (change, 5, colours)


@pytest.mark.parametrize("status", ["wrong", "error", "timeout", "memory"])
def test_failing_on_one_instance_is_a_regression_only_where_the_base_was_right(status):
    right = rows("peo/a", 1e-3)
    failing = [*right[:2], row("peo/a", seed=2, status=status)]
    assert [cell.change for cell in compared(right, failing).cells] == ["broken"]
    assert not compared(failing, failing).regression
    assert not compared(failing, right).regression


def test_a_timeout_where_the_base_only_just_met_the_limit_proves_nothing():
    quick = rows("peo/b", 1e-3)
    comparison = compared(rows("peo/a", 9.5) + quick, rows("peo/a", status="timeout") + quick)
    assert [cell.change for cell in comparison.cells] == ["inconclusive", "same"]


def test_a_generator_that_now_crashes_is_a_regression():
    new = rows("generate/tree", status="error", instance=None)
    new += rows("peo/a", status="skipped", instance=None)
    assert compared(rows("generate/tree", 1e-3) + rows("peo/a", 1e-3), new).regression


@pytest.mark.parametrize(
    ("was", "now", "rose"), [(10, 20, True), (0, 3, False), (100, 120, False), (20, 10, False)]
)
def test_memory_must_rise_by_a_quarter_and_by_4_mib(was, now, rose):
    base, new = (rows("peo/a", 1e-3, peak_bytes=size * MIB) for size in (was, now))
    assert compared(base, new).regression == rose


def test_rows_are_matched_by_their_graph_and_not_by_their_seed():
    base = [row("peo/a", 1, seed=0, instance="x"), row("peo/a", 5, seed=1, instance="y")]
    new = [row("peo/a", 5, seed=0, instance="y"), row("peo/a", 9, seed=1, instance="z")]
    comparison = compared(base, new)
    assert [(cell.instances, cell.ratio.estimate) for cell in comparison.cells] == [(1, 1)]
    assert "1 in both runs, 1 only in a and 1 only in b" in comparison.warnings[0]


def test_each_setting_of_the_data_is_a_cell_and_is_paired_only_with_itself():
    base = rows("peo/a", 1, data="size=2") + rows("peo/a", 5, data="size=5")
    new = rows("peo/a", 5, data="size=5") + rows("peo/a", 9, data="size=9")
    comparison = compared(base, new)
    (cell,) = comparison.cells
    assert (cell.instances, cell.ratio.estimate) == (3, 1)
    assert str(cell.key) == "peo/a on tree:degree=8, n = 100, data size=5"
    assert comparison_data(comparison)["cells"][0]["data"] == "size=5"
    assert "3 in both runs, 3 only in a and 3 only in b" in comparison.warnings[0]


def test_the_same_graph_with_other_weights_is_not_compared():
    base, new = (rows("peo/a", 1, data_fingerprint=digest) for digest in "xy")
    with pytest.raises(InputError, match="the vertex data differs between a and b"):
        compared(base, new)
    comparison = compared(base + rows("peo/b", 1), new + rows("peo/b", 1))
    assert [cell.key.algorithm for cell in comparison.cells] == ["peo/b"]
    assert comparison.warnings[-1].endswith("which are not compared: peo/a.")


def test_a_row_that_failed_before_it_had_its_data_is_still_a_regression():
    assert compared(
        rows("peo/a", 1, data_fingerprint="x"), rows("peo/a", status="error")
    ).regression


@pytest.mark.parametrize(
    ("more", "change"),
    [(0, "same"), (1, "worse"), (10**5000, "worse")],
    ids=["equal", "one-more", "double"],
)
def test_values_of_any_size_are_compared_exactly_and_written(cli, tmp_path, more, change):
    for name, value in ("a.jsonl", 10**5000), ("b.jsonl", 10**5000 + more):
        run = rows("coloring/a", 1, exact=False, value=value, values=(value,) * 5)
        with integers_of_any_size():
            write(tmp_path / name, run, better={"coloring": "less"})
    result = cli("compare", "a.jsonl", "b.jsonl", "-o", "gate.json")
    assert "1.000e+5000" in result.stdout
    with integers_of_any_size():
        (cell,) = json.loads((tmp_path / "gate.json").read_text())["cells"]
    assert (cell["verdict"], cell["new_value"] - cell["base_value"] == more) == (change, True)


def test_other_machines_versions_settings_and_lost_rows_are_named():
    base, new = rows("peo/a", 1) + rows("peo/b", 1), rows("peo/a", 1, machine="laptop")
    new += rows("peo/b", status="skipped", machine="laptop")
    versions = header().versions | {"python": "3.13.0"}
    machines, versions, settings, lost = compared(base, new, versions=versions, jobs=2).warnings
    assert "desk → laptop" in machines
    assert "python 3.11.7 → 3.13.0" in versions
    assert "jobs 1 → 2" in settings
    assert "peo/b" in lost
    assert not compared(base, base).warnings


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ([], "b holds no measurement"),
        (rows("generate/tree", 1) + rows("peo/b", 1), "no algorithm in common"),
        (rows("peo/a", 1, n=7), "no algorithm ran on the same graph"),
        (rows("peo/bad", 1), "peo/bad fails at the base"),
    ],
)
def test_nothing_to_compare_is_an_error(new, cause):
    base = rows("generate/tree", 1) + rows("peo/a", 1) + rows("peo/bad", status="wrong")
    with pytest.raises(InputError, match=f"nothing could be compared: .*{cause}"):
        compared(base, new)


@pytest.mark.parametrize("text", ["10", "-5%", "nan", "inf%", "ten", ""])
def test_a_threshold_that_is_no_clear_percentage_is_refused(text):
    with pytest.raises(InputError, match="takes a percentage"):
        parse_share(text, "--threshold")


@pytest.fixture
def files(tmp_path):
    kept = rows("maximal-cliques/networkx-find-cliques", 0.5)
    write(tmp_path / "a.jsonl", kept + rows("peo/a", 1e-3) + rows("peo/gone", 1))
    write(tmp_path / "b.jsonl", kept + rows("peo/a", 2e-3) + rows("peo/fresh", 1))
    return "a.jsonl", "b.jsonl"


def test_a_regression_exits_with_1_and_is_written_as_version_1_json(cli, files, tmp_path):
    result = cli("compare", *files, "-o", "gate.json", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 1
    assert {"pandas", "numba"} & set(result.stderr.split()) == {"pandas"}
    assert "1 regression" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    document = json.loads((tmp_path / "gate.json").read_text())
    cell = document.pop("cells")[1]
    assert document == {
        "format": "chordalbench-comparison", "version": 1, "base": "a.jsonl", "new": "b.jsonl",
        "threshold": 0.1, "drift": 0.26, "confidence": 0.95, "regression": True,
        "metric": "time", "unseen_files": [], "suite": None,
        "added": ["peo/fresh"], "removed": ["peo/gone"], "warnings": [], "notes": [],
    }  # fmt: skip
    assert cell.pop("hotspots") == []
    assert cell.pop("low") < cell["ratio"] < cell.pop("high")
    assert cell == pytest.approx({
        "algorithm": "peo/a", "generator": "tree", "params": "degree=8", "n": 100,
        "verdict": "slower", "regression": True, "ratio": 2, "instances": 3, "pairs": 1,
        "base_seconds": 1e-3, "new_seconds": 2e-3, "base_status": "ok", "new_status": "ok",
        "base_peak_bytes": None, "new_peak_bytes": None, "more_memory": False, "message": "",
        "base_instructions": None, "new_instructions": None, "base_value": None, "new_value": None,
        "data": "", "accepted": False, "hotspots_note": "", "repeat": "",
        "less_memory": False, "reason": "",
    })  # fmt: skip


def test_an_improvement_exits_with_0(cli, files):
    result = cli("compare", *reversed(files), "--format", "markdown")
    assert result.returncode == 0
    assert "| **faster** |" in result.stdout


def markdown(base, new):
    return comparison_document(compared(base, new)).exports["markdown"]()


def test_markdown_opens_with_the_verdict_and_folds_only_the_unchanged_cells():
    base = rows("peo/slow", 1) + rows("peo/fast", 1) + rows("peo/same", 1)
    text = markdown(base, rows("peo/slow", 2) + rows("peo/fast", 0.5) + rows("peo/same", 1))
    shown, hidden = MarkdownIt().enable("table").render(text).split("<details>")
    assert shown.startswith("<h2>❌ 1 regression</h2>")
    assert "<strong>❌ slower</strong>" in shown
    assert [name in shown for name in ("peo/slow", "peo/fast", "peo/same")] == [True, True, False]
    assert "<summary>1 cell with no clear change</summary>" in hidden
    assert ">peo/same</td>" in hidden


def test_markdown_of_a_pass_shows_no_table_until_it_is_opened():
    shown, hidden = markdown(rows("peo/a", 1), rows("peo/a", 1)).split("<details>")
    assert shown.startswith("## ✅ No regression found")
    assert ("|" in shown, "| same |" in hidden) == (False, True)


def test_results_are_never_overwritten(refusal, files):
    arguments = ["-o", "a.jsonl", "--format", "json", "--force"]
    assert "holds the results" in refusal("compare", *files, *arguments)


@pytest.mark.parametrize(
    ("was", "now", "change"),
    [
        (None, "wrong", "broken"),
        (None, "error", "broken"),
        (None, "timeout", None),
        ("timeout", "wrong", "broken"),
        ("error", "wrong", "broken"),
    ],
)
def test_a_new_wrong_answer_is_a_regression_whatever_the_base_has(was, now, change):
    base = rows("peo/b", status=was) if was else []
    new = rows("peo/b", status=now)
    comparison = compared(rows("peo/a", 1e-3) + base, rows("peo/a", 1e-3) + new)
    assert [cell.change for cell in comparison.cells[1:]] == ([change] if change else [])
