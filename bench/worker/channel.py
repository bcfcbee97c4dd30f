"""The child's end of the pipe to its parent."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any, TextIO

from ..results.records import Status

CALL = "call"  # the one stage that --timeout applies to

_replies: TextIO | None = None
_lock = threading.Lock()


class Failure(Exception):  # noqa: N818 (a result, not a fault of ours)
    """A request ended without an answer. `refused` marks an `InputError` in the child."""

    def __init__(self, status: Status, message: str, refused: bool = False) -> None:
        super().__init__(status, message, refused)
        self.status, self.message, self.refused = status, message, refused


def connect() -> Iterator[dict[str, Any]]:
    """Take the standard streams for ourselves, out of any plugin's reach; give the requests."""
    global _replies
    requests, _replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    sys.stdout = os.fdopen(nowhere, "w", errors="replace")
    return map(json.loads, requests)


def send(**message: object) -> None:
    """Tell the parent something. Outside a worker this does nothing."""
    if _replies is not None:
        with _lock:
            print(json.dumps(message), file=_replies, flush=True)


def enter(stage: str) -> None:
    """Start a new deadline: `CALL` for a plugin's own work, or words such as "checking"."""
    send(stage=stage)
