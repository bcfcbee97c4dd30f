"""A heaviest independent set of a chordal graph (Frank, 1975).

In a perfect order, each vertex and its later neighbours are a clique. Frank's algorithm gives each
of these cliques a price, so that a vertex weighs no more than its cliques cost together. An
independent set meets a clique at most once, so it weighs no more than the sum of all prices.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from ...core.chordal.covering import inner_edge, one_part
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import search_order
from ...core.errors import InputError
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Mask, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.kernels.intrinsics import prefetch
from ...core.plugins.algorithms import algorithm
from ...core.plugins.parameters import Between
from ...core.plugins.problems import Verdict, problem
from ...core.vertex_arrays import exact_array
from ..answers.validation import shown

Weights = NDArray[Any]  # of int64, float64, or Python's integers where int64 could overflow

_ROUNDING = 1e-9  # the share by which sums of floats may differ and still count as equal


def draw_weights(
    graph: Graph,
    rng: np.random.Generator,
    max_weight: Annotated[int, Between(1, 2**63 - 1)] = 100,
) -> dict[str, Weights]:
    """Draw uniform weights from 1 to `max_weight`.

    They are made of raw bits, which alone are the same in every version of NumPy.
    """
    words = rng.bit_generator.random_raw(graph.n)
    last_fair = np.uint64(2**64 - 1 - 2**64 % max_weight)  # later words would favour low weights
    while len(unfair := np.flatnonzero(words > last_fair)):
        words[unfair] = rng.bit_generator.random_raw(len(unfair))
    return {"weights": (words % np.uint64(max_weight)).astype(np.int64) + 1}


@problem(
    "weighted-independent-set",
    answer="vertices",
    value="weight",
    better="more",
    vertex_data=draw_weights,
)
def check_weighted_set(graph: Graph, vertices: IntArray, weights: Any) -> Verdict:
    """Find pairwise non-adjacent vertices with the greatest total weight."""
    weights = checked_weights(weights, graph.labels)
    if pair := inner_edge(graph, one_part(graph.n, vertices)):
        u, v = (graph.labels[vertex] for vertex in pair)
        return Verdict(False, f"{u} and {v} are in the set, but are adjacent")
    value, optimum = _total(weights[vertices]), _proven_optimum(graph, weights)
    if _are_equal(value, optimum):
        value = optimum = _rounded(optimum)
    return Verdict.feasible(_rounded(value), _rounded(optimum), "the weight of the set")


@algorithm("weighted-independent-set", name="frank", complexity="n + m")
def heaviest_set(graph: Graph, weights: Any) -> IntArray:
    """Price the cliques along a perfect order, then choose on the way back (Frank, 1975).

    >>> heaviest_set(Graph.from_edges(3, [(0, 1), (1, 2)]), [2, 5, 2]).tolist()
    [1]
    """
    weights = checked_weights(weights, graph.labels)
    return _independent_payers(graph, _prices(graph, search_order(graph), weights)[0])


def checked_weights(values: Any, labels: Sequence[Hashable]) -> Weights:
    """Return a weight for each vertex, in a type that holds their sum, or raise `InputError`."""
    weights = _as_numbers(values, len(labels))
    if len(weights) and not (weights.min() >= 0 and weights.max() < math.inf):
        vertex = int(((weights >= 0) & (weights < math.inf)).argmin())
        raise InputError(
            f"weights must be finite and not negative, but {labels[vertex]} "
            f"has {shown(weights[vertex])}"
        )
    if weights.dtype.kind == "f" and (weights != np.floor(weights)).any():
        if float(weights.max()) * len(weights) == math.inf:
            raise InputError("the weights are too large to be added as floats")
        return np.ascontiguousarray(weights, np.float64)
    if int(weights.max(initial=0)) * len(weights) < 2**63:
        return np.ascontiguousarray(weights, np.int64)
    integers = list(map(int, weights.tolist()))
    return np.array(integers, np.int64 if sum(integers) < 2**63 else object)


def _as_numbers(values: Any, n: int) -> Weights:
    with suppress(TypeError, ValueError, OverflowError):
        weights = exact_array(values)
        if weights.shape == (n,):
            kinds = set(map(type, weights)) if weights.dtype.kind == "O" else {object}
            if weights.dtype.kind in "biuf" or all(issubclass(kind, Integral) for kind in kinds):
                return weights
            if all(issubclass(kind, Real) for kind in kinds):
                return weights.astype(np.float64)
    raise InputError(f"weights must be a number for each of {n:,} vertices, not {shown(values)}")


def _proven_optimum(graph: Graph, weights: Weights) -> float:
    """Return the sum of prices that cover all weights, and that an independent set reaches."""
    elimination = perfect_elimination(graph)
    payers, prices = _prices(graph, elimination.order, weights)
    cover = np.zeros(graph.n, weights.dtype)
    _for(weights, _add_cover)(*rows(graph), elimination.position, payers, prices, cover)
    if weights.dtype.kind == "f":
        cover *= 1 + _ROUNDING
    is_bound = (prices >= 0).all() and (cover >= weights).all()
    chosen = _independent_payers(graph, payers)
    optimum = _total(weights[chosen])
    is_reached = _are_equal(optimum, _total(prices))
    if not is_bound or not is_reached or inner_edge(graph, one_part(graph.n, chosen)):
        raise AssertionError("the checker's own witnesses do not hold")
    return optimum


def _prices(graph: Graph, order: IntArray, weights: Weights) -> tuple[IntArray, Weights]:
    """Return the vertices whose cliques have a price, in the given order, and those prices."""
    payers, prices = np.empty(graph.n, np.int32), np.empty(graph.n, weights.dtype)
    count = _for(weights, _pay_remainders)(*rows(graph), order, weights.copy(), payers, prices)
    return payers[:count], prices[:count]


def _independent_payers(graph: Graph, payers: IntArray) -> IntArray:
    chosen = np.empty(len(payers), np.int32)
    return chosen[: _choose_backwards(*rows(graph), payers, np.zeros(graph.n, np.bool_), chosen)]


def _for(weights: Weights, compiled: Any) -> Callable[..., Any]:
    """Give a kernel, or the same function in plain Python if the weights are Python's integers."""
    function: Callable[..., Any] = compiled.py_func if weights.dtype.kind == "O" else compiled
    return function


