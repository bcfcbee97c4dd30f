"""The errors that we raise on purpose, and the wording that they share."""

import re
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad usage or input. The message is one line that names the cause.

    A generator of your own may raise it to refuse a size or a parameter.

    Examples
    --------
    >>> import chordalbench as cb
    >>> try:
    ...     cb.generate("tre", n=5)
    ... except cb.InputError as error:
    ...     print(error)
    unknown generator 'tre'; did you mean 'tree'?
    """


class NotChordalError(InputError):
    """A chordal graph was needed, and the given graph is not chordal.

    Parameters
    ----------
    hole
        The proof: four or more vertices, in the order of an induced cycle. It is kept as the
        attribute ``hole``.

    Examples
    --------
    >>> import chordalbench as cb, networkx as nx
    >>> try:
    ...     cb.solve("coloring", nx.cycle_graph(4))
    ... except cb.NotChordalError as error:
    ...     print(sorted(error.hole))
    [0, 1, 2, 3]
    """

    def __init__(self, hole: Sequence[Hashable]) -> None:
        super().__init__(hole)
        self.hole = list(hole)

    def __str__(self) -> str:
        shown = ", ".join(map(str, self.hole[:12])) + (", …" if len(self.hole) > 12 else "")
        return f"the graph is not chordal: {shown} is an induced cycle of length {len(self.hole)}"


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Make the error for a name that is not among the known ones, with the nearest as a hint.

    >>> unknown("problem", "colouring", ["peo", "coloring"])
    InputError("unknown problem 'colouring'; did you mean 'coloring'?")
    """
    names = sorted(known)
    if nearest := get_close_matches(name, names, n=1) or [n for n in names if name and name in n]:
        hint = f"did you mean {nearest[0]!r}?"
    elif len(names) > 16:
        hint = "see `chordalbench list`"
    else:
        hint = f"choose from {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def describe(error: BaseException) -> str:
    r"""Say in one line what somebody else's code raised, without the colours that Numba adds.

    >>> describe(KeyError("colour")), describe(TypeError("\x1b[1mno typing\x1b[0m"))
    ("KeyError: 'colour'", 'TypeError: no typing')
    """
    text = " ".join(re.sub(r"\x1b\[[\d;]*m", "", str(error)).split())
    if len(text) > 300:
        text = text[:300] + "…"
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def printable(text: object) -> str:
    r"""Spell out control characters, so that a name or message cannot steer a terminal.

    >>> print(printable("Şeker\x1b[2J\n"))
    Şeker\x1b[2J\n
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
