"""What we ask of git. Nothing here changes the working tree, the index or the stash."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError

_SUBMODULE = "160000"
# Git sets these for a hook. They would point every command, even in a submodule, at one repository.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX")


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
        return Path(_git(Path.cwd(), "rev-parse", "--show-toplevel").removesuffix("\n")).resolve()
    except InputError:
        if _has_own_repository(Path.cwd()):
            raise
        raise InputError(f"this needs a git repository, and {Path.cwd()} is in none") from None


def commit_of(root: Path, ref: str) -> str:
    """Give the commit that a branch, a tag or any other revision stands for."""
    try:
        found = _git(root, "rev-parse", "--verify", "--end-of-options", ref).strip()
        _git(root, "cat-file", "-e", found)  # "^main" passes for a revision, but is no object
        return _git(root, "rev-parse", "--verify", f"{found}^{{commit}}").strip()
    except InputError:
        shallow = _git(root, "rev-parse", "--is-shallow-repository").strip() == "true"
        advice = "; this clone is shallow, so fetch it first (fetch-depth: 0)" if shallow else ""
        raise InputError(f"{ref!r} is no commit, branch or tag of {root}{advice}") from None


def commits_in(root: Path, span: str) -> list[Commit]:
    """List OLD and the commits after it in ``OLD..NEW``. A merge stands for its whole branch."""
    old, dots, new = span.partition("..")
    if not old or not dots or new.startswith("."):
        raise InputError(
            f"give a range of commits as OLD..NEW, such as main~20..main, not {span!r}"
        )
    first, last = commit_of(root, old), commit_of(root, new or "HEAD")
    if first == last or _git(root, "rev-list", "-1", f"{last}..{first}"):
        raise InputError(f"{old} does not come before {new or 'HEAD'} in its history")
    listing = "rev-list", "--format=%cs %s", "--first-parent", "--reverse"
    text = _git(root, *listing, "-1", first) + _git(root, *listing, f"{first}..{last}")
    lines = text.removesuffix("\n").split("\n")
    return [
        Commit(heading.split()[1], *details.split(" ", 1))
        for heading, details in zip(lines[::2], lines[1::2], strict=True)
    ]


def depth(root: Path, commit: str) -> int:
    """Count the commits up to this one, along first parents."""
    return int(_git(root, "rev-list", "--count", "--first-parent", commit))


def touched_files(root: Path, base: str, new: str | None) -> list[str]:
    """List the tracked files that may differ between a commit and another or the working tree."""
    command = ("diff-tree", "-r", base, new) if new else ("diff-index", base)
    return _git(root, command[0], "--name-only", "-z", *command[1:], "--").split("\0")[:-1]


def export(root: Path, commit: str, target: Path) -> list[str]:
    """Write a commit's whole tree to a new folder; name the submodules that are not at hand.

    An index of its own does this, since ``git archive`` leaves out what is marked export-ignore.
    """
    target.mkdir(parents=True, exist_ok=True)
    index = target.with_name(f"{target.name}.chordalbench-index")
    settings = ["core.sparseCheckout=false", "core.splitIndex=false", "core.fsmonitor=false"]
    plain = [word for each in (*settings, f"core.hooksPath={os.devnull}") for word in ("-c", each)]
    _git(root, *plain, "read-tree", commit, GIT_INDEX_FILE=str(index))
    _git(root, *plain, "checkout-index", "--all", f"--prefix={target}/", GIT_INDEX_FILE=str(index))
    index.unlink(missing_ok=True)
    absent = []
    for entry in _git(root, "ls-tree", "-r", "-z", commit).split("\0"):
        if entry.startswith(_SUBMODULE):
            details, _, name = entry.partition("\t")
            try:
                absent += export(root / name, details.split()[2], target / name)
            except InputError:
                absent.append(name)
    return absent


def outside_hook() -> dict[str, str]:
    """Give our environment without the variables that git sets for a hook."""
    return {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}


def _has_own_repository(folder: Path) -> bool:
    return any((each / ".git").exists() for each in (folder, *folder.parents))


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
