"""A problem's contract: its data repeat, and its checker can judge whatever is well formed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algorithms.answers.checking import check_answer
from ...algorithms.answers.shapes import SHAPES
from ...algorithms.data import problem_data
from ...core.graph import Graph
from ...core.plugins.problems import PROBLEMS, Problem
from ...generators.building.randomness import rng_for
from ..worker.channel import enter
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request, Stage, as_failure
from .evidence import announce, ask, literals
from .graphs import cases

SIZES = range(1, 6)

_GUESSES = 2  # for each graph
_TELLING_N = 5  # from here on, some guess is surely wrong


def check_problem(problem: Problem, sizes: Sequence[int], seed: int, worker: Worker) -> str:
    """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
    tally = sum((ask(worker, TryGuesses(problem.name, n, seed), n) for n in sizes), Counter[str]())
    if not tally["answers"]:
        return "its answers have no declared shape, so only its algorithms try the checker"
    return f"the checker rejects {tally['rejected']:,} of {tally['answers']:,} random answers"


@dataclass(frozen=True)
class TryGuesses(Request[Counter[str]]):
    """Hand the checker guesses for each graph of one size, and count them and the rejections."""

    name: str
    n: int
    seed: int

    def run(self) -> Counter[str]:
        problem, rng = PROBLEMS[self.name], rng_for("guess", self.n, self.seed)
        shapes = [SHAPES[problem.answer]] * _GUESSES if problem.answer else []
        tally, tells_apart = Counter[str](), False
        for case in cases(self.n, self.seed, chordal_only=problem.needs_chordal):
            graph = case.graph
            announce(literals(graph, {}))
            enter(Stage.CALL)
            data = problem_data(problem, graph, self.seed)
            if _digest(data) != _digest(problem_data(problem, graph, self.seed)):
                cause = "one seed gave different data; take all randomness from rng"
                raise Failure("wrong-answer", cause)
            verdicts = [_judge(problem, graph, each.guess(graph.n, rng), data) for each in shapes]
            tally.update(answers=len(verdicts), rejected=sum(not ok for ok, _ in verdicts))
            tells_apart |= len(set(verdicts)) > 1
        if problem.answer and self.n >= _TELLING_N and not (tally["rejected"] or tells_apart):
            announce([])
            cause = f"the checker accepted all of {tally['answers']:,} random answers"
            raise Failure("wrong-answer", cause)
        return tally


def _judge(
    problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]
) -> tuple[bool, float | None]:
    announce(literals(graph, {**data, "answer": answer}))
    enter(Stage.CALL)
    try:
        verdict = check_answer(problem, graph, answer, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a user's checker may raise anything)
        cause = as_failure(error).message
        raise Failure("exception", f"the checker gave no verdict: {cause}") from None
    return verdict.ok, verdict.value


def _digest(value: Any) -> Any:
    """Make data comparable. Of anything but plain values and arrays, only the type is kept."""
    if isinstance(value, Mapping):
        return {key: _digest(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_digest(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        return repr(np.asarray(value).tolist())  # in which NaN equals itself
    return value if isinstance(value, int | str | bytes | frozenset) else type(value)
