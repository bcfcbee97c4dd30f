"""The contract of a problem: its checker judges any answer, and its data follows the seed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ...algorithms.answers.checking import check_answer, contradiction
from ...algorithms.answers.shapes import SHAPES
from ...algorithms.data import draw_vertex_data, problem_data
from ...core.graph import Graph
from ...core.plugins.generators import Setting
from ...core.plugins.problems import PROBLEMS, Problem, Verdict
from ...core.units import integers_of_any_size
from ...generators.building.randomness import rng_for
from ..worker.channel import enter
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request, Stage, as_failure
from .contracts import Passed, announce, ask
from .inputs import cases, own_settings
from .literals import literals

PROBLEM_SIZES = range(1, 6)  # small enough for a brute-force checker

_GUESSES = 2  # for each graph
_TELLING_N = 5  # from here on, some guess is surely wrong


def check_problem(
    problem: Problem, sizes: Sequence[int], seed: int, settings: Sequence[Setting], worker: Worker
) -> Passed:
    """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
    tally: Counter[str] = Counter()
    for n, setting in product(sizes, own_settings(problem, settings)):
        tally += ask(worker, TryGuesses(problem.name, n, seed, setting), n)
    if not tally:
        return Passed("its answers have no declared shape, so only its algorithms try the checker")
    text = f"the checker rejects {tally['rejected']:,} of {tally.total():,} random answers"
    if tally["undecided"]:
        text += f", and cannot decide {tally['undecided']:,}"
    return Passed(text)


@dataclass(frozen=True)
class TryGuesses(Request[Counter[str]]):
    """Hand the checker guesses for each graph of one size, and count its kinds of verdict."""

    name: str
    n: int
    seed: int
    data_params: Setting

    def run(self) -> Counter[str]:
        problem, rng = PROBLEMS[self.name], rng_for("guess", self.n, self.seed)
        shapes = [SHAPES[problem.answer]] * _GUESSES if problem.answer else []
        tally, tells_apart = Counter[str](), False
        for number, case in enumerate(cases(self.n, self.seed, chordal_only=problem.needs_chordal)):
            graph = case.graph
            announce(literals(graph, {}))
            enter(Stage.CALL)
            data, again = (self._data(problem, graph, number) for _ in range(2))
            if _digest(data) != _digest(again):
                cause = "one seed gave different data; take all randomness from rng"
                raise Failure("wrong-answer", cause)
            verdicts = [_judge(problem, graph, shape.guess(graph.n, rng), data) for shape in shapes]
            tally.update(map(_kind_of, verdicts))
            tells_apart |= len({verdict.value for verdict in verdicts}) > 1
        if self.n >= _TELLING_N and tally.keys() == {"accepted"} and not tells_apart:
            announce([])
            cause = f"the checker accepted all of {tally.total():,} random answers"
            raise Failure("wrong-answer", cause)
        return tally

    def _data(self, problem: Problem, graph: Graph, number: int) -> dict[str, Any]:
        arrays = draw_vertex_data(problem, graph, self.seed + number, self.data_params)
        return problem_data(problem, graph, self.seed, arrays, self.data_params)


def _kind_of(verdict: Verdict) -> str:
    return "accepted" if verdict.ok else "undecided" if verdict.undecided else "rejected"


def _judge(problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]) -> Verdict:
    announce(literals(graph, {**data, "answer": answer}))
    enter(Stage.CALL)
    try:
        verdict = check_answer(problem, graph, answer, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a user's checker may raise anything)
        cause = as_failure(error).message
        raise Failure("exception", f"the checker gave no verdict: {cause}") from None
    if reason := contradiction(problem, verdict):
        raise Failure("contradiction", reason)
    return verdict


@integers_of_any_size()
def _digest(value: Any) -> Any:
    """Make data comparable. Of anything but plain values and arrays, only the type is kept."""
    if isinstance(value, Mapping):
        return {key: _digest(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_digest(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        return repr(np.asarray(value).tolist())  # in which NaN equals itself
    return value if isinstance(value, int | str | bytes | frozenset) else type(value)
