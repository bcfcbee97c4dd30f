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
    ("out.g", "% sym dynamic\n1 2 +1 5\n3 1 -1 7\n1 3 +1 6\n", "edgelist", "1-2 3"),
    ("out.g", "% asym dynamic\n1 2 1\n2 1 1\n1 2 -1\n2 3 -1\n2 3 1\n", "edgelist", "1-2 2-3"),
    ("g.csv", '"","A.b","X1"\n"A b",0,5\n"1",5,0\n', "matrix", "1-A b"),
]
WARNED = [
    ("4 2\n1 2\n2 3\n", "1-2 2-3 4", "header=false", "1-2 2-3 2-4"),
    ("3 2\n1 2\n1 3\n", "1-2 1-3", "header=false", "1-2 1-3 2-3"),
    ("4,2\n1,2\n2,3\n", "1-2 2-3 4", "header=false", "1-2 2-3 2-4"),
    ("0,5,6\n1,6,7\n2,7,5\n", "0-5 1-6 2-7", "columns=2,3", "5-6 5-7 6-7"),
    ("u,v,tie\na,b,1\na,c,0\n", "a-b a-c", "weight=3", "a-b c"),
    ("from,to\na,b\nc,NA\n", "NA-c a-b", "format=edgelist", "NA-c a-b"),
    ("from,to\n1,2\n１,3\n2,3\n", "1-2 2-3 3-１", "format=edgelist", "1-2 2-3 3-１"),
    ("from,to,tie\na,b,Y\na,c,N\n", "a-b a-c", "format=edgelist", "a-b a-c"),
    ("u,v\nann,bo\nAnn,cy\n", "Ann-cy ann-bo", "format=edgelist", "Ann-cy ann-bo"),
    (",a,b,All\na,,1,1\nb,1,,\nAll,1,,\n", "All-a a-b", "format=matrix", "All-a a-b"),
    (
        "1 2 1 70\n2 3 1 71\n1 3 1 72\n3 4 1 73\n1 3 -1 74\n",
        "1-2 1-3 2-3 3-4",
        "columns=1,2",
        "1-2 1-3 2-3 3-4",
    ),
    ("Id,Label,timeset,class\n0,Al,,7\n1,Bo,,8\n", "7 8", "format=edgelist", "7 8"),
    ("target,weight\n1,5\n2,7\n", "1-5 2-7", "columns=1,2", "1-5 2-7"),
    ("1 2\n2 3\nTotal 2\n", "1-2 2-3 2-Total", "format=edgelist", "1-2 2-3 2-Total"),
    ("1,2\n2,NA\n2,3\n", "1-2 2-3 2-NA", "format=edgelist", "1-2 2-3 2-NA"),
    ("from,to\n1,2\nn/a,3\n2,3\n", "1-2 2-3 3-n/a", "format=edgelist", "1-2 2-3 3-n/a"),
    ("from,to,km\nal,bo,1\nTotal,,3\n", "al-bo Total", "format=edgelist", "al-bo Total"),
    (
        "u,v\nal,\xeb1\nal,e\u03081\n",
        "al-e\u03081 al-\xeb1",
        "format=edgelist",
        "al-e\u03081 al-\xeb1",
    ),
    ("(1, 2)\n(1, 3)\n", "(1-2) (1-3)", "format=edgelist", "(1-2) (1-3)"),
    ("p q\n1 5 6\n2 6 7\n", "1-5 2-6", "columns=2,3", "5-6 6-7"),
    ("1 2 3\n2 1 3\n3 1 2\n", "1-2 1-3", "columns=1,2", "1-2 1-3"),
    ("3 3\n10 20\n20 30\n30 10\n", "10-20 10-30 20-30", "header=true", "10-20 10-30 20-30"),
    ("4 3\na b\nb c\nb d\n", "a-b b-c b-d", "header=true", "a-b b-c b-d"),
    ("3 3 4\n7 8 1\n8 7 1\n8 9 1\n9 8 1\n", "7-8 8-9", "header=true", "7-8 8-9"),
    ("4,3\n7,8\n8,7\n8,9\n9,8\n8,6\n6,8\n", "6-8 7-8 8-9", "header=true", "6-8 7-8 8-9"),
    ("4 3\n1 4\n3 5\n1 3\n", "1-3 1-4 3-4 3-5", "header=false", "1-3 1-4 3-4 3-5"),
    ("source,target\nsource,a\n", "a-source source-target", "header=true", "a-source"),
    (
        "9 3\n10 20\n20 30\n20 40\n",
        "10-20 20-30 20-40 3-9",
        "header=false",
        "10-20 20-30 20-40 3-9",
    ),
    ("7 5 9\n0 1 1\n1 0 0\n1 0 0\n", "5-7 7-9", "format=matrix", "5-7 7-9"),
    ("0 1 0\n0 0 1\n1 0 0\n", "0-1 0-2 1-2", "format=matrix", "0-1 0-2 1-2"),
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
    "Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --> b\n2. b --> c\n",
    "p edge 3 9\ne 1 2\ne 1 7\n",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "text", "form", "edges"), READ)
