"""The ten problems straight from their definitions, for graphs of up to about eight vertices."""

import random
from functools import cache, cached_property
from itertools import combinations

import networkx as nx

import chordalbench as cb
from chordalbench.algorithms import solve  # noqa: F401 (registers the built-ins)
from chordalbench.core.plugins.algorithms import ALGORITHMS

TESTED_APART = "min-fill", "treewidth", "weighted-independent-set", "dominating-set"
BUILT_IN = [each for each in ALGORITHMS if each.builtin and each.problem not in TESTED_APART]
OURS = [each.name for each in BUILT_IN if ".problems." in each.module]
PEERS = [each.name for each in BUILT_IN if ".peers." in each.module]
PROBLEMS = sorted({name.partition("/")[0] for name in OURS})


def problem_of(name):
    return name.partition("/")[0]


def shuffled(graph, seed=0):
    """Convert a networkx graph, with its nodes numbered at random."""
    number = dict(
        zip(graph, random.Random(seed).sample(range(len(graph)), len(graph)), strict=True)
    )
    return cb.Graph.from_edges(len(graph), [(number[u], number[v]) for u, v in graph.edges])


@cache
def small_graphs():
    """All 1,253 graphs on up to seven vertices (Read and Wilson's atlas)."""
    return [Truth(shuffled(graph, seed)) for seed, graph in enumerate(nx.graph_atlas_g())]


def small_chordal_graphs(n=7):
    return [truth for truth in small_graphs() if truth.n <= n and not truth.holes]


def plain(problem, answer):
    """One of our own answers, in lists."""
    if problem == "recognition":
        return (True, answer.order.tolist()) if answer else (False, answer.hole.tolist())
    if problem == "clique-tree":
        return [each.tolist() for each in answer.cliques], answer.parent.tolist()
    if problem in ("maximal-cliques", "minimal-separators"):
        return [each.tolist() for each in answer]
    return answer if problem == "connectivity" else answer.tolist()


class Truth:
    def __init__(self, graph):
        self.graph, self.n = graph, graph.n
        self.near = [frozenset(graph.neighbors(v).tolist()) for v in range(graph.n)]
        self.all = frozenset(range(graph.n))

    def __repr__(self):
        return f"Graph.from_edges({self.n}, {self.graph.edges().tolist()})"

    @cached_property
    def subsets(self):
        return [frozenset(s) for k in range(self.n + 1) for s in combinations(range(self.n), k)]

    def is_clique(self, vertices):
        return all(v in self.near[u] for u, v in combinations(vertices, 2))

    def is_independent(self, vertices):
        return not any(v in self.near[u] for u, v in combinations(vertices, 2))

    def components(self, vertices):
        left, found = set(vertices), []
        while left:
            found.append(part := [left.pop()])
            for vertex in part:
                part += self.near[vertex] & left
                left -= self.near[vertex]
        return found

    @cached_property
    def holes(self):
        rings = (s for s in self.subsets if all(len(self.near[v] & s) == 2 for v in s))
        return {s for s in rings if len(s) >= 4 and len(self.components(s)) == 1}

    @cached_property
    def cliques(self):
        cliques = [s for s in self.subsets if s and self.is_clique(s)]
        return {s for s in cliques if not any(s <= self.near[v] for v in self.all)}

    @cached_property
    def separators(self):
        """A set is a minimal separator when two components without it each touch all of it."""

        def full_components(s):
            parts = self.components(self.all - s)
            return sum(all(self.near[v].intersection(part) for v in s) for part in parts)

        return {s for s in self.subsets if s and full_components(s) >= 2}

    @cached_property
    def connectivity(self):
        cuts = (len(s) for s in self.subsets if len(self.components(self.all - s)) > 1)
        return next(cuts, max(self.n - 1, 0))

    @cached_property
    def optimum(self):
        return {
            "max-clique": max(len(s) for s in self.subsets if self.is_clique(s)),
            "independent-set": max(len(s) for s in self.subsets if self.is_independent(s)),
            "coloring": self._fewest_parts(self.is_independent),
            "clique-cover": self._fewest_parts(self.is_clique),
        }

    def _fewest_parts(self, allowed):
        parts = [s for s in self.subsets if allowed(s)]

        @cache
        def fewest(left):
            first = min(left, default=None)
            options = (1 + fewest(left - s) for s in parts if first in s and s <= left)
            return min(options, default=0)

        return fewest(self.all)

    def is_set(self, vertices):
        return len(set(vertices)) == len(vertices) and set(vertices) <= self.all

    def is_perfect(self, order):
        if sorted(order) != sorted(self.all):
            return False
        return all(self.is_clique(self.near[v] & set(order[i:])) for i, v in enumerate(order))

    def is_hole(self, cycle):
        if not self.is_set(cycle) or frozenset(cycle) not in self.holes:
            return False
        return all(cycle[i - 1] in self.near[v] for i, v in enumerate(cycle))

    def is_family(self, sets, wanted):
        return sorted(map(sorted, sets)) == sorted(map(sorted, wanted))

    def is_clique_tree(self, cliques, parent):
        if not self.is_family(cliques, self.cliques) or len(parent) != len(cliques):
            return False
        if not cliques:
            return True
        if parent.count(-1) != 1 or not all(-1 <= above < len(parent) for above in parent):
            return False
        tree = nx.MultiGraph([edge for edge in enumerate(parent) if edge[1] >= 0])
        tree.add_nodes_from(range(len(parent)))
        holders = ([i for i, clique in enumerate(cliques) if v in clique] for v in self.all)
        return nx.is_tree(tree) and all(nx.is_connected(tree.subgraph(each)) for each in holders)

    def size_if_feasible(self, problem, answer):
        """For the four optimisation problems: the answer's size, or None."""
        allowed = self.is_clique if "clique" in problem else self.is_independent
        if problem in ("max-clique", "independent-set"):
            return len(answer) if self.is_set(answer) and allowed(answer) else None
        parts = [[v for v, name in enumerate(answer) if name == part] for part in set(answer)]
        return len(parts) if len(answer) == self.n and all(map(allowed, parts)) else None

    def accepts(self, problem, answer):
        match problem:
            case "peo":
                return self.is_perfect(answer)
            case "recognition":
                return (self.is_perfect if answer[0] else self.is_hole)(answer[1])
            case "maximal-cliques":
                return self.is_family(answer, self.cliques)
            case "minimal-separators":
                return self.is_family(answer, self.separators)
            case "clique-tree":
                return self.is_clique_tree(*answer)
            case "connectivity":
                return answer == self.connectivity
        return self.size_if_feasible(problem, answer) == self.optimum[problem]
