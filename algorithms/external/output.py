"""Reading what an external program prints. It numbers vertices from 1, as its graph file does."""

import math
from dataclasses import dataclass
from typing import Any

from ...core.plugins.problems import Shape as ShapeName
from ..answers.malformed import MalformedError, shown
from ..answers.shapes import SHAPES
from ..answers.text import AnswerText


@dataclass(frozen=True)
class Printout:
    """A program's standard output for a graph on n vertices, and how long it ran by our clock."""

    output: bytes
    n: int
    elapsed: float

    def lines(self) -> list[str]:
        """The lines that are neither empty nor comments, with single spaces between words."""
        utf16 = self.output.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = self.output.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
        lines = (" ".join(line.split()) for line in text.splitlines())
        return [line for line in lines if line and line[:2] not in ("c", "c ")]


def reported_seconds(printout: Printout) -> float | None:
    """Return the solving time that the program claims, if it claims one that can be true."""
    claims = [line[8:] for line in printout.lines() if _is_time(line)]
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
    if seconds > printout.elapsed:
        raise MalformedError(
            f"the program claims {seconds:.3g} seconds, but ran for only {printout.elapsed:.3g}"
        )
    return seconds


def parse_answer(shape: ShapeName | None, printout: Printout) -> Any:
    """Read an answer of the given shape, with vertices from 0."""
    lines = [line for line in printout.lines() if not _is_time(line)]
    return SHAPES[shape].parse(AnswerText(lines, printout.n))


def _is_time(line: str) -> bool:
    return line[:8] in ("seconds", "seconds ")
