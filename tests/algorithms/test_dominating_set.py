"""Dominating sets: the checker, the greedy heuristic and the peers, against brute force."""

import networkx as nx
import pytest

import chordalbench as cb

from .brute_force import small_graphs

NAME = "dominating-set"


def dominates(truth, chosen):
    return set(chosen).union(*(truth.near[vertex] for vertex in chosen)) == truth.all


def graphs_up_to(n):
    return [truth for truth in small_graphs() if truth.n <= n]


def test_the_checker_accepts_exactly_the_dominating_sets_and_knows_no_optimum():
    for truth in graphs_up_to(5):
        for chosen in truth.subsets:
            verdict = cb.verify(NAME, truth.graph, chosen)
            assert verdict.valid == verdict.undecided == dominates(truth, chosen), truth
            assert verdict.value == (len(chosen) if verdict.valid else None)


def test_each_greedy_step_dominates_the_most_new_vertices():
    larger = [
        cb.generate(spec, 200, seed=1) for spec in ("split", "planted-hole", "partial-k-tree")
    ]
    for graph in [*(truth.graph for truth in small_graphs()), *larger]:
        closed = [{vertex, *graph.neighbors(vertex).tolist()} for vertex in range(graph.n)]
        left = set(range(graph.n))
        for vertex in cb.solve(NAME, graph):
            assert len(closed[vertex] & left) == max(len(near & left) for near in closed) > 0
            left -= closed[vertex]
        assert not left


def test_the_integer_program_finds_a_smallest_set():
    for truth in graphs_up_to(6):
        smallest = next(chosen for chosen in truth.subsets if dominates(truth, chosen))
        found = cb.solve(f"{NAME}/scipy-milp", truth.graph).tolist()
        assert dominates(truth, found), truth
        assert len(found) == len(smallest), truth


@pytest.mark.parametrize("peer", ["networkx", "networkx-approx"])
def test_the_heuristics_of_networkx_dominate(peer):
    for truth in graphs_up_to(6):
        assert dominates(truth, cb.solve(f"{NAME}/{peer}", truth.graph).tolist()), truth


def test_answers_and_reasons_are_in_the_graphs_own_nodes():
    graph = nx.path_graph("abc")
    assert cb.solve(NAME, graph) == ["b"]
    reason = cb.verify(NAME, graph, ["a"]).reason
    assert reason == "neither c nor any of its neighbours is in the set"
