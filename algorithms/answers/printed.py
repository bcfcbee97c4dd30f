"""What an external program printed: its answer, and perhaps its own measure of its time."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from .validation import MalformedError, SetTree, parents_in_tree, shown

_INTEGERS = re.compile(r"(?:-?[0-9]{1,20}(?: |$))*+")


@dataclass(frozen=True)
class AnswerText:
    """A printed answer for a graph on n vertices. The methods return vertices that count from 0.

    >>> text = AnswerText(["1 2", "2 3"], n=3)
    >>> text.integers(), text.vertices(), text.sets()
    ([1, 2, 2, 3], [0, 1, 1, 2], [[0, 1], [1, 2]])
    """

    lines: list[str]  # without comments or empty lines, and with single spaces between words
    n: int
    first_vertex: int = 1

    def integers(self) -> list[int]:
        """Read every word as an integer."""
        return _integers(" ".join(self.lines))

    def vertices(self, words: str | None = None) -> list[int]:
        """Read every word as a vertex, or only the given words."""
        words = " ".join(self.lines) if words is None else words
        return _from_zero(words, self.first_vertex, self.n, "vertices")

    def sets(self) -> list[list[int]]:
        """Read each line as a set of vertices."""
        return [self.vertices(line) for line in self.lines]

    def tree(self) -> SetTree:
        """Read a tree decomposition in PACE's format. Its first bag becomes the root."""
        listed = [line[2:].partition(" ") for line in self.lines if line.startswith("b ")]
        bags = {
            _from_zero(number, 1, len(listed), "bags")[0]: self.vertices(members)
            for number, _, members in listed
        }
        if len(bags) < len(listed):
            raise MalformedError("two bags have the same number")
        others = (line for line in self.lines if not line.startswith(("b ", "s td ")))
        edges = [_from_zero(line, 1, len(bags), "bags") for line in others]
        for edge in edges:
            if len(edge) != 2:
                raise MalformedError(f"{shown([end + 1 for end in edge])} is not a pair of bags")
        parent = parents_in_tree(edges, len(bags))
        return SetTree([bags[node] for node in range(len(bags))], parent)


def _integers(words: str) -> list[int]:
    valid = _INTEGERS.match(words)
    if rest := words[valid.end() if valid else 0 :]:
        raise MalformedError(f"the program printed {shown(rest.split()[0])}, not an integer")
    return list(map(int, words.split()))


def _from_zero(words: str, first: int, count: int, what: str) -> list[int]:
    numbers, last = _integers(words), first + count - 1
    if numbers and (min(numbers) < first or max(numbers) > last):
        stray = next(number for number in numbers if not first <= number <= last)
        raise MalformedError(f"the program printed {stray}, but the {what} are {first} to {last}")
    return [number - first for number in numbers]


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
