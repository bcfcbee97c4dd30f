"""Checking an answer: first its shape, then whether it is right."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.chordal.recognition import perfect_elimination
from ...core.errors import InputError, NotChordalError, describe
from ...core.graph import Graph
from ...core.plugins.problems import Problem, Verdict
from .malformed import MalformedError, shown
from .shapes import SHAPES


def check_answer(problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]) -> Verdict:
    """Validate the answer's shape, then ask the problem's checker.

    Raise `NotChordalError` where the verdict would rest on the graph's being chordal.
    """
    try:
        answer = SHAPES[problem.answer].validate(answer, graph.n)
    except MalformedError as error:
        return Verdict(False, error.naming(graph.labels))
    if problem.needs_chordal and not problem.builtin:
        perfect_elimination(graph)  # our own checkers do this when they need to
    try:
        verdict = problem.function(graph, answer, **data)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        if problem.answer is not None or isinstance(error, NotChordalError):
            raise  # the answer was well formed, so the fault is not the algorithm's
        return Verdict(False, f"the checker cannot read the answer: {describe(error)}")
    if isinstance(verdict, bool | np.bool_):
        verdict = Verdict(bool(verdict))
    if not isinstance(verdict, Verdict):
        raise InputError(f"{problem.name}'s checker must return a Verdict, not {shown(verdict)}")
    return replace(
        verdict,
        reason=verdict.reason or ("" if verdict.ok else "the checker rejects the answer"),
        value=_plain(verdict.value),
        optimum=_plain(verdict.optimum),
    )


def uncertified(error: NotChordalError) -> Verdict:
    """Reject an answer that can be judged only on a chordal graph."""
    return Verdict(False, f"the answer cannot be certified, since {error}")


def _plain(number: Any) -> Any:
    return number.item() if isinstance(number, np.generic) else number
