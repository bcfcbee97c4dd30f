"""Doing the work that a lazy answer has put off, so that the timer sees it."""

from array import array
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterator, Set
from contextlib import suppress
from typing import Any

import numpy as np

_SCALARS = {type(None), bool, int, float, str, bytes, np.bool_, np.int32, np.int64}
_CONTAINERS = {np.ndarray, set, frozenset, dict, defaultdict, Counter, OrderedDict, range, array}
_CONCRETE = frozenset(_SCALARS | _CONTAINERS)
_SEQUENCES = (list, tuple, deque)


def finished(answer: Any, keep_types: bool = False) -> Any:
    """Turn whatever is not a known concrete container into one, at every depth.

    With `keep_types`, a container that can be read again is read once and then kept, for a
    function that expects that very type. A list of numbers costs one look, however long it is.

    >>> finished(map(reversed, [[1, 2], [3]]))
    [[2, 1], [3]]
    """
    kind = type(answer)
    if kind in _CONCRETE:
        return answer
    if kind in _SEQUENCES:
        # Two items may be (cliques, parent), whose lazy parts lie one level deeper.
        if not answer or type(answer[0]) in _SCALARS or (len(answer) > 2 and _is_flat(answer)):
            return answer
        return kind(_listed(iter(answer), keep_types))
    return _finished_object(answer, keep_types)


def _finished_object(answer: Any, keep_types: bool) -> Any:
    """Finish an object of another type, by the methods and attributes that it has."""
    kind = type(answer)
    if isinstance(answer, tuple) and hasattr(answer, "_make"):  # a named tuple
        return answer._make(finished(item, keep_types) for item in answer)
    if hasattr(answer, "cliques") and hasattr(answer, "parent"):
        return _with_finished(answer, ("cliques", "parent"), keep_types)
    if hasattr(kind, "__array__"):
        np.asarray(answer)
    elif hasattr(kind, "keys") and not isinstance(answer, Set):
        for key in answer.keys():  # noqa: SIM118 (it need not be iterable itself)
            answer[key]
    elif hasattr(kind, "__iter__") or (hasattr(kind, "__len__") and hasattr(kind, "__getitem__")):
        return _finished_iterable(answer, keep_types)
    elif hasattr(answer, "order") or hasattr(answer, "hole"):
        return _with_finished(answer, ("order" if answer else "hole",), keep_types)
    return answer


def _finished_iterable(answer: Any, keep_types: bool) -> Any:
    kind = type(answer)
    if str(kind.__module__).startswith("chordalbench.") or isinstance(answer, str | bytes):
        return answer
    items = iter(answer)
    can_be_read_again = items is not answer and hasattr(kind, "__len__")
    listed = _listed(items, keep_types)
    is_graph = hasattr(kind, "edges")  # the list would hold only its nodes
    return answer if (keep_types or is_graph) and can_be_read_again else listed


def _is_flat(items: Any) -> bool:
    return _CONCRETE.union(_SEQUENCES).issuperset(map(type, items))


def _listed(items: Iterator[Any], keep_types: bool) -> list[Any]:
    for first in items:
        if type(first) in _SCALARS:
            return [first, *items]
        # Each item is finished before the next is asked for, as `itertools.groupby` requires.
        rest = (item if type(item) in _CONCRETE else finished(item, keep_types) for item in items)
        return [finished(first, keep_types), *rest]
    return []


def _with_finished(answer: Any, names: tuple[str, ...], keep_types: bool) -> Any:
    """Finish the named attributes. A property gives the checker a new iterator by itself."""
    for name in names:
        part = getattr(answer, name, None)
        if (done := finished(part, keep_types)) is not part:
            with suppress(AttributeError):
                object.__setattr__(answer, name, done)
    return answer
