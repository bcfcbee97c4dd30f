"""The options that several commands share, and the flags that describe a suite."""

import inspect
import re
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from chordalbench.core.errors import InputError
from chordalbench.core.io.options import ReadOptions

Plugins = Annotated[
    list[str] | None,
    Option("--plugin", metavar="FILE_OR_MODULE", help="Import a plugin first. Repeatable."),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to this file.")
]
Force = Annotated[bool, Option("--force", help="Overwrite the output if it exists.")]


_WHOLE = "-n"  # the flag that takes whole numbers
_FRACTION = "-d"  # the flag that takes numbers up to 1


def numbers(lists: list[str] | None, flag: str) -> list[float] | None:
    """Read the comma-separated values of a repeatable flag.

    >>> numbers(["10,1e3", "0.5"], "-n")
    [10, 1000, 0.5]
    """
    values = []
    for text in lists or ():
        _check_commas(text, flag)
        values += [number(part, flag) for part in text.split(",")]
    return values or None


def number(text: str, flag: str) -> float:
    """Read the one value of a flag. A whole number is returned as an `int`.

    >>> number("0,5", "-d")
    Traceback (most recent call last):
    chordalbench.core.errors.InputError: -d 0,5: ',' is not the decimal point; write 0.5
    """
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*", text.strip())
    if grouped and flag == _WHOLE:
        raise _thousands(text, flag, grouped[1])
    if re.fullmatch(r"\d*,\d+", text.strip()) and flag != _WHOLE:
        raise _decimal_comma(text, flag)
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a number") from None
    return int(value) if value.is_integer() else value


def _check_commas(text: str, flag: str) -> None:
    """Refuse a comma that is part of a number. The digits after it give it away."""
    for before, after in re.findall(r"(?<![^,])(\d+),(?=(\d+)(?:[eE]-?\d+)?(?:,|$))", text.strip()):
        pair = f"{before},{after}"
        leading_zero = re.match(r"0\d", after)
        if flag == _WHOLE:
            if leading_zero:
                raise _thousands(text, flag, ",")
        elif leading_zero or (flag == _FRACTION and float(after) > 1):
            raise _decimal_comma(pair, flag)
        elif before == "0":
            warnings.warn(
                f"{flag} {pair} is read as the two values 0 and {after}, because ',' separates "
                f"values; for one value write 0.{after}",
                stacklevel=3,
            )


def _thousands(text: str, flag: str, separator: str) -> InputError:
    return InputError(f"{flag} {text}: write numbers without the thousands separator {separator!r}")


def _decimal_comma(text: str, flag: str) -> InputError:
    plain = text.replace(",", ".")
    return InputError(f"{flag} {text}: ',' is not the decimal point; write {plain}")


Read = Annotated[
    list[str] | None,
    Option(
        "--read",
        metavar="KEY=VALUE",
        help="How to read graph files: format, encoding, header, columns, delimiter, "
        "skip, comments, check_counts, or a limit such as max_vertices. Repeatable.",
    ),
]


def read_table(values: list[str] | None) -> dict[str, Any]:
    """Check the values of `--read`, and return them as a suite's ``[read]`` table has them.

    An option that is given its default is kept, so that it can override a suite's.

    >>> read_table(["format=METIS", "check-counts=yes"])
    {'format': 'metis', 'check_counts': True}
    """
    table = {}
    for setting in values or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--read takes KEY=VALUE, such as format=metis, not {setting!r}")
        table[key.strip().replace("-", "_")] = value
    options = ReadOptions.from_mapping(table)
    return {key: getattr(options, key) for key in table}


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
