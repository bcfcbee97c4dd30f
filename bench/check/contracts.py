"""What comes of trying a plugin in a worker: it passes, or it fails on a known input."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..measure.counterexamples import Counterexample
from ..worker.channel import send
from ..worker.handle import Worker
from ..worker.protocol import Failure, Progress, Request

_Result = TypeVar("_Result")


class Passed(NamedTuple):
    """What a plugin has shown that did not break its contract."""

    text: str
    remarks: Sequence[str] = ()
    is_tested: bool = True


@dataclass(frozen=True)
class PluginInput:
    """What a plugin is given next."""

    lines: Sequence[str] = ()  # Python that makes it
    example: Counterexample | None = None  # the graph and vertex data of an algorithm


class ContractError(Exception):
    """A plugin broke its contract at size `n`, or disagreed there with the algorithm `rival`."""

    def __init__(self, n: int, failure: Failure | str, input: PluginInput, rival: str = "") -> None:
        self.failure = Failure("wrong-answer", failure) if isinstance(failure, str) else failure
        self.n, self.input, self.rival = n, input, rival
        super().__init__(self.failure.message)


def ask(worker: Worker, request: Request[_Result], n: int) -> _Result:
    """Have a worker try one size. If that fails in any way, name the last input it announced."""
    latest = deque([PluginInput()], maxlen=1)
    try:
        return worker.ask(request, latest.append)
    except Failure as failure:
        raise ContractError(n, failure, latest[0]) from None


def announce(lines: Sequence[str], example: Counterexample | None = None) -> None:
    """In a worker: name the input that is tried next, in case the process does not survive it."""
    send(Progress(PluginInput(lines, example)))
