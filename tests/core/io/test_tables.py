"""Matrices, degree lists, pairs and KONECT; the advice in a refusal; the notes on a reading."""

import re
import warnings

import pytest

from chordalbench import read_graph

pytestmark = pytest.mark.usefixtures("either_scanner")

READ = [
    ("g.txt", "0 1 1\n1 0 0\n1 0 0\n", "matrix", "0-1 0-2"),
    ("g.txt", ",a,b\na,0,1\nb,1,0\n", "matrix", "a-b"),
    ("g.txt", "3\n0 1 0\n1 0 0\n0 0 0\n", "matrix", "0-1 2"),
    ("g.adj", "0 2 0\n2 0 1\n0 1 0\n", "matrix", "0-1 1-2"),
    ("g.csv", '"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "matrix", "1-2 2-3"),
    ("g.csv", "x;a;b;c\na;;0,5;\nb;0,5;;2\nc;;2;\n", "matrix", "a-b b-c"),
    ("g.txt", "4\n1 1 \n2 0 2 \n1 1 \n0 \n", "degree-lists", "0-1 1-2 3"),
    ("g.txt", "3\n1 2\n2 1 3\n1 2\n", "degree-lists", "1-2 2-3"),
    ("g.txt", "2\n0\n0\n", "degree-lists", "0 1"),
    ("g.gr", "4 2\n1 2\n2 3\n", "pairs", "1-2 2-3 4"),
    ("g.in", "4 2\n0 1\n1 2\n", "pairs", "0-1 1-2 3"),
    ("g.txt", "3 3\n1 2\n2 3\n3 1\n", "pairs", "1-2 1-3 2-3"),
    ("g.graph", "3 3\n1 2\n1 3\n2 3\n", "pairs", "1-2 1-3 2-3"),
    ("g.in", "3 3\n0 1\n0 2\n1 2\n", "pairs", "0-1 0-2 1-2"),
    ("g.txt", "6 4\n1 2\n1 3\n2 4\n4 5\n", "pairs", "1-2 1-3 2-4 4-5 6"),
    ("out.g", "% bip unweighted\n% 2 2 2\n1 1\n2 1\n", "edgelist", "1-3 2-3 4"),
    ("out.g", "% bip\n1 1\n2 1\n", "edgelist", "1-3 2-3"),
    ("out.g", "% sym positive\n% 2 4 4\n1 2 7\n2 3 7\n", "edgelist", "1-2 2-3 4"),
]
WARNED = [
    ("4 2\n1 2\n2 3\n", "1-2 2-3 4", "header=false", "1-2 2-3 2-4"),
    ("3 2\n1 2\n1 3\n", "1-2 1-3", "header=false", "1-2 1-3 2-3"),
    ("4,2\n1,2\n2,3\n", "1-2 2-3 4", "header=false", "1-2 2-3 2-4"),
    ("0,5,6\n1,6,7\n2,7,5\n", "0-5 1-6 2-7", "columns=2,3", "5-6 5-7 6-7"),
    ("from,to\nÀíÿ,b\n".encode("cp1252"), "b-Àíÿ", "encoding=", None),
]
FOREIGN = {
    "Harwell-Boeing": "A matrix      KEY\n  3  1  1  1  0\nPSA   3  3  4  0\n(16I5)  (16I5)\n1 3\n",
    "BIF": "network asia {\n}\nvariable a {\n type discrete [ 2 ] { yes, no };\n}\n",
    "UAI": "MARKOV\n3\n2 2 2\n2\n2 0 1\n2 1 2\n",
    "SDPA": '"A problem"\n2 =mdim\n1 =nblocks\n{2}\n1.0 2.0\n0 1 1 1 3.0\n1 1 1 2 1.0\n',
    "hyperedges": "e1(a,b,c),\ne2(c,d).\n",
}
REFUSED = [
    "3\n1 2\n2 3\n",
    "4\n1 1\n2 0 2\n2 1 3\n2 2\n",
    "5\n0 1 2\n1 0\n2 0\n",
    "1 2 3\n2 3 4 5\n1 5\n",
    "0 1 1 0\n1 0 0 1\n1 0 0 0\n",
    "0 1 1\n1 0\n1 0 0\n",
    "e 1 2\ne 2 3\n",
    "a b c\nb a\nc a\n",
    "p edge 3 9\ne 1 2\ne 1 7\n",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "text", "form", "edges"), READ)
def test_the_content_shows_the_format(name, text, form, edges, read, edges_of):
    assert read(name, text).format == form
    assert edges_of(name, text) == edges_of("g.dat", text, format=form) == edges


@pytest.mark.parametrize("columns", ["a,b,c", "a,b,c,d,remark"])
@pytest.mark.parametrize("weight", "17")
def test_a_matrix_that_is_not_square_is_not_taken_for_edges_in_silence(columns, weight, edges_of):
    rows = ["a,0,1,1,0,x", "b,1,0,1,0,x", "c,1,1,0,1,x", "d,0,0,1,0,x"]
    lines = [f",{columns}", *(row[: 2 * columns.count(",") + 3] for row in rows)]
    with pytest.warns(UserWarning, match="columns of a matrix"):
        edges_of("g.csv", "\n".join(lines).replace("1", weight) + "\n")


@pytest.mark.parametrize(("text", "edges", "option", "other"), WARNED)
def test_a_second_likely_reading_is_a_warning_that_names_its_option(
    text, edges, option, other, edges_of
):
    with pytest.warns(UserWarning, match=f"--read {option}"):
        assert edges_of("g.txt", text) == edges
    with warnings.catch_warnings(action="error"):
        if other:
            assert edges_of("g.txt", text, **dict([option.split("=")])) == other
        else:
            assert edges_of("g.txt", text, encoding="cp1251") == "b-Аня"


@pytest.mark.parametrize("name", FOREIGN)
def test_a_format_that_we_do_not_read_is_refused_by_name(name, fault):
    message = fault("g.txt", FOREIGN[name])
    assert name in message
    assert "--read" not in message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", REFUSED)
def test_every_option_that_a_refusal_suggests_reads_the_file(text, fault, tmp_path):
    for advice in fault("g.txt", text).partition("; use ")[2].split(", or "):
        if options := dict(re.findall(r"--read (\w+)=(\S*)", advice)):
            assert read_graph(tmp_path / "g.txt", **options).m


def test_a_refusal_of_faulty_degree_lists_suggests_no_other_format(fault):
    message = fault("g.txt", "4\n1 1\n2 0 2\n2 1 3\n1 0\n")
    assert message.startswith("line 4: vertex 2 lists 3, which does not list it in turn")
    assert "format=" not in message


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("km,from,to\n5,a,b\n", "edges from columns 'from' and 'to'; columns dropped: 'km'"),
        ("1 2 0.5 x\n2 3 0.5 y\n", "edges from columns 1 and 2; columns dropped: 3, 4"),
        ("1 2\n2 3\n".encode("utf-16"), "the text is not UTF-8, and was read as utf-16"),
        (b"# caf\xe9\n1 2\n", "the text is not UTF-8, and was read as Windows-1252"),
        ("0 1 0\n0 0 1\n0 0 0\n", "the matrix is not symmetric; directions were dropped"),
    ],
)
def test_the_notes_say_how_a_file_was_read(text, note, read):
    assert read("g.txt", text).notes == (note,)
