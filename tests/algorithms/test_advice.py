"""An answer in another convention is wrong, and the reason says what would make it right."""

import itertools
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.algorithms.answers.printed import ProgramOutput
from chordalbench.algorithms.attempt import Attempt
from chordalbench.core.plugins.algorithms import Algorithm

GRAPH = cb.generate("contraction-minimal", n=30, seed=1)
PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])


def outcome(problem, function, graph=GRAPH, **options):
    attempt = Attempt(Algorithm(f"{problem}/theirs", function, problem, **options), graph, {})
    return attempt.judge(attempt.run())


def suggested(reason, **names):
    return eval(reason.partition("use translate=")[2], {"cb": cb, **names})


def printing(function, first_vertex=1):
    """Stand in for a program that prints what the function returns."""
    return lambda graph: ProgramOutput(function(graph).encode, graph.n, 1.0, first_vertex)


def advice_for(format, program):
    with patch.object(Algorithm, "input_name", format):
        return outcome("peo", program).reason


def peo(graph):
    return cb.solve("peo", graph)


def words(numbers):
    return " ".join(map(str, numbers))


def color_classes(graph):
    colors = cb.solve("coloring", graph)
    return [set(np.flatnonzero(colors == color)) for color in set(colors)]


def search_order(graph):
    answer = cb.solve("recognition", graph)
    return cb.Recognition(order=answer.order[::-1]) if answer else answer


def tree_from_one(graph):
    tree = cb.solve("clique-tree", graph)
    return [clique + 1 for clique in tree.cliques], tree.parent + 1


@pytest.mark.parametrize(
    ("problem", "function", "said"),
    [
        ("peo", lambda g: peo(g)[::-1], "if reversed:"),
        ("peo", lambda g: peo(g) + 1, "counted from 1:"),
        ("peo", lambda g: peo(g)[::-1] + 1, "counted from 1 and reversed:"),
        ("peo", lambda g: np.argsort(peo(g)), "inverted (read as each vertex's position):"),
        ("peo", lambda g: {v: g.n - i for i, v in enumerate(peo(g))}, "position) and reversed:"),
        ("max-clique", lambda g: set(cb.solve("max-clique", g) + 1), "counted from 1:"),
        ("coloring", lambda g: dict(enumerate(cb.solve("coloring", g), 1)), "counted from 1:"),
        ("coloring", lambda g: [None, *cb.solve("coloring", g)], "counted from 1:"),
        ("coloring", color_classes, "inverted"),
        ("maximal-cliques", lambda g: [c + 1 for c in cb.solve("maximal-cliques", g)], "from 1:"),
        ("clique-tree", tree_from_one, "counted from 1:"),
        ("recognition", lambda g: not nx.is_chordal(g.to_networkx()), "if inverted:"),
        ("max-clique", lambda g: (cb.solve("max-clique", g), 7), "only its first item"),
        ("treewidth", lambda g: nx.approximation.treewidth_min_fill_in(g.to_networkx()), "second"),
        ("min-fill", lambda g: nx.complete_to_chordal_graph(g.to_networkx()), "its first item"),
        ("recognition", search_order, "if reversed:"),
        ("peo", printing(lambda g: words(peo(g)[::-1] + 1)), "if reversed:"),
        ("peo", printing(lambda g: f"c 7\n{words(peo(g)[::-1])}\nseconds .1"), "0 and reversed:"),
        ("peo", printing(lambda g: words(np.argsort(peo(g))), first_vertex=0), "if inverted"),
    ],
)
def test_the_translate_that_is_shown_makes_the_answer_right(problem, function, said):
    wrong = outcome(problem, function)
    assert not wrong.ok
    assert said in wrong.reason
    assert outcome(problem, function, translate=suggested(wrong.reason)).ok


def test_a_translate_that_is_there_already_is_kept():
    def unwrap(answer):
        return iter(answer["order"])

    def function(graph):
        return {"order": peo(graph)[::-1]}

    reason = outcome("peo", function, translate=unwrap).reason
    assert outcome("peo", function, translate=suggested(reason, unwrap=unwrap)).ok


@pytest.mark.parametrize("first", [0, 1])
def test_a_program_that_counts_otherwise_is_told_of_first_vertex(first):
    right = printing(lambda graph: words(peo(graph) + first), 1 - first)
    assert advice_for("gr", right).endswith(f"from {first}: set first_vertex={first}")
    wrong = printing(lambda graph: words(np.arange(graph.n) + first), 1 - first)
    assert advice_for("gr", wrong).endswith(f"from {first}, set first_vertex={first}")


def test_first_vertex_is_not_advised_where_it_would_change_the_input_too():
    program = printing(lambda graph: words(peo(graph)), 1)
    assert outcome("peo", program, translate=suggested(advice_for("pairs", program))).ok


@pytest.mark.parametrize("problem", ["max-clique", "coloring"])
def test_a_size_is_not_a_witness(problem):
    def size(graph):
        return nx.chordal_graph_treewidth(graph.to_networkx()) + 1

    for function in size, printing(lambda graph: str(size(graph))):
        reason = outcome(problem, function).reason
        assert f"{size(GRAPH)} looks like a size, but a witness is needed" in reason


@pytest.mark.parametrize(
    ("problem", "function"),
    [
        ("peo", lambda g: [1, 0, *range(2, g.n)]),  # right in reverse, but only on this graph
        ("peo", lambda g: [1, 0, 2] if g.n == 3 else peo(g)),
        ("peo", lambda g: [1, 0, 2] if g.n == 3 else 1 / 0),
        ("recognition", lambda g: False),
        ("connectivity", lambda g: 2),
        ("max-clique", printing(lambda g: "1")),
        ("max-clique", lambda g: range(10**18)),
    ],
)
def test_an_answer_that_is_just_wrong_gets_no_advice(problem, function):
    wrong = outcome(problem, function, PATH)
    assert not wrong.ok
    assert ";" not in wrong.reason


def test_the_search_for_advice_ends_on_an_endless_answer():
    assert not outcome("peo", lambda graph: 0, translate=itertools.count).ok


def test_a_fault_in_translate_names_its_line():
    def last(answer):
        return answer[-1]

    reason = outcome("peo", lambda graph: [], translate=last).reason
    assert f"(test_advice.py, line {last.__code__.co_firstlineno + 1})" in reason


def test_a_reason_holds_no_address():
    assert outcome("peo", lambda graph: [object()]).reason.startswith("the order holds <object>,")
