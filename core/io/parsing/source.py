"""Loading and unpacking a file, the `Source` that every reader sees, and the `Reading` it makes."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import shlex
import stat
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ...kernels.arrays import MAX_VERTICES
from ...resources import require_memory
from ..options import ReadOptions

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_PURPOSES = {
    "check_counts=false": " to take it as it is",
    "header=true": " for a header",
    "header=false": " for an edge",
    "format=edgelist": " for a list of edges",
    "format=adjlist": " for adjacency lists",
    "format=pairs": " for a count above the edges",
    "skip": " to pass over the top",
    "comments=": " for a file without comments",
    "weight": " to leave out those edges",
}
_UNPACKERS: dict[bytes, Callable[[BinaryIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_ANY_EXPANSION_UP_TO = 2**26
_CHUNK = 2**20


class FileError(InputError):
    """A fault in a file. Its `options`, each as ``key=value``, are added to it as advice."""

    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """A graph from a file, with the number of loops and repeated edges that were dropped."""

    graph: Graph
    format: str
    loops: int = 0
    repeats: int = 0
    remarks: tuple[str, ...] = ()  # what was chosen or assumed in reading the file
    doubts: tuple[str, ...] = ()  # why it may be another graph; these are warnings
    # Arrays with an entry for each vertex. An error is raised only if a problem uses that array.
    data: Mapping[str, NDArray[Any] | InputError] = field(default_factory=dict)

    def doubted(self, doubt: str, confirm: Sequence[str], change: Sequence[str] = ()) -> Reading:
        """Add a doubt, with the options that confirm this reading, and any that change it."""
        doubt += ". To confirm this reading, give --read " + " --read ".join(dict.fromkeys(confirm))
        doubt = advised(doubt, [*filter(None, dict.fromkeys(change))], "to change it, use")
        return replace(self, doubts=(*self.doubts, doubt))

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that a user should know about how the file was read."""
        counts = {"loop": self.loops, "repeated edge": self.repeats}
        dropped = [f"{n:,} {what}{'s' if n > 1 else ''}" for what, n in counts.items() if n]
        notes = (*self.remarks, *self.doubts)
        return (*notes, f"dropped {' and '.join(dropped)}") if dropped else notes

    @property
    def has_words(self) -> bool:
        """Whether the vertices are named by text, and not by whole numbers."""
        return self.graph.n > 0 and isinstance(self.graph.labels[0], str)

    @property
    def is_mostly_dropped(self) -> bool:
        """Whether most entries were loops or repeats, beyond an edge's second direction."""
        entries = self.graph.m + self.loops + self.repeats
        return 2 * (self.loops + max(self.repeats - self.graph.m, 0)) > entries


