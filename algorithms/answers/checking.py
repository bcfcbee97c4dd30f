"""Checking an answer: translating it, validating its shape, and asking the problem's checker."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from numbers import Real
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
from ...core.values import beats, format_value
from .printed import ProgramOutput
from .shapes import SHAPES, shape_of
from .validation import MalformedError, shown


def answer_in(algorithm: Algorithm, raw: Any) -> Any:
    """Apply the algorithm's `translate`. Without one, a program's text is read by its shape."""
    if algorithm.translate is None:
        if isinstance(raw, ProgramOutput):
            return SHAPES[PROBLEMS[algorithm.problem].answer].parse(raw.answer_text)
        return raw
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
        answer = shape_of(problem).validate(answer, graph.n)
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
    return verdict if problem.builtin else _checked_verdict(problem, verdict)


def _checked_verdict(problem: Problem, verdict: object) -> Verdict:
    """Make what a user's checker returned a `Verdict`, with a reason and with Python's numbers."""
    if isinstance(verdict, bool | np.bool_):
        verdict = Verdict(bool(verdict))
    if not isinstance(verdict, Verdict):
        raise InputError(f"{problem.name}'s checker must return a Verdict, not {shown(verdict)}")
    verdict = replace(
        verdict,
        reason=verdict.reason or ("" if verdict.ok else "the checker rejects the answer"),
        value=_plain(verdict.value),
        optimum=_plain(verdict.optimum),
        bound=_checked_bound(problem, _plain(verdict.bound)),
    )
    if reason := contradiction(problem, verdict):
        return replace(verdict, ok=False, reason=reason)
    return verdict


def _checked_bound(problem: Problem, bound: Any) -> Any:
    if bound is None:
        return None
    if problem.better is None:
        raise InputError(f'{problem.name} has a bound, so it needs better="less" or "more"')
    if not isinstance(bound, Real) or bound != bound:
        raise InputError(f"the bound of {problem.name} must be a number, not {shown(bound)}")
    return None if bound in (-math.inf, math.inf) else bound  # an infinite bound says nothing


def contradiction(problem: Problem, verdict: Verdict) -> str:
    """Say how a verdict contradicts its own bound, or give "" if it does not."""
    if verdict.bound is None or not verdict.valid:
        return ""
    for name, number in ("value", verdict.value), ("optimum", verdict.optimum):
        if number is not None and beats(number, verdict.bound, problem.better):
            both = f"{format_value(number)}, which beats the bound {format_value(verdict.bound)}"
            return f"the {name} is {both}; so the checker or its bound is wrong"
    return ""


def uncertified(error: NotChordalError) -> Verdict:
    """Reject an answer that can be judged only on a chordal graph."""
    return Verdict(False, f"the answer cannot be certified, since {error}")


def _plain(number: Any) -> Any:
    return number.item() if isinstance(number, np.generic) else number
