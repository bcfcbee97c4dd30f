import io
import re
from itertools import count

import made_up
import pytest
from made_up import HOSTILE, from_file, heuristic, report, row
from rich.cells import cell_len
from rich.console import Console

import chordalbench as cb
from chordalbench.bench.results.merge import merge
from chordalbench.core.errors import printable
from chordalbench.reports.document import Column, Entry, Table, TableRow
from chordalbench.reports.renderers.console import plain_console, print_blocks
from chordalbench.reports.report import (
    SECTIONS,
    Report,
    print_report,
    report_document,
    short_answer,
)


def printed(report, width=80, sections=()):
    stream = io.StringIO()
    blocks = [block for name in sections for block in SECTIONS[name](report)]
    print_blocks(
        blocks if sections else short_answer(report), plain_console(file=stream, width=width)
    )
    return stream.getvalue()


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.fixture(scope="module")
def troubled():
    return printed(
        report(made_up.troubled()), sections=[name for name in SECTIONS if name != "instances"]
    )


def test_table_of_times_reads_as_documented():
    rows = [
        row(f"coloring/{name}", time * n * luck, n=n, seed=seed, value=colours, optimum=colours)
        for name, time in (("slow", 3e-5), ("fast", 1e-8))
        for n in (100, 1000)
        for seed, (colours, luck) in enumerate(zip(count(n // 10), (0.9, 1.0, 1.1)))
    ]
    assert printed(report(rows), sections=["timings"]).splitlines() == [
        "coloring, degree=8",
        "Median time per call, ± half the interquartile range.",
        "                     n = 100          n = 1,000",
        "algorithm   median  ±  ratio   median  ±  ratio",
        "───────────────────────────────────────────────",
        "tree           10–12 colours    100–102 colours",
        " fast      1.00 µs 5%   1.0×  10.0 µs 5%   1.0×",
        " slow      3.00 ms 5% 3,000×  30.0 ms 5% 3,000×",
    ]


@pytest.mark.parametrize("width", [50, 80])
def test_wide_tables_are_split_and_lose_no_figure(width):
    large = report(made_up.suite(sizes=(100, 200, 400, 800, 1600, 3200), instances=2))
    narrow, whole = printed(large, width), printed(large, 1000)
    assert max(map(cell_len, narrow.splitlines())) <= width
    times = re.compile(r"[\d.]+ [nµm]s|[\d.,]+×|\d±[\d.]+")
    assert sorted(times.findall(narrow)) == sorted(times.findall(whole))
    assert not re.search(" $", narrow, re.MULTILINE)


def test_failures_stand_in_place_and_are_explained_below(troubled):
    lines = squeezed(troubled)
    assert "broken error error error" in lines
    assert any(re.fullmatch(r"slow 500 ms \S+ timeout skipped", line) for line in lines)
    below = " ".join(lines[lines.index("failures and skips") :])
    for reason in ("not simplicial", "KeyError", "over 2 GiB", "within 10 s", "not chordal"):
        assert reason in below


def test_self_reported_and_discredited_names_are_marked_wherever_they_have_a_figure(troubled):
    named = [line for line in squeezed(troubled) if line.startswith(("program", "cheat"))]
    assert len(named) == 12
    assert all(line.startswith(("program *", "cheat !")) for line in named)
    assert not any("×" in line for line in named if line.startswith("cheat"))


def test_false_complexity_is_called_out(troubled):
    assert "peo/program declares n + m" in troubled


def test_size_of_the_answer_is_given_for_a_file(troubled):
    assert "graphs/ring.col, n = 20, 5 colours" in troubled


@pytest.mark.parametrize("section", ["overview", "timings"])
def test_heuristic_shares_the_table_with_its_value_and_does_not_win(section):
    rows = [
        row("coloring/greedy", 1e-6, exact=False, value=11, optimum=10),
        row("coloring/mcs", 1e-3, value=10, optimum=10),
    ]
    found = report(rows)
    lines = squeezed(printed(found, sections=[section]))
    assert lines[-3:-1] == ["mcs 1.00 ms 1.0× 10", "greedy 1.00 µs 0.001× 11 +10%"]
    assert not found.cells["fastest"].any()


def test_lone_algorithm_has_no_ratio_and_too_few_sizes_are_mentioned_only_on_request():
    lone = report([row("peo/a", 1.0)])
    assert not re.search("×|too few", printed(lone) + printed(lone, sections=["timings"]))
    assert "too few sizes to fit" in printed(lone, sections=["scaling"])


def test_no_absurd_interval_of_an_exponent_is_shown():
    vague = report([row("peo/a", time, n=n) for n, time in {100: 1, 200: 2.2, 400: 4}.items()])
    assert "a 1.0±?" in squeezed(printed(vague, sections=["scaling"]))


def test_each_machine_has_its_own_tables():
    text = printed(report([row("peo/a", 1.0), row("peo/b", 9.0, machine="laptop")]))
    assert "peo, tree:degree=8, on desk" in text
    assert "peo, tree:degree=8, on laptop" in text
    assert "9.0×" not in text


def test_generators_of_unlike_graphs_show_their_edges_one_by_one():
    rows = [
        row(f"generate/{g}", 1.0, generator=g, params="", m=m) for g, m in (("a", 9), ("b", 70))
    ]
    assert squeezed(printed(report(rows), sections=["timings"]))[-2:] == ["a 9", "b 70"]


def test_hostile_text_is_neither_markup_nor_a_control_sequence():
    stream = io.StringIO()
    console = Console(file=stream, width=1000, force_terminal=True, color_system="standard")
    print_blocks(report_document(made_up.hostile()).blocks(), console)
    text = re.sub(r"\x1b\[[\d;]*m", "", stream.getvalue())
    assert text != stream.getvalue()
    assert text.replace("\n", "").isprintable()
    for hostile in HOSTILE:
        assert f"\n {printable(hostile)}  " in text


@pytest.mark.parametrize(("no_color", "green"), [("", True), ("1", False)])
def test_winner_is_green_in_a_terminal_unless_no_color_is_set(no_color, green, monkeypatch, capsys):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "NO_COLOR": no_color}.items():
        monkeypatch.setenv(name, value)
    print_report(merge([made_up.run([row("peo/a", 1.0), row("peo/b", 2.0)])]))
    assert ("32m1.00 s" in capsys.readouterr().out) == green


def test_terminal_without_unicode_gets_ascii():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    print_blocks(
        report_document(report([row("peo/Ş", 1e-6)])).blocks(), plain_console(file=stream, width=80)
    )
    stream.seek(0)
    assert "1.00 us" in stream.read()


def test_signs_that_grow_in_ascii_leave_the_columns_straight():
    rows = [TableRow([Entry(name), Entry(text)]) for name, text in (("a", "≥2×"), ("中", "10×"))]
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    print_blocks(
        [Table("", [Column("x", align="left"), Column("y")], rows)], plain_console(file=stream)
    )
    stream.seek(0)
    assert stream.read().splitlines()[2:] == ["a       >=2x", "\\u4e2d   10x"]


def prose(report, **options):
    return " ".join(printed(report, **options).split())


def test_count_of_failures_stands_with_the_failure_and_makes_no_column_of_ratios():
    rows = [heuristic(f"fill/{name}", [3], **from_file("a.gr")) for name in "ab"]
    rows += [heuristic("fill/a", [3], **from_file("b.gr"))]
    rows += [row("fill/b", status="error", exact=False, **from_file("b.gr"))]
    lines = squeezed(printed(report(rows), sections=["overview"]))
    assert {"algorithm time value", "b error 1/2"} <= set(lines)


def test_value_that_its_checker_proved_is_printed_plainly():
    assert "~" not in printed(report([row("cut/a", 1.0, value=3, values=(3,), proven=True)]))
    assert "~3" in printed(report([row("cut/a", 1.0, value=3, values=(3,))]))


@pytest.mark.parametrize("section", ["overview", "timings", "quality", "instances"])
def test_note_on_unknown_optima_counts_the_instances(section):
    rows = [heuristic("fill/a", [5], seed=seed, optimum=4 if seed else None) for seed in range(4)]
    text = prose(report(rows, better={"fill": "less"}), sections=[section])
    assert "no optimum is known for 1 of 4 instances" in text


@pytest.mark.parametrize("section", ["overview", "quality"])
def test_mean_value_that_contradicts_the_gaps_is_left_out(section):
    def table(large):
        values = {"a": (10, large), "b": (15, 1000)}
        rows = [
            heuristic(f"fill/{name}", [value] * 5, **from_file(f"{n}.gr", n))
            for name in values
            for n, value in zip((20, 2000), values[name], strict=True)
        ]
        found = report(rows, better={"fill": "less"}, values={"fill": "edges"})
        return printed(found, sections=[section])

    assert "edges" in table(1000)
    assert "edges" not in table(1100)
    assert "~+25%" in table(1100)


@pytest.mark.parametrize(
    ("usual", "odd", "note"),
    [
        ({}, {"concurrent": True}, "may include load"),
        ({"call_spread": 1.4}, {"call_spread": 6.0}, "differ widely between labellings"),
        ({"anytime": 2, "cpu_seconds": 1.9}, {"anytime": 2, "cpu_seconds": 0.6}, "600 ms of 2 s"),
        (
            {"anytime": 60, "cpu_seconds": 2},
            {"anytime": 6, "cpu_seconds": 2, "waited": 0.67},
            "of 6 s",
        ),
        ({}, {"message": "it compiles in every call"}, "compiles in every call"),
    ],
)
def test_summary_warns_only_of_what_a_row_records(usual, odd, note):
    assert note not in prose(report([row("peo/a", 2.0, **usual)]))
    assert note in prose(report([row("peo/a", 2.0, **odd)]))


def test_summary_names_the_problems_that_got_no_new_labellings():
    text = prose(report([row("peo/a", 1.0)], unshuffled=("peo", "absent")))
    assert "Every call of peo got the instance itself" in text


def test_disagreement_of_huge_values_is_explained_although_they_look_alike():
    rows = [
        row(f"count/{name}", 1.0, value=x, values=(x,))
        for name, x in (("a", 10**400), ("b", 10**400 + 1))
    ]
    text = prose(report(rows))
    assert "exact algorithms disagree" in text
    assert "count/b gives 1.00000e+400; they differ by 1." in text


def test_folder_has_the_median_of_its_files_and_their_growth():
    rows = [row("peo/a", 1e-6 * n, **from_file(f"roads/{n}.gr", n)) for n in (10, 20, 40, 80, 900)]
    lines = squeezed(printed(Report(report(rows).study.by_folder())))
    assert {"peo, roads, 5 graphs, n = 10–900", "a 40.0 µs 1.0"} <= set(lines)


def test_overview_keeps_the_settings_of_the_data_apart():
    rows = [row("peo/a", n * size, n=n, data=f"size={size}") for n in (1, 2) for size in (1, 3)]
    lines = squeezed(printed(report(rows), sections=["overview"]))
    assert [line for line in lines if line.startswith(("peo", "a "))] == [
        *("peo, tree:degree=8 with size=1", "a 1.00 s 2.00 s"),
        *("peo, tree:degree=8 with size=3", "a 3.00 s 6.00 s"),
    ]


def test_file_with_its_own_data_is_not_shown_under_the_values_of_a_sweep():
    rows = [
        row("peo/a", 1.0, data=f"top={top}", data_fingerprint=data, **from_file(path))
        for top in (1, 9)
        for path, data in (("own.col", "same"), ("bare.col", f"drawn {top}"))
    ]
    found = cb.report(made_up.run(rows).frame, x="top")
    tables = {table.split(",")[1].strip(): table for table in str(found).split("\n\n")[:2]}
    assert ["top = 9" in tables[name] for name in ("bare.col", "own.col")] == [True, False]
