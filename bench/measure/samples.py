"""A call and a sample, and how some calls are summed up as one sample.

These records are named tuples, since a frozen dataclass takes as long to make as a quick call.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from .clocks import Cost


class Call(NamedTuple):
    """One checked call whose answer was not wrong."""

    number: int  # decides its labelling and its seed
    cost: Cost  # with its start-up work
    startup: float  # CPU seconds
    recompiled: bool
    is_new: bool  # no algorithm in this process had met the graph
    answered: bool = True
    value: float | None = None
    optimum: float | None = None
    bound: float | None = None
    proven: bool = False
    undecided: bool = False
    self_reported: bool = False
    recorded: Mapping[str, float] = {}

    @property
    def own_cost(self) -> Cost:
        """Its cost without start-up work."""
        return self.cost.without(self.startup) if self.startup else self.cost


class Sample(NamedTuple):
    """The mean cost of some calls, and what the checker has said of their answers."""

    seconds: float
    cpu_seconds: float | None = None  # None where unknown, like `peak_bytes`
    waited: float = 0.0
    elapsed: float = 0.0
    instructions: float | None = None
    peak_bytes: int | None = None  # only the first sample of a series has it
    calls: int = 1  # that were timed and gave an answer
    unanswered: int = 0  # further calls, in which an anytime program found none
    # The seconds of each timed call, by its number. Equal numbers mean equal inputs.
    costs: Mapping[int, float] = {}
    made: int = 1  # the calls of its turn, timed or not, but without the warm-up
    spent: float = 0.0  # seconds for those, with preparing and checking
    values: tuple[float, ...] = ()  # of the answers; in turn 0, the first is on the instance itself
    # The values of calls that other algorithms did not get, such as the warm-up, by number.
    other_values: Mapping[int, float] = {}
    recorded: Mapping[str, Sequence[float]] = {}  # by the timed calls
    optimum: float | None = None
    bounds: tuple[float, ...] = ()  # a checker's bound may depend on the labelling
    proven: bool = False  # the checker has shown each answer to be right or optimal
    undecided: bool = False  # it could not tell whether one of them is optimal
    concurrent: bool = False  # a call had several threads or processes, so load is in its time
    self_reported: bool = False
    first_call: bool = False  # a repeated call was far faster, and no new labelling was possible
    recompiles: bool = False  # the time includes compiling what was compiled before
    keeps_memory: bool = False  # which would hide a part of the peak on the next instance
    process: str = ""


def mean_of(timed: Sequence[Call]) -> dict[str, Any]:
    """Give the fields of a sample that say what a call costs. Calls with no answer do not count."""
    answered = [call for call in timed if call.answered]
    costs = [call.cost for call in answered or timed]
    counts = [cost.instructions for cost in costs if cost.instructions is not None]
    is_cpu_known = all(cost.cpu_known for cost in costs)
    return {
        "seconds": max(fmean([cost.seconds for cost in costs]), 1e-9),
        "cpu_seconds": fmean([cost.cpu_seconds for cost in costs]) if is_cpu_known else None,
        "waited": fmean([cost.waited for cost in costs]),
        "elapsed": fmean([cost.elapsed for cost in costs]),
        "instructions": fmean(counts) if counts else None,
        "calls": len(answered),
        "costs": {call.number: call.cost.seconds for call in answered},
        "concurrent": any(cost.concurrent for cost in costs),
        "self_reported": any(call.self_reported for call in timed),
        "recompiles": any(call.recompiled or call.startup for call in answered),
    }


def answers_of(shared: Sequence[Call], own: Sequence[Call]) -> dict[str, Any]:
    """Give the fields of a sample that describe the answers, to `shared` labellings and others."""
    answered = [call for call in (*shared, *own) if call.answered]
    return {
        "unanswered": sum(not call.answered for call in shared),
        "values": tuple(call.value for call in shared if call.value is not None),
        "other_values": {call.number: call.value for call in own if call.value is not None},
        "optimum": next((call.optimum for call in answered if call.optimum is not None), None),
        "bounds": tuple({call.bound for call in answered if call.bound is not None}),
        "proven": all(call.proven for call in answered),
        "undecided": any(call.undecided for call in answered),
    }


def recorded_by(calls: Sequence[Call]) -> dict[str, list[float]]:
    """Collect the numbers that calls have recorded, by name."""
    numbers = defaultdict(list)
    for call in calls:
        for name, number in call.recorded.items():
            numbers[name].append(number)
    return dict(numbers)
