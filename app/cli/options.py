"""The options that several commands share, and the flags that describe a suite."""

import inspect
import re
import warnings
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import Argument, Option

from chordalbench.bench.suite.definition import KEYS, Command, Suite
from chordalbench.core.errors import InputError
from chordalbench.core.io.options import ReadOptions
from chordalbench.core.plugins.spec import parse_values

Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to this file.")
]
Force = Annotated[bool, Option("--force", help="Overwrite the output if it exists.")]
ShowOutput = Annotated[
    bool, Option("--show-output", help="Pass on what plugins and programs print, for debugging.")
]


def format_flag(choices: str, default: str = "what the output's name implies, or table") -> Any:
    """Declare `--format` for a command that has these choices."""
    return Option("--format", metavar="FORMAT", help=f"{choices}. By default, {default}.")


_PLAIN_NUMBERS = "write numbers as in 2500 or 0.01, without a thousands separator or decimal comma"


def numbers(lists: list[str] | None, flag: str) -> list[float] | None:
    """Read the comma-separated values of a repeatable flag.

    >>> numbers(["10,1e3", "0.5"], "-n")
    [10, 1000, 0.5]
    """
    values = []
    for text in lists or ():
        if re.search(r"(^|,)\d+,0\d+(e-?\d+)?(,|$)", text.strip().lower()):  # 1,000 or 0,01
            raise InputError(f"{flag} {text}: ',' separates values; {_PLAIN_NUMBERS}")
        if flag != "-n" and (digits := re.search(r"(?:^|,)0,(\d+)(?:,|$)", text.strip())):
            warnings.warn(
                f"{flag} 0,{digits[1]} is read as two values; for one, write 0.{digits[1]}",
                stacklevel=2,
            )
        values += [number(part, flag) for part in text.split(",")]
    return values or None


def number(text: str, flag: str) -> float:
    """Read the one value of a flag. A whole number is returned as an `int`.

    >>> number("2.5e3", "-n")
    2500
    """
    if flag == "-n" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip()):  # 1.000 is not 1
        raise InputError(f"{flag} {text}: {_PLAIN_NUMBERS}")
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a number; {_PLAIN_NUMBERS}") from None
    return int(value) if value.is_integer() else value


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


def flag_of(name: str) -> Any:
    """Give the annotation of the flag of a suite's key."""
    key, default = KEYS[name], getattr(Suite, name)
    if isinstance(default, bool):
        return Annotated[bool, Option(*key.flags, help=key.help)]
    kind: Any = get_args(key.kind)[0]
    if isinstance(default, tuple) or kind == dict[str, Any]:
        kind = list[str]
    elif kind not in (int, float) or name in _SPELLED:
        kind = str
    return Annotated[kind | None, Option(*key.flags, metavar=key.flag.split()[-1], help=key.help)]


_SPELLED = ("memory_limit", "threshold")  # numbers with a unit

if TYPE_CHECKING:
    Plugins = list[str] | None
    Read = list[str] | None
    Complete = bool
    NoShuffle = bool
else:
    Plugins, Read, Complete, NoShuffle = map(flag_of, ("plugins", "read", "complete", "shuffle"))

_Function = Callable[..., None]


def with_suite_flags(
    command: Command, without: Collection[str] = ()
) -> Callable[[_Function], _Function]:
    """Give a command the flags of the keys that it honours. Their values come in `keys`."""
    names = [n for n, k in KEYS.items() if k.flag and command in k.commands and n not in without]

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def with_flags(**given: Any) -> None:
            function(keys={name: _as_key(name, given.pop(name)) for name in names}, **given)

        keyword = inspect.Parameter.KEYWORD_ONLY
        flags = [inspect.Parameter(n, keyword, default=None, annotation=flag_of(n)) for n in names]
        own = inspect.signature(function, eval_str=True).parameters
        parameters = [*flags, *(p.replace(kind=keyword) for n, p in own.items() if n != "keys")]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_flags

    return decorate


def _as_key(name: str, given: Any) -> Any:
    """Give the value of a key that its flag stands for; None if the flag is not given."""
    if given is None or given is False or given == []:
        return None
    if given is True:
        return not getattr(Suite, name)
    if name in ("n", "density", "degree"):
        return numbers(given, KEYS[name].flags[0])
    if name == "data":
        return parse_values("data:" + ",".join(given))[1]
    return read_table(given) if name == "read" else given
