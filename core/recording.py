"""Numbers that an algorithm or a checker records during a call, such as a count of comparisons."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from reprlib import repr as brief

import numpy as np

from .errors import InputError

_NAME = re.compile(r"[^\W\d][\w.-]{0,59}")
_RESERVED = ("time", "memory", "value", "gap")  # the other figures that `--y` shows


@dataclass(slots=True)
class Recorder:
    """Where `record` puts its numbers. Whoever makes or judges a call sets this for that time."""

    numbers: dict[str, object] | None = None


RECORDER = Recorder()


def record(**numbers: float) -> None:
    """Record numbers of your own for the present call, from an algorithm or from a checker.

    A row's ``recorded`` holds the mean of each number over the timed calls, and ``report --y NAME``
    shows it. If a call records a name again, the last number counts. Outside a run, this function
    does nothing.

    Parameters
    ----------
    **numbers
        Finite numbers, by name. True counts as 1. A name is one word, and is not ``time``,
        ``memory``, ``value`` or ``gap``. With anything else, the row's status is ``error``.

    Examples
    --------
    >>> import chordalbench as cb
    >>> @cb.algorithm("max-clique", name="counted", input="adjacency", given="peo")
    ... def counted(neighbors, order):
    ...     place = {vertex: index for index, vertex in enumerate(order)}
    ...     cliques = [[v] + [u for u in neighbors[v] if place[u] > place[v]] for v in order]
    ...     cb.record(comparisons=sum(map(len, neighbors)))
    ...     return max(cliques, key=len)
    >>> len(cb.solve("max-clique/counted", cb.generate("k-tree", 20, k=3, seed=0)))
    4
    """
    # This runs inside the timer, so `checked_numbers` looks at the numbers later.
    if (recorded := RECORDER.numbers) is not None:
        recorded.update(numbers)


def checked_numbers(recorded: Mapping[str, object]) -> dict[str, float]:
    """Turn what a call has recorded into floats, or raise `InputError`.

    >>> checked_numbers({"swaps": np.int32(3), "restarted": True})
    {'swaps': 3.0, 'restarted': 1.0}
    """
    return {_checked_name(name): _checked_number(name, value) for name, value in recorded.items()}


def _checked_name(name: str) -> str:
    if name in _RESERVED:
        raise InputError(f"cannot record {name}: reports use that name, so choose another")
    if not _NAME.fullmatch(name):
        raise InputError(
            f"cannot record {brief(name)}: a name is one word of at most 60 characters, "
            "which starts with a letter"
        )
    return name


def _checked_number(name: str, value: object) -> float:
    if not isinstance(value, Real | np.bool_):
        raise InputError(f"cannot record {name}: it must be a number, not {type(value).__name__}")
    with suppress(OverflowError):
        if math.isfinite(number := float(value)):
            return number
    raise InputError(f"cannot record {name}: it must be finite, and less than 1e308")
