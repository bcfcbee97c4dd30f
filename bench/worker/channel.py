"""The worker's end of its connection: a pipe for messages, and a mapped file for its stage.

The stage changes several times for each call. A message for that would wake the command's process,
which would then compete with the call that is being timed.
"""

import ctypes
import mmap
import os
import struct
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .protocol import Stage, encode

STAGE_FILE = "CHORDALBENCH_STAGE_FILE"  # the variable that names the mapped file
_LAYOUT = struct.Struct("qB?")
STAGE_BYTES = _LAYOUT.size

_STAGES = list(Stage)
_NUMBERS = {stage: number for number, stage in enumerate(Stage)}

_replies: BinaryIO | None = None
_stage: mmap.mmap | bytearray = bytearray(STAGE_BYTES)  # outside a worker, nobody reads it
_steps = count(1)
_lock = threading.Lock()


class Position(NamedTuple):
    """Where a worker is in its work."""

    step: int  # changes whenever a stage is entered
    stage: Stage
    compiling: bool


def connect() -> Iterator[bytes]:
    """Take the standard streams out of any plugin's reach, and give the lines of the requests."""
    global _replies, _stage
    requests, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    sys.stdout = os.fdopen(nowhere, "w", errors="replace")
    with Path(os.environ.pop(STAGE_FILE)).open("r+b") as file:
        _stage = mmap.mmap(file.fileno(), STAGE_BYTES)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_disconnect)
    return requests


def show_output() -> None:
    """Send what plugins print to the standard error, which the command reads, line by line."""
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    with suppress(OSError, TypeError, ValueError):  # C's printf would keep it in a buffer
        libc = ctypes.CDLL(None)
        libc.setlinebuf(ctypes.c_void_p.in_dll(libc, "stdout"))


def _disconnect() -> None:
    global _replies, _stage
    _replies, _stage = None, bytearray(STAGE_BYTES)


def send(message: object) -> None:
    """Send a message to the command. Outside a worker this does nothing."""
    if _replies is not None:
        with _lock:
            _replies.write(encode(message))
            _replies.flush()


def enter(stage: Stage) -> None:
    """Start a stage, and with it a new time limit."""
    _LAYOUT.pack_into(_stage, 0, next(_steps), _NUMBERS[stage], False)


def set_compiling(compiling: bool) -> None:
    """Stop the time limit while Numba compiles, or start it again."""
    _stage[STAGE_BYTES - 1] = compiling


def read_position(content: bytes) -> Position:
    """Read the mapped file, on the command's side."""
    step, number, compiling = _LAYOUT.unpack(content)
    return Position(step, _STAGES[number], compiling)
