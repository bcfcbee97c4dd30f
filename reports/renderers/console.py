"""Tables and listings in a terminal.

rich's own table shortens or folds what does not fit, and has no heading over several columns.
Here a wide table is split into panels, and a long name takes a line of its own.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from textwrap import TextWrapper
from typing import IO
from unicodedata import normalize

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style

from ...core.text import printable
from ..table import Block, Listing, Table, split_spans

_STYLES = {
    "plain": None,
    "best": Style(bold=True, color="green"),
    "muted": Style(dim=True),
    "warning": Style(color="yellow"),
    "bad": Style(bold=True, color="red"),
    "heading": Style(bold=True),
    "group": Style(color="cyan"),
}
_GAP = 2  # between spans; the columns of one span are a single space apart
_NAME_ROOM = 14  # names get this much before a table is split

_Line = list[tuple[str, str]]  # pieces of text, each with the name of its style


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
    width, encoding = console.width, console.encoding
    for number, block in enumerate(_without_repeats(blocks)):
        lines = _table(block, width) if isinstance(block, Table) else _listing(block, width)
        segments = [Segment.line()] if number else []
        for line in lines:
            while line and not line[-1][0].strip():
                line.pop()
            segments += [
                Segment(_encodable(text, encoding), _STYLES[tone]) for text, tone in line if text
            ]
            segments.append(Segment.line())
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


def _encodable(text: str, encoding: str) -> str:
    if encoding.startswith("utf"):
        return text
    return "".join(_stand_in(letter, encoding) for letter in text.translate(_ASCII))


def _stand_in(letter: str, encoding: str) -> str:
    """Drop an accent that the terminal lacks, which keeps the columns, or else give the code."""
    for form in letter, normalize("NFD", letter)[0]:
        if form.encode(encoding, "ignore"):
            return form
    return letter.encode(encoding, "backslashreplace").decode(encoding)


def _paragraph(text: str, tone: str, width: int, first: str = "", rest: str = "") -> list[_Line]:
    text = re.sub(r"\b([nm]) = ", "\\1\0=\0", printable(text))  # "n = 100" stays on one line
    wrapper = TextWrapper(width, first, rest, break_long_words=False, break_on_hyphens=False)
    lines = wrapper.wrap(text)
    return [[(line.replace("\0", " "), tone)] for line in lines]


def _listing(listing: Listing, width: int) -> Iterator[_Line]:
    yield from _paragraph(listing.title, "heading", width)
    for item in listing.items:
        yield from _paragraph(item.lead, item.tone, width, rest="  ")
        yield from _paragraph(item.text, "plain", width, "  ", "  ")
        yield from ([("  " + printable(line), "plain")] for line in item.literal)


def _table(table: Table, width: int) -> Iterator[_Line]:
    yield from _paragraph(table.title, "heading", width)
    yield from _paragraph(table.caption, "muted", width)
    texts = [[printable(cell.text) for cell in row.entries] for row in table.rows]
    for row, cells in zip(table.rows, texts, strict=True):
        cells[0] = " " * bool(row.group) + cells[0]
    spans = table.spans()
    widths = _widths(table, texts, folded=False)
    if widths[0] + sum(_GAP + _extent(span, widths) for span in spans) > width:
        widths = _widths(table, texts, folded=True)
    extents = [_GAP + _extent(span, widths) for span in spans]
    panels = split_spans(extents, width - min(widths[0], _NAME_ROOM))
    groups = {printable(row.group) for row in table.rows}
    names = [*map(cell_len, {table.columns[0].title, *groups, *(row[0] for row in texts)})]
    for number, panel in enumerate(panels):
        room = width - sum(extents[at] for at in panel)
        first = max((name for name in names if name <= room), default=0)
        if number:
            yield []
        yield from _panel(table, texts, [spans[at] for at in panel], [first, *widths[1:]])
    for note in table.notes:
        yield from _paragraph(note, "muted", width, rest="  ")


def _widths(table: Table, texts: list[list[str]], *, folded: bool) -> list[int]:
    """Measure the columns, with their titles whole or folded where that saves room."""
    widths = []
    for at, column in enumerate(table.columns):
        title = printable(column.title)
        words = [word.strip() for word in _words(title)] if folded and at else [title]
        widths.append(max(map(cell_len, {*words, *(row[at] for row in texts)})))
    for span in table.spans():
        across = max(cell_len(printable(text)) for text in table.above(span))
        widths[span[0]] += max(0, across - _extent(span, widths))
    return widths


def _extent(span: Sequence[int], widths: Sequence[int]) -> int:
    return sum(widths[at] for at in span) + len(span) - 1


def _words(title: str) -> list[str]:
    return re.split(r"(?<=[-:,/ ])(?=\S)", title)


def _folded(title: str, width: int) -> list[str]:
    lines = [""]
    for word in _words(printable(title)):
        if lines[-1] and cell_len((lines[-1] + word).rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def _panel(
    table: Table, texts: list[list[str]], spans: list[list[int]], widths: list[int]
) -> Iterator[_Line]:
    gaps = {at: _GAP if at == span[0] else 1 for span in spans for at in span}

    def laid_out(cells: Sequence[str], tones: Sequence[str]) -> Iterator[_Line]:
        line = [(cells[0], tones[0])]
        owed = widths[0] - cell_len(cells[0])
        if owed < 0:
            yield line
            line, owed = [], widths[0]
        for at, gap in gaps.items():
            slack = widths[at] - cell_len(cells[at])
            before = slack if table.columns[at].align == "right" else 0
            line += [(" " * (owed + gap + before), "plain"), (cells[at], tones[at])]
            owed = slack - before
        yield line

    def across(name: str, texts: Sequence[str], tone: str) -> Iterator[_Line]:
        pairs = zip(map(printable, texts), spans, strict=True)
        rest = " " * widths[0] + "".join(t.rjust(_GAP + _extent(s, widths)) for t, s in pairs)
        if rest[: cell_len(name) + 1].strip():
            yield [(name, "group")]
            name = ""
        yield [(name, "group"), (rest[cell_len(name) :].rstrip(), tone)]

    headings = [table.columns[span[0]].span for span in spans]
    if any(headings):
        yield from across("", headings, "heading")
    titles = [[printable(table.columns[0].title)]]
    titles += [
        _folded(column.title, widths[at])[::-1] if at in gaps else []
        for at, column in enumerate(table.columns[1:], 1)
    ]
    for line in reversed(list(zip_longest(*titles, fillvalue=""))):
        yield from laid_out(line, ["heading"] * len(line))
    yield [("─" * (widths[0] + sum(widths[at] + gap for at, gap in gaps.items())), "muted")]
    group = ""
    for row, cells in zip(table.rows, texts, strict=True):
        if row.group != group:
            group = row.group
            remarks = [table.remarks.get((group, heading), "") for heading in headings]
            yield from across(printable(group), remarks, "muted")
        yield from laid_out(cells, [cell.tone for cell in row.entries])
