"""The command line. A command imports what it needs only when it is called."""

import errno
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, NoReturn, TextIO

import typer

from chordalbench import __version__
from chordalbench.core.encoding import ASCII_FALLBACK
from chordalbench.core.errors import InputError, printable

from . import check, export, gates, generate, inspect, listing, new, profile, report, run

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.command,
    "report": report.command,
    "export": export.command,
    "compare": gates.compare_command,
    "regress": gates.regress_command,
    "history": gates.history_command,
    "bisect": gates.bisect_command,
    "generate": generate.command,
    "inspect": inspect.command,
    "profile": profile.command,
    "check": check.command,
    "new": new.command,
    "list": listing.command,
}

_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"chordalbench {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Benchmark algorithms on chordal graphs, with every answer checked."""


for _name, _command in COMMANDS.items():
    app.command(_name)(_command)


def main() -> None:
    """Run a command. Exit with 0 for success, 1 for a finding, 2 for bad usage or input."""
    gc.set_threshold(50_000)  # or a quarter of the time to import the libraries goes to collecting
    warnings.showwarning = lambda message, *_: _say("warning", message)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # on Windows, a pipe is not in UTF-8
            stream.reconfigure(errors=ASCII_FALLBACK)
    try:
        status = app(sys.argv[1:] or ["--help"], prog_name="chordalbench", standalone_mode=False)
        print(end="", flush=True)  # an error in Python's own last flush could not be reported
    except typer.TyperException as error:
        _refuse(error.format_message())
    except InputError as error:
        _refuse(error)
    except MemoryError as error:
        _refuse(f"out of memory: {error}".removesuffix(": "))
    except RecursionError:
        _refuse("the input is nested too deeply")
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        _discard(sys.stdout)
        status = 1
    except OSError as error:
        if error.errno not in _WRITE_ERRORS:
            raise
        _discard(sys.stdout)
        _refuse(f"cannot write {error.filename or 'the output'}: {error.strerror}")
    gc.freeze()  # or Python spends a fifth of a second on collecting the libraries as it exits
    sys.exit(status)


def _discard(stream: TextIO) -> None:
    """Drop the text that a stream could not write, so that Python does not try again at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _refuse(cause: object) -> NoReturn:
    _say("error", cause)
    sys.exit(2)


def _say(kind: str, message: object) -> None:
    try:
        print(f"{kind}: {printable(message)}", file=sys.stderr)
    except OSError:
        _discard(sys.stderr)
