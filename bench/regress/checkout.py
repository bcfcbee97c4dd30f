"""What we ask of git. Nothing here changes the working tree, the index or the stash."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError

_SUBMODULE = "160000"
# Git sets these for a hook. They would point every command, even in a submodule, at one repository.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX")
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

    @property
    def label(self) -> str:
        """Its short name."""
        return self.id[:7]


def repository() -> Path:
    """Find the top of the working tree that the current folder is in."""
    try:
        return Path(_line(Path.cwd(), "rev-parse", "--show-toplevel")).resolve()
    except InputError:
        if _has_own_repository(Path.cwd()):
            raise
        raise InputError(f"this needs a git repository, and {Path.cwd()} is in none") from None


def commit_of(root: Path, ref: str) -> str:
    """Give the commit that a branch, a tag or any other revision stands for."""
    try:
        found = _line(root, "rev-parse", "--verify", "--end-of-options", ref)
        _git(root, "cat-file", "-e", found)  # "^main" passes for a revision, but is no object
        return _line(root, "rev-parse", "--verify", f"{found}^{{commit}}")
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
    text = _git(root, *listing, "-1", first)
    text += _git(root, *listing, "--ancestry-path", f"{first}..{last}")
    lines = text.removesuffix("\n").split("\n")
    commits, parents = {}, {}
    for heading, details in zip(lines[::2], lines[1::2], strict=True):
        _, commit, *its_parents = heading.split()
        parents[commit] = its_parents
        commits[commit] = Commit(commit, *details.split(" ", 1))
    descent = [last]
    while descent[-1] != first:
        descent.append(next(parent for parent in parents[descent[-1]] if parent in commits))
    moved = f"{old} is not an ancestor of {new}, so the range starts at their merge base"
    warnings = [] if first == named else [f"{moved}, {first[:7]}."]
    return [commits[commit] for commit in reversed(descent)], warnings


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
    return int(_git(root, "rev-list", "--count", "--first-parent", commit))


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
        return bool(_git(root, "check-ignore", "--", f"./{name}"))
    return False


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
    """Copy the files that git does not ignore to a new folder."""
    target.mkdir(parents=True)
    for file in set(source_files(root)):
        copy = target / file.relative_to(root)
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, copy, follow_symlinks=False)
        except OSError as error:
            raise InputError(f"cannot copy {file}: {error.strerror}") from None


def export(root: Path, commit: str, target: Path) -> list[str]:
    """Write a commit's whole tree to a new folder; name the submodules that are not at hand."""
    return _export(root, root / _line(root, "rev-parse", "--git-dir"), commit, target)


def _export(checked_out: Path, git_dir: Path, commit: str, target: Path) -> list[str]:
    """Check a commit out with an index of its own. ``git archive`` would obey export-ignore.

    The empty target is the working tree meanwhile, so only the commit's own attributes apply.
    """
    target.mkdir(parents=True, exist_ok=True)
    index = target.with_name(f"{target.name}.chordalbench-index")
    places = {"GIT_DIR": str(git_dir), "GIT_WORK_TREE": str(target), "GIT_INDEX_FILE": str(index)}
    _git(target, *_PLAIN_CHECKOUT, "read-tree", commit, **places)
    _git(target, *_PLAIN_CHECKOUT, "checkout-index", "--all", **places)
    index.unlink(missing_ok=True)
    absent = []
    for entry in _fields(target, "ls-tree", "-r", "-z", commit, **places):
        if entry.startswith(_SUBMODULE):
            details, _, path = entry.partition("\t")
            for inner in _submodule_repositories(checked_out, target, path, places):
                with suppress(InputError):  # it lacks that commit
                    lacking = _export(checked_out / path, inner, details.split()[2], target / path)
                    absent += [f"{path}/{name}" for name in lacking]
                    break
            else:
                absent.append(path)
    return absent


def _submodule_repositories(
    checked_out: Path, target: Path, path: str, places: dict[str, str]
) -> Iterator[Path]:
    """Yield where a submodule's commits may be. Git keeps them by its name, wherever it moves."""
    yield checked_out / path / ".git"
    with suppress(InputError):
        listing = "config", "--file", ".gitmodules", "-z", "--get-regexp", r"^submodule\..*\.path$"
        homes = places["GIT_DIR"], _line(target, "rev-parse", "--git-common-dir", **places)
        for setting in _fields(target, *listing, **places):
            key, _, value = setting.partition("\n")
            if value == path:
                name = key.removeprefix("submodule.").removesuffix(".path")
                yield from (Path(home, "modules", name) for home in homes)


def outside_hook() -> dict[str, str]:
    """Give our environment without the variables that git sets for a hook."""
    return {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}


def _merge_base(root: Path, one: str, other: str) -> str | None:
    with suppress(InputError):
        return _line(root, "merge-base", one, other)
    return None


def _shallow_advice(root: Path) -> str:
    is_shallow = _line(root, "rev-parse", "--is-shallow-repository") == "true"
    return "; this clone is shallow, so fetch it first (fetch-depth: 0)" if is_shallow else ""


def _has_own_repository(folder: Path) -> bool:
    return any((parent / ".git").exists() for parent in (folder, *folder.parents))


def _line(folder: Path, *arguments: str, **variables: str) -> str:
    return _git(folder, *arguments, **variables).removesuffix("\n")


def _fields(folder: Path, *arguments: str, **variables: str) -> list[str]:
    return _git(folder, *arguments, **variables).split("\0")[:-1]


def _git(folder: Path, *arguments: str, **variables: str) -> str:
    environment = outside_hook() if _has_own_repository(folder) else dict(os.environ)
    try:
        finished = subprocess.run(
            ["git", "-C", folder, *arguments],
            env=environment | {"LC_ALL": "C", "GIT_OPTIONAL_LOCKS": "0"} | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    except OSError as error:
        raise InputError(f"cannot run git: {error.strerror}") from None
    if finished.returncode:
        complaint = finished.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise InputError(f"git: {complaint.removeprefix('fatal: ')}")
    return os.fsdecode(finished.stdout)
