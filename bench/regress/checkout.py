"""The files of a git ref, got without a change to the working tree, the index or the stash."""

import os
import subprocess
from pathlib import Path

from ...core.errors import InputError

_SUBMODULE = "160000"


def repository() -> Path:
    """Find the top of the working tree that the current folder is in."""
    try:
        return Path(_git(Path.cwd(), "rev-parse", "--show-toplevel").removesuffix("\n")).resolve()
    except InputError as error:
        if "not a git repository" not in str(error):
            raise
        raise InputError(f"--base needs a git repository, and {Path.cwd()} is in none") from None


def commit_of(root: Path, ref: str) -> str:
    """Give the commit that a branch, a tag or any other revision stands for."""
    try:
        found = _git(root, "rev-parse", "--verify", "--end-of-options", ref).strip()
        _git(root, "cat-file", "-e", found)  # "^main" passes for a revision, but is no object
        return _git(root, "rev-parse", "--verify", f"{found}^{{commit}}").strip()
    except InputError:
        shallow = _git(root, "rev-parse", "--is-shallow-repository").strip() == "true"
        advice = "; this clone is shallow, so fetch it first (fetch-depth: 0)" if shallow else ""
        raise InputError(f"--base {ref!r} is no commit, branch or tag of {root}{advice}") from None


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


def _git(folder: Path, *arguments: str, **environment: str) -> str:
    try:
        finished = subprocess.run(
            ["git", "-C", folder, *arguments],
            env=os.environ | {"LC_ALL": "C"} | environment,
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
