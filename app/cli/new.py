"""``chordalbench new``."""

import os
import re
import shlex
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
    source: Annotated[
        str | None,
        Option(
            metavar="ADDRESS",
            help="Where the workflow's pip gets chordalbench. [default: where yours came from]",
        ),
    ] = None,
) -> None:
    """Write a plugin, or a GitHub Actions workflow for the gate."""
    if kind not in _KINDS:
        raise unknown("kind of file", kind, _KINDS)
    if kind == "workflow":
        from .workflow import write_workflow

        write_workflow(name or "suite.toml", output, source)
    elif source is not None:
        raise InputError("--source is only for a workflow")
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
    text = (files("chordalbench") / "templates" / f"{template}.py.txt").read_text("utf-8")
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
