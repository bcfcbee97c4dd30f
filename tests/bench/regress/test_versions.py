"""Each side imports its own tree, however the project is installed."""

import json
import os
import subprocess
import sys

import pytest
from repositories import commit, contents, git, write

from chordalbench.bench.regress import checkout
from chordalbench.bench.regress.files import changed_files, own_files, watching_programs
from chordalbench.bench.regress.versions import build, two_versions, write_settings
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


def versions(repo):
    both = two_versions("HEAD", None, repo.parent / "scratch")
    write_settings(both)
    return both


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
def test_an_editable_package_is_taken_from_the_base(repo, how):
    commit(repo, {"odd/pkg/__init__.py": "", "odd/pkg/helper.py": "AGE = 'old'"})
    write(repo, {"odd/pkg/helper.py": "AGE = 'new'", "odd/pkg/added.py": "AGE = 'new'"})
    setups = {"path": f"sys.path.append('{repo}/odd')", "finder": FINDER.format(repo / "odd/pkg")}
    sides = versions(repo)
    assert ages(sides, setups[how], "pkg.helper") == ["old", "new"]
    assert ages(sides, setups[how], "pkg.added") == ["missing", "new"]


@pytest.mark.parametrize(
    ("source", "installed", "others", "settings"),
    [
        ("pkg/helper.py", "pkg/helper.py", ["pkg/__init__.py"], ""),
        ("src/pkg/helper.py", "pkg/helper.py", ["src/pkg/__init__.py"], ""),
        ("src/space/pkg/__init__.py", "space/pkg/__init__.py", [], ""),
        ("single.py", "single.py", [], '[project]\nname = "the-project"'),
        ("inner/__init__.py", "pkg/inner/__init__.py", ["app/__init__.py"], MAPPED),
    ],
    ids=["flat", "src", "namespace", "module", "package-dir"],
)
def test_an_installed_copy_stands_in_for_neither_side(
    repo, monkeypatch, source, installed, others, settings
):
    commit(repo, {source: "AGE = 'old'", "pyproject.toml": settings} | dict.fromkeys(others, ""))
    write(repo, {source: "AGE = 'new'"})
    site = repo / ".venv/lib/site-packages"
    install(site, [installed, "pkg/__init__.py"])
    monkeypatch.syspath_prepend(site)
    name = installed.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    assert ages(versions(repo), f"sys.path.append('{site}')", name) == ["old", "new"]


def test_a_library_is_not_shadowed_by_a_script_of_its_name(repo):
    commit(repo, {"library.py": "AGE = 'script'", "pyproject.toml": ""})
    site = write(repo / ".venv/lib/site-packages", {"library.py": "AGE = 'library'"})
    assert ages(versions(repo), f"sys.path.append('{site}')", "library") == ["library"] * 2


def test_the_base_borrows_a_version_stamp_and_no_other_ignored_file(repo):
    commit(repo, {"pkg/__init__.py": "", ".gitignore": "_version.py\nbuilt.py"})
    write(repo, {"pkg/_version.py": "AGE = 'stamp'", "pkg/built.py": "AGE = 'new'"})
    sides = versions(repo)
    assert ages(sides, "", "pkg._version") == ["stamp", "stamp"]
    assert ages(sides, "", "pkg.built") == ["missing", "new"]


def test_a_side_that_has_loaded_another_versions_code_is_refused(repo, monkeypatch):
    commit(repo, {"helper.py": ""})
    site = repo.parent / "site-packages"
    install(site, ["elsewhere.py"], source=repo)
    monkeypatch.syspath_prepend(site)
    base, new = versions(repo)
    assert own_files(base, [base.moved("helper.py"), json.__file__]) == {"helper.py"}
    with pytest.raises(InputError, match=r"helper\.py of the working tree"):
        own_files(base, [str(repo / "helper.py")])
    with pytest.raises(InputError, match=r"the installed .*elsewhere\.py"):
        own_files(new, [str(site / "elsewhere.py")])


