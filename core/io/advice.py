"""Refusals that suggest a reading option only if the file then reads cleanly."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from .parsing.source import FileError, Source, advised


def with_advice(source: Source, error: FileError, read: Callable[[Source], object]) -> InputError:
    """Try each option that an error proposes, and add those that work to its message.

    If none works alone, two are tried together.
    """
    outcomes = {option: _fault(source, read, option) for option in error.options}
    working = [option for option, fault in outcomes.items() if fault is None]
    return InputError(advised(str(error), working or list(_twos(source, read, outcomes))))


def _twos(
    source: Source, read: Callable[[Source], object], outcomes: dict[str, InputError | None]
) -> Iterator[str]:
    for first, fault in outcomes.items():
        for second in fault.options if isinstance(fault, FileError) else ():
            is_new = second not in outcomes and first.split("=")[0] != second.split("=")[0]
            if is_new and _fault(source, read, first, second) is None:
                yield f"{first} --read {second}"


def _fault(source: Source, read: Callable[[Source], object], *options: str) -> InputError | None:
    """Return the error that the file gives with these further options, if any."""
    changes: dict[str, Any] = dict(option.split("=") for option in options)
    on_trial = "format" in changes or "columns" in changes
    try:
        read(replace(source, options=replace(source.options, **changes), on_trial=on_trial))
    except InputError as error:
        return error
    return None
