"""The messages between a command and its worker: typed records, pickled, one on each line."""

import base64
import errno
import io
import pickle
import traceback
from dataclasses import astuple, dataclass
from enum import StrEnum
from functools import cache
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...core.errors import InputError, describe
from ..results.reasons import STATUS_OF, Status

PACKAGE = __name__.partition(".")[0]  # the name under which this process has loaded our code
GUEST_PACKAGE = "chordalbench_harness"  # that name, in the process of another version

_MARK = b"chordalbench:"  # tells a message from whatever Python prints as it starts

_Result = TypeVar("_Result")


class Request(Generic[_Result]):
    """Work for a worker. Each kind is a frozen dataclass that holds all that the work needs."""

    def run(self) -> _Result:
        """Do the work, in the worker."""
        raise NotImplementedError


class Stage(StrEnum):
    """What a worker is doing. The timeout applies to `CALL`, and a longer limit to the others."""

    PREPARING = "preparing"
    LOADING = "loading the plugins"
    TUNING = "tuning the generator"
    CONVERTING = "converting the graph"
    CALL = "calling the plugin"
    CHECKING = "checking the result"


@dataclass(eq=False)
class Failure(Exception):  # noqa: N818 (a result, not a fault of ours)
    """A request ended without a result."""

    reason: str  # a key of `STATUS_OF`
    message: str
    refused: bool = False  # it was an `InputError`
    traceback: str = ""
    call: int = 0  # the number of the call that failed, which decides its labelling and seed
    value: float | None = None  # of an answer that disagrees with another, or with a stated optimum
    optimum: float | None = None  # that optimum
    unanswered: int = 0  # calls of an anytime program that ended without an answer
    retry: bool = False  # the cause may be the process or a kill from outside, so try a new process

    @property
    def status(self) -> Status:
        """The status of a row that failed so."""
        return STATUS_OF[self.reason]

    def __reduce__(self) -> tuple[Any, ...]:
        return Failure, astuple(self)


class AccidentError(InputError):
    """The machine has failed, as when a disk is full. This stops the command, and is no verdict."""


@dataclass(frozen=True)
class Reply:
    """The last message about a request."""

    result: Any
    left_changed: bool  # a plugin left a thread running, or another change that cannot be undone
    may_have_children: bool = True  # False saves the command a look at the processes


@dataclass(frozen=True)
class Progress:
    """What a request tells before it ends, in case the process does not live to reply."""

    news: Any


@dataclass(frozen=True)
class Compiling:
    """Numba has begun to compile a function of this module."""

    module: str


def encode(message: object) -> bytes:
    """Write a message as a line."""
    return b"\n" + _MARK + base64.b64encode(pickle.dumps(message, protocol=5)) + b"\n"


def decode(line: bytes) -> Any:
    """Read a message. Give None for any other line, and for one that a kill cut short.

    >>> decode(encode(Progress(3)).lstrip()), decode(b"Welcome!\\n")
    (Progress(news=3), None)
    """
    if not (line.startswith(_MARK) and line.endswith(b"\n")):
        return None
    return _Unpickler(io.BytesIO(base64.b64decode(line[len(_MARK) :]))).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return _our_class(module, name) or super().find_class(module, name)


@cache
def _our_class(module: str, name: str) -> Any:
    """Find a class of ours under the name of this process's package. Give None for any other."""
    if not _is_ours(module):
        return None
    _, dot, rest = module.partition(".")
    return attrgetter(name)(import_module(PACKAGE + dot + rest))


_LONGEST_TRACEBACK = 8000  # characters


def as_failure(error: BaseException) -> Failure:
    """Describe an exception, with the plugin's line and the line that raised it."""
    if isinstance(error, Failure):
        return error
    if isinstance(error, MemoryError):
        return Failure("memory-limit", describe(error))
    where = locate(error)
    # By name, since the class may be that of another version.
    if any(
        _is_ours(kind.__module__) and kind.__name__ == "InputError" for kind in type(error).mro()
    ):
        return Failure("exception", str(error), refused=True)
    text = "".join(traceback.format_exception(error))[-_LONGEST_TRACEBACK:]
    killed = isinstance(error, InterruptedError)
    return Failure("exception", describe(error) + where, traceback=text, retry=killed)


def as_accident(error: BaseException) -> AccidentError | None:
    """Describe a full disk, if that is what caused an exception.

    >>> as_accident(OSError(errno.ENOSPC, "No space left on device", "/tmp/out"))
    AccidentError('the disk is full (No space left on device: /tmp/out); make room, or set TMPDIR')
    """
    causes: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in causes:
        if isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT):
            details = ": ".join(str(part) for part in (cause.strerror, cause.filename) if part)
            return AccidentError(f"the disk is full ({details}); make room, or set TMPDIR")
        causes.append(cause)
        cause = cause.__cause__ or cause.__context__
    return None


def locate(error: BaseException) -> str:
    """Name the last line of the plugin's file, and the line that raised if that is elsewhere."""
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not _is_ours(str(frame.f_globals.get("__package__")))
    ]
    if not lines:
        return ""
    in_plugin = [line for line in lines if line[0] == lines[0][0]][-1]
    places = (
        f"{Path(file).name}, line {line}" for file, line in dict.fromkeys([in_plugin, lines[-1]])
    )
    return f" ({'; raised in '.join(places)})"


def raised_by_us(error: BaseException) -> bool:
    """Tell whether our own code raised an exception, whoever had called it."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return _is_ours(str(frame.f_globals.get("__package__")))


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in ("chordalbench", GUEST_PACKAGE)