@kernel
def _pay_remainders(
    indptr: Offsets,
    indices: Rows,
    order: IntArray,
    remainder: Weights,
    payers: IntArray,
    prices: Weights,
) -> int:
    """Make what is left of each weight the price of the vertex's clique. Count the prices."""
    count = 0
    for step in range(len(order)):
        if step + 8 < len(order):
            prefetch(indptr, order[step + 8])
            prefetch(indices, indptr[order[step + 4]])
        vertex = order[step]
        price = remainder[vertex]
        if price > 0:
            payers[count], prices[count] = vertex, price
            count += 1
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                remainder[neighbor] -= price  # that of an earlier neighbour is never read again
    return count


@kernel
def _choose_backwards(
    indptr: Offsets, indices: Rows, payers: IntArray, blocked: Mask, chosen: IntArray
) -> int:
    size = 0
    for vertex in payers[::-1]:
        if not blocked[vertex]:
            chosen[size] = vertex
            size += 1
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                blocked[neighbor] = True
    return size


@kernel
def _add_cover(
    indptr: Offsets,
    indices: Rows,
    position: IntArray,
    payers: IntArray,
    prices: Weights,
    cover: Weights,
) -> None:
    """Add each price to its payer and to the payer's later neighbours."""
    for index in range(len(payers)):
        vertex, price = payers[index], prices[index]
        cover[vertex] += price
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            cover[neighbor] += price * int(position[neighbor] > position[vertex])


def _total(weights: Weights) -> float:
    return math.fsum(weights.tolist()) if weights.dtype.kind == "f" else int(weights.sum())


def _are_equal(first: float, second: float) -> bool:
    if isinstance(first, int):
        return first == second
    return math.isclose(first, second, rel_tol=_ROUNDING)


def _rounded(total: float) -> float:
    """Drop the last digits of a float, which depend on which of several equal sets was added."""
    return total if isinstance(total, int) else float(f"{total:.12g}")
