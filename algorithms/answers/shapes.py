"""The shapes that an answer can have, such as an order or a set of vertices.

A new shape is a subclass of `Shape`, its line in `SHAPES`, and its name in `core.plugins.problems`.
"""

import re
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from ...core.chordal.recognition import Recognition, perfect_elimination
from ...core.clique_tree import CliqueTree
from ...core.errors import InputError
from ...core.graph import Graph
from ...core.plugins.problems import Problem
from . import conventions as other
from . import validation
from .conventions import Convention
from .printed import AnswerText
from .validation import MalformedError, NodeCliqueTree, shown, starts_with_node, vertices_of

Nodes = Sequence[Hashable]
Numbering = Mapping[Hashable, int]


class Shape:
    """All that depends on the form of an answer. This class serves a problem that names none."""

    description = "whatever the checker takes"  # completes the sentence "Return …"
    # The rest serves only the advice on a wrong answer.
    is_witness = False  # whether people often give only its size
    conventions: Sequence[Convention] = ()  # other ways in which they write it
    reading = ""  # the code that does what `parse` does, for `advice` to fill in

    def validate(self, answer: Any, n: int) -> Any:
        """Return any answer in the one form that checkers get, or raise `MalformedError`."""
        return answer

    def parse(self, text: AnswerText) -> Any:
        """Read a program's answer. `validate` sees it next."""
        return text.body

    def for_user(self, answer: Any, graph: Graph) -> Any:
        """Turn a validated answer into what `solve` returns for a `Graph`."""
        return answer

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        """Rewrite the result of `for_user` with ``nodes[v]`` for each vertex v."""
        return answer

    def to_lists(self, answer: Any, n: int) -> Any:
        """Rewrite the result of `for_user` with lists of Python's integers in place of arrays."""
        return self.to_nodes(answer, range(n))

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        """Rewrite any answer in networkx nodes with vertex numbers. `validate` sees it next."""
        return answer

    def guess(self, n: int, rng: Generator) -> Any:
        """Draw a random answer that is well formed, to try a checker on. None if there is none."""
        return None


class _VerticesShape(Shape):
    description = "the vertices"
    is_witness = True
    conventions = other.OF_VERTICES
    reading = "[{vertex} {words}]"

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_vertices(answer, n, "the answer")

    def parse(self, text: AnswerText) -> Any:
        return text.vertex_set()

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        return [nodes[vertex] for vertex in answer.tolist()]

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        return vertices_of(validation.listed(answer, len(vertex_of), "the answer"), vertex_of)

    def guess(self, n: int, rng: Generator) -> Any:
        return _subset(n, rng, least=0)


class _OrderShape(_VerticesShape):
    description = "the vertices in order"
    conventions = other.OF_ORDER

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_order(answer, n, "the order")

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        nodes = validation.listed(answer, len(vertex_of), "the answer", ordered=True)
        return vertices_of(nodes, vertex_of)

    def guess(self, n: int, rng: Generator) -> Any:
        return rng.permutation(n).tolist()


class _PerVertexShape(Shape):
    description = "a number for each vertex, as a sequence or a dict"
    is_witness = True
    conventions = other.OF_PER_VERTEX

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_per_vertex(answer, n)

    def parse(self, text: AnswerText) -> Any:
        return text.integers()

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        return dict(zip(nodes, answer.tolist(), strict=True))

    def to_lists(self, answer: Any, n: int) -> Any:
        return answer.tolist()

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        if not validation.is_mapping(answer):
            return answer
        by_node = dict(answer)
        return dict(zip(vertices_of(by_node, vertex_of), by_node.values(), strict=True))

    def guess(self, n: int, rng: Generator) -> Any:
        return rng.integers(rng.integers(1, n + 1), size=n).tolist()


class _PartitionShape(_PerVertexShape):
    """Our own problems' colours and parts, which their kernels use as indices."""

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_partition(answer, n)


