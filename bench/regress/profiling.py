"""Finding what each function costs, in extra calls that are not timed.

This runs in the worker of any version, so it reaches chordalbench only through `Attempts`.
"""

import cProfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from ...core import lazy
from ..measure.jobs import Attempts, Job
from ..worker.channel import enter
from ..worker.instance import attach, labelling
from ..worker.protocol import Request, Stage

_HARNESS = (str(Path(__file__).parents[1]), lazy.__file__)  # where our frames around a call are


class ProfiledFunction(NamedTuple):
    """A function, as a profiler names it."""

    name: str  # empty for code without symbols
    file: str
    line: int  # 0 if it is unknown
    is_python: bool = False  # it is a part of the interpreter, or code that Numba has compiled


@dataclass(frozen=True)
class ProfileCalls(Request[dict[ProfiledFunction, float]]):
    """Give each function's own cost, as a mean over some calls of a job.

    Costs are seconds by cProfile. It cannot see into a program, so that has no functions.
    """

    job: Job
    numbers: range  # of the calls

    def run(self) -> dict[ProfiledFunction, float]:
        job, attempts = self.job, Attempts(self.job)
        instance = attach(Path(job.path))
        costs: dict[ProfiledFunction, float] = defaultdict(float)
        for number in self.numbers:
            enter(Stage.CONVERTING)
            graph = labelling(instance, job.seed, attempts.labelling_of(number))
            call, judge = attempts.prepare(graph, number)
            enter(Stage.PREPARING)  # a profiler slows the call, so the longer limit applies
            answer, own_costs = _timed_by_function(call)
            enter(Stage.CHECKING)
            if getattr(judge(answer), "elapsed", None):
                return {}
            for function, cost in own_costs:
                costs[function] += cost / len(self.numbers)
        return dict(costs)


def _timed_by_function(call: Callable[[], Any]) -> tuple[Any, list[tuple[ProfiledFunction, float]]]:
    """Profile a call. The time of a built-in function counts for the function that calls it."""
    profile = cProfile.Profile(builtins=False)
    answer = profile.runcall(call)
    return answer, [
        (
            ProfiledFunction(code.co_qualname, code.co_filename, code.co_firstlineno),
            entry.inlinetime,
        )
        for entry in profile.getstats()
        if isinstance(code := entry.code, CodeType) and not code.co_filename.startswith(_HARNESS)
    ]
