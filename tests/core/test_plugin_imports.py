"""Each plugin gets the modules beside it, and we know which files those are."""

import json
import signal
import textwrap

import pytest

from chordalbench import InputError
from chordalbench.core.plugins import loading

PLUGIN = """
import importlib, os, sys
import chordalbench as cb
{top}

@cb.algorithm("coloring", name="{name}")
def mine(graph):
    {body}
"""
# Loaded last, it shows what the others do once all of them are there.
PROBE = """
import json, sys
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.core.plugins.sources import sources_of
theirs = [each for each in ALGORITHMS if not each.builtin]
files = sorted(sources_of(theirs, sys.argv[3:-2:2]).digests)
answers = {each.name.split("/")[1]: [each.function(None) for _ in range(2)] for each in theirs}
json.dump([answers, files], open("found.json", "w"))
"""


@pytest.fixture
def write(tmp_path):
    def call(name, text=""):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(text))

    return call


@pytest.fixture
def load(cli, write, tmp_path):
    """Load plugins, and give what each algorithm returns and the files that make them up."""

    def call(*sources):
        write("probe/probe.py", PROBE)
        result = cli("list", *(w for s in (*sources, "probe/probe.py") for w in ("--plugin", s)))
        assert result.returncode == 0, result.stderr
        answers, files = json.loads((tmp_path / "found.json").read_text())
        assert all(first == second for first, second in answers.values())
        return {name: first for name, (first, _) in answers.items()}, files

    return call


WAYS = {  # to reach a helper: at the top of the plugin, in its function, and the files in use
    "top": ("import solver", "return solver.WHO", ["solver.py"]),
    "late": ("", "import solver as s; return s.WHO", ["solver.py"]),
    "through-another": ("", "from outer import who; return who()", ["outer.py", "solver.py"]),
    "package": ("", "import kit.a; return kit.a.WHO", ["kit/__init__.py", "kit/a.py", "kit/b.py"]),
    "relative": (
        "",
        "from kit import c; return c.WHO",
        ["kit/__init__.py", "kit/b.py", "kit/c.py"],
    ),
    "no-init": ("", "from plain.deep import WHO; return WHO", ["plain/deep.py"]),
    "by-name": ("", "return importlib.import_module('solver').WHO", ["solver.py"]),
    "own-path": (
        "sys.path.insert(0, os.path.dirname(__file__) + '/src')",
        "import inner; return inner.WHO",
        ["src/inner.py"],
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_plugins_in_three_folders_each_get_their_own_helpers(load, write, way):
    top, body, used = WAYS[way]
    names = ["old", "new", "newest"]
    for name in names:
        write(f"{name}/bench.py", PLUGIN.format(name=name, top=top, body=body))
        for helper in ("solver", "kit/b", "plain/deep", "src/inner"):
            write(f"{name}/{helper}.py", f"WHO = {name!r}")
        write(f"{name}/outer.py", "def who():\n import solver\n return solver.WHO")
        write(f"{name}/kit/__init__.py")
        write(f"{name}/kit/a.py", "from kit.b import WHO")
        write(f"{name}/kit/c.py", "from .b import WHO")
    answers, files = load(*(f"{name}/bench.py" for name in names))
    assert answers == {name: name for name in names}
    assert files == sorted(f"{name}/{file}" for name in names for file in ["bench.py", *used])


def test_two_plugins_in_one_folder_may_each_add_a_folder_of_their_own(load, write):
    for name in ("old", "new"):
        top = f"sys.path.insert(0, {name!r}); import solver"
        write(f"bench_{name}.py", PLUGIN.format(name=name, top=top, body="return solver.WHO"))
        write(f"{name}/solver.py", f"WHO = {name!r}")
    assert load("bench_old.py", "bench_new.py")[0] == {"old": "old", "new": "new"}


@pytest.mark.parametrize("source", ["bench.py", "bench"])
@pytest.mark.parametrize("library", ["networkx", "wave"])  # one is imported already, and one not
def test_a_module_beside_a_plugin_hides_a_library_from_it_alone(load, write, source, library):
    write(f"{library}.py", "WHO = 'beside'")
    body = f"return {library}.WHO"
    write("bench.py", PLUGIN.format(name="mine", top=f"import {library}", body=body))
    body = f"import {library}; return hasattr({library}, 'WHO')"
    write("far/other.py", PLUGIN.format(name="other", top="", body=body))
    assert load(source, "far/other.py")[0] == {"mine": "beside", "other": False}


def test_without_a_clash_a_helper_keeps_its_name_and_pythons_own_import(load, write):
    body = "import {0}, builtins; return [{0}.__name__, __import__ is builtins.__import__]"
    for name in ("one", "two"):
        write(f"{name}/{name}_helper.py")
        write(
            f"{name}/{name}.py",
            PLUGIN.format(name=name, top="", body=body.format(f"{name}_helper")),
        )
    answers, _ = load("one/one.py", "two/two.py")
    assert answers == {"one": ["one_helper", True], "two": ["two_helper", True]}


def test_a_plugin_that_changes_folder_does_not_move_the_command(load, write):
    write("sub/bench.py", PLUGIN.format(name="mine", top="os.chdir('sub')", body="return 1"))
    assert load("sub/bench.py") == ({"mine": 1}, ["sub/bench.py"])


def test_a_child_that_a_plugin_forks_at_import_only_exits(load, write):
    top = "if not (child := os.fork()): sys.exit(7)\nstatus = os.waitpid(child, 0)[1]"
    write("bench.py", PLUGIN.format(name="mine", top=top, body="return status >> 8"))
    assert load("bench.py")[0] == {"mine": 7}


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs an alarm")
def test_an_import_that_hangs_is_given_up(refusal, write):
    write("hang.py", "while True:\n try: sum(range(9999))\n except Exception: pass")
    write("first.py", "from chordalbench.core.plugins import loading\nloading._time_limit = (\n"
          "lambda _, limit=loading._time_limit: limit(0.05))")  # fmt: skip
    line = refusal("list", "--plugin", "first.py", "--plugin", "hang.py")
    assert "plugin hang.py" in line
    assert "did not end within" in line


def test_a_file_that_is_not_python_is_refused(write, tmp_path):
    write("mine.txt")
    with pytest.raises(InputError, match=r"must end in \.py"):
        loading.load_plugin(str(tmp_path / "mine.txt"))
