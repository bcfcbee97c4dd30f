"""Each side imports its own tree, however the project is installed."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest
from repositories import commit, contents, git, write

from chordalbench.bench.measure.catalog import Catalog, FailedImport, ListFiles, RepeatImport
from chordalbench.bench.regress import checkout
from chordalbench.bench.regress.building import built_versions
from chordalbench.bench.regress.catalogs import CommonPlugins, common_plugins
from chordalbench.bench.regress.loaded_code import (
    WrongCodeError,
    check_loaded_code,
    examine,
    watching_programs,
)
from chordalbench.bench.regress.pairing import paired
from chordalbench.bench.regress.versions import UnusableError
from chordalbench.bench.suite.definition import Suite
from chordalbench.bench.worker.config import WorkerConfig
from chordalbench.bench.worker.handle import Watcher
from chordalbench.core.errors import InputError

IMPORT = """
import importlib, os, sys
folder, setup, name = sys.argv[1:]
exec(setup)
sys.path.insert(0, folder)
import sitecustomize
try:
    print(importlib.import_module(name).AGE)
except ModuleNotFoundError:
    print("missing")
"""

# As setuptools' editable finder does, it finds a package's children in its own folder too.
FINDER = """
from importlib.machinery import PathFinder
from importlib.util import spec_from_file_location
class Finder:
    def find_spec(name, path=None, target=None):
        if name == "pkg":
            return spec_from_file_location(name, "{0}/__init__.py")
        return PathFinder.find_spec(name, ["{0}"]) if name.startswith("pkg.") else None
