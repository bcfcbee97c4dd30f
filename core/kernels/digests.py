"""Digests of all that a kernel's machine code depends on: source text, constants and settings."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba

_PACKAGE = __name__.partition(".")[0]
_FOLDERS = ("core", "generators", "algorithms")

# Settings of Numba that change no machine code. Any other may, also one that a later release adds.
_HARMLESS = re.compile("^_|CACHE|COLOR|CUDA|DISABLE_JIT|GDB|THREAD|TRACEBACKS|WARN")


def hashed(*values: object) -> str:
    """Give a short digest of values whose `repr` is the same in every process."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


@cache
def file_digest(path: str) -> str:
    """Give a digest of a file as it was when first asked for, or "" if it could not be read."""
    with suppress(OSError):
        return hashed(Path(path).read_bytes())
    return ""


@cache
def package_digest() -> str:
    """Give a digest of the source of all our kernels that a user's kernel may call."""
    folders = (Path(__file__).parents[2] / folder for folder in _FOLDERS)
    paths = (path for folder in folders for path in sorted(folder.rglob("[!.]*.py")))
    return hashed(*(file_digest(str(path)) for path in paths))


def kernel_digest(kernel: FunctionType) -> str:
    """Give a digest of a kernel's file, and of the kernels and constants that it uses."""
    functions, parts = [kernel], []
    for function in functions:  # which grows
        parts.append(file_digest(function.__code__.co_filename))
        for value in _globals_used(function):
            called = getattr(value, "py_func", value)
            if isinstance(called, FunctionType):
                if called not in functions:
                    functions.append(called)
            elif not callable(value):
                parts.append(hashed(value.tolist() if hasattr(value, "tolist") else value))
    return hashed(*parts)


def _globals_used(function: FunctionType) -> Iterator[Any]:
    """Yield the global values that a function names, also as members of our own modules."""
    codes = [function.__code__]
    for code in codes:  # which grows
        codes += [constant for constant in code.co_consts if isinstance(constant, type(code))]
        for name in filter(function.__globals__.__contains__, code.co_names):
            value = function.__globals__[name]
            if not isinstance(value, ModuleType):
                yield value
            elif value.__name__.partition(".")[0] == _PACKAGE:
                yield from (
                    vars(value)[member] for member in code.co_names if member in vars(value)
                )


def settings_digest() -> str:
    """Give a digest of Numba's settings, such as ``NUMBA_BOUNDSCHECK`` and ``NUMBA_OPT``.

    Earlier settings of this process count too, since a kernel holds the code of those that it
    calls, and they may have been compiled earlier.
    """
    _settings_seen.add(_current_settings())
    return hashed(*sorted(_settings_seen))


def _current_settings() -> str:
    settings = vars(numba.config)
    names = sorted(name for name in settings if name.isupper() and not _HARMLESS.search(name))
    return hashed(*((name, settings[name]) for name in names))


_settings_seen = {_current_settings()}
