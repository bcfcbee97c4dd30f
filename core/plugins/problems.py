"""Problems: what counts as a right answer, and the checker that decides it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args

from ..errors import InputError, unknown
from .registry import Plugin, Registry, checked_name

Shape = Literal[
    "vertices", "order", "per-vertex", "vertex-sets", "integer", "recognition", "clique-tree"
]

_Checker = TypeVar("_Checker", bound=Callable[..., Any])


@dataclass(frozen=True)
class Verdict:
    """What a checker says of an answer. It is true when the answer is known to be right.

    Parameters
    ----------
    ok
        The answer is right. For an optimisation problem, it is proved to be optimal.
    reason
        One line on why it is not `ok`.
    value
        The answer's size, such as its number of colours.
    optimum
        The best possible value, or None if that is unknown.
    valid
        The answer is feasible, though perhaps not optimal. That is all that a heuristic promises.
        An answer that is `ok` or `undecided` is always valid.
    undecided
        The answer is valid, and the checker cannot tell whether it is optimal.

    Examples
    --------
    >>> bool(Verdict(True)), bool(Verdict(False, "3 and 4 have the same colour"))
    (True, False)
    """

    ok: bool
    reason: str = ""
    value: float | None = None
    optimum: float | None = None
    valid: bool = False
    undecided: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "ok", bool(self.ok))
        object.__setattr__(self, "valid", bool(self.valid or self.ok or self.undecided))

    def __bool__(self) -> bool:
        return self.ok

    @staticmethod
    def feasible(value: float, optimum: float | None, what: str = "the value") -> "Verdict":
        """Judge a feasible answer to an optimisation problem: it is right at the optimum.

        Parameters
        ----------
        value
            The answer's size.
        optimum
            The best possible value, or None if that is unknown.
        what
            What the reason calls the value.

        Returns
        -------
        Verdict
            It is `valid`. It is `ok` at the optimum, and `undecided` without one.

        Examples
        --------
        >>> Verdict.feasible(4, 3, "the number of colours").reason
        'the number of colours is 4, but the optimum is 3'
        >>> Verdict.feasible(7, None, "the width").reason
        'the answer is valid and the width is 7, but the optimum is unknown'
        """
        if optimum is None:
            reason = f"the answer is valid and {what} is {value}, but the optimum is unknown"
            return Verdict(False, reason, value, undecided=True)
        reason = "" if value == optimum else f"{what} is {value}, but the optimum is {optimum}"
        return Verdict(not reason, reason, value, optimum, valid=True)


@dataclass(frozen=True)
class Problem(Plugin):
    """A problem. Its `function` is the checker: ``(graph, answer, **data) -> Verdict``."""

    needs_chordal: bool = True
    value: str = ""  # what the answer's size counts, such as "colours"
    answer: Shape | None = None  # None hands the checker whatever the algorithm returned
    data: Callable[..., Mapping[str, Any]] | None = None  # (graph, rng) -> keyword arguments
    better: Literal["less", "more"] | None = None  # which values are better, if it says


PROBLEMS: Registry[Problem] = Registry("problem")


def problem(
    name: str,
    *,
    answer: Shape | None = None,
    needs_chordal: bool = True,
    value: str = "",
    data: Callable[..., Mapping[str, Any]] | None = None,
    better: Literal["less", "more"] | None = None,
) -> Callable[[_Checker], _Checker]:
    """Register a problem by its checker, ``(graph, answer, **data) -> Verdict``.

    `answer` names the answer's shape, which is then validated before the checker sees it. `value`
    says what a verdict's value counts. ``data(graph, rng)`` draws further input, such as weights,
    from the instance's seed; algorithms and the checker get it as keyword arguments.
    """
    if callable(name):
        raise InputError('a problem needs a name: write @problem("my-problem")')
    if checked_name(name, "problem") == "generate":
        raise InputError("the problem name 'generate' is reserved for building instances")
    if answer is not None and answer not in get_args(Shape):
        raise unknown("answer shape", str(answer), get_args(Shape))
    if better not in (None, "less", "more"):
        raise InputError(f'better must be "less" or "more", not {better!r}')
    if data is not None and not callable(data):
        raise InputError("data must be a function (graph, rng) that returns a dict")

    def register(checker: _Checker) -> _Checker:
        PROBLEMS.add(Problem(name, checker, bool(needs_chordal), str(value), answer, data, better))
        return checker

    return register
