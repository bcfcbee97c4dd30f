"""A file in memory as every reader sees it, and what a reader makes of it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...graph import Graph
from ...kernels.arrays import MAX_VERTICES
from ...text import printable
from ..options import ReadOptions

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class Reading:
    """A graph from a file, with the number of loops and repeated edges that were dropped."""

    graph: Graph
    format: str
    loops: int = 0
    repeats: int = 0
    remarks: tuple[str, ...] = ()  # what was chosen or assumed in reading the file

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that a user should know about how the file was read."""
        counts = {"loop": self.loops, "repeated edge": self.repeats}
        dropped = [f"{n:,} {what}{'s' if n > 1 else ''}" for what, n in counts.items() if n]
        return (*self.remarks, f"dropped {' and '.join(dropped)}") if dropped else self.remarks


@dataclass(frozen=True)
class Source:
    """The unpacked bytes of a file; for a text format, UTF-8 with line feeds.

    A place in the file is a position in `data`. Lines are counted only for an error.
    """

    path: Path
    data: bytes
    options: ReadOptions

    def line_at(self, position: int) -> tuple[str, int]:
        """Return the line that starts at a position, and the position of the next."""
        end = self.data.find(b"\n", position)
        end = len(self.data) if end < 0 else end
        return self.data[position:end].decode(errors="replace"), end + 1

    def lines(self, position: int = 0) -> Iterator[tuple[int, str]]:
        """Yield the lines from a position on, each after its own position."""
        while position < len(self.data):
            line, following = self.line_at(position)
            yield position, line
            position = following

    @property
    def end(self) -> int:
        """A position on the last line."""
        return max(len(self.data) - 1, 0)

    def error(self, position: int | None, message: str) -> InputError:
        """Make the error for a fault on a line, or in the file as a whole."""
        line = "" if position is None else f", line {self.line_number(position)}"
        return InputError(printable(f"{self.path}{line}: {message}"))

    def line_number(self, position: int) -> int:
        """Return the line that holds a position, counting from 1."""
        return self.data.count(b"\n", 0, position) + 1

    def require(self, limit: str, value: int, what: str, position: int | None = None) -> None:
        """Refuse the file if `value`, which `what` puts in words, is past the named limit."""
        if value > (allowed := getattr(self.options, limit)):
            advice = f"raise it with --read {limit}=N"
            raise self.error(position, f"{what} is past the limit of {allowed:,}; {advice}")

    def require_size(self, n: int, m: int = 0, position: int | None = None) -> None:
        """Refuse a graph with too many vertices or edges."""
        self.require("max_vertices", n, f"a graph of {n:,} vertices", position)
        self.require("max_edges", m, f"a graph of {m:,} edges", position)
        if n > MAX_VERTICES:
            raise self.error(position, f"no graph can have more than {MAX_VERTICES:,} vertices")

    def require_short_lines(self) -> None:
        """Refuse a line that is past the limit, looking at only a few lines of a sound file."""
        start, most = 0, self.options.max_line_bytes
        while len(self.data) - start > most:
            if (end := self.data.rfind(b"\n", start, start + most + 1)) < 0:
                self.require("max_line_bytes", most + 1, "the length of this line", start)
            start = end + 1

    def require_count(self, promised: int, found: int, what: str) -> None:
        """Refuse a file that holds more or less than its header says."""
        if found != promised and self.options.check_counts:
            verdict = "it seems cut short" if found < promised else "one of them is wrong"
            raise self.error(
                self.end,
                f"the header promises {promised:,} {what} and the file has {found:,}, "
                f"so {verdict}; --read check_counts=false takes it as it is",
            )

    def reading(
        self, format: str, n: int, edges: NDArray[Any], labels: Sequence[Hashable] | None = None
    ) -> Reading:
        """Build the graph of an m × 2 array of vertices."""
        self.require_size(n, len(edges))
        try:
            graph = Graph.from_edges(n, edges, labels)
        except InputError as error:
            raise self.error(None, str(error)) from None
        dropped = len(edges) - graph.m
        loops = int(np.count_nonzero(edges[:, 0] == edges[:, 1])) if dropped else 0
        return Reading(graph, format, loops, dropped - loops)


def as_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Return the names as integers if all of them are written as such.

    >>> as_labels(["7", "-1"]), as_labels(["7", "007"])
    ([7, -1], ['7', '007'])
    """
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def quoted(text: str) -> str:
    """Show a piece of a file in an error."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:40] + "…")
