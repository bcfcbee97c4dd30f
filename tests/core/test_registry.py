import importlib
import pickle
import subprocess
import sys

import pytest

import chordalbench as cb
from chordalbench.algorithms.selection import register_plugins, select_algorithms
from chordalbench.catalog import ALGORITHMS, GENERATORS, PROBLEMS, catalog
from chordalbench.generators.recipe import optima, recipe

PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])

PLUGIN = """
import chordalbench as cb

@cb.algorithm("coloring", name="{name}")
def mine(graph):
    '''Colour [bold]somehow[/bold].'''
"""


def test_a_name_registered_twice_names_both_places(refusal, tmp_path):
    for file in ("one.py", "two.py"):
        (tmp_path / file).write_text(PLUGIN.format(name="mine"))
    line = refusal("list", "--plugin", "one.py", "--plugin", "two.py")
    assert "'coloring/mine' is registered twice" in line
    assert "one.py:4" in line
    assert "two.py:4" in line


def test_plugins_load_once_by_path_or_module_and_never_shadow_a_library(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN.format(name="mine") + "print('chatter')")
    (tmp_path / "random.py").write_text(PLUGIN.format(name="lucky") + "from random import Random")
    sources = ["mine.py", "./mine.py", "mine", "random.py"]
    result = cli("list", *(word for source in sources for word in ("--plugin", source)))
    assert result.returncode == 0, result.stderr
    for shown in ("coloring/mine", "coloring/lucky", "[bold]somehow", "andreou", "peo/lexbfs"):
        assert shown in result.stdout
    assert "chatter" not in result.stdout


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("\nimport nowhere", "line 2: ModuleNotFoundError: No module named 'nowhere'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(0)", "line 1: SystemExit"),
    ],
)
def test_a_plugin_that_fails_to_import_is_bad_input(refusal, tmp_path, code, cause):
    (tmp_path / "broken.py").write_text(code)
    assert cause in refusal("list", "--plugin", "broken.py")


def test_a_notebook_cell_may_be_run_again_and_its_plugin_reaches_the_workers(tmp_path):
    cell = """
@cb.algorithm("coloring", name="mine", exact=False)
def mine(graph):
    return {}
"""
    session = (
        "import chordalbench as cb\n"
        + cell.format("[0] * graph.n")
        + cell.format("list(range(graph.n))")
        + "frame = cb.run(generators='andreou', n=20, algorithms='coloring/mine', instances=1)\n"
        + "print(*frame.status, frame.value.max())"
    )
    command = [sys.executable, "-c", session]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.stdout == "ok ok 20.0\n", result.stderr


def own_treewidth():
    @cb.problem("treewidth", answer="integer")
    def check(graph, bag_size):
        return bag_size == len(cb.solve("max-clique", graph))

    @cb.algorithm("treewidth", name="min-degree")
    def bag_size(graph):
        return len(cb.solve("max-clique", graph))


def test_a_users_problem_hides_the_built_in_one_with_its_algorithms_and_optima(registry):
    assert optima(recipe("partial-k-tree", 30, {"k": 3})) == {"treewidth": 3}
    own_treewidth()
    assert [found.name for found in select_algorithms(["treewidth"])] == ["treewidth/min-degree"]
    assert cb.solve("treewidth", PATH) == 2
    assert cb.verify("treewidth", PATH, 2)
    assert "treewidth/networkx-min-fill" not in ALGORITHMS
    assert cb.verify("min-fill", PATH, cb.solve("min-fill/networkx-min-fill", PATH))
    assert optima(recipe("partial-k-tree", 30, {"k": 3})) == {}


def test_a_users_generator_states_optima_for_the_users_problem(registry):
    own_treewidth()
    cb.generator("thickening", optima=lambda n: {"treewidth": 2})(lambda n, rng: PATH)
    assert cb.generate("thickening", 3).m == 2
    assert optima(recipe("thickening", 3, {})) == {"treewidth": 2}


def test_an_algorithm_that_hides_the_default_can_still_call_it(registry):
    cb.algorithm("min-fill", "greedy-fill")(lambda graph: cb.solve("min-fill", graph)[::-1])
    assert list(cb.solve("min-fill/greedy-fill", PATH)) == list(cb.solve("min-fill", PATH))[::-1]


