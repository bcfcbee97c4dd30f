"""Tables and listings in a terminal.

rich's tables shorten whatever does not fit, have no heading over several columns, and are slow. So
the columns are laid out here, and rich only adds the colours. A table that is too wide is split
into panels, and a name that is too long takes a line of its own.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from textwrap import TextWrapper
from typing import IO
from unicodedata import normalize

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style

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

_Line = list[Segment]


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
    for number, block in enumerate(_without_repeats(blocks)):
        width = console.width
        if isinstance(block, Table) and block.mark_best and console.color_system is None:
            block = _with_stars(block)
        lines = _table(block, width) if isinstance(block, Table) else _listing(block, width)
        segments = [Segment.line()] if number else []
        for line in lines:
            segments += [*_encodable(_trimmed(line), console.encoding), Segment.line()]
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


def _text(text: str, tone: str = "plain") -> Segment:
    return Segment(printable(text), Style.parse(_STYLES[tone]))


def _padded(text: Segment, width: int, align: str = "right") -> _Line:
    padding = Segment(" " * (width - text.cell_length))
    return [padding, text] if align == "right" else [text, padding]


def _paragraph(text: str, tone: str, width: int, first: str = "", rest: str = "") -> list[_Line]:
    text = re.sub(r"\b([nm]) = ", "\\1\0=\0", printable(text))  # "n = 100" stays on one line
    wrapper = TextWrapper(width, first, rest, break_long_words=False, break_on_hyphens=False)
    return [[_text(line.replace("\0", " "), tone)] for line in wrapper.wrap(text)]


def _listing(listing: Listing, width: int) -> Iterator[_Line]:
    yield from _paragraph(listing.title, "heading", width)
    for item in listing.items:
        yield from _paragraph(item.lead, item.tone, width, rest="  ")
        yield from _paragraph(item.text, "plain", width, "  ", "  ")
        yield from ([_text(f"  {line}")] for line in item.literal)


def _table(table: Table, width: int) -> Iterator[_Line]:
    yield from _paragraph(table.title, "heading", width)
    yield from _paragraph(table.caption, "muted", width)
    for number, panel in enumerate(_panels(table, width)):
        if number:
            yield []
        yield from panel.lines()
    for note in table.notes:
        yield from _paragraph(note, "muted", width, rest="  ")


@dataclass(frozen=True)
class _Panel:
    """The names of a table's rows, with as many of its spans as fit beside them."""

    table: Table
    spans: Sequence[Sequence[int]]
    widths: Sequence[int]  # of all the table's columns

    def lines(self) -> Iterator[_Line]:
        table = self.table
        headings = [table.columns[span[0]].span for span in self.spans]
        if any(headings):
            yield from self._across("", headings, "heading")
        yield from self._titles()
        yield self._rule()
        first_total = next((row for row in table.rows if row.total), None)
        for group, rows in table.groups():
            if group:
                remarks = [table.remarks.get((group, heading), "") for heading in headings]
                yield from self._across(group, remarks, "muted")
            for row in rows:
                if row is first_total:
                    yield self._rule()
                yield from self._row(row)

    def _row(self, row: TableRow) -> Iterator[_Line]:
        name = _text(_name(row), row.entries[0].tone)
        if name.cell_length > self.widths[0]:
            yield [name]
            name = Segment("")
        entries = (row.entries[index] for index in self._columns[1:])
        yield self._aligned([name, *(_text(entry.text, entry.tone) for entry in entries)])

    def _titles(self) -> Iterator[_Line]:
        titles = [_folded(self.table.columns[i].title, self.widths[i]) for i in self._columns]
        for line in range(-max(map(len, titles)), 0):  # the last lines of all titles are level
            texts = (title[line] if -line <= len(title) else "" for title in titles)
            yield self._aligned([_text(text, "heading") for text in texts])

    def _rule(self) -> _Line:
        width = self.widths[0] + sum(_GAP + _extent(span, self.widths) for span in self.spans)
        return [_text("─" * width, "muted")]

    def _aligned(self, texts: Sequence[Segment]) -> _Line:
        """Put a text in each of the panel's columns."""
        starts, line = {span[0] for span in self.spans}, []
        for index, text in zip(self._columns, texts, strict=True):
            line.append(Segment(" " * (_GAP if index in starts else 1 if index else 0)))
            line += _padded(text, self.widths[index], self.table.columns[index].align)
        return line

    def _across(self, name: str, texts: Sequence[str], tone: str) -> Iterator[_Line]:
        """Give a line with one text for each span. The name may reach into the first span."""
        label, rest = _text(name, "group"), [_text(text, tone) for text in texts]
        widths = [_GAP + _extent(span, self.widths) for span in self.spans]
        if not any(texts) or label.cell_length >= self.widths[0] + widths[0] - rest[0].cell_length:
            yield [label]
            label = Segment("")
        if any(texts):
            widths[0] += self.widths[0] - label.cell_length
            yield [label, *chain.from_iterable(map(_padded, rest, widths))]

    @cached_property
    def _columns(self) -> list[int]:
        return [0, *chain.from_iterable(self.spans)]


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
