"""Tables and listings in a terminal.

rich shortens whatever does not fit, and has no heading over several columns. So the columns are
measured here, and a table that is too wide is split into panels. Each panel is drawn as rich tables
whose columns line up, and a name that is too long takes a line of its own.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from textwrap import TextWrapper
from typing import IO
from unicodedata import normalize

import rich.table
from rich.box import Box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.text import Text

from ...core.errors import printable
from ..document import Block, Listing, Table, TableRow, break_lines, split_spans

_STYLES = {
    "plain": "",
    "best": "bold green",
    "muted": "dim",
    "warning": "yellow",
    "bad": "bold red",
    "heading": "bold",
    "group": "cyan",
}
_RULE_UNDER_TITLES = Box("    \n    \n ── \n" + "    \n" * 5, ascii=True)  # see `_encodable`
_GAP = 2  # between spans; the columns of one span are a single space apart
_NAME_ROOM = 14  # names get this much before a table is split
_UNLIMITED = 10**6  # a width at which rich cuts nothing

_Part = Text | rich.table.Table


def plain_console(
    *, stderr: bool = False, file: IO[str] | None = None, width: int | None = None
) -> Console:
    """Make a console on which no text is markup or an emoji code. A file gets no colour."""
    return Console(
        file=file,
        stderr=stderr,
        width=width,
        markup=False,
        emoji=False,
        highlight=False,
        color_system=None if file else "auto",
    )


def print_blocks(blocks: Iterable[Block], console: Console | None = None) -> None:
    """Print tables and listings, to standard output unless a console is given."""
    console = console or plain_console()
    uncut = console.options.update_width(_UNLIMITED)
    for number, block in enumerate(_without_repeats(blocks)):
        width = console.width
        parts = _table(block, width) if isinstance(block, Table) else _listing(block, width)
        segments = [Segment.line()] if number else []
        for part in parts:
            for line in console.render_lines(part, uncut, pad=False):
                segments += [*_encodable(_trimmed(line), console.encoding), Segment.line()]
        console.print(Segments(segments), crop=False, end="")


def to_text(blocks: Iterable[Block], width: int = 80) -> str:
    """Render tables and listings as a terminal without colour shows them."""
    text = io.StringIO()
    print_blocks(blocks, plain_console(file=text, width=width))
    return text.getvalue()


def _without_repeats(blocks: Iterable[Block]) -> Iterator[Block]:
    """A terminal is read from the top, so each caption is needed once."""
    captions = set()
    for block in blocks:
        if isinstance(block, Table):
            if block.caption in captions:
                block = replace(block, caption="")
            captions.add(block.caption)
        yield block


_ASCII = str.maketrans("×µ≈≥≤–─†±▁▂▃▄▅▆▇█", "xu~><--+~.:-=+*#@")


def _trimmed(line: list[Segment]) -> list[Segment]:
    """Drop the spaces at the end of a line."""
    while line and not line[-1].text.strip():
        line.pop()
    return [*line[:-1], Segment(line[-1].text.rstrip(), line[-1].style)] if line else []


def _encodable(line: list[Segment], encoding: str) -> Iterator[Segment]:
    """Replace the characters that the terminal's encoding lacks."""
    for text, style, _ in line:
        if not encoding.startswith("utf"):
            text = "".join(_stand_in(letter, encoding) for letter in text.translate(_ASCII))
        yield Segment(text, style)


def _stand_in(letter: str, encoding: str) -> str:
    """Drop an accent that the terminal lacks, which keeps the columns, or else give the code."""
    for form in letter, normalize("NFD", letter)[0]:
        if form.encode(encoding, "ignore"):
            return form
    return letter.encode(encoding, "backslashreplace").decode(encoding)


def _text(text: str, tone: str = "plain") -> Text:
    return Text(printable(text), _STYLES[tone])


def _paragraph(text: str, tone: str, width: int, first: str = "", rest: str = "") -> list[Text]:
    text = re.sub(r"\b([nm]) = ", "\\1\0=\0", printable(text))  # "n = 100" stays on one line
    wrapper = TextWrapper(width, first, rest, break_long_words=False, break_on_hyphens=False)
    return [_text(line.replace("\0", " "), tone) for line in wrapper.wrap(text)]


def _listing(listing: Listing, width: int) -> Iterator[_Part]:
    yield from _paragraph(listing.title, "heading", width)
    for item in listing.items:
        yield from _paragraph(item.lead, item.tone, width, rest="  ")
        yield from _paragraph(item.text, "plain", width, "  ", "  ")
        yield from (_text(f"  {line}") for line in item.literal)


def _table(table: Table, width: int) -> Iterator[_Part]:
    yield from _paragraph(table.title, "heading", width)
    yield from _paragraph(table.caption, "muted", width)
    for number, panel in enumerate(_panels(table, width)):
        if number:
            yield Text()
        yield from panel.parts()
    for note in table.notes:
        yield from _paragraph(note, "muted", width, rest="  ")


