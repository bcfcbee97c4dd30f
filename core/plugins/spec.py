"""A plugin and its parameters as one piece of text: ``name:key=value,key=value``."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from math import prod
from typing import Any

from ..errors import InputError

MOST_COMBINATIONS = 100_000

_WORDS = {"true": True, "false": False, "none": None, "null": None}
_KEY = re.compile(r"\s*(\w+)\s*=\s*")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Recipe:
    """Everything but the seed that decides a graph, as JSON values."""

    name: str
    n: int
    params: dict[str, Any]  # as given, with density, degree, tolerance and shuffle among them
    tuned: dict[str, Any] | None = None  # the arguments that `tune` added; None before it


def parse_sweep(text: str) -> list[tuple[str, dict[str, Any]]]:
    """Split a spec into its name and parameters, once for each combination of their values.

    A value is a number, true, false, none, bare text, or else JSON. A value without a key
    continues the key before it.

    >>> parse_sweep("k-tree:k=2,4,shuffle=false")
    [('k-tree', {'k': 2, 'shuffle': False}), ('k-tree', {'k': 4, 'shuffle': False})]
    """
    name, values = parse_values(text)
    return [(name, setting) for setting in combinations(values)]


def parse_values(text: str) -> tuple[str, dict[str, list[Any]]]:
    """Split a spec into its name, and the values that it gives each key."""
    if not isinstance(text, str):
        raise InputError(f"a generator is named by text, not by {text!r}")
    name, _, rest = text.partition(":")
    values: dict[str, list[Any]] = {}
    while rest.strip():
        if key := _KEY.match(rest):
            if key[1] in values:
                raise InputError(f"{key[1]} is given twice in {text!r}")
            values[key[1]], rest = [], rest[key.end() :]
        try:
            value, rest = _read_value(rest.lstrip())
            values[next(reversed(values))].append(value)
        except (ValueError, RecursionError, StopIteration):
            raise InputError(f"{text!r} is not of the form NAME:key=value,key=value") from None
    return name.strip(), values


def combinations(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Choose one value for each key, in every way. More than `MOST_COMBINATIONS` are refused."""
    require_few(prod(map(len, values.values())), f"the values of {', '.join(values)}")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def require_few(count: int, what: str) -> None:
    """Refuse a sweep of more than `MOST_COMBINATIONS`, before any of them is made."""
    if count > MOST_COMBINATIONS:
        most = f"a sweep may have at most {MOST_COMBINATIONS:,}"
        raise InputError(f"{what} give {count:,} combinations, but {most}")


def parse_spec(text: str) -> tuple[str, dict[str, Any]]:
    """Split a spec that has one value for each key.

    >>> parse_spec("growing-subtree:max_size=4,host=uniform,shuffle=false")
    ('growing-subtree', {'max_size': 4, 'host': 'uniform', 'shuffle': False})
    """
    first, *others = parse_sweep(text)
    if others:
        raise InputError(f"{text!r} is not of the form NAME:key=value, with one value for a key")
    return first


def format_spec(name: str, params: Mapping[str, Any] | str) -> str:
    """Join a name and its parameters, which may be text from `format_params` already.

    >>> format_spec("k-tree", {"k": 2}), format_spec("tree", "")
    ('k-tree:k=2', 'tree')
    """
    text = params if isinstance(params, str) else format_params(params)
    return f"{name}:{text}" if text else name


def format_params(params: Mapping[str, Any]) -> str:
    """Write parameters in the one form that `parse_spec` reads back to equal values.

    >>> format_params({"share": 0.5, "degree": 8.0, "shuffle": False, "tag": "a,b"})
    'degree=8,share=0.5,shuffle=false,tag="a,b"'
    """
    return ",".join(f"{key}={_write_value(params[key])}" for key in sorted(params))


def matches(pattern: str, names: Iterable[str]) -> bool:
    """Tell whether a name or a glob stands for any of the names that one thing has.

    >>> matches("peo", ["peo", "peo/mcs"]), matches("*/mcs", ["peo", "peo/mcs"])
    (True, True)
    """
    return any(name == pattern or fnmatchcase(name, pattern) for name in names)


def _read_value(text: str) -> tuple[Any, str]:
    """Give the first value, and the text after its comma."""
    if text[:1] in ("", ","):
        raise ValueError(text)
    if text[0] not in '"[{':
        word, _, rest = text.partition(",")
        return _read_word(word.strip()), rest
    value, end = json.JSONDecoder().raw_decode(text)
    stray, _, rest = text[end:].partition(",")
    if stray.strip():
        raise ValueError(text)
    return value, rest


def _read_word(word: str) -> Any:
    if _NUMBER.fullmatch(word):
        return int(word) if word.lstrip("+-").isdigit() else float(word)
    return _WORDS.get(word.lower(), word)


def _write_value(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, str) and re.fullmatch(r"[\w./+-]+", value) and _read_word(value) == value:
        return value
    return json.dumps(value, separators=(",", ":"), sort_keys=True)