sys.meta_path.append(Finder)
"""

MAPPED = '[tool.setuptools.package-dir]\npkg = "app"\n"pkg.inner" = "inner"\n'


@pytest.fixture
def repo(tmp_path, monkeypatch):
    (tmp_path / "repo").mkdir()
    (tmp_path / "scratch").mkdir()
    monkeypatch.chdir(tmp_path / "repo")
    return (tmp_path / "repo").resolve()


@pytest.fixture
def versions():
    """Give a function that lays out a base and the working tree, for the keys of a suite."""

    def lay_out(base="HEAD", **keys):
        built = stack.enter_context(built_versions(base, None, Suite(**keys), Watcher()))
        return stack.enter_context(paired(*built, Suite(**keys)))

    with ExitStack() as stack:
        yield lay_out


def using(sides, *names, outside=()):
    """Make up the modules that each side has loaded: its own files, and some others."""
    paths = ([*map(side.moved, names), *map(str, outside)] for side in sides)
    return [{path: Path(path).stem for path in own} for own in paths]


class FakeWorker:
    """Answers with the files that it was given, or with an empty catalog."""

    def __init__(self, files=(), faults=(), failed=None):
        self.failed = failed
        self.files, self.faults, self.config = dict(files), dict(faults), WorkerConfig(1)

    def ask(self, request):
        if isinstance(request, RepeatImport):
            return self.failed
        is_files = isinstance(request, ListFiles)
        return self.files if is_files else Catalog({}, {}, {}, {}, [], [], "", {})

    def close(self):
        pass


def ages(sides, setup, name):
    commands = ([sys.executable, "-BSPc", IMPORT, side.folder, setup, name] for side in sides)
    return [subprocess.check_output(command, text=True).strip() for command in commands]


def install(site, files, source=None):
    """Put a copy of the project into an environment, as pip does."""
    info = {"METADATA": "Name: The_Project\n", "RECORD": "".join(f"{name},,\n" for name in files)}
    if source:
        info["direct_url.json"] = json.dumps({"url": source.as_uri(), "dir_info": {}})
    write(site, dict.fromkeys(files, "AGE = 'installed'"))
    write(site / "the_project-1.dist-info", info)


@pytest.mark.parametrize("how", ["path", "finder"])
def test_an_editable_package_is_taken_from_the_base(repo, versions, how):
    commit(repo, {"odd/pkg/__init__.py": "", "odd/pkg/helper.py": "AGE = 'old'"})
    write(repo, {"odd/pkg/helper.py": "AGE = 'new'", "odd/pkg/added.py": "AGE = 'new'"})
    setups = {"path": f"sys.path.append('{repo}/odd')", "finder": FINDER.format(repo / "odd/pkg")}
    sides = versions()
    assert ages(sides, setups[how], "pkg.helper") == ["old", "new"]
    assert ages(sides, setups[how], "pkg.added") == ["missing", "new"]


@pytest.mark.parametrize(
    ("source", "installed", "others", "settings"),
    [
        ("pkg/helper.py", "pkg/helper.py", ["pkg/__init__.py"], ""),
        ("src/pkg/helper.py", "pkg/helper.py", ["src/pkg/__init__.py"], ""),
        ("src/space/pkg/__init__.py", "space/pkg/__init__.py", [], ""),
        ("space/pkg/__init__.py", "space/pkg/__init__.py", [], ""),
        ("space/part.py", "space/part.py", [], ""),
        ("single.py", "single.py", [], '[project]\nname = "the-project"'),
        ("inner/__init__.py", "pkg/inner/__init__.py", ["app/__init__.py"], MAPPED),
    ],
    ids=["flat", "src", "namespace", "flat namespace", "its module", "module", "package-dir"],
)
def test_an_installed_copy_stands_in_for_neither_side(
    repo, versions, monkeypatch, source, installed, others, settings
):
    commit(repo, {source: "AGE = 'old'", "pyproject.toml": settings} | dict.fromkeys(others, ""))
    write(repo, {source: "AGE = 'new'"})
    site = repo / ".venv/lib/site-packages"
    install(site, [installed, "pkg/__init__.py"])
    monkeypatch.syspath_prepend(site)
    name = installed.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    assert ages(versions(), f"sys.path.append('{site}')", name) == ["old", "new"]


def test_a_library_is_not_shadowed_by_a_script_of_its_name(repo, versions):
    commit(repo, {"library.py": "AGE = 'script'", "pyproject.toml": ""})
    site = write(repo / ".venv/lib/site-packages", {"library.py": "AGE = 'library'"})
    assert ages(versions(), f"sys.path.append('{site}')", "library") == ["library"] * 2


def test_the_base_borrows_a_version_stamp_and_no_other_ignored_file(repo, versions):
    commit(repo, {"pkg/__init__.py": "", ".gitignore": "_version.py\nbuilt.py"})
    write(repo, {"pkg/_version.py": "AGE = 'stamp'", "pkg/built.py": "AGE = 'new'"})
    sides = versions()
    assert ages(sides, "", "pkg._version") == ["stamp", "stamp"]
    assert ages(sides, "", "pkg.built") == ["missing", "new"]


def test_a_side_that_has_loaded_another_versions_code_is_refused(repo, versions, monkeypatch):
    commit(repo, {"helper.py": ""})
    site = repo.parent / "site-packages"
    install(site, ["elsewhere.py"], source=repo)
    monkeypatch.syspath_prepend(site)
    sides = versions()
    assert examine(sides, using(sides, "helper.py", outside=[json.__file__]))[0] == []
    with pytest.raises(WrongCodeError, match=r"helper\.py of the working tree"):
        examine(sides, using(sides, outside=[repo / "helper.py"]))
    with pytest.raises(WrongCodeError, match=r"the installed .*elsewhere\.py.* --install"):
        examine(sides, using(sides, outside=[site / "elsewhere.py"]))


def test_a_python_program_imports_its_own_version_and_keeps_its_own_sitecustomize(repo, versions):
    commit(repo, {"lib/helper.py": "AGE = 'old'"})
    write(repo, {"lib/helper.py": "AGE = 'new'"})
    site = write(repo.parent / "site", {"sitecustomize.py": "print('customised')"})
    sides, before = versions(), contents(repo)
    command = [sys.executable, "-Sc", "import sitecustomize, helper; print(helper.AGE)"]
    with watching_programs(sides) as imported:
        for side, age in zip(sides, ("old", "new"), strict=True):
            path = os.pathsep.join(map(str, (side.folder, site, repo / "lib")))
            printed = subprocess.check_output(command, env={"PYTHONPATH": path}, text=True)
            assert printed.split() == ["customised", age]
    assert examine(sides, imported)[1] == [
        "Loaded from each version, and different: lib/helper.py.",
        "Each version imported helper from lib/ in its own tree.",
    ]
    assert contents(repo) == before


@pytest.mark.parametrize("changed", ["mylib/__init__.py", "mylib/core.c", "single.py"])
def test_a_changed_file_whose_twin_is_loaded_from_elsewhere_is_refused(repo, versions, changed):
    code = "def colour(graph): return list(range(len(graph))) * "
    library = dict.fromkeys(("mylib/__init__.py", "mylib/core.c", "single.py"), code + "1")
    site = write(repo.parent / "site", library)
    write(repo / "python", library | {"pyproject.toml": ""})
    write(commit(repo, {"mine.py": ""}), {f"python/{changed}": code + "2"})
    sides = versions()
    used = using(sides, "mine.py", outside=[site / "mylib/__init__.py", site / "single.py"])
    with pytest.raises(WrongCodeError, match=f"python/{changed} has changed.* --install python,"):
        examine(sides, used)


def test_a_changed_script_whose_copy_is_run_as_a_program_is_refused(repo, versions):
    site = write(repo.parent / "bin", {"solve": "exec solver --effort 1"})
    commit(repo, {"mine.py": "", "tools/solve": "exec solver --effort 1"})
    write(repo, {"tools/solve": "exec solver --effort 9"})
    sides = versions()
    with pytest.raises(WrongCodeError, match="tools/solve has changed"):
        examine(sides, [files | {str(site / "solve"): ""} for files in using(sides, "mine.py")])


def test_a_changed_script_with_the_name_of_a_library_is_no_twin(repo, versions):
    site = write(repo.parent / "site-packages", {"six.py": "def u(s): return s"})
    write(commit(repo, {"mine.py": "", "tools/six.py": "print(5)"}), {"tools/six.py": "print(6)"})
    sides = versions()
    assert examine(sides, using(sides, "mine.py", outside=[site / "six.py"]))[2] == []


def test_the_notes_say_where_each_package_came_from_in_each_version(repo, versions):
    site = write(repo.parent / "site-packages", {"kept/__init__.py": "", "library/__init__.py": ""})
    commit(repo, {"moved/__init__.py": "", "odd/kept/__init__.py": "", "mine.py": ""})
    (repo / "src").mkdir()
    git(repo, "mv", "moved", "src")
    sides = base, new = versions()
    was, now = using(sides, "mine.py", outside=[*site.glob("*/__init__.py")])
    was[base.moved("moved/__init__.py")] = now[new.moved("src/moved/__init__.py")] = "moved"
    assert examine(sides, [was, now], [side.moved("mine.py") for side in sides])[1][1:] == [
        f"Each version imported kept from {site}, outside its tree.",
        f"moved: imported by {base.label} from its own tree, and by the working tree from src/ "
        "in its own tree.",
    ]


def test_only_changes_that_may_have_missed_a_version_get_a_remark(repo, versions, monkeypatch):
    names = "README.md", "core.c", "test_it.py", "ci.yml", "beside.txt", "by-variable.txt"
    plugin = {"mine.py": "open('beside.txt'), open(os.environ['EFFORT'])", ".gitignore": "*.so"}
    write(commit(repo, plugin | dict.fromkeys(names, "old")), dict.fromkeys(names, "new"))
    monkeypatch.setenv("EFFORT", str(repo / "by-variable.txt"))
    before, sides = contents(repo), versions()
    assert examine(sides, using(sides, "mine.py"))[2] == ["by-variable.txt", "core.c"]
    assert contents(repo) == before
    monkeypatch.delenv("EFFORT")
    sides = versions(build="cp core.c core.so")
    assert examine(sides, using(sides, "mine.py"))[2] == ["core.c"]
    assert examine(sides, using(sides, "mine.py", "core.so"))[2] == []


def test_a_base_that_falls_back_for_want_of_a_compiled_module_gets_a_warning(repo, versions):
    write(commit(repo, {"mine.py": "", ".gitignore": "*.so"}), {"fast.so": ""})
    sides = versions()
    was, now = using(sides, "mine.py")
    (warning,), _, _ = examine(sides, [was, now | {str(repo / "fast.so"): "fast"}])
    assert "is not built, so it ran without fast.so; add --install" in warning


@pytest.mark.parametrize("moment", ["before the workers", "in the first call", "later"])
def test_a_file_that_is_saved_while_the_gate_runs_stops_it(repo, versions, moment):
    commit(repo, {"mine.py": "first", "unused.py": "first"})
    sides, common = versions(), CommonPlugins({}, ["tree"], [], [], [], "")

    def save(now):
        write(repo, {"mine.py" if now == moment else "unused.py": now})

    def gate():
        save("before the workers")
        workers = [FakeWorker(files) for files in using(sides, "mine.py")]
        loaded = check_loaded_code(sides, workers, common, lambda: save("in the first call"))
        save("later")
        loaded.require_unchanged()

    with pytest.raises(WrongCodeError, match=r"mine\.py changed while"):
        gate()


@pytest.mark.parametrize(
    ("module", "is_missing", "remedy"),
    [
        ("mylib._core", True, "--install FOLDER or --build"),
        ("_fast", True, "--install FOLDER or --build"),
        ("made", True, "--install FOLDER or --build"),
        ("mylib", False, "--install FOLDER or --build"),
        ("", False, "--install FOLDER or --build"),
        ("odd", True, "--install python,"),
        ("mylib.newer", True, None),
        ("old_helper", True, "install the dependency that has old_helper"),
        ("space.other", True, "install the dependency that has space.other"),
    ],
)
def test_an_import_that_fails_gets_its_remedy(repo, versions, module, is_missing, remedy):
    files = "mine.py", "python/setup.py", "python/odd/__init__.py", "mylib/__init__.py", "fast.c"
    commit(repo, dict.fromkeys([*files, "space/ours/__init__.py"], "") | {".gitignore": "*.so"})
    write(repo, {"mylib/newer.py": "", "made.abi3.so": ""})
    sides, failed = versions(), FailedImport(module, is_missing)
    workers = [
        FakeWorker(faults={sides[0].moved("mine.py"): "no luck"}, failed=failed),
        FakeWorker(),
    ]
    cause = common_plugins(sides, workers, Suite(plugins=("mine.py",))).why_none[0]
    assert cause.startswith("at HEAD")
    assert remedy in cause if remedy else cause.endswith("no luck")
    assert ("build" in cause) == ("build" in str(remedy))


@pytest.mark.parametrize(
    ("code", "failed"),
    [
        ("import json.absent", FailedImport("json.absent", True)),
        ("from json import absent", FailedImport("json", False)),
        ("import ctypes; ctypes.CDLL('./absent.so')", FailedImport("", False)),
        ("raise ValueError(\"No module named 'absent'\")", None),
    ],
)
def test_a_failed_import_is_known_by_its_exception(tmp_path, code, failed):
    write(tmp_path, {"mine.py": code})
    script = (
        "import chordalbench.bench.measure.catalog as c; print(c.RepeatImport('mine.py').run())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.strip() == repr(failed)


def test_a_dependency_that_only_the_base_has_is_named_if_it_is_not_installed(repo, versions):
    needs = '[project]\ndependencies = ["numpy", "Old_Helper>=1", "odd; os_name == \'nt\'"]'
    write(commit(repo, {"pyproject.toml": needs}), {"pyproject.toml": "[project]"})
    (warning,) = versions()[0].warnings
    assert "has the dependency old-helper, which is not installed" in warning


def test_a_namespace_package_at_the_top_is_found_without_an_installation(repo, versions):
    commit(repo, {"acme/graphs/__init__.py": "AGE = 'old'", "mine.py": ""})
    site = write(repo.parent / "site", {"acme/other/__init__.py": "AGE = 'library'"})
    write(repo, {"acme/graphs/__init__.py": "AGE = 'new'"})
    sides = versions()
    assert ages(sides, "", "acme.graphs") == ["old", "new"]
    assert ages(sides, f"sys.path.append('{site}')", "acme.other") == ["library"] * 2
    used = [{side.moved("acme/graphs/__init__.py"): "acme.graphs"} for side in sides]
    assert examine(sides, used)[1][-1] == "Each version imported acme.graphs from its own tree."


def test_a_build_can_ask_git_for_its_files_and_its_tag_and_changes_nothing(repo, versions):
    library = commit(repo.parent / "library", {"inner.py": ""})
    commit(repo, {"old.txt": ""})
    git(repo, "-c", "protocol.file.allow=always", "submodule", "add", library, "vendor")
    git(commit(repo, {}), "tag", "--annotate", "v1.0", "--message", "One")
    write(commit(repo, {"new.txt": ""}), {"staged.txt": "", "untracked.txt": ""})
    git(repo, "add", "staged.txt")
    before, base, copy = contents(repo), repo.parent / "scratch/base", repo.parent / "scratch/copy"
    checkout.export(repo, checkout.commit_of(repo, "v1.0"), base, with_git=True)
    checkout.copy_working_tree(repo, copy)
    listing = "ls-files", "--recurse-submodules"
    assert git(base, *listing).split() == [".gitmodules", "old.txt", "vendor/inner.py"]
    assert git(base, "describe", "--dirty") == "v1.0\n"
    for question in listing, ("describe",), ("status", "--porcelain"):
        assert git(copy, *question) == git(repo, *question)
    assert contents(repo) == before


def test_a_build_tool_that_keeps_a_cache_outside_the_tree_builds_each_version(repo, versions):
    write(commit(repo, {"source": "old"}), {"source": "new"})
    cache = repo.parent / "cache"
    sides = versions(build=f"[ {cache} -nt source ] || cp source {cache}; cp {cache} built")
    assert [Path(side.moved("built")).read_text() for side in sides] == ["old", "new"]


def test_an_environment_without_pip_is_told_how_to_get_it(repo, versions, monkeypatch):
    commit(repo, {"setup.py": ""})
    monkeypatch.setenv("PYTHONPATH", str(write(repo.parent / "site", {"pip.py": "import absent"})))
    with pytest.raises(InputError, match=r"--install needs pip, .* -m ensurepip"):
        versions(install=(".",))


def test_a_base_borrows_a_plugin_with_its_helpers_but_nothing_of_the_library(repo):
    commit(repo, {"mylib/__init__.py": "", "before.py": "x = 1", ".gitignore": "built.py"})
    git(repo, "mv", "before.py", "after.py")
    plugin = "import after, built, helper, mylib.newer; from tools import deep; open('table.txt')"
    helpers = {"helper.py": "import second", "second.py": "", "table.txt": "", "tools/deep.py": ""}
    others = {"mylib/newer.py": "", "built.py": "", "unused.py": "", "fast.so": "\0"}
    write(repo, {"mine.py": f"{plugin}; CDLL('fast.so')"} | helpers | others)
    suite = Suite(plugins=("mine.py",))
    with built_versions("HEAD", None, suite, Watcher()) as built:
        top = Path(built[0].tree.top)
        before = sorted(top.rglob("*"))
        with paired(*built, suite) as sides:
            assert sorted(sides[0].borrowed) == sorted(["mine.py", *helpers])
            assert (top / "helper.py").read_text() == "import second"
            (warning,), _, _ = examine(sides, using(sides, "mine.py", "mylib/__init__.py"))
            assert "lacks mine.py, " in warning
            with pytest.raises(InputError, match="the newer one uses no code of that version"):
                examine(sides, using(sides, "mine.py", "helper.py"))
        assert sorted(top.rglob("*")) == before


def test_a_base_borrows_a_module_and_a_script_but_no_executable(repo, versions):
    commit(repo, {"README": "", ".gitignore": "made.sh"})
    files = {"perf/__init__.py": "", "perf/cases.py": "", "run/driver.py": ""}
    write(repo, files | {"run/solver": "\0", "run/made.sh": ""})
    commands = ["python", "driver.py", "{graph}"], ["./solver"], ["sh", "made.sh"]
    programs = tuple({"folder": "run", "command": command} for command in commands)
    base, new = versions(plugins=("perf.cases",), program=programs)
    assert (sorted(base.borrowed), new.borrowed) == (sorted(files), [])


def test_a_base_runs_its_own_file_of_a_plugin_or_program_that_was_renamed(repo, versions):
    commit(repo, {"first.py": "a plugin", "old.sh": "a program"})
    git(repo, "mv", "first.py", "second.py")
    git(repo, "mv", "old.sh", "new.sh")
    commit(commit(repo, {}), {"second.py": "rewritten"})
    git(repo, "mv", "second.py", "third.py")
    keys = {"plugins": ("third.py",), "program": ({"command": ["sh", "new.sh"]},)}
    base, _ = versions("HEAD~2", **keys)
    config = base.worker_config(WorkerConfig(1), Suite(**keys))
    assert (config.plugins, base.borrowed) == ([base.moved("first.py")], [])
    assert config.programs[0]["command"] == ["sh", base.moved("old.sh")]


def test_a_base_that_is_no_ancestor_gets_a_warning(repo, versions):
    fork = git(commit(repo, {"a": ""}), "rev-parse", "HEAD")[:7]
    commit(repo, {"b": ""})
    assert versions("HEAD~")[0].warnings == []
    git(repo, "switch", "--detach", "HEAD~")
    (warning,) = versions("main")[0].warnings
    assert "not an ancestor of HEAD" in warning
    assert warning.endswith(f"merge base is {fork}")


def test_a_build_runs_in_the_versions_own_folder_and_its_failure_quotes_the_end(
    repo, versions, monkeypatch
):
    write(commit(repo, {"sub/source": "old"}), {"sub/source": "new"})
    monkeypatch.chdir(repo / "sub")
    sides = versions(build="cp source built")
    assert [Path(side.moved("built")).read_text() for side in sides] == ["old", "new"]
    with pytest.raises(UnusableError, match=r"HEAD .*status 3: 994 \| .* \| 1000 \| no luck$"):
        versions(build="grep -q new source && exit; seq 1000; echo no luck >&2; exit 3")


def test_no_process_of_a_build_outlives_it(repo, versions):
    commit(repo, {"a": ""})
    versions(build="sleep 600 & echo $! > pid")
    deadline = time.monotonic() + 60
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(int((repo / "pid").read_text()))
        while process.status() != psutil.STATUS_ZOMBIE:  # a signal takes a moment
            assert time.monotonic() < deadline
            time.sleep(0.01)


@pytest.mark.parametrize(
    ("folder", "cause"), [("..", "must be in the repository"), ("docs", "no pyproject.toml")]
)
def test_a_folder_that_cannot_be_installed_is_named(repo, versions, folder, cause):
    commit(repo, {"docs/a.md": ""})
    with pytest.raises(InputError, match=f"--install {folder}: .*{cause}"):
        versions(install=(folder,))


def test_a_hook_in_a_linked_worktree_gets_that_worktree_and_its_submodules(
    repo, versions, monkeypatch
):
    library = commit(repo.parent / "library", {"inner.py": "old"})
    allowed, linked = ("-c", "protocol.file.allow=always"), repo.parent / "linked"
    git(commit(repo, {"sub/a.py": ""}), *allowed, "submodule", "add", library, "library")
    git(repo, "commit", "--message", "Add a submodule")
    git(repo, "worktree", "add", linked)
    git(linked, *allowed, "submodule", "update", "--init")
    monkeypatch.setenv("GIT_DIR", str(repo / ".git/worktrees/linked"))
    monkeypatch.setenv("GIT_INDEX_FILE", str(repo / ".git/worktrees/linked/index"))
    monkeypatch.chdir(linked / "sub")
    base, new = versions()
    assert (new.tree.top, base.warnings) == (str(linked), [])
    assert (base.folder / "tree/library/inner.py").read_text() == "old"


def test_a_range_lists_its_first_commit_and_counts_a_merged_branch_once(repo):
    commit(repo, {"a": ""})
    git(repo, "switch", "--create", "side")
    commit(commit(repo, {"b": ""}), {"c": ""})
    git(repo, "switch", "main")
    git(repo, "commit", "--allow-empty", "--allow-empty-message", "--message", "")
    git(repo, "merge", "side", "--message", "Merge it")
    found, warnings = checkout.commits_in(repo, "main~2..")
    assert ([it.subject for it in found], warnings) == (["A change", "", "Merge it"], [])
    assert found[-1].id == git(repo, "rev-parse", "main").strip()
    for span, cause in {
        "main": "as OLD..NEW",
        "main~2...main": "as OLD..NEW",
        "main..main": "does not come before",
        "main..main~1": "does not come before",
    }.items():
        with pytest.raises(InputError, match=cause):
            checkout.commits_in(repo, span)


def test_a_range_holds_only_descendants_of_its_start_or_else_of_the_merge_base(repo):
    commit(repo, {"a": ""})
    git(repo, "switch", "--create", "side")
    commit(repo, {"notes": ""})
    git(repo, "switch", "--create", "release", "main")
    commit(repo, {"b": ""})
    git(repo, "switch", "side")
    git(repo, "merge", "release", "--message", "Pull")

    def span(text):
        commits, warnings = checkout.commits_in(repo, text)
        return [found.id for found in commits], warnings

    assert span("release..side") == (git(repo, "rev-parse", "release", "side").split(), [])
    commits, (warning,) = span("release..side~")
    assert commits == git(repo, "rev-parse", "main", "side~").split()
    assert warning.endswith(f"starts at their merge base, {commits[0][:7]}.")


def test_an_export_has_the_attributes_and_the_submodules_of_its_own_commit(repo):
    library = commit(repo.parent / "library", {"inner.py": "old"})
    commit(repo, {".gitattributes": "*.txt text eol=crlf", "table.txt": "a\n"})
    git(repo, "-c", "protocol.file.allow=always", "submodule", "add", library, "vendor")
    commit(repo, {})
    git(repo, "mv", "vendor", "third")
    commit(repo, {".gitattributes": ""})
    target = repo.parent / "scratch/base"
    assert checkout.export(repo, checkout.commit_of(repo, "main~"), target) == []
    assert (target / "table.txt").read_bytes() == b"a\r\n"
    assert (target / "vendor/inner.py").read_text() == "old"


def test_an_export_is_the_whole_tree_and_changes_no_byte_of_the_repository(repo):
    library = commit(repo.parent / "library", {"inner.py": "old"})
    commit(repo, {".gitattributes": "hidden.py export-ignore", "hidden.py": "old"})
    git(repo, "-c", "protocol.file.allow=always", "submodule", "add", library, "vendor/library")
    git(repo, "commit", "--message", "Add a submodule")
    write(repo, {"hidden.py": "stashed"})
    git(repo, "stash")
    write(repo, {"hidden.py": "staged", "vendor/library/inner.py": "new"})
    git(repo, "add", "hidden.py")
    before, target = contents(repo), repo.parent / "scratch/base"
    assert checkout.export(repo, checkout.commit_of(repo, "main"), target) == []
    assert (target / "hidden.py").read_text() == "old"
    assert (target / "vendor/library/inner.py").read_text() == "old"
    assert contents(repo) == before
    git(repo, "submodule", "deinit", "--force", "vendor/library")
    shutil.rmtree(repo / ".git/modules")
    assert checkout.export(repo, "main", repo.parent / "scratch/again") == ["vendor/library"]


@pytest.mark.parametrize(
    "ref", ["nowhere", "", "--all", "HEAD~5", "HEAD:a.py", "HEAD..HEAD", "^HEAD"]
)
def test_what_names_no_commit_is_refused(repo, ref):
    commit(repo, {"a.py": ""})
    with pytest.raises(InputError, match="is no commit, branch or tag"):
        checkout.commit_of(repo, ref)


def test_a_shallow_clone_is_named_as_the_cause_of_a_missing_ref(repo):
    commit(commit(repo, {"a.py": ""}), {"b.py": ""})
    git(repo.parent, "clone", "--depth=1", repo.as_uri(), "shallow")
    with pytest.raises(InputError, match="shallow, so fetch it first"):
        checkout.commit_of(repo.parent / "shallow", "HEAD~1")
    git(repo, "tag", "v1", "HEAD~")
    git(repo.parent / "shallow", "fetch", "--depth=1", "origin", "tag", "v1")
    with pytest.raises(InputError, match="shallow, so fetch it first"):
        checkout.commits_in(repo.parent / "shallow", "v1..main")