@dataclass(frozen=True)
class _Panel:
    """The names of a table's rows, with as many of its spans as fit beside them."""

    table: Table
    spans: Sequence[Sequence[int]]
    widths: Sequence[int]  # of all the table's columns

    def parts(self) -> Iterator[_Part]:
        table = self.table
        headings = [table.columns[span[0]].span for span in self.spans]
        if any(headings):
            yield from self._across("", headings, "heading")
        yield self._grid(titles=True)
        for group, rows in table.groups():
            if group:
                remarks = [table.remarks.get((group, heading), "") for heading in headings]
                yield from self._across(group, remarks, "muted")
            yield from self._rows(rows)

    def _rows(self, rows: Sequence[TableRow]) -> Iterator[_Part]:
        grid = self._grid()
        for row in rows:
            name = _text(_name(row), row.entries[0].tone)
            if name.cell_len > self.widths[0]:
                yield from (grid, name)
                grid, name = self._grid(), Text()
            grid.add_row(name, *(self._entry(row, at) for at in self._columns))
        yield grid

    def _grid(self, *, titles: bool = False) -> rich.table.Table:
        """Make a rich table that has the panel's columns and no rows."""
        grid = _bare_table(titles=titles)
        for at in (0, *self._columns):
            column, indent = self.table.columns[at], self._indent(at)
            title = Text("\n".join(indent + x for x in _folded(column.title, self.widths[at])))
            grid.add_column(title, justify=column.align, width=len(indent) + self.widths[at])
        return grid

    def _across(self, name: str, texts: Sequence[str], tone: str) -> Iterator[_Part]:
        """Give a line with one text for each span. The name may reach into the first span."""
        label, rest = _text(name, "group"), [_text(text, tone) for text in texts]
        widths = [_GAP + _extent(span, self.widths) - 1 for span in self.spans]
        spare = widths[0] - rest[0].cell_len if any(texts) else 0
        if not any(texts) or label.cell_len > self.widths[0] + spare:
            yield label
            label = Text()
        if any(texts):
            first = max(label.cell_len, self.widths[0])
            widths[0] -= first - self.widths[0]
            grid = _bare_table()
            grid.add_column(width=first)
            for width in widths:
                grid.add_column(justify="right", width=width)
            grid.add_row(label, *rest)
            yield grid

    @property
    def _columns(self) -> list[int]:
        return [at for span in self.spans for at in span]

    def _entry(self, row: TableRow, at: int) -> Text:
        return Text.assemble(self._indent(at), _text(row.entries[at].text, row.entries[at].tone))

    def _indent(self, at: int) -> str:
        return " " * (_GAP - 1) if any(at == span[0] for span in self.spans) else ""


def _bare_table(*, titles: bool = False) -> rich.table.Table:
    return rich.table.Table(
        box=_RULE_UNDER_TITLES, show_header=titles, show_edge=False, padding=0, border_style="dim"
    )


def _panels(table: Table, width: int) -> Iterator[_Panel]:
    spans = table.spans()
    widths = _widths(table, folded=False)
    if widths[0] + sum(_GAP + _extent(span, widths) for span in spans) > width:
        widths = _widths(table, folded=True)
    extents = [_GAP + _extent(span, widths) for span in spans]
    names = [*map(_width, {text for row in table.rows for text in (row.group, _name(row))})]
    for panel in split_spans(extents, width - min(widths[0], _NAME_ROOM)):
        room = width - sum(extents[at] for at in panel)
        first = max([1, _width(table.columns[0].title), *(name for name in names if name <= room)])
        yield _Panel(table, [spans[at] for at in panel], [first, *widths[1:]])


def _widths(table: Table, *, folded: bool) -> list[int]:
    """Measure the columns, with their titles whole or folded where that saves room."""
    widths = [max(map(_width, [table.columns[0].title, *map(_name, table.rows)]))]
    for at, column in enumerate(table.columns[1:], 1):
        title = _folded(column.title, 0) if folded else [column.title]
        widths.append(max(1, *map(_width, {*title, *(r.entries[at].text for r in table.rows)})))
    for span in table.spans():
        widths[span[0]] += max(0, max(map(_width, table.above(span))) - _extent(span, widths))
    return widths


def _name(row: TableRow) -> str:
    return f" {row.entries[0].text}" if row.group else row.entries[0].text


def _width(text: str) -> int:
    return cell_len(printable(text))


def _extent(span: Sequence[int], widths: Sequence[int]) -> int:
    return sum(widths[at] for at in span) + len(span) - 1


def _folded(title: str, width: int) -> list[str]:
    return break_lines(title, lambda line: cell_len(line) <= width)
