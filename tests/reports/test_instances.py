"""The table with a row for each instance."""

import made_up
import pytest
from made_up import from_file, heuristic, report, row, sampled

import chordalbench as cb
from chordalbench.reports.sections.instances import InstanceTable


def table_of(rows):
    """Give the titles and rows as texts, with the best in brackets."""
    (found,) = InstanceTable.all_of(report(rows, better={"fill": "less"}))
    table = found.table()
    return [[column.title for column in table.columns]] + [
        [f"[{entry.text}]" if entry.tone == "best" else entry.text for entry in line.entries]
        for line in table.rows
    ]


def answers(path, n, optimum, **values):
    where = from_file(path, n) | {"optimum": optimum}
    return [heuristic(f"fill/{name}", own, **where) for name, own in values.items()]


ROWS = [
    *answers("in/g10.gr", 50, 10, a=[10] * 3, b=[10] * 3, c=[15] * 3),
    *answers("in/g9.gr", 20, None, a=[6] * 3, b=[4] * 3),
    row("fill/c", status="timeout", reason="no-answer", exact=False, **from_file("in/g9.gr", 20)),
]


def test_heuristics_have_their_values_with_the_wins_and_the_mean_gap_below():
    assert table_of(ROWS) == [
        ["instance", "n", "m", "optimum", "a", "b", "c"],
        ["g9", "20", "80", "", "6", "[4]", "no answer"],
        ["g10", "50", "200", "10", "[10]", "[10]", "15"],
        ["wins", "", "", "", "1", "2", "0"],
        ["mean gap", "", "", "", "~+25%", "~0%", "(~+50%)"],
    ]


def test_values_within_the_noise_tie_unless_a_better_one_has_lost():
    values = {"a": [10, 12, 14] * 2, "b": [11, 13, 15] * 2, "c": [20] * 6, "d": [12, 30, 48] * 2}
    assert table_of(answers("g.gr", 9, 10, **values))[1][4:] == ["[12.0]", "[13.0]", "20", "30"]


def test_exact_algorithms_have_their_times_and_a_wrong_one_never_wins():
    times = {"a": 1.0, "b": 1.01, "c": 4.0, "cheat": 0.1}
    rows = [sampled(f"peo/{name}", [time] * 6) for name, time in times.items()]
    rows.append(row("peo/cheat", seed=1, status="wrong"))
    titles, first, second, wins, ratios = table_of(rows)
    assert titles[4:] == ["a", "b", "c", "cheat !"]
    assert first == ["tree", "0", "100", "400", "[1.00 s]", "[1.01 s]", "4.00 s", "100 ms"]
    assert (second[-1], wins[4:]) == ("wrong", ["1", "1", "0", "0"])
    assert ratios[4:] == ["1.0×", "1.0×", "4.0×", ""]


def test_parameters_with_several_values_are_columns_and_the_others_stay_in_the_name():
    families = [("a", "degree=8,k=2"), ("a", "degree=16,k=2"), ("b", "degree=8")]
    rows = [
        row("peo/x", 1.0, generator=generator, params=params, data=f"top={top}")
        for generator, params in families
        for top in (5, 9)
    ]
    assert [line[:4] for line in table_of(rows)] == [
        ["instance", "degree", "top", "n"],
        *(["a:k=2", degree, top, "100"] for degree in ("8", "16") for top in "59"),
        *(["b", "8", top, "100"] for top in "59"),
    ]


def test_instances_whose_best_value_is_0_have_a_mean_of_their_own():
    rows = answers("a.gr", 9, 0, a=[0], b=[3]) + answers("b.gr", 9, 10, a=[11], b=[10])
    assert [[line[0], *line[4:]] for line in table_of(rows)[-2:]] == [
        ["mean gap", "+10%", "0%"],
        ["mean gap, best = 0", "0", "+3"],
    ]


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["/data/a.gr.gz", "/data/b.gr.gz"], ["a", "b"]),
        (["x/a.col", "x/a.gr"], ["a.col", "a.gr"]),
        (["easy/1/g.gr", "hard/1/g.gr"], ["easy/1/g", "hard/1/g"]),
        (["x/all.g6#1", "x/all.g6#2"], ["all.g6#1", "all.g6#2"]),
    ],
)
def test_paths_are_shortened_to_what_tells_them_apart(paths, names):
    rows = [row("peo/a", 1.0, **from_file(path)) for path in paths]
    assert [line[0] for line in table_of(rows)[1:]] == names


@pytest.mark.parametrize(
    ("ending", "winner"),
    [
        ("txt", " *4 "),
        ("md", "| **4** |"),
        ("tex", r"\textbf{4}"),
        ("html", 'class="best" data-value="4.0"'),
        ("csv", "value,fill/b,,6.0,4.0,"),
        ("json", '"winners": "fill/b"'),
    ],
)
def test_every_format_has_the_table_if_it_is_asked_for(ending, winner, tmp_path):
    view = cb.report(made_up.write(tmp_path / "run.jsonl", ROWS, better={"fill": "less"}))
    view.save(path := tmp_path / f"table.{ending}", table="instances")
    assert winner in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(("exact", "headings"), [(True, ["a &", "b"]), (False, ["a", "b"])])
def test_a_mark_on_times_is_left_out_of_a_table_of_values(exact, headings):
    rows = [row(f"fill/{name}", 1.0, value=3, exact=exact, concurrent=name == "a") for name in "ab"]
    (found,) = InstanceTable.all_of(report(rows, better={"fill": "less"}))
    assert [column.title for column in found.table().columns[-2:]] == headings


@pytest.mark.parametrize("ending", ["txt", "tex"])
def test_each_part_of_a_split_table_tells_the_sizes_of_a_family_apart(tmp_path, ending):
    rows = [row(f"peo/algorithm{i}", 1.0, n=n) for i in range(16) for n in (123, 456)]
    path = tmp_path / f"table.{ending}"
    cb.report(made_up.run(rows).frame).save(path, table="instances")
    lines = [line for line in path.read_text().splitlines() if line.startswith("tree")]
    assert len(lines) > 2
    assert all("123" in line or "456" in line for line in lines)
