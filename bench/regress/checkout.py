"""What we ask of git. Nothing here changes the working tree, the index or the stash."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.git import git, has_own_repository

_SUBMODULE = "160000"
_PLAIN_CHECKOUT = (
    *("-c", "core.sparseCheckout=false", "-c", "core.splitIndex=false"),
    *("-c", "core.fsmonitor=false", "-c", f"core.hooksPath={os.devnull}"),
)


@dataclass(frozen=True)
class Commit:
    """A commit, as a history shows it."""

    id: str
    date: str
    subject: str
    tags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """Its short name."""
        return self.id[:7]


def repository() -> Path:
    """Find the top of the working tree that the current folder is in."""
    try:
        return Path(git(Path.cwd(), "rev-parse", "--show-toplevel")).resolve()
    except InputError:
        if has_own_repository(Path.cwd()):
            raise
        raise InputError(f"this needs a git repository, and {Path.cwd()} is in none") from None


def commit_of(root: Path, ref: str) -> str:
    """Give the commit that a branch, a tag or any other revision stands for."""
    try:
        found = git(root, "rev-parse", "--verify", "--end-of-options", ref)
        git(root, "cat-file", "-e", found)  # "^main" passes for a revision, but is no object
        return git(root, "rev-parse", "--verify", f"{found}^{{commit}}")
    except InputError:
        advice = _shallow_advice(root)
        raise InputError(f"{ref!r} is no commit, branch or tag of {root}{advice}") from None


def commits_in(root: Path, span: str) -> tuple[list[Commit], list[str]]:
    """List the commits on one line of descent from OLD to NEW, with both, and give any warning.

    A merge stands for its whole branch. If OLD is on another branch, the merge base replaces it.
    """
    old, dots, new = span.partition("..")
    if not old or not dots or new.startswith("."):
        raise InputError(
            f"give a range of commits as OLD..NEW, such as main~20..main, not {span!r}"
        )
    new = new or "HEAD"
    named, last = commit_of(root, old), commit_of(root, new)
    first = _merge_base(root, named, last)
    if first is None:
        raise InputError(f"{old} and {new} have no commit in common{_shallow_advice(root)}")
    if first == last:
        raise InputError(f"{old} does not come before {new} in its history")
    listing = "rev-list", "--format=%cs %s", "--parents"
    text = git(root, *listing, "-1", first)
    text += "\n" + git(root, *listing, "--ancestry-path", f"{first}..{last}")
    lines, tags = text.split("\n"), _tags(root)
    commits, parents = {}, {}
    for heading, details in zip(lines[::2], lines[1::2], strict=True):
        _, commit, *its_parents = heading.split()
        parents[commit] = its_parents
        date, subject = details.split(" ", 1)
        commits[commit] = Commit(commit, date, subject, tags.get(commit, ()))
    descent = [last]
    while descent[-1] != first:
        descent.append(next(parent for parent in parents[descent[-1]] if parent in commits))
    moved = f"{old} is not an ancestor of {new}, so the range starts at their merge base"
    warnings = [] if first == named else [f"{moved}, {first[:7]}."]
    return [commits[commit] for commit in reversed(descent)], warnings


def _tags(root: Path) -> dict[str, tuple[str, ...]]:
    """Give the tags of each commit that has any."""
    tags: dict[str, tuple[str, ...]] = {}
    # An annotated tag is an object of its own, and the starred field is that of its commit.
    form = "--format=%(refname:strip=2) %(objectname) %(*objectname)"
    for line in git(root, "for-each-ref", form, "refs/tags").splitlines():
        name, *_, commit = line.split()
        tags[commit] = (*tags.get(commit, ()), name)
    return tags


def ancestry_warnings(root: Path, base: str, label: str) -> list[str]:
    """Warn if a base is not in the history of the working tree."""
    fork = _merge_base(root, base, "HEAD")
    if fork == base:
        return []
    advice = f"; their merge base is {fork[:7]}" if fork else _shallow_advice(root)
    effect = "what only the base has counts as a change too"
    return [f"{label} is not an ancestor of HEAD, so {effect}{advice}"]


def depth(root: Path, commit: str) -> int:
    """Count the commits up to this one, along first parents."""
    return int(git(root, "rev-list", "--count", "--first-parent", commit))


def touched_files(root: Path, base: str, new: str | None) -> list[str]:
    """List the tracked files that may differ between a commit and another or the working tree."""
    command = ("diff-tree", "-r", base, new) if new else ("diff-index", base)
    return _fields(root, command[0], "--name-only", "-z", *command[1:], "--")


def paths_in(root: Path, commit: str) -> set[str]:
    """List the files and folders of a commit."""
    return set(_fields(root, "ls-tree", "-r", "-t", "--name-only", "-z", commit))


def source_files(root: Path) -> Iterator[Path]:
    """Yield the files of the working tree and its submodules that git does not ignore."""
    for name in _fields(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard"):
        path = root / name
        if path.is_symlink() or path.is_file():
            yield path
        elif (path / ".git").exists():
            yield from source_files(path)


def is_ignored(root: Path, name: str) -> bool:
    """Tell whether git ignores a path, as it does what a build makes."""
    with suppress(InputError):
        return bool(git(root, "check-ignore", "--", f"./{name}"))
    return False


def has_ignored(root: Path, module: str) -> bool:
    """Tell whether git ignores a module of this name in the working tree, as if it was built."""
    patterns = (
        f":(glob)**/{module}{ending}" for ending in (".py", ".pyd", ".so", ".*.so", ".*.pyd")
    )
    found = _fields(
        root, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", *patterns
    )
    return any("-packages/" not in name for name in found)


def former_names(root: Path, name: str, old: str, new: str | None) -> list[str]:
    """List a file's names before each renaming between `old` and `new` or the working tree."""
    renamings = "-M", "--diff-filter=R", "--name-status", "-z"
    names = []
    if new is None:
        staged = _fields(root, "diff-index", *renamings, "HEAD", "--")
        names = [was for was, now in zip(staged[1::3], staged[2::3], strict=True) if now == name]
    log = "log", "--follow", "--format=", "--no-show-signature", *renamings
    committed = f":(literal){names[0] if names else name}"
    return names + _fields(root, *log, f"{old}..{new or 'HEAD'}", "--", committed)[1::3]