class _VertexSetsShape(Shape):
    description = "the sets of vertices"
    is_witness = True
    conventions = other.OF_VERTEX_SETS
    reading = "[[{vertex} for word in line.split()] {lines}]"

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_vertex_sets(answer, n)

    def parse(self, text: AnswerText) -> Any:
        return text.sets()

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        return [frozenset(VERTICES.to_nodes(vertices, nodes)) for vertices in answer]

    def to_lists(self, answer: Any, n: int) -> Any:
        return [vertices.tolist() for vertices in answer]

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        sets = validation.listed_sets(answer, len(vertex_of))
        return [VERTICES.to_vertices(nodes, vertex_of) for nodes in sets]

    def guess(self, n: int, rng: Generator) -> Any:
        return [_subset(n, rng) for _ in range(rng.integers(n + 1))]


class _IntegerShape(Shape):
    description = "an integer"

    def validate(self, answer: Any, n: int) -> Any:
        if not validation.is_integer(type(answer)):
            raise MalformedError(f"the answer must be an integer, not {shown(answer)}")
        return int(answer)

    def parse(self, text: AnswerText) -> Any:
        numbers = text.integers()
        return numbers[0] if len(numbers) == 1 else numbers

    def guess(self, n: int, rng: Generator) -> Any:
        return int(rng.integers(n + 1))


class _RecognitionShape(Shape):
    description = "a bool, or a cb.Recognition with an order or a hole as its proof"
    conventions = other.OF_RECOGNITION

    def validate(self, answer: Any, n: int) -> Any:
        if isinstance(answer, bool | np.bool_):
            return bool(answer)
        name, proof = validation.claimed_proof(answer)
        if name == "order":
            return Recognition(order=ORDER.validate(proof, n))
        return Recognition(hole=validation.checked_vertices(proof, n, "the hole", ordered=True))

    def parse(self, text: AnswerText) -> Any:
        word, rest = [*text.body.split(maxsplit=1), "", ""][:2]
        if word.lower() not in ("yes", "no"):
            raise MalformedError(f"the program must start with yes or no, not {shown(word)}")
        chordal, proof = word.lower() == "yes", replace(text, body=rest).vertices().tolist()
        if not proof:
            return chordal
        return Recognition(order=proof) if chordal else Recognition(hole=proof)

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        if isinstance(answer, bool):
            return answer
        name, proof = validation.claimed_proof(answer)
        return Recognition(**{name: ORDER.to_nodes(proof, nodes)})

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        if isinstance(answer, bool | np.bool_):
            return answer
        name, proof = validation.claimed_proof(answer)
        return Recognition(**{name: ORDER.to_vertices(proof, vertex_of)})

    def guess(self, n: int, rng: Generator) -> Any:
        return bool(rng.integers(2))


class _CliqueTreeShape(Shape):
    description = "a cb.CliqueTree, or the pair (cliques, parent)"
    is_witness = True
    conventions = other.OF_TREE

    def validate(self, answer: Any, n: int) -> Any:
        return validation.checked_tree(answer, n)

    def parse(self, text: AnswerText) -> Any:
        return text.tree()

    def for_user(self, answer: Any, graph: Graph) -> Any:
        try:
            return CliqueTree(answer.cliques, answer.parent)
        except InputError as error:
            perfect_elimination(graph)  # after check=False, a hole is the likely cause
            raise MalformedError(str(error)) from None

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        cliques = VERTEX_SETS.to_nodes(answer.cliques, nodes)
        return NodeCliqueTree(cliques, answer.parent, nodes, answer)

    def to_lists(self, answer: Any, n: int) -> Any:
        return validation.SetTree(VERTEX_SETS.to_lists(answer.cliques, n), answer.parent.tolist())

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        cliques, parent = validation.tree_parts(answer)
        return validation.SetTree(VERTEX_SETS.to_vertices(cliques, vertex_of), parent)

    def guess(self, n: int, rng: Generator) -> Any:
        sets = [_subset(n, rng) for _ in range(rng.integers(1, n + 1))]
        return sets, list(range(-1, len(sets) - 1))