@dataclass(frozen=True)
class Source:
    """The unpacked bytes of a file; for a text format, UTF-8 with line feeds.

    A place in the file is a position in `data`. Lines are counted only for an error.
    """

    path: Path
    data: bytes
    options: ReadOptions

    def strict(self) -> Source:
        """Return the source with its counts checked, as they must be to show a format."""
        return replace(self, options=replace(self.options, check_counts=True))

    def line_at(self, position: int) -> tuple[str, int]:
        """Return the line that starts at a position, and the position of the next."""
        end = self.data.find(b"\n", position)
        end = len(self.data) if end < 0 else end
        return self.data[position:end].decode(errors="replace"), end + 1

    def lines(self, position: int = 0) -> Iterator[tuple[int, str]]:
        """Yield the lines from a position on, each after its own position."""
        stream = io.BytesIO(self.data)  # which makes no copy
        stream.seek(position)
        for line in stream:
            yield position, line.decode("utf-8", "replace").removesuffix("\n")
            position += len(line)

    def content_lines(self, position: int) -> Iterator[tuple[int, str]]:
        """Yield the lines from a position on that are neither empty nor comments."""
        marks = self.comment_marks
        for start, line in self.lines(position):
            if (text := line.strip()) and not text.startswith(marks):
                yield start, line

    @property
    def comment_marks(self) -> tuple[str, ...]:
        """What starts a line that is no part of a table. Excel's ``sep=`` is among them."""
        return (*self.options.comments, "// ", "sep=")

    @property
    def start(self) -> int:
        """The position after the lines that the user wants skipped."""
        skip = min(self.options.skip, len(self.data))
        return next(islice(self.lines(), skip, None), (len(self.data), ""))[0]

    @property
    def end(self) -> int:
        """A position on the last line."""
        return max(len(self.data) - 1, 0)

    def error(self, position: int | None, message: str, *options: str) -> FileError:
        """Make the error for a fault on a line, or in the whole file, with options to try."""
        line = "" if position is None else f", line {self.line_number(position)}"
        error = FileError(printable(f"{self.path}{line}: {message}"))
        error.options = options
        return error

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
        if n <= min(self.options.max_vertices, MAX_VERTICES) and m <= self.options.max_edges:
            return  # before any message is made, since a file may have millions of graphs
        self.require("max_vertices", n, f"a graph of {n:,} vertices", position)
        self.require("max_edges", m, f"a graph of {m:,} edges", position)
        if n > MAX_VERTICES:
            raise self.error(position, f"no graph can have more than {MAX_VERTICES:,} vertices")

    def require_short_lines(self) -> None:
        """Refuse a line that is past the limit, looking at only a few lines of a good file."""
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
                f"the header promises {promised:,} {what} and the file has {found:,}, so {verdict}",
                "check_counts=false",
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


def advised(text: str, options: Sequence[str], lead: str = "use") -> str:
    """Add reading options to a message.

    >>> advised("in doubt", ["columns=2,3", "header=true"])
    'in doubt; use --read columns=2,3, or --read header=true for a header'
    """
    choices = []
    for option in options:
        purpose = _PURPOSES.get(option) or _PURPOSES.get(option.partition("=")[0], "")
        choices.append(f"--read {shlex.quote(option)}{purpose}")
    return f"{text}; {lead} {', or '.join(choices)}" if options else text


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


def load(path: Path, options: ReadOptions) -> Source:
    """Read a file whole, and unpack it if it starts as gzip, bzip2 or xz does."""
    source = Source(path, b"", options)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"cannot read {printable(path)}: it is {kind}")
        require_unpacked(source, status.st_size, status.st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {printable(path)}: {error.strerror}") from None
    for signature, unpacker in _UNPACKERS.items():
        if re.match(signature, data):
            packed = io.BytesIO(data)
            return Source(path, _unpack(source, packed, unpacker(packed)), options)
    return Source(path, data, options)


def _unpack(source: Source, packed: BinaryIO, stream: io.BufferedIOBase) -> bytes:
    unpacked = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            require_unpacked(source, packed.tell(), unpacked.tell() + len(chunk))
            unpacked.write(chunk)
    except EOFError:
        raise source.error(None, "the compressed data is cut short") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        raise source.error(None, f"the compressed data is damaged ({error})") from None
    return unpacked.getvalue()


def require_unpacked(source: Source, packed: int, unpacked: int) -> None:
    """Refuse `packed` bytes that unpack to `unpacked`, if that is past either limit."""
    source.require("max_unpacked_bytes", unpacked, f"a content of {unpacked:,} bytes or more")
    if unpacked > _ANY_EXPANSION_UP_TO:
        factor = unpacked // max(packed, 1)
        source.require("max_expansion", factor, f"unpacking to {factor:,} times the size")
    require_memory(2 * unpacked, f"reading {printable(source.path)}")


def packer(stream: BinaryIO, suffix: str) -> AbstractContextManager[Any]:
    """Wrap a stream in the compression that an extension stands for, if any."""
    match suffix.lower():
        case ".gz":  # with no name or time inside, the same graph gives the same bytes
            return gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0)
        case ".bz2":
            return bz2.BZ2File(stream, "wb")
        case ".xz":
            return lzma.LZMAFile(stream, "wb", preset=2)
    return nullcontext(stream)
