"""Git repositories of a made-up user, and our own releases."""

import os
import subprocess
from textwrap import dedent

_WHO = {"NAME": "test", "EMAIL": "test@example.org"}
_PLAIN = {f"GIT_{role}_{key}": _WHO[key] for role in ("AUTHOR", "COMMITTER") for key in _WHO}
_PLAIN |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}


def git(folder, *arguments):
    command = ["git", "-C", folder, "--no-optional-locks", *arguments]
    done = subprocess.run(
        command, env=os.environ | _PLAIN, capture_output=True, text=True, check=True
    )
    return done.stdout


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(text))
    return folder


def commit(folder, files):
    """Commit these files, to a new repository if there is none."""
    write(folder, files)
    git(folder, "init", "--initial-branch=main")
    git(folder, "add", ".")
    git(folder, "commit", "--message", "A change")
    return folder


def contents(folder):
    """Read every file, with those under .git."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
