"""Tables and listings in a terminal, drawn by rich.

rich shortens whatever does not fit. So a table that is too wide is first split into panels, and a
name that is too long gets a line of its own. A cell of rich cannot reach across columns, so a panel
is a stack of rich tables with the same widths, and headings stand between them.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from textwrap import TextWrapper
from typing import IO

import rich.table
from rich.box import HORIZONTALS
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.segment import Segment, Segments
from rich.text import Text

from ...core.encoding import encodable
from ...core.errors import printable
from ..document import Block, Entry, Listing, Table, TableRow, break_lines, split_spans

_STYLES = {
    "plain": "none",
    "best": "bold green",
    "muted": "dim",
    "warning": "yellow",
    "bad": "bold red",
    "heading": "bold",
    "group": "cyan",
}
_GAP = 2  # between spans; the columns of one span are a single space apart
_NAME_ROOM = 14  # names get this much before a table is split
_UNLIMITED = 10**6  # a width at which rich neither wraps nor shortens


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
    options = replace(console.options.update_width(_UNLIMITED), encoding="utf-8", height=None)
    for number, block in enumerate(_without_repeats(blocks)):
        width = console.width
        if isinstance(block, Table) and block.mark_best and console.color_system is None:
            block = _with_stars(block)
        if isinstance(block, Table) and not console.encoding.startswith("utf"):
            block = _encoded(block, console.encoding)
        parts = _table(block, width) if isinstance(block, Table) else _listing(block, width)
        segments = [Segment.line()] if number else []
        for line in console.render_lines(Group(*parts), options, pad=False):
            for text, style, _ in _trimmed(line):
                segments.append(Segment(encodable(text, console.encoding), style))
            segments.append(Segment.line())
        console.print(Segments(segments), crop=False, end="")


def to_text(blocks: Iterable[Block], width: int = 80) -> str:
    """Render tables and listings as a terminal without colour shows them."""
    text = io.StringIO()
    print_blocks(blocks, plain_console(file=text, width=width))
    return text.getvalue()


def _without_repeats(blocks: Iterable[Block]) -> Iterator[Block]:
    """Leave out each caption that an earlier table has shown."""
    captions = set()
    for block in blocks:
        if isinstance(block, Table):
            if block.caption in captions:
                block = replace(block, caption="")
            captions.add(block.caption)
        yield block


def _with_stars(table: Table) -> Table:
    def starred(entry: Entry) -> Entry:
        return entry._replace(text=f"*{entry.text}") if entry.tone == "best" else entry

    rows = [replace(row, entries=[*map(starred, row.entries)]) for row in table.rows]
    if rows == table.rows:
        return table
    return replace(table, rows=rows, notes=["* before a figure stands for bold", *table.notes])


def _encoded(table: Table, encoding: str) -> Table:
    """Replace what the encoding lacks before the columns are measured, since >= is wider than ≥."""

    def encoded(entry: Entry) -> Entry:
        return entry._replace(text=encodable(printable(entry.text), encoding))

    return replace(table, rows=[replace(r, entries=[*map(encoded, r.entries)]) for r in table.rows])


def _trimmed(line: list[Segment]) -> list[Segment]:
    """Drop the spaces at the end of a line."""
    while line and not line[-1].text.strip():
        line.pop()
    return [*line[:-1], Segment(line[-1].text.rstrip(), line[-1].style)] if line else []


def _text(text: str, tone: str = "plain") -> Text:
    """Make text that is never read as markup or as a control sequence."""
    return Text.assemble((printable(text), _STYLES[tone]))


def _paragraph(text: str, tone: str, width: int, first: str = "", rest: str = "") -> list[Text]:
    text = re.sub(r"\b([nm]) = ", "\\1\0=\0", printable(text))  # "n = 100" stays on one line
    wrapper = TextWrapper(width, first, rest, break_long_words=False, break_on_hyphens=False)
    return [_text(line.replace("\0", " "), tone) for line in wrapper.wrap(text)]


def _listing(listing: Listing, width: int) -> Iterator[Text]:
    yield from _paragraph(listing.title, "heading", width)
    for item in listing.items:
        yield from _paragraph(item.lead, item.tone, width, rest="  ")
        yield from _paragraph(item.text, "plain", width, "  ", "  ")
        yield from (_text(f"  {line}") for line in item.literal)


def _table(table: Table, width: int) -> Iterator[RenderableType]:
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

    def parts(self) -> Iterator[RenderableType]:
        """Give the headings of the spans, the titles of the columns, and each group of rows."""
        headings = [self.table.columns[span[0]].span for span in self.spans]
        if any(headings):
            yield from self._across("", headings, "heading")
        yield self._rich_table([], with_titles=True)
        for (group, is_total), rows in groupby(self.table.rows, lambda r: (r.group, r.total)):
            if is_total:
                yield _text("─" * (self.widths[0] + sum(self._span_widths)), "muted")
            elif group:
                remarks = [self.table.remarks.get((group, heading), "") for heading in headings]
                yield from self._across(group, remarks, "muted")
            yield from self._rows(rows)

    def _rows(self, rows: Iterable[TableRow]) -> Iterator[RenderableType]:
        """Give the rows. A name that is wider than its column stands above its figures."""
        cells = (self._cells(row) for row in rows)
        for fits, alike in groupby(cells, lambda row: row[0].cell_len <= self.widths[0]):
            if fits:
                yield self._rich_table(alike)
                continue
            for name, *figures in alike:
                yield from (name, self._rich_table([[Text(), *figures]]))

    def _cells(self, row: TableRow) -> list[Text]:
        entries = [row.entries[index] for index in chain(*self.spans)]
        return [_text(_name(row), row.entries[0].tone), *(_text(e.text, e.tone) for e in entries)]

    def _rich_table(
        self, rows: Iterable[Sequence[Text]], *, with_titles: bool = False
    ) -> rich.table.Table:
        drawn = rich.table.Table(
            box=HORIZONTALS,
            border_style=_STYLES["muted"],
            header_style=_STYLES["heading"],
            padding=0,
            show_edge=False,
            show_header=with_titles,
        )
        indents = {0: 0}
        for span in self.spans:
            indents |= dict.fromkeys(span, 0) | {span[0]: _GAP - 1}  # rich adds one space
        for index, indent in indents.items():
            column, width = self.table.columns[index], self.widths[index]
            title = "\n".join(" " * indent + line for line in _folded(column.title, width))
            drawn.add_column(Text(title), justify=column.align, width=indent + width, no_wrap=True)
        for cells in rows:
            for cell, indent in zip(cells, indents.values(), strict=True):
                cell.pad_left(indent)
            drawn.add_row(*cells)
        return drawn

    def _across(self, name: str, texts: Sequence[str], tone: str) -> Iterator[RenderableType]:
        """Give a line with one text for each span. The name may reach into the first span."""
        label, widths = _text(name, "group"), self._span_widths
        if not any(texts) or label.cell_len >= self.widths[0] + widths[0] - _width(texts[0]):
            yield label
            label = Text()
        if any(texts):
            widths[0] += self.widths[0] - label.cell_len
            columns = [rich.table.Column(justify="right", width=width) for width in widths]
            cells = [_text(text, tone) for text in texts]
            if label:
                columns, cells = [rich.table.Column(no_wrap=True), *columns], [label, *cells]
            line = rich.table.Table.grid(*columns)
            line.add_row(*cells)
            yield line

    @property
    def _span_widths(self) -> list[int]:
        return [_GAP + _extent(span, self.widths) for span in self.spans]


def table_width(table: Table) -> int:
    """Measure a table in one panel, with its titles on one line."""
    widths = _widths(table, folded=False)
    return widths[0] + sum(_GAP + _extent(span, widths) for span in table.spans())


def _panels(table: Table, width: int) -> Iterator[_Panel]:
    spans = table.spans()
    widths = _widths(table, folded=table_width(table) > width)
    extents = [_GAP + _extent(span, widths) for span in spans]
    names = [*map(_width, {text for row in table.rows for text in (row.group, _name(row))})]
    kept = table.repeated
    width -= sum(extents[:kept])
    every, spans, extents = spans[:kept], spans[kept:], extents[kept:]
    for panel in split_spans(extents, width - min(widths[0], _NAME_ROOM)):
        room = width - sum(extents[index] for index in panel)
        first = max([1, _width(table.columns[0].title), *(name for name in names if name <= room)])
        yield _Panel(table, [*every, *(spans[index] for index in panel)], [first, *widths[1:]])


def _widths(table: Table, *, folded: bool) -> list[int]:
    """Measure the columns, with their titles whole or folded where that saves room."""
    widths = [max(map(_width, [table.columns[0].title, *map(_name, table.rows)]))]
    for index, column in enumerate(table.columns[1:], 1):
        title = _folded(column.title, 0) if folded else [column.title]
        widths.append(max(1, *map(_width, {*title, *(r.entries[index].text for r in table.rows)})))
    for span in table.spans():
        widths[span[0]] += max(0, max(map(_width, table.above(span))) - _extent(span, widths))
    return widths


def _name(row: TableRow) -> str:
    return f" {row.entries[0].text}" if row.group else row.entries[0].text


def _width(text: str) -> int:
    return cell_len(printable(text))


def _extent(span: Sequence[int], widths: Sequence[int]) -> int:
    return sum(widths[index] for index in span) + len(span) - 1


def _folded(title: str, width: int) -> list[str]:
    return break_lines(title, lambda line: cell_len(line) <= width)
