"""The flags that describe a suite, declared once for every command that takes some."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

from .numbers import numbers
from .options import Plugins
from .reading import Read, read_table

SuiteFile = Annotated[
    str | None,
    Argument(metavar="[SUITE]", help="A TOML file or a built-in suite. Flags override its keys."),
]
Complete = Annotated[
    bool, Option("--complete", help="Make graph files chordal by adding fill edges.")
]
NoShuffle = Annotated[
    bool, Option("--no-shuffle", help="Keep the vertex numbers, which may hint at an answer.")
]


def _flag(kind: Any, *names: str, metavar: str, help: str) -> Any:
    return Annotated[kind | None, Option(*names, metavar=metavar, help=help)]


_FLAGS: dict[str, Any] = {
    "generators": _flag(
        list[str],
        "--generator",
        "-g",
        metavar="NAME[:KEY=VALUE,…]",
        help="A generator. A parameter may have several values, as in k-tree:k=2,4. Repeatable.",
    ),
    "n": _flag(list[str], "-n", metavar="N,…", help="Numbers of vertices, such as 1000,2500."),
    "density": _flag(
        list[str], "--density", "-d", metavar="D,…", help="Densities: m over n(n − 1)/2."
    ),
    "degree": _flag(list[str], "--degree", metavar="D,…", help="Mean degrees: 2m/n."),
    "graphs": _flag(
        list[str], "--graph", metavar="FILE", help="A graph file, a folder or a glob. Repeatable."
    ),
    "algorithms": _flag(
        list[str],
        "--algorithm",
        "-a",
        metavar="PROBLEM|ID|GLOB",
        help="What to measure, with any parameters as for a generator. Repeatable.",
    ),
    "plugins": Plugins,
    "instances": _flag(int, metavar="K", help="Graphs of each family and size. [default: 3]"),
    "seed": _flag(int, metavar="S", help="The graphs get seeds S, S + 1, … [default: 0]"),
    "timeout": _flag(float, metavar="SECONDS", help="For one call. [default: 10]"),
    "memory_limit": _flag(
        str, metavar="SIZE", help="For a worker, such as 2G. [default: 80% of what is free]"
    ),
    "complete": Complete,
    "no_shuffle": NoShuffle,
    "read": Read,
    "metric": _flag(
        str,
        metavar="time|instructions",
        help="What to measure. Instructions are counted by Valgrind. [default: time]",
    ),
    "processes": _flag(
        int, metavar="P", help="Processes over which the samples are spread. [default: 3]"
    ),
    "drop_after": _flag(
        float,
        metavar="SECONDS",
        help="Leave an algorithm out of larger sizes once a call takes longer.",
    ),
}

RUN_ONLY = ("processes", "drop_after")
MEASURING = tuple(name for name in _FLAGS if name not in RUN_ONLY)

_Command = Callable[..., None]


def with_suite_flags(*names: str) -> Callable[[_Command], _Command]:
    """Give a command these flags. It gets their values as suite keys, in its argument `keys`."""

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            command(keys=_as_keys({name: given.pop(name) for name in names}), **given)

        keyword = inspect.Parameter.KEYWORD_ONLY
        flags = [inspect.Parameter(n, keyword, default=None, annotation=_FLAGS[n]) for n in names]
        own = inspect.signature(command, eval_str=True).parameters
        parameters = [*flags, *(p.replace(kind=keyword) for n, p in own.items() if n != "keys")]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _as_keys(flags: dict[str, Any]) -> dict[str, Any]:
    """Give the keys of a suite that flags stand for; None where a flag is not given."""
    keys = {name: None if value is False or value == [] else value for name, value in flags.items()}
    for key, flag in ("n", "-n"), ("density", "-d"), ("degree", "--degree"):
        keys[key] = numbers(keys.get(key), flag)
    keys["shuffle"] = False if keys.pop("no_shuffle", None) else None
    return keys | {"read": read_table(keys.get("read")) or None}
