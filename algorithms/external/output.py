"""What an external program printed: its answer, and perhaps its own measure of its time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..answers.malformed import MalformedError, shown
from ..answers.text import AnswerText


@dataclass(frozen=True)
class ProgramOutput:
    r"""A program's standard output for a graph on n vertices. It is read when it is first used.

    >>> output = ProgramOutput(lambda: b"c two cliques\n1 2\n2 3\nseconds 0.1\n", 3, elapsed=1.0)
    >>> output.answer_text.sets(), output.reported_seconds()
    ([[0, 1], [1, 2]], 0.1)
    """

    read: Callable[[], bytes]
    n: int
    elapsed: float  # seconds from its start to its exit
    first_vertex: int = 1
    waited: float = 0.0  # the part of `elapsed` that was a wait for a free core

    @cached_property
    def text(self) -> str:
        r"""All that it printed, with \n as the line end on every system."""
        output = self.read()
        utf16 = output.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = output.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
        return text.replace("\r\n", "\n")

    @property
    def answer_text(self) -> AnswerText:
        """The lines that hold the answer."""
        lines = [line for line in self._lines if not _is_time(line)]
        return AnswerText(lines, self.n, self.first_vertex)

    def reported_seconds(self) -> float | None:
        """Return the solving time that it printed, if any. A time that cannot be true is wrong."""
        claims = [line[8:] for line in self._lines if _is_time(line)]
        if not claims:
            return None
        if len(claims) > 1:
            raise MalformedError(f"the program printed {len(claims)} lines of seconds, not one")
        try:
            seconds = float(claims[0])
        except ValueError:
            seconds = math.nan
        if not seconds > 0:
            raise MalformedError(f"the seconds must be a positive number, not {shown(claims[0])}")
        if seconds > self.elapsed:
            raise MalformedError(
                f"the program claims {seconds:.3g} seconds, but ran for only {self.elapsed:.3g}"
            )
        return seconds

    @cached_property
    def _lines(self) -> list[str]:
        """The lines that are neither empty nor comments, with single spaces between words."""
        lines = (" ".join(line.split()) for line in self.text.splitlines())
        return [line for line in lines if line and line[:2] not in ("c", "c ")]


def _is_time(line: str) -> bool:
    return line[:8] in ("seconds", "seconds ")
