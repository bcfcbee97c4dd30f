"""Later releases measure this one through `host`, so its names and arguments must stay."""

import inspect

from chordalbench.bench.regress import boot
from chordalbench.bench.worker import host

PROTOCOL_1 = {
    "algorithms": ["patterns"],
    "attempt": ["name", "graph", "seed"],
    "broken_entry_points": [],
    "draw_counted": ["recipe", "seed"],
    "files": ["name"],
    "generators": [],
    "is_chordal": ["graph"],
    "load": ["plugins", "programs", "packed"],
    "optima": ["recipe"],
    "recipe": ["name", "n", "params"],
    "relabelled": ["graph", "labels"],
    "trusted_graph": ["indptr", "indices"],
    "tune": ["recipe"],
    "unavailable": [],
    "versions": [],
}
DESCRIBED = {
    "name": "coloring/mcs",
    "problem": "coloring",
    "exact": True,
    "complexity": "n + m",
    "builtin": True,
    "needs_chordal": True,
    "better": "less",
    "value": "colours",
}


def test_the_first_protocol_is_served():
    assert 1 in host.PROTOCOLS
    assert issubclass(host.InputError, Exception)
    for name, arguments in PROTOCOL_1.items():
        inspect.signature(getattr(host, name)).bind(*arguments)


def test_a_recipe_keeps_the_name_and_the_fields_by_which_it_is_pickled():
    recipe = host.tune(host.recipe("k-tree", 30, {"k": 3}))
    assert type(recipe).__module__ == "chordalbench.core.plugins.spec"
    assert type(recipe).__qualname__ == "Recipe"
    assert vars(recipe) == {"name": "k-tree", "n": 30, "params": {"k": 3}, "tuned": {}}


def test_the_results_have_the_fields_that_a_later_release_reads():
    graph, draws = host.draw_counted(host.tune(host.recipe("k-tree", 30, {"k": 3})), 0)
    assert (graph.n, graph.m, draws, len(graph.indptr), len(graph.indices)) == (30, 84, 1, 31, 168)
    assert isinstance(graph.fingerprint(), str)
    attempt = host.attempt("coloring/mcs", graph, 0)
    outcome = attempt.judge(attempt.call())
    assert attempt.keep_types is False
    assert (outcome.ok, outcome.reason, outcome.value, outcome.optimum) == (True, "", 4, 4)
    assert (outcome.seconds, outcome.elapsed) == (None, None)
    assert host.generators()["k-tree"].items() >= {"builtin": True, "chordal": True}.items()
    (described,) = host.algorithms(["coloring/mcs"])
    assert described.items() >= DESCRIBED.items()


def test_the_host_and_the_starting_script_keep_their_places():
    """`boot.py` finds the package by its own depth, and the host by its name."""
    assert host.__name__ == "chordalbench.bench.worker.host"
    assert boot.__name__ == "chordalbench.bench.regress.boot"


def test_the_second_protocol_is_served():
    assert 2 in host.PROTOCOLS
    graph = host.draw_counted(host.tune(host.recipe("k-tree", 30, {"k": 3})), 0)[0]
    assert (host.clique_counts(graph), graph.edges().shape) == ((4, 27), (84, 2))
    assert "weighted-independent-set" in host.problems()
    data = host.vertex_data("weighted-independent-set", graph, 0, {"max_weight": 1})
    attempt = host.attempt("weighted-independent-set/frank", graph, 0, data, lambda: 7)
    outcome = attempt.judge(attempt.call())
    assert data["weights"].tolist() == [1] * 30
    assert (outcome.proven, outcome.undecided, outcome.no_answer) == (True, False, False)
    assert (outcome.waited, outcome.cpu_seconds, outcome.parallel) == (0, None, False)


def test_an_attempt_of_the_third_protocol_tells_its_bound_and_its_recorded_numbers():
    graph = host.draw_counted(host.tune(host.recipe("k-tree", 30, {"k": 3})), 0)[0]
    attempt = host.attempt("coloring/mcs", graph, 0, None, int, {})
    assert (attempt.recorder.numbers, attempt.recorded) == (None, {})
    outcome = attempt.judge(attempt.call())
    assert (outcome.bound, outcome.contradiction, outcome.recorded) == (None, False, {})
