"""What an external program printed: its answer, and perhaps its own time and other numbers."""

import io
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, BinaryIO, Self

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.kernels.arrays import IntArray, Offsets
from ...core.recording import checked_numbers
from ...core.units import integers_of_any_size
from ...core.vertex_sets import VertexSets
from .validation import MalformedError, SetTree, parents_in_tree, shown

_BLOCK = 2**20  # characters that are read at once
# Before Python 3.11.5, a possessive repeat is right only around an atomic group.
_SMALL_INTEGERS = re.compile(r"(?>-?[0-9]{1,18}(?:[ \n]|\Z))*+")  # these fit in 64 bits
_INTEGERS = re.compile(r"(?>-?[0-9]++(?:[ \n]|\Z))*+")
_COMMENTS = re.compile(r"^(?>[^\S\n]*+(?:c(?:[^\S\n].*)?)?\n)++", re.MULTILINE)  # and empty lines
_ODD_SPACES = re.compile(r"[^\S\n]{2,}|[^\S\n ]")
_TIME = re.compile(r"^seconds(?: (.*))?\n", re.MULTILINE)
_RECORD = re.compile(r"^[ \t]*c[ \t]+record[ \t]+(\S+)[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_BAG = re.compile(r"^b (.*)", re.MULTILINE)

_Stream = Callable[[], bytes | BinaryIO]


@dataclass(frozen=True)
class AnswerText:
    r"""A printed answer for a graph on n vertices. The methods return vertices that count from 0.

    >>> text = AnswerText("1 2\n2 3", n=3)
    >>> text.integers().tolist(), text.vertices().tolist(), text.sets()
    ([1, 2, 2, 3], [0, 1, 1, 2], VertexSets([0 1], [1 2]))
    """

    body: str  # without comments or empty lines, and with single spaces between words
    n: int
    first_vertex: int = 1
    starts_with_size: bool = False  # whether a set of vertices comes after its size

    def without(self, *starts: str) -> Self:
        """Leave out the lines that start in one of these ways."""
        pattern = rf"^(?:{'|'.join(map(re.escape, starts))}).*\n?"
        return replace(self, body=re.sub(pattern, "", self.body, flags=re.MULTILINE).rstrip())

    def integers(self) -> NDArray[Any]:
        """Read every word as an integer of any size."""
        return _integers(self.body)

    def vertices(self) -> IntArray:
        """Read every word as a vertex."""
        return self._vertices(self.integers())

    def vertex_set(self) -> IntArray:
        """Read vertices, after their number if that comes first."""
        if not self.starts_with_size:
            return self.vertices()
        numbers = self.integers()
        if numbers[:1].tolist() != [len(numbers) - 1]:
            found = f"{shown(numbers[0])} and then {len(numbers) - 1:,}" if self.body else "no"
            raise MalformedError(
                f"the size of the set must come first, but the program printed {found} vertices"
            )
        return self._vertices(numbers[1:])

    def sets(self) -> VertexSets:
        """Read each line as a set of vertices."""
        return VertexSets(_line_offsets(self.body), self.vertices())

    def tree(self) -> SetTree:
        """Read a tree decomposition in PACE's format. Its first bag becomes the root."""
        bags, edges = self._bags(), self.without("b ", "s td ").body
        ends = _from_zero(_integers(edges), 1, len(bags), "bags")
        for edge in VertexSets(_line_offsets(edges), ends):
            if len(edge) != 2:
                raise MalformedError(f"{shown(edge + 1)} is not a pair of bags")
        return SetTree(bags, parents_in_tree(ends.reshape(-1, 2).tolist(), len(bags)))

    def _bags(self) -> VertexSets:
        """Read the bags in the order of their numbers. A vertex that is named twice counts once."""
        lines = "\n".join(_BAG.findall(self.body))
        words, offsets = _integers(lines), _line_offsets(lines)
        count, starts = len(offsets) - 1, offsets[:-1]
        numbers = _from_zero(words[starts], 1, count, "bags").astype(np.int64)
        if len(np.unique(numbers)) < count:
            raise MalformedError("two bags have the same number")
        members = self._vertices(np.delete(words, starts))
        pairs = np.unique(np.repeat(numbers << 32, np.diff(offsets) - 1) | members)
        offsets = np.searchsorted(pairs, np.arange(count + 1, dtype=np.int64) << 32)
        return VertexSets(offsets, pairs.astype(np.int32))

    def _vertices(self, numbers: NDArray[Any]) -> IntArray:
        return _from_zero(numbers, self.first_vertex, self.n, "vertices")


def _integers(words: str) -> NDArray[Any]:
    if _SMALL_INTEGERS.fullmatch(words):
        return np.fromstring(words, np.int64, sep=" ")
    valid = _INTEGERS.match(words)
    if stray := words[valid.end() if valid else 0 :][:1000].split():
        raise MalformedError(f"the program printed {shown(stray[0])}, not an integer")
    with integers_of_any_size():
        return np.array([int(word) for word in words.split()], object)


def _line_offsets(words: str) -> Offsets:
    """Count the words before each line of integers, and then all of them."""
    characters = np.frombuffer(words.encode() + b"\n" if words else b"", np.uint8)
    gaps = characters[characters <= ord(" ")]
    return np.concatenate([[0], np.flatnonzero(gaps == ord("\n")) + 1])


def _from_zero(numbers: NDArray[Any], first: int, count: int, what: str) -> IntArray:
    last = first + count - 1
    if len(strays := numbers[(numbers < first) | (numbers > last)]):
        stray = shown(strays[0])
        raise MalformedError(f"the program printed {stray}, but the {what} are {first} to {last}")
    return np.asarray(numbers - first, np.int32)


@dataclass(frozen=True)
class Usage:
    """What a program took, with all the processes that it started."""

    elapsed: float  # seconds from its start to its exit
    cpu_seconds: float | None = None
    waited: float = 0.0  # seconds for which it had no core, as far as that is known
    parallel: bool = False  # it had several threads or processes
    stopped: bool = False  # it got SIGTERM, since its time was over

    @property
    def seconds(self) -> float:
        """Its time without waiting. A stopped program's time passes with or without a core."""
        return self.elapsed if self.stopped else self.elapsed - self.waited


@dataclass(frozen=True)
class ProgramOutput:
    r"""What a program wrote for a graph on n vertices. It is read when it is first used.

    >>> output = ProgramOutput(lambda: b"c two cliques\n1 2\n2 3\nseconds 0.1\n", 3, elapsed=1.0)
    >>> output.answer_text.body, output.reported_seconds()
    ('1 2\n2 3', 0.1)
    """

    read: _Stream  # of the answer
    n: int
    elapsed: float  # seconds from its start to its exit
    first_vertex: int = 1
    starts_with_size: bool = False  # as in `AnswerText`
    is_anytime: bool = False
    usage: Usage | None = None
    read_log: _Stream | None = None  # its standard output, if the answer is in a file

    @cached_property
    def text(self) -> str:
        r"""All that it printed, with \n as the line end on every system."""
        with self._open(newline="") as file:
            return file.read().replace("\r\n", "\n")

    @property
    def answer_text(self) -> AnswerText:
        """The lines that hold the answer."""
        body = _TIME.sub("", self._content).rstrip()
        return AnswerText(body, self.n, self.first_vertex, self.starts_with_size)

    @property
    def has_other_lines(self) -> bool:
        """Whether it printed comments, empty lines or a time beside its answer."""
        return any(_COMMENTS.search(block) or _TIME.search(block) for block in self._blocks())

    @property
    def is_empty(self) -> bool:
        """Whether it gave only comments and a time, or nothing at all."""
        return not self.answer_text.without("#").body

    @property
    def no_answer_message(self) -> str:
        """The reason for the failure, if it is empty."""
        if self.read_log:
            return "it wrote no answer to {output}"
        return "it printed no answer (if it writes a file, give it the path {output})"

    @property
    def ran_out_of_time(self) -> bool:
        """Whether an anytime program gave only comments, or nothing when it was told to stop."""
        if not self.is_anytime or not self.is_empty:
            return False
        return bool(self.usage and self.usage.stopped) or any(self._blocks())

    def recorded(self) -> Iterator[tuple[str, float]]:
        """Yield the name and number of each line ``c record NAME NUMBER``.

        A line whose name or number `record` would refuse is a comment like any other.
        """
        for block in self._blocks():
            for name, number in _RECORD.findall(block):
                with suppress(InputError, ValueError):
                    yield from checked_numbers({name: float(number)}).items()
        if self._log:
            yield from self._log.recorded()

    def reported_seconds(self) -> float | None:
        """Return the solving time that it printed, if any. A time that cannot be true is wrong."""
        claims = _TIME.findall(self._content)
        if not claims and self._log:
            return self._log.reported_seconds()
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
    def _log(self) -> Self | None:
        return self.read_log and replace(self, read=self.read_log, read_log=None)

    @cached_property
    def _content(self) -> str:
        """The lines that are neither empty nor comments, with single spaces between words."""
        blocks = (_ODD_SPACES.sub(" ", _COMMENTS.sub("", block)) for block in self._blocks())
        return "".join(
            block.replace(" \n", "\n").replace("\n ", "\n").lstrip(" ") for block in blocks
        )

    def _blocks(self) -> Iterator[str]:
        """Yield whole lines, some at a time, so that comments need no memory."""
        with self._open(newline=None) as file:
            while block := file.read(_BLOCK) + file.readline():
                # A signal handler in C often writes the zero that ends its string, too.
                yield block.replace("\0", " ").removesuffix("\n") + "\n"

    def _open(self, newline: str | None) -> io.TextIOWrapper:
        output = self.read()
        stream = io.BytesIO(output) if isinstance(output, bytes) else output
        encoding = "utf-16" if stream.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        stream.seek(0)
        return io.TextIOWrapper(stream, encoding, errors="replace", newline=newline)