def test_the_list_says_what_hides_a_built_in(registry):
    own_treewidth()
    cb.generator("thickening")(lambda n, rng: PATH)
    cb.algorithm("peo", name="sage")(lambda graph: [])
    lines = [
        line
        for listing in catalog()
        for line in (listing.title, *(item.lead for item in listing.items))
    ]
    assert [line for line in lines if "hides" in line] == [
        "thickening  hides the built-in one",
        "peo/sage  hides the built-in one",
        "treewidth  hides the built-in one and its algorithms",
        "treewidth/min-degree  hides the built-in one",
    ]


def test_two_of_the_users_definitions_clash_also_over_a_built_in(registry):
    own_treewidth()
    with pytest.raises(cb.InputError, match="'treewidth' is registered twice"):
        cb.problem("treewidth")(lambda graph, answer: True)


def test_exactly_the_names_of_the_first_release_are_reserved(registry):
    """Release 0.1 had 12 generators, 10 problems and 36 algorithms."""

    def count_refused(table, register):
        refused = 0
        for name in list(table.built_in):
            try:
                register(name)(lambda first, second: None)
            except cb.InputError:
                refused += 1
        return refused

    assert count_refused(GENERATORS, cb.generator) == 12
    assert count_refused(ALGORITHMS, lambda name: cb.algorithm(*name.split("/"))) == 36
    assert count_refused(PROBLEMS, cb.problem) == 10


def test_a_suites_program_hides_a_built_in_only_until_the_next_suite(registry):
    register_plugins([], [{"problem": "treewidth", "name": "min-degree", "command": ["true"]}])
    assert not ALGORITHMS["treewidth/min-degree"].builtin
    register_plugins([], [])
    assert ALGORITHMS["treewidth/min-degree"].builtin


def test_reloading_a_module_replaces_all_that_it_registered(registry, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    file = tmp_path / "reloaded_plugin.py"
    problem = "cb.problem('treewidth')(lambda graph, answer: True)"
    file.write_text(PLUGIN.format(name="old") + PLUGIN.format(name="kept") + problem)
    module = importlib.import_module(file.stem)
    monkeypatch.setitem(sys.modules, file.stem, sys.modules.pop(file.stem))  # to forget it later
    cb.algorithm("coloring", name="other")(lambda graph: [])

    file.write_text(PLUGIN.format(name="kept") + "    return [0, 1, 2]")
    importlib.reload(module)
    assert cb.solve("coloring/kept", PATH).tolist() == [0, 1, 2]
    own = [algorithm.name for algorithm in ALGORITHMS if not algorithm.builtin]
    assert own == ["coloring/other", "coloring/kept"]
    assert PROBLEMS["treewidth"].builtin
    assert "treewidth/min-degree" in ALGORITHMS

    file.write_text(2 * PLUGIN.format(name="kept"))
    with pytest.raises(cb.InputError, match="registered twice"):
        importlib.reload(module)

    file.write_text("")
    importlib.reload(module)
    assert [each.name for each in ALGORITHMS if not each.builtin] == ["coloring/other"]


def test_a_plugin_is_pickled_alike_before_and_after_its_parameters_are_read(registry):
    cb.algorithm("coloring", name="mine")(select_algorithms)
    before = pickle.dumps(ALGORITHMS["coloring/mine"])
    assert ALGORITHMS["coloring/mine"].parameters == {}
    assert pickle.dumps(ALGORITHMS["coloring/mine"]) == before


SCRIPT = """
import chordalbench as cb

@cb.generator("thickening")
def edgeless(n, rng):
    return cb.Graph.from_edges(n, [])

@cb.problem("treewidth", answer="integer", needs_chordal=False)
def check(graph, answer):
    return cb.Verdict.feasible(answer, optimum=graph.n)

@cb.algorithm("treewidth", name="min-degree")
def count(graph):
    return graph.n

generators = ["thickening", "partial-k-tree"]
frame = cb.run(generators=generators, n=20, algorithms="treewidth", instances=1, processes=1)
for row in frame[frame.problem == "treewidth"].itertuples():
    print(row.generator, row.m == 0, row.status, int(row.value))
"""


def test_a_scripts_plugins_hide_the_built_ins_in_the_workers_too(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    expected = ["partial-k-tree False ok 20", "thickening True ok 20"]
    assert sorted(result.stdout.splitlines()) == expected, result.stderr
