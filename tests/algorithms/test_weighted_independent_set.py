"""The heaviest independent set: against brute force, an integer program and networkx."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import chordalbench as cb
from chordalbench.algorithms.data import draw_vertex_data
from chordalbench.algorithms.problems import weighted_independent_set as module
from chordalbench.core.plugins.problems import PROBLEMS

from .brute_force import small_chordal_graphs

NAME = "weighted-independent-set"
PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])
WEIGHINGS = {
    "small, with zeros": lambda rng: rng.randrange(4),
    "within 64 bits": lambda rng: 2**59 + rng.randrange(4),
    "whose sum passes 64 bits": lambda rng: (
        rng.choice([1, 2**63 - 3, 2**63 + 1]) + rng.randrange(3)
    ),
    "past any float": lambda rng: 10**400 + rng.randrange(4),
    "tenths": lambda rng: rng.randrange(8) / 10,
    "tiny": lambda rng: rng.random() * 1e-30,
}


def cases(weighing, n):
    """Yield small graphs with weights, and the exact weight of each independent set."""
    rng = random.Random(0)
    for truth in small_chordal_graphs(n):
        weights = [WEIGHINGS[weighing](rng) for _ in range(truth.n)]
        exact = [
            Fraction(str(weight)) if isinstance(weight, float) else weight for weight in weights
        ]
        sets = filter(truth.is_independent, truth.subsets)
        yield truth, weights, {chosen: sum(exact[v] for v in chosen) for chosen in sets}


@pytest.mark.parametrize("weighing", WEIGHINGS)
def test_franks_algorithm_agrees_with_brute_force(weighing):
    for truth, weights, totals in cases(weighing, 7 if weighing.startswith("small") else 6):
        chosen = cb.solve(NAME, truth.graph, weights=weights)
        assert totals[frozenset(chosen.tolist())] == max(totals.values()), (truth, weights)


@pytest.mark.parametrize("weighing", WEIGHINGS)
def test_the_checker_judges_every_set_as_brute_force_does(weighing):
    for truth, weights, totals in cases(weighing, 4):
        best, values_of_best = max(totals.values()), set()
        for chosen in truth.subsets:
            verdict = cb.verify(NAME, truth.graph, chosen, weights=weights)
            assert verdict.valid == (chosen in totals)
            assert verdict.ok == (totals.get(chosen) == best), (truth, weights, chosen)
            if verdict.valid:
                error = abs(verdict.value - totals[chosen]) + abs(verdict.optimum - best)
                assert error <= (0 if isinstance(best, int) else best * 1e-11)
            if verdict.ok:
                values_of_best |= {verdict.value, verdict.optimum}
        assert len(values_of_best) == 1


@pytest.mark.parametrize("weighing", ["small, with zeros", "tenths", "tiny"])
@pytest.mark.parametrize("peer", ["scipy-milp", "networkx-max-weight"])
def test_the_peers_agree_with_brute_force(peer, weighing):
    for truth, weights, totals in cases(weighing, 5):
        chosen = cb.solve(f"{NAME}/{peer}", truth.graph, weights=weights)
        assert totals[frozenset(chosen.tolist())] == max(totals.values()), (truth, weights)


@pytest.mark.parametrize(
    "spec", ["contraction-minimal:degree=8", "contraction-minimal:density=0.5", "interval", "split"]
)
def test_franks_algorithm_agrees_with_the_integer_program_on_larger_graphs(spec):
    graph = cb.generate(spec, 300, seed=1)
    rng = np.random.default_rng(1)
    for weights in rng.integers(1, 1000, graph.n), rng.random(graph.n):
        ours, theirs = (
            cb.solve(f"{NAME}/{name}", graph, weights=weights) for name in ("frank", "scipy-milp")
        )
        assert weights[ours].sum() == pytest.approx(weights[theirs].sum(), rel=1e-12)
        assert cb.verify(NAME, graph, theirs, weights=weights)


@pytest.mark.parametrize("kind", [np.uint8, np.int32, np.uint64, np.float32, float, object])
def test_weights_may_have_any_type_of_number(kind):
    weights = np.array([200, 255, 200], kind)
    assert cb.verify(NAME, PATH, [0, 2], weights=weights) == cb.Verdict(True, "", 400, 400)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_networkx_graph_is_weighed_and_answered_in_its_own_nodes(kind):
    graph, weights = nx.path_graph([2, "b", 0]), kind({0: 2, "b": 5, 2: 1, "unused": 9})
    assert cb.solve(NAME, graph, weights=weights) == ["b"]
    reason = cb.verify(NAME, graph, [0, 2], weights=weights).reason
    assert reason == "the weight of the set is 3, but the optimum is 5"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "needs weights="),
        ({"weights": [1, 2]}, "a number for each of 3 vertices"),
        ({"weights": 5}, "a number for each of 3 vertices"),
        ({"weights": [1, [2], 3]}, "a number for each of 3 vertices"),
        ({"weights": ["1", "2", "3"]}, "a number for each of 3 vertices"),
        ({"weights": [1, None, 3]}, "a number for each of 3 vertices"),
        ({"weights": [1, -2, 3]}, "not negative, but b has -2"),
        ({"weights": [2**70, 1, -1]}, "not negative, but c has -1"),
        ({"weights": [1, math.nan, 3]}, "finite and not negative, but b has nan"),
        ({"weights": [math.inf, 1, 3]}, "finite and not negative, but a has inf"),
        ({"weights": [1e308, 0.5, 1e308]}, "too large to be added"),
        ({"weights": {"a": 1, "c": 1}}, "no entry for 'b'"),
    ],
)
def test_bad_weights_are_refused_with_their_cause(data, message):
    graph = nx.path_graph("abc")
    with pytest.raises(cb.InputError, match=message):
        cb.solve(NAME, graph, **data)
    with pytest.raises(cb.InputError, match=message):
        cb.verify(NAME, graph, ["a"], **data)


def test_a_graph_with_a_hole_is_refused_and_never_certified():
    square, weights = nx.cycle_graph(4), [1] * 4
    with pytest.raises(cb.NotChordalError):
        cb.solve(NAME, square, weights=weights)
    assert "cannot be certified" in cb.verify(NAME, square, [0, 2], weights=weights).reason


def test_the_checker_does_not_trust_prices_that_leave_a_weight_uncovered(monkeypatch):
    monkeypatch.setattr(module, "_prices", lambda *_: (np.array([0], np.int32), np.array([1])))
    with pytest.raises(AssertionError, match="witnesses"):
        cb.verify(NAME, PATH, [0], weights=[1, 5, 1])


def drawn(n, seed, **params):
    return draw_vertex_data(PROBLEMS[NAME], cb.Graph.from_edges(n, []), seed, params)["weights"]


def test_a_seed_gives_the_same_weights_in_every_release():
    assert drawn(8, seed=0).tolist() == [39, 56, 54, 74, 53, 96, 76, 46]
    assert drawn(8, seed=1, max_weight=5).tolist() == [5, 2, 3, 3, 4, 3, 4, 3]
    redrawn = drawn(2, seed=0, max_weight=2**64 // 3 + 1)
    assert redrawn.tolist() == [5336750649542855354, 1477685901086899756]


def test_drawn_weights_are_uniform_from_one_to_the_maximum():
    counts = np.bincount(drawn(100_000, seed=0))
    assert counts[0] == 0
    assert counts[1:] == pytest.approx([1000] * 100, abs=130)
    # A plain remainder of 64 bits would put 60% of these in the lower half.
    largest = 2**65 // 5
    assert (drawn(10_000, 0, max_weight=largest) <= largest // 2).mean() == pytest.approx(0.5, 0.04)
    with pytest.raises(cb.InputError, match="max_weight must be from 1"):
        drawn(3, seed=0, max_weight=0)
