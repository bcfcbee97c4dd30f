"""Everything that a command can write, apart from the format in which it is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from .table import Block

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import SubFigure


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
    """

    title: str
    sections: Mapping[str, Callable[[], Iterable[Block]]]
    terminal: Callable[[], Iterable[Block]] | None = None
    frames: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)
    data: Callable[[], dict[str, Any] | list[Any]] = dict
    plots: Mapping[str, Plot] = field(default_factory=dict)
    opening: Sequence[str] = ()
    exports: Mapping[str, Callable[[], str]] = field(default_factory=dict)

    def blocks(self) -> Iterator[Block]:
        """Give the tables and listings of every section."""
        for section in self.sections.values():
            yield from section()

    def short_blocks(self) -> Iterable[Block]:
        """Give those that a terminal shows."""
        return (self.terminal or self.blocks)()
