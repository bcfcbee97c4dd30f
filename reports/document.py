"""What a command can write, apart from its format. All text here is plain, never markup."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from ..core.errors import InputError, printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import SubFigure

Tone = Literal["plain", "best", "muted", "warning", "bad"]


class Entry(NamedTuple):
    """The text in one row and column, and the number behind it, by which a page sorts."""

    text: str = ""
    value: float | None = None
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    """A column. Neighbours with the same `span` stand under that heading, and stay together."""

    title: str
    span: str = ""
    align: Literal["left", "right"] = "right"


@dataclass(frozen=True)
class TableRow:
    """An entry for each column. Neighbours with the same `group` stand under that heading."""

    entries: Sequence[Entry]
    group: str = ""
    total: bool = False  # it sums up the rows above it, so it stays below them


@dataclass(frozen=True)
class Table:
    """A table. Its first column names the rows, and is repeated where a wide table is split."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[TableRow]
    caption: str = ""  # what the figures are
    notes: Sequence[str] = ()  # what the marks mean
    group_title: str = "group"  # for the formats in which the rows' groups are a column
    remarks: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by group and span
    label: str = ""  # for a table that goes into a paper: LaTeX cites it by this
    mark_best: bool = False  # where text cannot be bold, the best entries get a mark
    repeated: int = 0  # further columns that each part of a split table needs to name its rows

    def spans(self) -> list[list[int]]:
        """Give the positions of the columns after the first, in the runs that stay together."""
        runs = groupby(range(1, len(self.columns)), lambda index: self.columns[index].span or index)
        return [list(positions) for _, positions in runs]

    def groups(self) -> Iterator[tuple[str, list[TableRow]]]:
        """Give each heading with its rows."""
        return ((name, list(rows)) for name, rows in groupby(self.rows, lambda row: row.group))

    def above(self, span: Sequence[int]) -> list[str]:
        """Give the texts that reach across a span: its heading and its remarks."""
        heading = self.columns[span[0]].span
        return [heading, *(text for (_, under), text in self.remarks.items() if under == heading)]

    def remarks_on(self, group: str) -> list[str]:
        """Give what stands beside a group's heading, in each span; an empty list for nothing."""
        found = [
            self.remarks.get((group, self.columns[index].span), "") for index, *_ in self.spans()
        ]
        return found if any(found) else []


@dataclass(frozen=True)
class Item:
    """A remark. Its `literal` lines, such as commands, are never wrapped."""

    lead: str
    text: str = ""
    literal: Sequence[str] = ()
    tone: Tone = "plain"


@dataclass(frozen=True)
class Listing:
    """Remarks under a title."""

    title: str
    items: Sequence[Item]


Block = Table | Listing


def break_lines(text: str, fits: Callable[[str], bool]) -> list[str]:
    """Break text after spaces and punctuation, into lines that fit if its words do.

    >>> break_lines("k-tree:k=2,shuffle=false", lambda line: len(line) <= 14)
    ['k-tree:k=2,', 'shuffle=false']
    """
    lines = [""]
    for word in re.split(r"(?<=[-:,/ ])(?=\S)(?<!\d,(?=\d))", printable(text)):
        if lines[-1] and not fits((lines[-1] + word).rstrip()):
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def split_spans(widths: Sequence[int], room: int) -> list[range]:
    """Deal spans of these widths into the fewest panels that fit, as evenly as possible.

    >>> split_spans([20, 20, 20, 20], room=65)
    [range(0, 2), range(2, 4)]
    """

    def deal(most: int) -> list[range]:
        starts, used = [0], 0
        for index, width in enumerate(widths):
            if index > starts[-1] and (used + width > room or index - starts[-1] == most):
                starts.append(index)
                used = 0
            used += width
        return list(map(range, starts, [*starts[1:], len(widths)]))

    greedy = deal(len(widths))
    even = deal(-(-len(widths) // len(greedy)))
    return even if len(even) == len(greedy) else greedy


class Drawing(Protocol):
    """A titled part of a figure, such as a `Chart`."""

    @property
    def title(self) -> str:
        """What it shows."""

    @property
    def size(self) -> tuple[float, float]:
        """Its width and height in inches."""

    def draw(self, figure: SubFigure) -> None:
        """Draw it on an empty figure of that size."""


@dataclass(frozen=True)
class Plot:
    """A figure that a document offers. A file has all its drawings, and a page an image of each."""

    title: str
    caption: str  # how to read it
    drawings: Callable[[], Iterable[Drawing]]  # imports Matplotlib only when it is called
    needs: str = "nothing was measured"  # the reason to give if there is no drawing


@dataclass(frozen=True)
class Document:
    """Tables, data and figures. Each part is a function, which only a format that needs it calls.

    Attributes
    ----------
    title
        The heading of a page.
    sections
        Tables and listings by name, for the terminal, Markdown, LaTeX and HTML.
    terminal
        What a terminal shows, if that is not every section.
    frames
        Tables by name, for programs. CSV holds the first.
    data
        What JSON holds. If it is a dict, the frames that it does not name are added to it.
    plots
        Figures by name. An image file holds the first, and a page holds all.
    opening
        The sections that a page shows above its figures.
    exports
        Formats that only this document has, by name.
    on_request
        The sections and frames that are written only if they are asked for by name.
    needs
        For a section or frame that may be empty, the reason to give if it is asked for by name.
    instead
        For a section whose emptiness is an answer, what to say if it is asked for by name.
    """

    title: str
    sections: Mapping[str, Callable[[], Iterable[Block]]]
    terminal: Callable[[], Iterable[Block]] | None = None
    frames: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)
    data: Callable[[], dict[str, Any] | list[Any]] = dict
    plots: Mapping[str, Plot] = field(default_factory=dict)
    opening: Sequence[str] = ()
    exports: Mapping[str, Callable[[], str]] = field(default_factory=dict)
    on_request: Sequence[str] = ()
    needs: Mapping[str, str] = field(default_factory=dict)
    instead: Mapping[str, str] = field(default_factory=dict)

    def blocks(self) -> Iterator[Block]:
        """Give the tables and listings of every section."""
        for name, section in self.sections.items():
            if name not in self.on_request:
                yield from section()

    def section(self, name: str) -> list[Block]:
        """Give the section of this name, or raise `InputError` with the reason that it is empty."""
        blocks = list(self.sections[name]())
        self._require(name, is_empty=not blocks)
        if not blocks and name in self.instead:
            return [Listing(name, [Item(self.instead[name])])]
        return blocks

    def frame(self, name: str) -> pd.DataFrame:
        """Give the frame of this name, or raise `InputError` with the reason that it is empty."""
        frame = self.frames[name]()
        self._require(name, is_empty=frame.empty)
        return frame

    def _require(self, name: str, *, is_empty: bool) -> None:
        if is_empty and name in self.needs:
            raise InputError(f"there is no {name} table: {self.needs[name]}")

    def short_blocks(self) -> Iterable[Block]:
        """Give those that a terminal shows."""
        return (self.terminal or self.blocks)()