class _FillShape(_OrderShape):
    description = "an elimination order, or the fill edges as pairs of vertices"
    conventions = other.OF_TRIANGULATION
    reading = ""

    def validate(self, answer: Any, n: int) -> Any:
        items = validation.listed_sets(_edges_if_graph(answer), n)
        if n == len(items) == 0 or not validation.holds_collections(items):
            return super().validate(_in_order(answer, items), n)
        return validation.checked_edges(items, n)

    def parse(self, text: AnswerText) -> Any:
        text = text.without("#")
        if text.body.partition("\n")[0].count(" ") != 1 or text.n == 2:
            return text.vertices()
        edges = text.sets()
        return edges.members.reshape(-1, 2) if (edges.sizes == 2).all() else list(edges)

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        if answer.ndim == 1:
            return super().to_nodes(answer, nodes)
        return [(nodes[u], nodes[v]) for u, v in answer.tolist()]

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        items = validation.listed_sets(_edges_if_graph(answer), len(vertex_of))
        if not validation.holds_collections(items) or starts_with_node(items, vertex_of):
            return super().to_vertices(_in_order(answer, items), vertex_of)
        return VERTEX_SETS.to_vertices(items, vertex_of)


class _DecompositionShape(_OrderShape):
    description = "an elimination order, or a tree decomposition as the pair (bags, parent)"
    conventions = other.OF_TRIANGULATION
    reading = ""

    def validate(self, answer: Any, n: int) -> Any:
        if validation.is_tree(answer := _bags_if_graph(answer)):
            return validation.checked_tree(answer, n)
        return super().validate(answer, n)

    def parse(self, text: AnswerText) -> Any:
        prints_tree = re.search("^(s td|b) ", text.body, re.MULTILINE)
        return text.tree() if prints_tree else text.vertices()

    def for_user(self, answer: Any, graph: Graph) -> Any:
        return answer if isinstance(answer, np.ndarray) else (answer.cliques, answer.parent)

    def to_nodes(self, answer: Any, nodes: Nodes) -> Any:
        if isinstance(answer, np.ndarray):
            return super().to_nodes(answer, nodes)
        return VERTEX_SETS.to_nodes(answer[0], nodes), answer[1]

    def to_vertices(self, answer: Any, vertex_of: Numbering) -> Any:
        answer = _bags_if_graph(answer)
        if validation.is_tree(answer) and not starts_with_node(answer, vertex_of):
            return SHAPES["clique-tree"].to_vertices(answer, vertex_of)
        return super().to_vertices(answer, vertex_of)


def _edges_if_graph(answer: Any) -> Any:
    """Give the edges of a filled graph, whose list of nodes must not be taken for an order."""
    return answer.edges() if validation.is_graph(answer) else answer


def _bags_if_graph(answer: Any) -> Any:
    return validation.tree_of_bags(answer) if validation.is_graph(answer) else answer


def _in_order(answer: Any, items: Any) -> Any:
    """Return the items listed from an answer, unless it is a set: an order must refuse that."""
    return answer if isinstance(answer, Set) else items


def _subset(n: int, rng: Generator, least: int = 1) -> list[int]:
    return sorted(rng.permutation(n)[: rng.integers(least, n + 1)].tolist())


VERTICES, ORDER, VERTEX_SETS = _VerticesShape(), _OrderShape(), _VertexSetsShape()

SHAPES: Mapping[str | None, Shape] = {
    None: Shape(),
    "vertices": VERTICES,
    "order": ORDER,
    "per-vertex": _PerVertexShape(),
    "vertex-sets": VERTEX_SETS,
    "integer": _IntegerShape(),
    "recognition": _RecognitionShape(),
    "clique-tree": _CliqueTreeShape(),
    "fill": _FillShape(),
    "decomposition": _DecompositionShape(),
}
_PARTITION = _PartitionShape()


def shape_of(problem: Problem) -> Shape:
    """Give the shape that validates a problem's answers."""
    is_partition = problem.answer == "per-vertex" and problem.builtin
    return _PARTITION if is_partition else SHAPES[problem.answer]
