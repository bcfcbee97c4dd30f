"""Each checker rejects exactly the damaged answers that brute force rejects."""

import random
from collections import Counter
from itertools import combinations, permutations, product

import pytest

import chordalbench as cb

from .brute_force import PROBLEMS, plain, small_chordal_graphs, small_graphs


def damaged_list(items, values):
    """Drop, add, change or swap, once."""
    for place in range(len(items)):
        yield items[:place] + items[place + 1 :]
        yield from ([*items[:place], value, *items[place + 1 :]] for value in values)
    yield from ([*items, value] for value in values)
    for i, j in combinations(range(len(items)), 2):
        swapped = list(items)
        swapped[i], swapped[j] = items[j], items[i]
        yield swapped


def damaged_family(sets, n):
    yield from damaged_list(sets, [*sets, [], *([v] for v in range(n))])
    for place, vertices in enumerate(sets):
        for other in damaged_list(vertices, range(-1, n + 1)):
            yield [*sets[:place], other, *sets[place + 1 :]]
            yield [*sets, other]


def damaged(problem, answer, n):
    match problem:
        case "connectivity":
            return range(-1, n + 1)
        case "recognition":
            proofs = damaged_list(answer[1], range(-1, n + 1))
            return [(not answer[0], answer[1]), *((answer[0], proof) for proof in proofs)]
        case "maximal-cliques" | "minimal-separators":
            return list(damaged_family(answer, n))
        case "clique-tree":
            cliques, parent = answer
            trees = [(cliques, other) for other in damaged_list(parent, range(-2, len(parent) + 1))]
            return 4 * trees + [(other, parent) for other in damaged_family(cliques, n)]
    return list(damaged_list(answer, range(-1, n + 1)))


def verdict_on(problem, truth, answer):
    if problem == "recognition":
        answer = cb.Recognition(**{"order" if answer[0] else "hole": answer[1]})
    return cb.verify(problem, truth.graph, answer)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_damaged_answers_get_the_verdict_of_brute_force(problem):
    rng, seen = random.Random(0), Counter()
    graphs = small_graphs() if problem == "recognition" else small_chordal_graphs()
    for truth in graphs[:140] + graphs[140::6]:
        right = plain(problem, cb.solve(problem, truth.graph))
        answers = damaged(problem, right, truth.n)
        for answer in rng.sample(answers, min(len(answers), 12)):
            verdict = verdict_on(problem, truth, answer)
            assert verdict.ok == truth.accepts(problem, answer), (truth, answer)
            assert bool(verdict.reason) != verdict.ok
            if problem in truth.optimum:
                size = truth.size_if_feasible(problem, answer)
                assert (verdict.valid, verdict.value) == (size is not None, size), (truth, answer)
                assert verdict.optimum == (truth.optimum[problem] if verdict.valid else None)
            seen[verdict.ok] += 1
    assert min(seen[True], seen[False]) > 50


def test_every_order_on_five_vertices_gets_the_verdict_of_brute_force():
    for truth in small_graphs()[:53]:
        for order in permutations(range(truth.n)):
            assert cb.verify("peo", truth.graph, order).ok == truth.is_perfect(order), truth


def test_every_tree_on_four_cliques_gets_the_verdict_of_brute_force():
    for truth in small_chordal_graphs(5):
        if len(cliques := list(truth.cliques)) == 4:
            for parent in product(range(4), repeat=3):
                tree = cliques, [-1, *parent]
                assert cb.verify("clique-tree", truth.graph, tree).ok == truth.is_clique_tree(*tree)


def test_two_cycles_are_not_a_hole():
    squares = cb.Graph.from_edges(8, [(v, v // 4 * 4 + (v + 1) % 4) for v in range(8)])
    assert cb.verify("recognition", squares, cb.Recognition(hole=[4, 5, 6, 7]))
    assert not cb.verify("recognition", squares, cb.Recognition(hole=range(8)))


@pytest.mark.parametrize(
    ("problem", "answer", "reason"),
    [
        ("peo", [1, 0, 2, 3], "1 comes before its neighbours 0 and 2, which are not adjacent"),
        ("coloring", [0, 1, 0, 0], "2 and 3 are adjacent, but have the same colour"),
        ("coloring", [0, 1, 2, 3], "the number of colours is 4, but the optimum is 3"),
        ("max-clique", [0, 1, 2], "0 and 2 are in the clique, but are not adjacent"),
        ("max-clique", [0, 1], "the size of the clique is 2, but the optimum is 3"),
        ("recognition", False, "the graph is chordal"),
        ("maximal-cliques", [[1, 2, 3]], "{0, 1} is a maximal clique, but is not listed"),
        ("maximal-cliques", [[0, 1], [1, 0], [1, 2, 3]], "{0, 1} is listed more than once"),
        ("independent-set", [2, 3], "2 and 3 are in the set, but are adjacent"),
        ("clique-cover", [0, 0, 0, 1], "0 and 2 are in the same part, but are not adjacent"),
        ("minimal-separators", [[1], [2]], "{2} is not a non-empty minimal separator"),
        ("connectivity", 2, "the connectivity is 1, not 2"),
    ],
)
def test_the_reason_names_the_fault(problem, answer, reason):
    paw = cb.Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)])
    assert cb.verify(problem, paw, answer).reason == reason
