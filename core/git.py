"""Calling git, also from within one of its hooks."""

import os
import subprocess
from pathlib import Path

from .errors import InputError

# Git sets these for a hook. They would point every command, even in a submodule, at one repository.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX")


def git(
    folder: Path, *arguments: str, given: str = "", timeout: float | None = None, **variables: str
) -> str:
    """Run git in a folder, with a `given` input. Give its output, or raise `InputError`."""
    environment = outside_hook() if has_own_repository(folder) else dict(os.environ)
    try:
        finished = subprocess.run(
            ["git", "-C", folder, *arguments],
            env=environment | {"LC_ALL": "C", "GIT_OPTIONAL_LOCKS": "0"} | variables,
            input=os.fsencode(given),
            capture_output=True,
            timeout=timeout,
            check=False,
        )
    except OSError as error:
        raise InputError(f"cannot run git: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise InputError(f"git did not answer within {timeout:g} s") from None
    if finished.returncode:
        complaint = finished.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise InputError(f"git: {complaint.removeprefix('fatal: ')}")
    return os.fsdecode(finished.stdout).removesuffix("\n")


def outside_hook() -> dict[str, str]:
    """Give our environment without the variables that git sets for a hook."""
    return {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}


def has_own_repository(folder: Path) -> bool:
    """Tell whether git finds a repository for a folder without the help of a variable."""
    return any((parent / ".git").exists() for parent in (folder, *folder.parents))
