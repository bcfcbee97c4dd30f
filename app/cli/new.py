"""``chordalbench new``."""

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
from textwrap import fill
from typing import Annotated

from typer import Argument, Option

from chordalbench.core.errors import InputError, printable, unknown
from chordalbench.core.io.atomic import atomic_write

_KINDS = ("generator", "algorithm", "workflow")
_WORKED_PROBLEM = "coloring"  # the one with a template of its own
_WORKFLOW = Path(".github", "workflows", "chordalbench.yml")


class _WorkflowTemplate(Template):
    delimiter = "%"  # since GitHub and the shell use the dollar sign


def command(
    kind: Annotated[str, Argument(metavar="generator|algorithm|workflow", help="What to write.")],
    name: Annotated[
        str | None,
        Argument(
            metavar="NAME",
            help="A plugin's name; PROBLEM/NAME for a problem other than coloring. For a "
            "workflow, the suite that it runs, which is suite.toml unless given.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write here, not to NAME.py or .github/workflows/.",
        ),
    ] = None,
) -> None:
    """Write a plugin, or a GitHub Actions workflow for the gate."""
    if kind not in _KINDS:
        raise unknown("kind of file", kind, _KINDS)
    if kind == "workflow":
        _write_workflow(name or "suite.toml", output)
    elif name is None:
        raise InputError(f"give the {kind} a name, as in: chordalbench new {kind} mine")
    else:
        _write_plugin(kind, name, output)


def _write_plugin(kind: str, name: str, output: Path | None) -> None:
    problem, _, own = name.rpartition("/") if kind == "algorithm" else ("", "", name)
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", own):
        raise InputError(f"a name is up to 60 letters, digits, '-' and '_', not {own!r}")
    path = output or Path(f"{own.replace('-', '_')}.py")
    if path.suffix != ".py":
        raise InputError(f"a plugin file's name must end in .py, and {path} does not")
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is left as it is; choose another name, or -o FILE")
    template, values = _generator(own) if kind == "generator" else _algorithm(problem, own)
    text = _template(f"{template}.py")
    with atomic_write(path, overwrite=False) as stream:
        stream.write(Template(text).substitute(values, name=own).encode())

    plugin = f"--plugin {shlex.quote(printable(path))}"
    steps = [f"check {plugin}"]
    if kind == "generator":
        steps += [
            f"{verb} {plugin} -g {own} -g contraction-minimal -d 0.1" for verb in ("profile", "run")
        ]
    else:
        steps.append(f"run {plugin} -a {shlex.quote(values['problem'])}")
    print(f"Wrote {printable(path)}. Edit it, and then:")
    print(*(f"  chordalbench {step}" for step in steps), sep="\n")


def _generator(name: str) -> tuple[str, dict[str, str]]:
    from chordalbench.generators import GENERATORS

    if name in GENERATORS:
        raise InputError(f"there is a generator {name!r} already; choose another name")
    return "generator", {}


def _algorithm(problem_name: str, name: str) -> tuple[str, dict[str, str]]:
    from chordalbench.algorithms.answers.shapes import SHAPES  # also registers the built-ins
    from chordalbench.core.plugins.algorithms import ALGORITHMS
    from chordalbench.core.plugins.problems import PROBLEMS

    problem = PROBLEMS[problem_name or _WORKED_PROBLEM]
    if (full_id := f"{problem.name}/{name}") in ALGORITHMS:
        raise InputError(f"there is an algorithm {full_id!r} already; choose another name")
    if not problem.builtin:
        raise InputError(f"only built-in problems have a template, and {problem.name} is not one")
    default = next(ours for ours in ALGORITHMS.built_in.values() if ours.problem == problem.name)
    task = f"The problem: {problem.description} Return {SHAPES[problem.answer].description}."
    values = {
        "problem": problem.name,
        "exact": "" if default.exact else ", exact=False",
        "data": "".join(f", {array}" for array in problem.data_names),
        "keywords": "".join(f", {array}={array}" for array in problem.data_names),
        "task": fill(task, 92, initial_indent="    # ", subsequent_indent="    # "),
    }
    return "coloring" if problem.name == _WORKED_PROBLEM else "algorithm", values


def _write_workflow(suite: str, output: Path | None) -> None:
    """Write a workflow for the repository of the current folder, whose top it will run in."""
    from chordalbench.bench.regress.checkout import repository

    top = Path.cwd()
    with suppress(InputError):
        top = repository()
    file = Path(suite).resolve()
    if not file.is_relative_to(top) or not suite.isprintable() or "${{" in suite:
        raise InputError(f"the suite must be a plainly named file in {top}, and {suite!r} is not")
    path = output or Path(os.path.relpath(top / _WORKFLOW))
    if path.suffix not in (".yml", ".yaml"):
        raise InputError(f"a workflow's name must end in .yml, and {path} does not")
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is left as it is; remove it, or choose -o FILE")
    name, source = file.relative_to(top).as_posix(), _own_source()
    text = _WorkflowTemplate(_template("workflow.yml")).substitute(
        python="{}.{}".format(*sys.version_info),
        source=json.dumps(source) if source else "${{ vars.CHORDALBENCH }}",
        install="\n          ".join(_install_commands(top)),
        suite=shlex.quote(f"./{name}" if name.startswith("-") else name),
    )
    if output is None:
        with suppress(OSError):  # writing then says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path, overwrite=False) as stream:
        stream.write(text.encode())

    steps = []
    if not file.is_file():
        steps.append(f'Write {suite}, with a line such as plugins = ["mine.py"].')
    if not source:
        steps.append(
            "Set the repository's Actions variable CHORDALBENCH to the address from which pip "
            "installs chordalbench, such as git+https://HOST/OWNER/chordalbench@COMMIT."
        )
    steps.append('Commit it, and make its job "gate" a required check.')
    print(f"Wrote {printable(path)}. Next:")
    for step in steps:
        print(fill(step, 80, initial_indent="- ", subsequent_indent="  "))


def _own_source() -> str | None:
    """Give the address of the commit that pip installed us from, if there is one (PEP 610)."""
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        record = metadata.distribution("chordalbench").read_text("direct_url.json")
        origin = json.loads(record or "{}")
        if re.fullmatch(r"https://[\w./~-]+", origin["url"]):  # so it holds no password
            return f"git+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return None


def _install_commands(top: Path) -> list[str]:
    """List the commands that install chordalbench and what a project depends on."""
    commands = ['pip install "${CHORDALBENCH:?Set this Actions variable of the repository}"']
    if (top / "requirements.txt").is_file():
        commands.append("pip install -r requirements.txt")
    settings = b""
    with suppress(OSError):
        settings = (top / "pyproject.toml").read_bytes()
    if (top / "setup.py").is_file() or re.search(rb"\[(project|build-system)]", settings):
        commands.append("pip install -e .")
    return commands


def _template(name: str) -> str:
    return (files("chordalbench") / "templates" / f"{name}.txt").read_text("utf-8")
