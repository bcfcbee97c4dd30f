import csv
import json
import math
from itertools import pairwise

import made_up
import pytest
from made_up import HOSTILE, heuristic, report, row
from markdown_it import MarkdownIt

from chordalbench import InputError
from chordalbench.core.errors import printable
from chordalbench.core.units import integers_of_any_size
from chordalbench.reports.output import Destination, write
from chordalbench.reports.renderers.latex import escape
from chordalbench.reports.report import REPORT_FORMATS, SECTIONS, report_document


@pytest.fixture
def exported(tmp_path):
    def export(report, form, name="report", **choices):
        write(report_document(report), Destination(form, tmp_path / name, True), **choices)
        return (tmp_path / name).read_text(encoding="utf-8")

    return export


def test_latex_keeps_five_sizes_in_one_table(exported):
    sizes = (100, 200, 400, 800, 1600)
    text = exported(report(made_up.suite(sizes=sizes, instances=2)), "latex", table="timings")
    tables = text.split(r"\begin{table")[1:]
    assert len(tables) >= 4
    assert all(f"n = {n:,}" in table for table in tables for n in sizes)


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


def test_counts_of_instructions_are_never_exported_as_times(exported):
    counted = report([row("peo/a", 1.0, instructions=2e6)], metric="instructions")
    (cell,) = csv.DictReader(exported(counted, "csv", table="timings").splitlines())
    assert (cell["seconds"], float(cell["instructions"])) == ("", 2e6)
    assert "2.00 M" in exported(counted, "markdown", table="timings")
    with pytest.raises(InputError, match="holds times"):
        exported(counted, "pytest-benchmark")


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


@pytest.mark.parametrize("value", [2**63 + 1, 10**5000 + 1], ids=["64 bits", "huge"])
def test_integers_of_any_size_suit_every_format_and_keep_their_digits_in_exports(value, exported):
    rows = [
        row("count/a", 1.0, value=value, values=(value,), optimum=value),
        heuristic("count/b", [value + 2, value + 4]),
        heuristic("count/c", [3 * value * value]),
        row("count/d", status="timeout"),
        row("peo/a", 1.0, value=0.5),
    ]
    huge = report(rows, better={"count": "less"})
    texts = {form: exported(huge, form) for form in set(REPORT_FORMATS) - {"png", "pdf"}}
    exported(huge, "svg", figure="quality")
    with integers_of_any_size():
        assert [cell["value"] for cell in json.loads(texts["json"])["timings"][:2]] == [
            value,
            value + 3,
        ]
        assert str(value) in texts["pytest-benchmark"]
        digits = str(value + 3), str(value + 2)
    for table in ("timings", "quality", "instances"):
        assert digits[0] in exported(huge, "csv", table=table)
        assert "nan" not in exported(huge, "html", table=table).split()
    assert digits[1] in texts["csv"]


@pytest.mark.parametrize("table", SECTIONS)
@pytest.mark.parametrize("rows", [[], [heuristic("fill/a", [1], **made_up.from_file("a.gr"))]])
def test_table_that_is_asked_for_says_something_or_is_refused_with_the_reason(
    table, rows, exported
):
    try:
        said = exported(report(rows), "table", table=table)
    except InputError as error:
        said = str(error).removeprefix(f"there is no {table} table:")
    assert len(said.split()) >= 3
