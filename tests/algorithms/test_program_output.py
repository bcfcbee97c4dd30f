"""What a program may print."""

import tracemalloc
from decimal import Decimal

import pytest

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.answers.printed import ProgramOutput
from chordalbench.core.plugins.algorithms import Algorithm

PAW = cb.Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)])
TREE = "s td 2 3 4\nb 2 2 3 4\nb 1 1 2\n"


def judged(problem, text, graph=PAW, encoding="utf-8"):
    printout = ProgramOutput(lambda: text.encode(encoding), graph.n, elapsed=1.0)
    return attempt.judge(Algorithm(f"{problem}/program", print, problem), graph, printout, {})


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        ("peo", "c a comment\n1 2\n\n  3\t4 "),
        ("coloring", "0 1 0 2"),
        ("coloring", "1\n2\n1\n3\n"),
        ("max-clique", "4 3 2"),
        ("recognition", "yes"),
        ("recognition", "YES\n1 2 3 4"),
        ("maximal-cliques", "1 2\n2 3 4"),
        ("clique-tree", TREE + "2 1"),
        ("independent-set", "1 4"),
        ("clique-cover", "1 1 2 2"),
        ("minimal-separators", "2"),
        ("connectivity", "1"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_problem_has_its_text(problem, text, encoding):
    outcome = judged(problem, f"{text}\nseconds 2.5e-1".replace("\n", "\r\n"), PAW, encoding)
    assert (outcome.ok, outcome.reason, outcome.seconds) == (True, "", 0.25)


def test_no_may_come_with_a_hole():
    square = cb.Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    assert judged("recognition", "no", square).ok
    assert judged("recognition", "no 1 2 3 4", square).ok
    assert not judged("recognition", "no 1 3 2 4", square).ok


def test_a_bag_is_a_set():
    outcome = judged("treewidth", "s td 2 3 4\nb 2 4 2 3 2 4\nb 1 1 1 2\n1 2")
    assert (outcome.ok, outcome.value) == (True, 2)


@pytest.mark.parametrize("number", [2**63, -(2**63) - 1, 10**5000], ids=["2^63", "less", "huge"])
def test_an_integer_may_have_any_size(registry, number):
    cb.problem("count", answer="integer")(lambda graph, answer: answer == number)
    assert judged("count", f"{Decimal(number)}").ok
    assert not judged("count", f"{Decimal(number + 1)}").ok


@pytest.mark.parametrize(
    ("comments", "rows", "factor"), [(200_000, 1, 0.5), (0, 200_000, 8)], ids=["log", "answer"]
)
def test_reading_takes_memory_for_the_answer_alone(tmp_path, comments, rows, factor):
    file = tmp_path / "stdout"
    file.write_text(f"c {'.' * 100}\n" * comments + "10001 10002 10003\n" * rows)
    tracemalloc.start()
    try:
        sets = ProgramOutput(lambda: file.open("rb"), 10**5, 1.0).answer_text.sets()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (len(sets), sets[-1].tolist()) == (rows, [10000, 10001, 10002])
    assert peak < factor * file.stat().st_size


def test_only_a_comment_with_a_name_and_a_number_is_a_record():
    text = (
        b"c record nodes 81\r\n c\trecord slope -2.5e-1 \nc record broken at 5\n"
        b"c record of mine\nc record value 12\nc record size nan\n1"
    )
    assert list(ProgramOutput(lambda: text, 1, 1.0).recorded()) == [("nodes", 81), ("slope", -0.25)]


def test_without_a_line_of_seconds_the_time_is_ours():
    outcome = judged("connectivity", "1")
    assert (outcome.ok, outcome.seconds, outcome.elapsed) == (True, None, 1.0)


@pytest.mark.parametrize(
    ("problem", "text", "reason"),
    [
        ("peo", "", "leaves out vertex 1"),
        ("peo", "0 1 2 3", "printed 0, but the vertices are 1 to 4"),
        ("peo", "1 2 3 5", "printed 5, but the vertices are 1 to 4"),
        ("peo", "1 2 4 4", "holds vertex 4 more than once"),
        ("peo", "2 1 3 4", "2 comes before its neighbours 1 and 3"),
        ("peo", "1,2,3,4", "printed '1,2,3,4', not an integer"),
        ("peo", "1 2 3 4.0", "printed '4.0', not an integer"),
        pytest.param("peo", "9" * 5000, "printed a huge number", id="5000 digits"),
        ("coloring", "1 2 1", "3 entries for 4 vertices"),
        ("connectivity", "1 1", "must be an integer"),
        ("recognition", "true", "must start with yes or no"),
        ("clique-tree", TREE, "do not join the 2 bags"),
        ("clique-tree", TREE + "1 1", "do not join the 2 bags"),
        ("clique-tree", TREE + "1 2\n2 1", "do not join the 2 bags"),
        ("clique-tree", TREE + "1 3", "the bags are 1 to 2"),
        ("clique-tree", TREE + "1", "not a pair of bags"),
        ("clique-tree", "b 1 1 2\nb 1 2 3 4\n1 2", "two bags have the same number"),
        ("connectivity", "1\nseconds 2", "claims 2 seconds, but ran for only 1"),
        ("connectivity", "1\nseconds 0.000", "must be a positive number"),
        ("connectivity", "1\nseconds nan", "must be a positive number"),
        ("connectivity", "1\nseconds 0,5", "must be a positive number"),
        ("connectivity", "1\nseconds .1\nseconds .2", "2 lines of seconds"),
    ],
)
def test_a_fault_is_named_in_the_programs_own_numbers(problem, text, reason):
    outcome = judged(problem, text)
    assert not outcome.ok
    assert reason in outcome.reason
