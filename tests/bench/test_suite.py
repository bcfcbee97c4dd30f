import codecs
from pathlib import Path

import numpy as np
import pytest

from chordalbench import InputError, algorithm
from chordalbench.algorithms.selection import select_algorithms
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.suite.instances import recipes
from chordalbench.core.plugins.algorithms import ALGORITHMS

SUITE = """# Şeker
generators = ["andreou", "contraction-minimal:density=0.5"]
n = [200, 100]
density = 0.1
plugins = ["mine.py", "a.module"]
graphs = "graphs/*.col"
memory_limit = "2G"
"""


@pytest.mark.parametrize(
    "content",
    [
        SUITE.encode(),
        codecs.BOM_UTF8 + SUITE.encode(),
        SUITE.encode("utf-16"),
        SUITE.replace("Ş", "é").encode("cp1252"),
        SUITE.replace("\n", "\r\n").encode(),
        SUITE.replace("\n", "\r").encode(),
    ],
    ids=["plain", "bom", "utf-16", "windows-1252", "crlf", "cr"],
)
def test_a_suite_file_means_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "suite.toml").write_bytes(content)
    suite = load_suite(tmp_path / "suite.toml", {})
    assert (suite.n, suite.density, suite.memory_limit) == ((100, 200), (0.1,), 2**31)
    assert suite.plugins == (str(tmp_path / "mine.py"), "a.module")
    assert suite.graphs == (str(tmp_path / "graphs/*.col"),)
    assert load_suite(None, suite.to_mapping()).to_mapping() == suite.to_mapping()


def test_flags_replace_keys_and_their_rivals_but_plugins_add_up(tmp_path):
    (tmp_path / "suite.toml").write_text(SUITE, encoding="utf-8")
    flags = {"degree": np.array([4, 8]), "generators": "tree", "plugins": ["b"], "seed": None}
    suite = load_suite(tmp_path / "suite.toml", flags)
    assert (suite.density, suite.degree, suite.graphs) == ((), (4, 8), ())
    assert suite.plugins[1:] == ("a.module", "b")


def test_a_generators_own_target_overrides_the_suites():
    keys = {"generators": ["andreou", "andreou:degree=9"], "density": [0.1, 0.5], "n": 100}
    wanted = [{"density": 0.1}, {"density": 0.5}, {"degree": 9}]
    assert [each.params for each in recipes(load_suite(None, keys))] == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("generator = ['andreou']", "unknown suite key 'generator'; did you mean 'generators'"),
        ("# nothing", "has no keys"),
        ("density = 2", "density must be from 0 to 1, not 2"),
        ("density = nan", "density must be from 0 to 1"),
        ("n = [10, 2.5]", "n must be a whole number"),
        ("n = true", "n must be a whole number"),
        ("n = []", "at least one size"),
        ("timeout = 0", "timeout must be above 0"),
        ("instances = [1]", "instances must be"),
        ("memory_limit = 'lots'", "a size such as"),
        ("shuffle = 'no'", "true or false"),
        ("density = 0.1\ndegree = 4", "not both"),
        ("[read]\nformt = 'metis'", "did you mean 'format'"),
        ("\nn = [1,,]", "line 2"),
    ],
)
def test_a_bad_suite_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "suite.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_suite(tmp_path / "suite.toml", {})


def test_algorithms_are_chosen_by_problem_id_or_glob_and_each_only_once():
    chosen = select_algorithms(["peo/lexbfs", "peo/l*", "coloring/mcs"])
    assert [each.name for each in chosen] == ["peo/lexbfs", "coloring/mcs"]
    assert {each.problem for each in select_algorithms(["max-clique"])} == {"max-clique"}
    with pytest.raises(InputError, match="did you mean 'coloring'"):
        select_algorithms(["colouring"])


def test_by_default_a_plugin_meets_our_own_algorithm_for_its_problem(monkeypatch):
    monkeypatch.setattr(ALGORITHMS, "entries", dict(ALGORITHMS.entries))
    before = {each.name for each in select_algorithms([])}
    algorithm("connectivity", name="mine")(lambda graph: 0)
    added = {each.name for each in select_algorithms([])} - before
    assert added == {"connectivity/mcs", "connectivity/mine"}


def test_a_suite_of_the_first_format_opens_whole(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "fixtures")
    assert load_suite("suite-v1.toml", {}).to_mapping() == {
        "generators": ["andreou:reach=0.1", "tree"],
        "n": [10, 20],
        "density": [0.5],
        "graphs": ["graphs/*.gr"],
        "algorithms": ["peo", "*/mcs"],
        "plugins": ["mine.py", "installed.module"],
        "instances": 2,
        "seed": 7,
        "timeout": 1.5,
        "memory_limit": 2 * 2**30,
        "complete": True,
        "shuffle": False,
        "read": {"header": True},
        "metric": "time",
        "program": [
            {"problem": "peo", "name": "cpp", "command": ["./mcs", "{graph}"], "folder": "."}
        ],
    }


@pytest.mark.parametrize(
    ("command", "key", "value"),
    [("pytest", "metric", "instructions"), ("pytest", "processes", 9), ("pytest", "timeout", 1),
     ("pytest", "drop_after", 1), ("gates", "repeats", 3), ("run", "threshold", "5%"),
     ("gates", "calls", 3), ("pytest", "calls", 3)],
)  # fmt: skip
def test_a_command_refuses_a_key_that_it_cannot_honour(command, key, value):
    with pytest.raises(InputError, match=f"'{key}' cannot be honoured"):
        load_suite(None, {key: value}, command)


def test_a_file_serves_several_commands_unless_a_time_would_mean_something_else(tmp_path):
    (path := tmp_path / "suite.toml").write_text('threshold = "5%"\nalgorithms = "peo"')
    assert load_suite(path, {}, "gates").threshold == 0.05
    assert load_suite(path, {}, "pytest").algorithms == ("peo",)
    with pytest.warns(UserWarning, match="'threshold' is not used here"):
        load_suite(path, {}, "run")
    for text, command in ("cores = 2", "run"), ('metric = "instructions"', "pytest"):
        path.write_text(text)
        with pytest.raises(InputError, match=text.split()[0]):
            load_suite(path, {}, command)


def test_a_fixed_number_of_calls_is_refused_with_a_least_one(tmp_path):
    (path := tmp_path / "s.toml").write_text("repeats = 2")
    with pytest.raises(InputError, match=r"calls.*repeats.*not both"):
        load_suite(path, {"calls": 5}, "run")


def test_the_command_repeats_a_flag_that_sets_a_files_key_back_to_its_default(tmp_path):
    (path := tmp_path / "s.toml").write_text('seed = 5\ninstances = 1\noptimum = {"a" = {peo = 1}}')
    command = load_suite(path, {"seed": 0, "instances": 3, "data": {"k": [1, "a,b"]}}).command()
    assert command.endswith("""--instances 3 --seed 0 --data 'k=1,"a,b"'""")


def test_a_huge_sweep_is_refused_before_it_is_made():
    values = ",".join(map(str, range(1, 1001)))
    for keys in (
        {"generators": f"k-tree:a={values},b={values},c={values}"},
        {"generators": f"k-tree:k={values}", "n": range(2000, 3000)},
    ):
        with pytest.raises(InputError, match=r"000,000 combinations.*at most 100,000"):
            recipes(load_suite(None, keys))
