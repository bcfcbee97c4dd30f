"""One graph in every text format, saved as different programs and people save it."""

import bz2
import gzip
import lzma

import pytest

PAW = "1-2 1-3 2-3 3-4 5"
NODES = "".join(f"node [ id {v} ]\n" for v in range(1, 6))
EDGES = [(1, 2), (1, 3), (2, 3), (3, 4)]


def lines(pattern):
    return "".join(pattern.format(*edge) + "\n" for edge in EDGES)


SAMPLES = {
    "g.col": ("dimacs", "c Zoë\np edge 5 4\n" + lines("e {} {}")),
    "g.gr": ("pace-gr", "c Zoë\np tw 5 4\n" + lines("{} {}")),
    "g.graph": ("metis", "% Zoë\n5 4\n2 3\n1 3\n1 2 4\n3\n\n"),
    "g.mtx": (
        "mtx",
        "%%MatrixMarket matrix coordinate real general\n% Zoë\n5 5 4\n" + lines("{} {} .5"),
    ),
    "g.edges": ("edgelist", "# Zoë\n# Nodes: 5 Edges: 4\n" + lines("{} {}")),
    "g.csv": ("csv", "source,target,who\n" + lines("{},{},Zoë") + "5,,\n"),
    "g.pairs": ("pairs", "# Zoë\n5 4\n" + lines("{} {}")),
    "g.degree-lists": ("degree-lists", "# Zoë\n5\n2 2 3\n2 1 3\n3 1 2 4\n1 3\n0\n"),
    "g.matrix": (
        "matrix",
        "# Zoë\n1 2 3 4 5\n1 0 1 1 0 0\n2 1 0 1 0 0\n3 1 1 0 1 0\n4 0 0 1 0 0\n5 0 0 0 0 0\n",
    ),
    "g.adjlist": ("adjlist", "# Zoë\n1: 2 3\n2: 3\n3: 4\n5:\n"),
    "g.lgf": ("lgf", "# Zoë\n@nodes\nlabel\n1\n2\n3\n4\n5\n@edges\n-\n" + lines("{} {}")),
    "g.gml": (
        "gml",
        'Creator "Zoë"\ngraph [\n' + NODES + lines("edge [ source {} target {} ]") + "]\n",
    ),
    "g.graphml": (
        "graphml",
        '<?xml version="1.0" encoding="UTF-8"?>\n<!-- Zoë -->\n<graphml>\n<graph>\n'
        + "".join(f'<node id="{v}"/>\n' for v in range(1, 6))
        + lines('<edge source="{}" target="{}"/>')
        + "</graph>\n</graphml>\n",
    ),
}
SAVED = {
    "as it is": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "bare CR": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text + "\n \n",
    "trailing blanks": lambda text: text.replace("\n", " \t\n"),
    "indented": lambda text: text.replace("\n", "\n  "),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
}


@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize("name", SAMPLES)
def test_how_a_file_is_saved_changes_nothing(name, edges_of):
    found = {how: edges_of(name, save(SAMPLES[name][1])) for how, save in SAVED.items()}
    assert found == dict.fromkeys(SAVED, PAW)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_format_is_found_under_any_name(name, read, edges_of):
    form, text = SAMPLES[name]
    for other in name, name.upper(), "g", "g.txt", "g.dat.gz":
        assert (read(other, text).format, edges_of(other, text)) == (form, PAW)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_users_word_on_the_format_beats_the_extension(name, edges_of):
    form, text = SAMPLES[name]
    assert edges_of("g.s6", text, format=form.upper()) == PAW


@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize("name", ["g.col", "g.gr", "g.graph", "g.mtx"])
@pytest.mark.parametrize("delimiter", ["\t", ",", ";", "   ", ", "])
def test_numbers_may_have_any_delimiter(name, delimiter, edges_of):
    assert edges_of(name, SAMPLES[name][1].replace(" ", delimiter)) == PAW


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "g.graph"])
def test_empty_rows_may_stand_anywhere(name, edges_of):
    assert edges_of(name, SAMPLES[name][1].replace("\n", "\n\n")) == PAW


@pytest.mark.parametrize("name", ["g.col", "g.gr", "g.graph", "g.mtx", "g.edges", "g.csv"])
def test_a_title_may_stand_above(name, edges_of):
    assert edges_of(name, "Roads of the island\n" + SAMPLES[name][1]) == PAW


@pytest.mark.usefixtures("either_scanner")
@pytest.mark.parametrize(
    "name", ["g.col", "g.gr", "g.graph", "g.mtx", "g.edges", "g.gml", "g.graphml"]
)
def test_a_file_that_is_cut_anywhere_is_refused_or_still_whole(name, edges_of, fault):
    text = SAMPLES[name][1]
    whole = len(text.rstrip().removesuffix("5").removesuffix(" ."))
    start = text.index("Edges: 4") + 8 if name == "g.edges" else 0
    for size in range(start, whole):
        assert fault(name, text[:size])
    assert edges_of(name, text.rstrip()) == PAW


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_accents_survive_every_encoding(encoding, read):
    text = 'from;to\n"Zoë Müller";José\nJosé;Œuvre €\n'
    assert read("g.csv", text.encode(encoding)).graph.labels == ("Zoë Müller", "José", "Œuvre €")


def test_a_name_is_one_vertex_in_a_file_that_mixes_two_encodings(read):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        reading = read("g.txt", "Zoë Al\n".encode() + "Zoë Bo\n".encode("cp1252"))
    assert reading.graph.labels == ("Zoë", "Al", "Bo")


def test_another_code_page_can_be_named(read):
    text = "Şeker Ekim\nEkim Işık\n".encode("cp1254")
    assert read("g.txt", text, encoding="cp1254").graph.labels == ("Şeker", "Ekim", "Işık")
