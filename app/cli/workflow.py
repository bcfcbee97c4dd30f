"""Writing the GitHub Actions workflow of ``chordalbench new workflow``."""

import json
import os
import re
import shlex
import sys
from contextlib import suppress
from importlib import metadata
from importlib.resources import files
from pathlib import Path
from string import Template
from textwrap import TextWrapper
from urllib.parse import urlsplit
from urllib.request import url2pathname

from chordalbench.bench.regress.checkout import repository
from chordalbench.bench.suite.definition import Suite, load_suite
from chordalbench.core.errors import InputError, printable
from chordalbench.core.git import git
from chordalbench.core.io.atomic import atomic_write

_WORKFLOW = Path(".github", "workflows", "chordalbench.yml")
_PUBLIC_ADDRESS = re.compile(r"https://[\w./~+-]+")  # it holds no password


class _WorkflowTemplate(Template):
    delimiter = "%"  # since GitHub and the shell use the dollar sign


def write_workflow(suite_file: str, output: Path | None, source: str | None) -> None:
    """Write a workflow for the repository of the current folder, whose top it will run in."""
    top = Path.cwd()
    with suppress(InputError):
        top = repository()
    file = Path(suite_file).resolve()
    if not file.is_relative_to(top) or not _is_plain(suite_file):
        raise InputError(
            f"the suite must be a plainly named file in {top}, and {suite_file!r} is not"
        )
    path = output or Path(os.path.relpath(top / _WORKFLOW))
    if path.suffix not in (".yml", ".yaml"):
        raise InputError(f"a workflow's name must end in .yml, and {path} does not")
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is left as it is; remove it, or choose -o FILE")
    source = _own_source() if source is None else _checked_source(source)
    suite, steps = _read_suite(suite_file)
    template = (files("chordalbench") / "templates" / "workflow.yml.txt").read_text("utf-8")
    text = _WorkflowTemplate(template).substitute(
        python="{}.{}".format(*sys.version_info),
        source=json.dumps(source) if source else "${{ vars.CHORDALBENCH }}",
        install="\n          ".join(_install_commands(top, suite)),
        suite=_argument(file, top),
    )
    if output is None:
        with suppress(OSError):  # writing then says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path, overwrite=False) as stream:
        stream.write(text.encode())

    if source:
        steps.append(f"Make sure that anyone can install chordalbench from {source}")
    else:
        steps.append(
            "In the file, set CHORDALBENCH to the address from which pip installs chordalbench, "
            "such as git+https://HOST/OWNER/chordalbench@COMMIT; --source does that for you. Until "
            "then it is an Actions variable, and a pull request from a fork gets none of those."
        )
    steps.append('Commit it, and make its job "gate" a required check.')
    print(f"Wrote {printable(path)}. Next:")
    wrapper = TextWrapper(80, "- ", "  ", break_long_words=False, break_on_hyphens=False)
    for step in steps:
        print(wrapper.fill(printable(step)))


def _is_plain(text: str) -> bool:
    """Tell whether text is one line, of which GitHub evaluates no part."""
    return text.isprintable() and "${{" not in text


def _argument(path: Path, top: Path) -> str:
    """Write a path for a command that runs at the top of the repository."""
    name = Path(os.path.relpath(path, top)).as_posix()
    return shlex.quote(f"./{name}" if name.startswith("-") else name)


def _read_suite(name: str) -> tuple[Suite, list[str]]:
    """Give the suite, or else an empty one and what the user must still do."""
    later = "If it counts instructions, the workflow must also install the package valgrind."
    if not Path(name).is_file():
        return Suite(), [f'Write {name}, with a line such as plugins = ["mine.py"]. {later}']
    try:
        return load_suite(str(Path(name).absolute()), {}), []
    except InputError as error:
        return Suite(), [f"Correct the suite: {error}. {later}"]


def _checked_source(source: str) -> str:
    if not source.strip() or source.startswith("-") or not _is_plain(source):
        raise InputError(f"--source takes an address for pip, on one line, and not {source!r}")
    if re.search(r"https?://[^/]*@", source):
        raise InputError("--source would be written into the file, so it must hold no password")
    return source


def _own_source() -> str | None:
    """Give a public address of what pip has installed us from, if there is one (PEP 610)."""
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError, InputError):
        record = metadata.distribution("chordalbench").read_text("direct_url.json")
        origin = json.loads(record or "{}")
        address: str = origin["url"]
        commit = origin.get("vcs_info", {}).get("commit_id")
        if "dir_info" in origin:
            address, commit = _cloned_from(Path(url2pathname(urlsplit(address).path)))
        if _PUBLIC_ADDRESS.fullmatch(address):
            return f"git+{address}@{commit}" if commit else address
    return None


def _cloned_from(clone: Path) -> tuple[str, str]:
    """Give a clone's origin, and its present commit, if the origin has that."""
    if not (clone / ".git").exists():  # it may lie in the repository of another project
        return "", ""
    address = git(clone, "config", "remote.origin.url")
    is_pushed = git(clone, "for-each-ref", "--contains", "HEAD", "refs/remotes/origin")
    return (address, git(clone, "rev-parse", "HEAD")) if is_pushed else ("", "")


def _install_commands(top: Path, suite: Suite) -> list[str]:
    """List the commands that install chordalbench, a project and what those depend on."""
    commands = []
    if suite.metric == "instructions":
        commands += ["sudo apt-get update", "sudo apt-get install --yes valgrind"]
    if (top / "requirements.txt").is_file():
        commands.append("pip install -r requirements.txt")
    if suite.install and suite.build:  # in the gate's order
        if not _is_plain(suite.build):
            raise InputError("for a workflow, the suite's build must be one line without ${{")
        commands.append(f"sh -c {shlex.quote(suite.build)}")
    folders = [Path(folder).resolve() for folder in suite.install]
    if not folders and _is_installable(top):
        folders = [top]
    names = (_argument(folder, top) for folder in folders)
    commands += [f"pip install -e {name}" for name in names if _is_plain(name)]
    # Last, since a project may pin a library to a version that is too old for chordalbench.
    return [*commands, 'pip install "${CHORDALBENCH:?Write its address into this file}"']


def _is_installable(folder: Path) -> bool:
    """Tell a project from a folder whose ``pyproject.toml`` has only the settings of tools."""
    settings = b""
    with suppress(OSError):
        settings = (folder / "pyproject.toml").read_bytes()
    return (folder / "setup.py").is_file() or bool(
        re.search(rb"\[(project|build-system)]", settings)
    )