def copy_working_tree(root: Path, target: Path) -> None:
    """Copy the files that git does not ignore to a new folder, which becomes a repository too."""
    target.mkdir(parents=True, exist_ok=True)
    listed = _fields(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    for name in sorted(set(listed)):
        file, copy = root / name, target / name
        if file.is_symlink() or file.is_file():
            try:
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, copy, follow_symlinks=False)
            except OSError as error:
                raise InputError(f"cannot copy {file}: {error.strerror}") from None
        elif (file / ".git").exists():
            copy_working_tree(file, copy)
    with suppress(InputError):  # a repository inside the working tree may have no commit yet
        _add_repository(target, root / git(root, "rev-parse", "--git-dir"), commit_of(root, "HEAD"))
        git(target, "read-tree", "--empty")
        git(target, "update-index", "-z", "--index-info", given=git(root, "ls-files", "-z", "-s"))


def _add_repository(target: Path, git_dir: Path, commit: str) -> None:
    """Make a folder a checkout of a commit, for builds that ask git for their files or version.

    It reads the objects of `git_dir` and gets a copy of its tags, so nothing is written there.
    """

    def ask(*arguments: str) -> str:
        return git(target, f"--git-dir={git_dir}", *arguments)

    (own := target / ".git").mkdir()
    git(
        target, "init", "--template=", f"--object-format={ask('rev-parse', '--show-object-format')}"
    )
    objects, shallow = (
        target / ask("rev-parse", "--git-path", it) for it in ("objects", "shallow")
    )
    (own / "objects/info/alternates").write_bytes(os.fsencode(objects) + b"\n")
    if shallow.is_file():
        shutil.copy(shallow, own)
    tags = ask("for-each-ref", "--format=create %(refname) %(objectname)", "refs/tags")
    updates = "".join(f"{line}\n" for line in [*tags.splitlines(), f"update HEAD {commit}"])
    git(target, *_PLAIN_CHECKOUT, "update-ref", "--no-deref", "--stdin", given=updates)
    git(target, "config", "submodule.active", ".")
    git(target, *_PLAIN_CHECKOUT, "read-tree", commit)


def export(root: Path, commit: str, target: Path, *, with_git: bool = False) -> list[str]:
    """Write a commit's whole tree to a new folder; name the submodules that are not at hand.

    `with_git` makes the folder a repository too.
    """
    return _export(root, root / git(root, "rev-parse", "--git-dir"), commit, target, with_git)


def _export(
    checked_out: Path, git_dir: Path, commit: str, target: Path, with_git: bool
) -> list[str]:
    """Check a commit out with an index of its own. ``git archive`` would obey export-ignore.

    The empty target is the working tree meanwhile, so only the commit's own attributes apply.
    """
    target.mkdir(parents=True, exist_ok=True)
    index = target.with_name(f"{target.name}.chordalbench-index")
    places: dict[str, Any] = {
        "GIT_DIR": str(git_dir),
        "GIT_WORK_TREE": str(target),
        "GIT_INDEX_FILE": str(index),
    }
    git(target, *_PLAIN_CHECKOUT, "read-tree", commit, **places)
    git(target, *_PLAIN_CHECKOUT, "checkout-index", "--all", **places)
    index.unlink(missing_ok=True)
    absent = []
    for entry in _fields(target, "ls-tree", "-r", "-z", commit, **places):
        if entry.startswith(_SUBMODULE):
            details, _, path = entry.partition("\t")
            for inner in _submodule_repositories(checked_out, target, path, places):
                with suppress(InputError):  # it lacks that commit
                    lacking = _export(
                        checked_out / path, inner, details.split()[2], target / path, with_git
                    )
                    absent += [f"{path}/{name}" for name in lacking]
                    break
            else:
                absent.append(path)
    if with_git:
        _add_repository(target, git_dir, commit)
    return absent


def _submodule_repositories(
    checked_out: Path, target: Path, path: str, places: dict[str, Any]
) -> Iterator[Path]:
    """Yield where a submodule's commits may be. Git keeps them by its name, wherever it moves."""
    yield checked_out / path / ".git"
    with suppress(InputError):
        listing = "config", "--file", ".gitmodules", "-z", "--get-regexp", r"^submodule\..*\.path$"
        homes = places["GIT_DIR"], git(target, "rev-parse", "--git-common-dir", **places)
        for setting in _fields(target, *listing, **places):
            key, _, value = setting.partition("\n")
            if value == path:
                name = key.removeprefix("submodule.").removesuffix(".path")
                yield from (Path(home, "modules", name) for home in homes)


def _merge_base(root: Path, one: str, other: str) -> str | None:
    with suppress(InputError):
        return git(root, "merge-base", one, other)
    return None


def _shallow_advice(root: Path) -> str:
    is_shallow = git(root, "rev-parse", "--is-shallow-repository") == "true"
    return "; this clone is shallow, so fetch it first (fetch-depth: 0)" if is_shallow else ""


def _fields(folder: Path, *arguments: str, **variables: Any) -> list[str]:
    return git(folder, *arguments, **variables).split("\0")[:-1]
