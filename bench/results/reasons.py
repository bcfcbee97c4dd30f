"""How a row ended. Code decides by these codes, and never by the wording of a message."""

from typing import Literal, get_args

Status = Literal["ok", "wrong", "timeout", "memory", "error", "skipped"]
STATUSES: tuple[Status, ...] = get_args(Status)
WORST_FIRST: tuple[Status, ...] = ("wrong", "error", "memory", "timeout", "ok", "skipped")
FINDINGS: tuple[Status, ...] = ("wrong", "error")  # these make a command exit with status 1

# Why a row is not ok.
STATUS_OF: dict[str, Status] = {
    "wrong-answer": "wrong",
    "timeout": "timeout",
    "no-answer": "timeout",  # an anytime program had no answer when its time was over
    "memory-limit": "memory",
    "exception": "error",
    "crash": "error",  # the process ended
    "stalled": "error",  # a stage around the call, such as checking, did not end
    "contradiction": "error",  # a valid answer is better than the stated optimum
    "earlier-timeout": "skipped",  # at a smaller size of the family
    "dropped": "skipped",  # it took longer than the suite's `drop_after` at a smaller size
    "no-instance": "skipped",  # the instance could not be built
    "not-chordal": "skipped",
    "starved": "skipped",  # the machine gave the call so little time that the outer limit ended it
    "slow-conversion": "skipped",
}
