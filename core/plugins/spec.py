"""A generator and its parameters as one piece of text: ``name:key=value,key=value``."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..errors import InputError

_WORDS = {"true": True, "false": False, "none": None, "null": None}
_KEY = re.compile(r"\s*(\w+)\s*=\s*")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


def parse_spec(text: str) -> tuple[str, dict[str, Any]]:
    """Split a spec. A value is a number, true, false, none, bare text, or else JSON.

    >>> parse_spec("growing-subtree:max_size=4,host=uniform,shuffle=false")
    ('growing-subtree', {'max_size': 4, 'host': 'uniform', 'shuffle': False})
    """
    if not isinstance(text, str):
        raise InputError(f"a generator is named by text, not by {text!r}")
    name, _, rest = text.partition(":")
    params: dict[str, Any] = {}
    while rest.strip():
        try:
            key, value, rest = _read_pair(rest)
        except (ValueError, RecursionError):
            raise InputError(f"{text!r} is not of the form NAME:key=value,key=value") from None
        if key in params:
            raise InputError(f"{key} is given twice in {text!r}")
        params[key] = value
    return name.strip(), params


def format_params(params: Mapping[str, Any]) -> str:
    """Write parameters in the one form that `parse_spec` reads back to equal values.

    >>> format_params({"share": 0.5, "degree": 8.0, "shuffle": False, "tag": "a,b"})
    'degree=8,share=0.5,shuffle=false,tag="a,b"'
    """
    return ",".join(f"{key}={_write_value(params[key])}" for key in sorted(params))


def _read_pair(text: str) -> tuple[str, Any, str]:
    key = _KEY.match(text)
    if key is None or text[key.end() :][:1] in ("", ","):
        raise ValueError(text)
    text = text[key.end() :]
    if text[0] not in '"[{':
        word, _, rest = text.partition(",")
        return key[1], _read_word(word.strip()), rest
    value, end = json.JSONDecoder().raw_decode(text)
    stray, _, rest = text[end:].partition(",")
    if stray.strip():
        raise ValueError(text)
    return key[1], value, rest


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
