"""From an exception in a worker to the failure that its row records."""

import traceback
from pathlib import Path

from ...core.errors import describe
from .protocol import GUEST_PACKAGE, Failure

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
    return Failure("exception", describe(error) + where, traceback=text)


def locate(error: BaseException) -> str:
    """Name the last line of the plugin's file, and the line that raised if that is elsewhere."""
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not _is_ours(str(frame.f_globals.get("__package__")))
    ]
    if not lines:
        return ""
    in_plugin = [each for each in lines if each[0] == lines[0][0]][-1]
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