def test_a_python_program_imports_its_own_version_and_keeps_its_own_sitecustomize(repo):
    commit(repo, {"lib/helper.py": "AGE = 'old'"})
    write(repo, {"lib/helper.py": "AGE = 'new'"})
    site = write(repo.parent / "site", {"sitecustomize.py": "print('customised')"})
    sides, before = versions(repo), contents(repo)
    command = [sys.executable, "-Sc", "import sitecustomize, helper; print(helper.AGE)"]
    with watching_programs(sides) as imported:
        for side, age in zip(sides, ("old", "new"), strict=True):
            path = os.pathsep.join(map(str, (side.folder, site, repo / "lib")))
            printed = subprocess.check_output(command, env={"PYTHONPATH": path}, text=True)
            assert printed.split() == ["customised", age]
    assert [*map(own_files, sides, imported)] == [{"lib/helper.py"}] * 2
    assert contents(repo) == before


def test_tracked_files_that_differ_are_told_apart_by_whether_they_were_used(repo):
    names = "README.md", "core.c", "gone.txt", "touched.txt", "used.py", "same.py"
    commit(repo, dict.fromkeys(names, "old"))
    write(repo, dict.fromkeys(("README.md", "core.c", "used.py", "untracked.c"), "new"))
    os.utime(repo / "touched.txt", (0, 0))
    (repo / "gone.txt").unlink()
    before, (base, new) = contents(repo), versions(repo)
    changed = changed_files(base.tree, new.tree, {"used.py", "same.py"})
    assert changed == (["used.py"], ["core.c", "gone.txt", "README.md"])
    assert contents(repo) == before


def test_a_build_runs_in_the_versions_own_folder_and_its_failure_quotes_the_end(repo, monkeypatch):
    commit(repo, {"sub/source": "old"})
    write(repo, {"sub/source": "new"})
    monkeypatch.chdir(repo / "sub")
    base, _ = versions(repo)
    build(base, "cp source built", Watcher())
    assert contents(base.folder)[base.folder / "tree/sub/built"] == b"old"
    assert not (repo / "sub/built").exists()
    with pytest.raises(InputError, match=r"HEAD .*status 3: 994 \| .* \| 1000 \| no luck$"):
        build(base, "seq 1000; echo no luck >&2; exit 3", Watcher())


def test_a_hook_in_a_linked_worktree_gets_that_worktree_and_its_submodules(repo, monkeypatch):
    library = commit(repo.parent / "library", {"inner.py": "old"})
    allowed, linked = ("-c", "protocol.file.allow=always"), repo.parent / "linked"
    git(commit(repo, {"sub/a.py": ""}), *allowed, "submodule", "add", library, "library")
    git(repo, "commit", "--message", "Add a submodule")
    git(repo, "worktree", "add", linked)
    git(linked, *allowed, "submodule", "update", "--init")
    monkeypatch.setenv("GIT_DIR", str(repo / ".git/worktrees/linked"))
    monkeypatch.setenv("GIT_INDEX_FILE", str(repo / ".git/worktrees/linked/index"))
    monkeypatch.chdir(linked / "sub")
    base, new = versions(repo)
    assert (new.tree.top, base.warnings) == (str(linked), [])
    assert (base.folder / "tree/library/inner.py").read_text() == "old"


def test_a_range_lists_its_first_commit_and_counts_a_merged_branch_once(repo):
    commit(repo, {"a": ""})
    git(repo, "switch", "--create", "side")
    commit(commit(repo, {"b": ""}), {"c": ""})
    git(repo, "switch", "main")
    git(repo, "commit", "--allow-empty", "--allow-empty-message", "--message", "")
    git(repo, "merge", "side", "--message", "Merge it")
    found = checkout.commits_in(repo, "main~2..")
    assert [each.subject for each in found] == ["A change", "", "Merge it"]
    assert found[-1].id == git(repo, "rev-parse", "main").strip()
    for span, cause in {
        "main": "as OLD..NEW",
        "main~2...main": "as OLD..NEW",
        "main..main": "does not come before",
        "main..main~1": "does not come before",
        "side..main~1": "does not come before",
    }.items():
        with pytest.raises(InputError, match=cause):
            checkout.commits_in(repo, span)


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