def test_the_content_shows_the_format(name, text, form, edges, read, edges_of):
    assert read(name, text).format == form
    assert edges_of(name, text) == edges_of("g.dat", text, format=form) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,7,7\nb,7,0,7\nc,7,7,0\nd,0,0,7\n", "the row 'd' has no column of its own"),
        (",a,b,x\na,0,7,7\nb,7,0,7\nc,7,7,0\n", "row 'c' has no column .* column 'x' has no row"),
        (",a,b,c,Total\na,0,7,7,14\nb,7,0,0,7\nc,7,0,0,7\n", "the column 'Total' has no row"),
        ("n,a,b,c\na,0,7,7\nb,7,0,?\nc,7,7,0\n", r"line 3: .* in column 4 .* found '\?'"),
        ("0 1 1 0\n1 0 0 1\n1 0 O 0\n0 1 0 0\n", "line 3: .* in column 3 .* found 'O'"),
        ("0 1 1 0\n1 0 0\n1 0 0 0\n0 1 0 0\n", "line 2: this row has 3 cells, and most 4"),
        ("0 1 1 0\n1 0 0 1\n1 0 0 0\n", "it has 3 rows and 4 columns"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"format": "matrix"}])
def test_the_refusal_of_a_matrix_names_its_fault(text, message, options, fault):
    assert re.search(message, fault("g.csv", text, **options))


def test_the_totals_of_a_matrix_are_dropped_with_a_warning(edges_of):
    text = "x,a,b,c,Summe\na,,1,,1\nb,1,,2,3\nc,,2,,2\nSumme,1,3,2,6\n"
    with pytest.warns(UserWarning, match="hold totals, and were dropped"):
        assert edges_of("g.csv", text) == "a-b b-c"


@pytest.mark.parametrize("late", ["7 9 0", "7\t9\t0.0", "7,9,0", "7;9;FALSE", "7,9,", '"7",9,"0"'])
def test_one_weight_of_zero_far_down_is_found(late, read):
    rows = [re.search(r"[\s,;]", late)[0].join([str(v // 3), str(v + 1), "5"]) for v in range(3000)]
    text = "\n".join([*rows[:2222], late, *rows[2222:]]) + "\n"
    with pytest.warns(UserWarning, match="may mean no edge.*--read weight=3"):
        assert read("g.txt", text).graph.m == 3001
    assert read("g.txt", text, weight=3).graph.m == 3000


def test_a_row_of_another_shape_far_down_is_found(fault):
    rows = "".join(f"{v // 3} {v + 1}\n" for v in range(3000))
    assert fault("g.txt", rows + "1 2 3\n").startswith("line 3001: ambiguous: '1 2 3' has 3 fields")


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ("tie", "line 3: expected a number, yes or no in column 3, found 'maybe'"),
        ("4", "line 2: expected a number, yes or no in column 4"),
        ("km", "there is no column 'km'"),
        ("to", "must be in different columns"),
    ],
)
def test_a_column_of_weights_must_hold_weights(weight, message, fault):
    assert message in fault("g.csv", "from,to,tie\na,b,yes\nb,c,maybe\n", weight=weight)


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


@pytest.mark.parametrize(
    ("options", "doubts"),
    [
        ({}, "header NA tie"),
        ({"header": True}, "header NA tie"),
        ({"columns": "p,q"}, "NA tie"),
        ({"weight": "tie"}, "header NA"),
        ({"columns": "p,q", "weight": "tie"}, "NA"),
    ],
)
def test_an_option_settles_only_what_it_names(options, doubts, read):
    with pytest.warns(UserWarning, match="read as edges from columns 'p' and 'q'") as warned:
        read("g.csv", "p,q,tie\na,b,1\na,c,0\nb,NA,1\n", **options)
    (message,) = (str(each.message).partition("; but ")[2].partition(". To")[0] for each in warned)
    assert [word for word in ("header", "NA", "tie") if word in message] == doubts.split()


@pytest.mark.parametrize("options", [{}, {"format": "adjlist"}])
@pytest.mark.parametrize("text", ["1: 2\n2: 1\n\n1: 3\n3: 1\n", "1 2 3\n2 3\n1 4\n"])
def test_a_vertex_that_heads_two_lists_is_named(text, options, read):
    with pytest.warns(UserWarning, match="'1' heads several lists"):
        read("g.adjlist", text, **options)


@pytest.mark.parametrize("weights", [[41, 87, 23], [20, 20, 0.5]])
def test_a_row_between_the_count_and_a_matrix_holds_weights(weights, read):
    text = "3\n{} {} {}\n0 1 1\n1 0 0\n1 0 0\n".format(*weights)
    with pytest.warns(UserWarning, match="taken for weights"):
        reading = read("g.txt", text)
    assert reading.graph.edges().tolist() == [[0, 1], [0, 2]]
    assert reading.data["weights"].tolist() == weights


def test_the_advice_on_a_mesh_does_not_drop_its_third_corner_in_silence(fault, read):
    text = "# plate\n3\n1 2 3\n2 4 3\n2 5 4\n"
    assert fault("g.mesh", text).endswith("use --read skip=2 to pass over the top")
    with pytest.warns(UserWarning, match="column 3 may hold vertices"):
        read("g.mesh", text, skip=2)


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
        ("1 2 0.5\n2 3 0.5\n", "edges from columns 1 and 2; columns dropped: 3"),
        ("1 2\n2 3\n".encode("utf-16"), "the text is not UTF-8, and was read as utf-16"),
        (b"# caf\xe9\n1 2\n", "the text is not UTF-8, and was read as Windows-1252"),
        ("0 1 0\n0 0 1\n0 0 0\n", "the matrix is not symmetric; directions were dropped"),
    ],
)
def test_the_notes_say_how_a_file_was_read(text, note, read):
    assert read("g.txt", text).notes == (note,)
