"""Checking an answer: translating it, validating its shape, and asking the problem's checker."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from traceback import extract_tb
from typing import Any

import numpy as np

from ...core.chordal.recognition import perfect_elimination
from ...core.errors import InputError, NotChordalError, describe
from ...core.graph import Graph
from ...core.plugins.algorithms import Algorithm
from ...core.plugins.problems import PROBLEMS, Problem, Verdict
from ...core.units import integers_of_any_size
from .printed import ProgramOutput
from .shapes import SHAPES
from .validation import MalformedError, shown


def answer_in(algorithm: Algorithm, raw: Any) -> Any:
    """Apply the algorithm's `translate`. Without one, a program's text is read by its shape."""
    if algorithm.translate is None:
        shape = SHAPES[PROBLEMS[algorithm.problem].answer]
        return shape.parse(raw.answer_text) if isinstance(raw, ProgramOutput) else raw
    given = raw.text if isinstance(raw, ProgramOutput) else raw
    try:
        return algorithm.translate(given)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = describe(error)
        if frames := extract_tb(error.__traceback__)[1:]:  # none for a compiled function
            cause += f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
        raise MalformedError(f"cannot translate {shown(given)}: {cause}") from error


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
        with nullcontext() if problem.builtin else integers_of_any_size():  # to quote in a reason
            verdict = problem.function(graph, answer, **data)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        if problem.answer is not None or isinstance(error, NotChordalError):
            raise  # the answer was well formed, so the fault is not the algorithm's
        return Verdict(False, f"the checker cannot read the answer: {describe(error)}")
    if isinstance(verdict, bool | np.bool_):
        verdict = Verdict(bool(verdict))
    if not isinstance(verdict, Verdict):
        raise InputError(f"{problem.name}'s checker must return a Verdict, not {shown(verdict)}")
    if problem.builtin:
        return verdict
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
