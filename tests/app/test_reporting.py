"""`cb.report`, as programs and notebooks use it."""

import io
import re

import made_up
import pandas as pd
import pytest
from made_up import row
from matplotlib.figure import Figure

import chordalbench as cb

ROWS = [
    row(f"peo/{name}", time * k * n, n=n, generator="k-tree", params=f"k={k}")
    for name, time in (("a", 1e-6), ("b", 4e-6))
    for k in (2, 4)
    for n in (100, 200)
]


@pytest.fixture
def results(tmp_path):
    return made_up.write(tmp_path / "run.jsonl", ROWS)


def test_frame_and_file_give_what_the_command_gives(results, cli):
    exported = cli("report", results, "--format", "csv", "--table", "timings", "-a", "peo/b").stdout
    expected = pd.read_csv(io.StringIO(exported))
    for given in (results, [str(results)], cb.load_results(results)):
        table = cb.report(given, algorithms="peo/b").table("timings")
        assert [*table] == [*expected]
        assert table["seconds"].tolist() == pytest.approx(expected["seconds"].tolist())


def test_printed_report_is_that_of_the_terminal(results, cli):
    assert f"{cb.report(results, x='k')}\n" == cli("report", results, "--x", "k").stdout


def test_axis_is_never_dropped_in_silence(results, tmp_path):
    report = cb.report(results)
    with pytest.raises(cb.InputError, match="ranking table has no axis for k"):
        report.save(tmp_path / "a.md", table="ranking", x="k")
    with pytest.raises(cb.InputError, match="only of a figure"):
        report.save(tmp_path / "a.html", table="timings", x="clique_number")
    with pytest.warns(UserWarning, match="csv has no axis"):
        report.save(tmp_path / "a.csv", x="k")
    report.save(tmp_path / "a.md", table="timings", x="k")
    assert "k = 4" in (tmp_path / "a.md").read_text()


def test_frame_may_be_filtered_and_is_left_unchanged(results):
    frame = cb.load_results(results)
    small = frame[frame["n"] == 100]
    before = small.copy()
    report = cb.report(small)
    changed = report.table("timings")
    changed["n"] = 0
    assert report.table("timings")["n"].tolist() == [100] * 4
    pd.testing.assert_frame_equal(small, before)


def test_frame_without_its_header_is_reported_with_a_warning(results):
    frame = cb.load_results(results)
    frame.attrs.clear()
    with pytest.warns(UserWarning, match="lost the header") as caught:
        assert cb.report(frame).table("ranking")["ratio"].tolist() == pytest.approx([1, 4])
    assert caught[0].filename == __file__


def test_frame_that_an_older_release_made_is_reported(results):
    older = cb.load_results(results).loc[:, :"traceback"]
    assert cb.report(older).table("ranking")["ratio"].tolist() == pytest.approx([1, 4])


def test_figure_is_matplotlibs_with_the_chosen_variable_on_its_axis(results):
    report = cb.report(results)
    by_size, by_k = report.figure(), report.figure("scaling", x="k")
    assert isinstance(by_k, Figure)
    assert [(a.get_title(), a.get_xlabel()) for a in (*by_size.axes, *by_k.axes)] == [
        *(("k-tree:k=2", "n + m"), ("k-tree:k=4", "n + m")),
        *(("k-tree, n = 100", "k"), ("k-tree, n = 200", "k")),
    ]


def test_save_overwrites_only_if_asked_and_never_the_results(results, tmp_path):
    report, paper = cb.report(results), tmp_path / "paper.md"
    paper.write_text("mine")
    with pytest.raises(cb.InputError, match="overwrite=True"):
        report.save(paper)
    with pytest.raises(cb.InputError, match="holds the results"):
        report.save(results, format="json", overwrite=True)
    assert (paper.read_text(), len(cb.load_results(results))) == ("mine", len(ROWS))
    report.save(paper, table="timings", x="k", overwrite=True)
    assert "k = 4" in paper.read_text(encoding="utf-8")


def test_notebook_gets_tables_and_figures_but_no_script(results):
    html = cb.report(results, algorithms="peo/a", generators="k-tree:k=2")._repr_html_()
    tags = set(re.findall(r"<(\w+)", html))
    assert {"table", "img"} <= tags
    assert not {"script", "html", "body"} & tags


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: cb.report(), "needs a frame"),
        (lambda _: cb.report(3), "not int"),
        (lambda _: cb.report(pd.DataFrame({"n": [1]})), "no column 'generator'"),
        (lambda path: cb.report(path, x="kk"), "unknown variable 'kk'"),
        (lambda path: cb.report(path).table("ranks"), "ranking"),
        (lambda path: cb.report(path).table("quality"), "no heuristic"),
        (lambda path: cb.report(path).figure("profile", x="k"), "cannot have k"),
        (lambda path: cb.report(path, by="folder"), "no graph files"),
        (lambda path: cb.report(path).figure("qualty"), "quality"),
        (lambda path: cb.report(path).figure("quality"), "no heuristic"),
        (lambda path: cb.report(path).save(path.with_suffix(".docx")), "implies no format"),
    ],
)
def test_bad_argument_names_its_cause(call, cause, results):
    with pytest.raises(cb.InputError, match=cause):
        call(results)
