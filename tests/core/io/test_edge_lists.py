import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chordalbench import InputError, read_graph
from chordalbench.core.io import read_file

pytestmark = pytest.mark.usefixtures("either_scanner")

NUMBERS = {
    "tabs": "1\t2\n2\t3\n",
    "tabs and spaces": "1\t2\n2\t3\n3 2\n2\t1\n",
    "aligned": "  1    2\n  2    3\n",
    "aligned by tabs": "from\tto\n1\t\t2\n2\t\t3\n",
    "commas": "1,2\n2,3",
    "commas and spaces": "1, 2\n2, 3\n",
    "semicolons": "1;2\n2;3\n",
    "pipes": "1|2\n2|3\n",
    "quoted": '"1","2"\n"2","3"\n',
    "arrows": "1 -> 2\n2 -> 3\n",
    "floats": "1.0,2\n2.0,3\n",
    "header": "source,target\n1,2\n2,3\n",
    "header with spaces": "from node\tto node\n1\t2\n2\t3\n",
    "header twice": "u,v\n1,2\nu,v\n2,3\n",
    "title": "Roads, as of May\n1 2\n2 3\n",
    "title and header": "My roads\n\nu v\n1 2\n2 3\n",
    "title from a spreadsheet": "Roads;;\n;;\nu;v;km\n1;2;0,5\n2;3;1,5\n;;\n",
    "separator line": "sep=;\n1;2\n2;3\n",
    "margin": ",1,2\n,2,3\n",
    "comments": "% a\n# b, c\n1 2 # d\n// e\n2 3\n#4 5\n",
    "comment after a comma": "1,2 # one\n2,3\n",
    "weights": "1 2 7\n2 3 9\n",
    "some weights": "1 2 0.5\n2 3\n",
    "decimal commas": "1 2 0,5\n2 3 1,5\n",
    "weight after a tab": "1 2\t5\n2 3\t6\n",
    "notes with line ends": 'from,to,note\n1,2,"a\n7,8,b"\n2,3,"x, ""y"""\n',
    "named columns": "id,weight,Target,Source\n7,5,2,1\n8,5,3,2\n",
    "row numbers from R": '"from" "to" "weight"\n"1" 1 2 7\n"2" 2 3 9\n',
    "times beside": "start,end,from,to\n7,8,1,2\n8,9,2,3\n",
    "counts above weights": "3 2\n1 2 5\n2 3 5\n",
}
NAMES = {
    "plain": "ann bob\nbob cy\n",
    "header": "from,to\nann,bob\nbob,cy\n",
    "numbered header": "person1,person2\nann,bob\nbob,cy\n",
    "letters as header": "u,v\nann,bob\nbob,cy\n",
    "padded quotes": '"from" ,"to"\n"ann"  , "bob" \nbob,cy\n',
    "title": "Who knows whom\nann;bob\nbob;cy\n",
    "title and header": "Who knows whom, 2020\nSource Target\nann bob\nbob cy\n",
    "decimal commas": "ann;bob;0,5\nbob;cy;1,5\n",
    "decimal commas after blanks": "ann bob 0,5\nbob cy 1,5\n",
    "tabs and spaces": "ann bob\nbob\tcy\ncy\tbob\nbob ann\n",
    "row names": '"","from","to"\n"1","ann","bob"\n"2","bob","cy"\n',
    "some weights": "ann bob\nbob cy 2\n",
}
UNCLEAR = {
    "Quelle Ziel\n1 2\n2 3\n": "1,2",
    "first town\tsecond town\n1\t2\n2\t3\n": "1,2",
    "Roads;;\n;;\nA;B;km\n1;2;0,5\n2;3;1,5\n;;\n": "1,2",
    "edge_id,p,q\n7,1,2\n8,2,3\n": "2,3",
    '"","p","q"\n"1",1,2\n"2",2,3\n': "2,3",
    "1,2,-5,1289241911\n2,3,8,1289241941\n": "1,2",
}
AMBIGUOUS = {
    "person,friend\nann,bob\nbob,cy\n": ("header", True, "ann-bob bob-cy"),
    "dan,eve\nann,bob\nbob,cy\n": ("header", False, "ann-bob bob-cy dan-eve"),
    "0,1\nann,bob\nbob,cy\n": ("header", True, "ann-bob bob-cy"),
    "Table 1\n1 2\n2 3\n": ("header", True, "1-2 2-3"),
    "3\n1 2\n2 3\n": ("skip", 1, "1-2 2-3"),
    "1 2 3\n2 3\n3\n": ("format", "adjlist", "1-2 1-3 2-3"),
    "a;b,c\na;d,e\n": ("delimiter", "semicolon", "a-b,c a-d,e"),
    "x #y\n#y z\nx z\n": ("comments", "", "#y-x #y-z x-z"),
    "# Nodes: 3 Edges: 3\n1 2\n2 3\n": ("check_counts", False, "1-2 2-3"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", NUMBERS)
def test_a_path_of_numbers_is_read_in_any_layout(layout, read):
    graph = read("g.txt", NUMBERS[layout]).graph
    assert (list(graph.labels), graph.edges().tolist()) == ([1, 2, 3], [[0, 1], [1, 2]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", NAMES)
def test_a_path_of_names_is_read_in_any_layout(layout, edges_of):
    assert edges_of("g.csv", NAMES[layout]) == "ann-bob bob-cy"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", UNCLEAR)
def test_ends_that_no_header_names_are_warned_of_until_an_option_does(text, edges_of):
    with pytest.warns(UserWarning, match=f"give --read columns={UNCLEAR[text]}"):
        assert edges_of("g.txt", text) == "1-2 2-3"
    assert edges_of("g.txt", text, columns=UNCLEAR[text]) == "1-2 2-3"


@pytest.mark.parametrize("text", ["0,ann,bob\n1,bob,cy\n", "ann likes bob\nbob hates cy\n"])
def test_ends_in_other_columns_need_that_option(text, fault, edges_of):
    assert fault("g.txt", text).startswith("line 1: ambiguous")
    with pytest.warns(UserWarning, match="columns="):
        edges_of("g.txt", text, header=False)
    assert edges_of("g.txt", text, columns="2,3" if "," in text else "1,3") == "ann-bob bob-cy"


@pytest.mark.parametrize("text", AMBIGUOUS)
def test_an_ambiguous_table_is_refused_with_the_option_that_settles_it(text, fault, edges_of):
    option, value, edges = AMBIGUOUS[text]
    message = fault("g.txt", text)
    assert message.startswith("line ")
    assert f"{option}=" in message
    assert edges_of("g.txt", text, **{option: value}) == edges


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('"New York" "São Paulo"\n"São Paulo" Oslo\n', ["New York", "São Paulo", "Oslo"]),
        ("New York\tSão Paulo\nSão Paulo\tOslo\n", ["New York", "São Paulo", "Oslo"]),
        ("New York,São Paulo\nSão Paulo,Oslo\n", ["New York", "São Paulo", "Oslo"]),
        ("Ng, Al;Li, Bo\nLi, Bo;Ng, Al\n", ["Ng, Al", "Li, Bo"]),
        ('"Ng, Al","5"" nail"\n"5"" nail",O\'Hara\n', ["Ng, Al", '5" nail', "O'Hara"]),
        ("v1 v2\nv3 v4\n", ["v1", "v2", "v3", "v4"]),
        ("a b\nc d\n", ["a", "b", "c", "d"]),
        ("source sink\nsource a\na sink\n", ["source", "sink", "a"]),
        ("e 1\n1 2\n2 e\n", ["e", "1", "2"]),
        ("007 7\n7 8\n8 007\n", ["007", "7", "8"]),
        ("from,to\n1E+00,2\n1,1.2E+01\n", [1, 2, 12]),
        ("10 0\n5 10\n", [0, 5, 10]),
        ("-1 4\n4 900000000000000000\n", [-1, 4, 9 * 10**17]),
    ],
)
def test_the_files_names_are_the_labels(text, labels, read):
    assert list(read("g.txt", text).graph.labels) == labels


def test_loops_and_repeats_are_counted_and_a_loop_keeps_its_vertex(read):
    reading = read("g.txt", "1 2\n2 1\n1 2\n7 7\n")
    assert (reading.loops, reading.repeats, reading.graph.labels) == (1, 2, (1, 2, 7))


def test_columns_may_be_chosen_by_name(edges_of):
    assert edges_of("g.csv", "p,q,r\nx,ann,bob\n", columns="Q,r") == "ann-bob"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n4", "line 3: expected an edge of two vertices, found '4'"),
        ("1,2\n2,3\n4,", "line 3: the last row is cut short"),
        ("1 2 0.5\n2 3 0.5\n4 5", "line 3: the last row is cut short"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is not closed"),
        ('a b\nb "c d\n', "line 2: a quote is not closed"),
        ("from,to\nal,bo\nNg, Al,bo\n", "line 3: ambiguous: 'Ng, Al,bo' has 3 fields"),
        ("Oslo Rome\nRome New York\n", "line 2: ambiguous: 'Rome New York' has 3 fields"),
        ("1 2 7\n2 3\n3 4 8 9\n", "line 2: ambiguous: '2 3' has 2 fields"),
        ("from,to\n1,2\n#DIV/0!,3\n", "line 3: the spreadsheet error #DIV/0! is no vertex"),
        ("# nothing\n", "the file holds no graph"),
        ("", "the file is empty"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(text, message, fault):
    assert fault("g.txt", text).startswith(message)


@pytest.mark.parametrize(
    "save",
    [
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, sep="\t"),
        lambda graph, path: pd.DataFrame(graph.edges).to_csv(path),
    ],
)
@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.les_miserables_graph()], ids=str)
def test_what_networkx_and_pandas_save_is_read(save, graph, tmp_path):
    save(graph, tmp_path / "g.txt")
    assert read_graph(tmp_path / "g.txt").to_networkx().edges == nx.Graph(graph.edges).edges


def test_what_numpy_saves_as_floats_is_read(tmp_path):
    np.savetxt(tmp_path / "g.txt", [[0, 1], [1, 1234]])
    assert read_graph(tmp_path / "g.txt").labels == (0, 1, 1234)


def test_the_tuples_of_networkx_are_names(tmp_path):
    nx.write_edgelist(nx.grid_2d_graph(1, 3), tmp_path / "g.txt")
    assert read_graph(tmp_path / "g.txt").labels == ("(0, 0)", "(0, 1)", "(0, 2)")


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=200)
@given(
    edges=st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=8),
    names=st.sampled_from(
        [
            range(7),
            "abcdefg",
            ["ann", "bob", "cy", "di", "ed", "flo", "gus"],
            [f"St Ives {v}" for v in range(7)],
        ]
    ),
    delimiter=st.sampled_from(" \t,;"),
    title=st.sampled_from(["", "Roads\n", "Roads of the island\n\n", "# from, to\n"]),
    header=st.sampled_from([(), ("source", "target"), ("Node 1", "Node 2"), ("who", "whom")]),
    extra=st.sampled_from([(), ("9",), ("0.5", "red")]),
)
def test_a_table_is_read_right_or_refused(
    tmp_path_factory, edges, names, delimiter, title, header, extra
):
    table = [(*header, *["weight", "colour"][: len(extra)])] * bool(header)
    table += [(str(names[u]), str(names[v]), *extra) for u, v in edges]
    rows = [delimiter.join(f'"{x}"' if delimiter in x else x for x in row) for row in table]
    path = tmp_path_factory.getbasetemp() / "table.csv"
    path.write_text(title + "\n".join(rows) + "\n")
    try:
        (reading,) = read_file(path)
        found = (
            counted
            if (counted := "".join(reading.doubts)).count("to count")
            else reading.graph.to_networkx()
        )
    except InputError as error:
        found = str(error)
    expected = nx.Graph((names[u], names[v]) for u, v in edges)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    if isinstance(found, str):
        assert "--read" in found or ", line " in found
    else:
        assert nx.utils.graphs_equal(found, expected)
