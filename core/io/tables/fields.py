"""The lines of a table as fields, and finding the delimiter between them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from math import isinf, nan
from typing import NamedTuple

from ..options import DELIMITERS
from ..parsing.source import Source

SAMPLE = 1000  # lines, from which the layout of a table is judged
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
TOTAL = re.compile(r"(?i:(grand )?totals?|sum)|All")

_WORDS = dict.fromkeys(("", "-", ".", "na", "n/a", "nan", "null", "none", "false", "no"), 0.0)
_WORDS |= {"true": 1.0, "yes": 1.0}
_QUOTED = r'"(?:[^"]|"")*+"'
# Between blanks, a field is quoted, a tuple or a dict as networkx writes them, or a word.
_BLANK_FIELD = re.compile(rf"""(?:{_QUOTED}|'[^']*+'|\([^()]*+\))(?!\S)|\{{.*|\S+""")
_WORD = r"(?:\([^()]*+\)|[^\s,;|]++)"
_BLANK_ROW = re.compile(
    rf"[0-9]++\s++[0-9]++(\s.*)?|{_WORD} ++{_WORD} ++(\{{.*|[#%] .*|-?[0-9]++,[0-9]++)"
)
_SPACED_NUMBERS = re.compile(r" *[0-9]++( ++[-+.0-9]++)++ *")
_PUNCTUATION = re.compile(r", |[0-9],[0-9]")

csv.field_size_limit(2**31 - 1)  # `max_line_bytes` is our limit


class TableLine(NamedTuple):
    """The fields of a line, without the empty ones at its end, of which there were `padding`."""

    position: int
    fields: list[str]
    padding: int = 0

    @property
    def width(self) -> int:
        return len(self.fields) + self.padding

    def cell(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""

    def kind(self, columns: list[int]) -> int:
        """Sum a row up in a number: its length, and which of these cells may mean no edge."""
        kind = len(self.fields)
        for column in columns:
            kind = 2 * kind + (self.cell(column).strip("0.,").lower() in _WORDS)
        return kind


@lru_cache(1024)
def cell_value(cell: str) -> float:
    """Return the number in a cell, 0 for one that marks no edge, and NaN for any other text."""
    if (text := cell.lower()) in _WORDS:
        return _WORDS[text]
    try:
        number = complex(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        return nan
    return 0.0 if isinf(number.real) else number.real or number.imag


def only_count(names: Sequence[str]) -> bool:
    """Tell whether names count from 0 or 1, as pandas and R (V1, X1) make them up."""
    bare = [name.lstrip("VX") for name in names]
    return any(bare == list(map(str, range(first, first + len(names)))) for first in (0, 1))


def rows(source: Source, start: int, delimiter: str, *, empty: bool = False) -> Iterator[TableLine]:
    """Yield the rows, and those of `empty` cells if asked. The delimiter " " is any blanks."""
    marks, lines = source.comment_marks, source.lines(start)
    further = (line for _, line in lines)  # a quoted field may go on in the next lines
    for position, line in lines:
        if not (text := line.strip()) or text.startswith(marks):
            continue
        if delimiter == " " or (delimiter == "\t" and _SPACED_NUMBERS.fullmatch(line)):
            fields = _between_blanks(source, position, line, marks)
        elif '"' in line:
            fields = _with_quotes(source, position, chain([line], further), delimiter)
        else:
            fields = [field.strip() for field in line.split(delimiter)]
        width = len(fields)
        while fields and not fields[-1]:
            fields.pop()
        if fields and " #" in fields[-1] and NUMBER.fullmatch(number := fields[-1].split()[0]):
            fields[-1] = number
        if fields or empty:
            yield TableLine(position, fields, width - len(fields))


def _between_blanks(source: Source, position: int, line: str, marks: tuple[str, ...]) -> list[str]:
    if line.replace(" ", "").isalnum():
        return line.split()
    fields: list[str] = []
    for word in _BLANK_FIELD.findall(line):
        if word in marks or (len(fields) >= 2 and word.startswith(marks)):
            break
        if word[0] in "\"'" and word[0] == word[-1] and len(word) > 1:
            word = word[1:-1].replace('""', '"').strip()
        elif word[0] == '"':
            raise source.error(position, "a quote is not closed")
        fields.append(word)
    return fields


def _with_quotes(source: Source, position: int, lines: Iterator[str], delimiter: str) -> list[str]:
    """Split one row, and take only as many lines as it needs."""
    padded = rf'" +(?=\{delimiter}|$)'  # people align fields, and the csv module refuses that
    texts = ((re.sub(padded, '"', line) if '" ' in line else line) + "\n" for line in lines)
    try:
        fields = next(csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise source.error(position, "a quote is not closed, or text follows it") from None
    return [field.strip() for field in fields]


def find_delimiter(source: Source, start: int) -> str:
    """Return the delimiter that the user gave, or else the one that the first lines share."""
    if source.options.delimiter:
        return source.options.delimiter
    sample = list(islice(source.content_lines(start), SAMPLE))
    lines = [re.sub(_QUOTED, "x", line[:10_000]).strip(" ") for _, line in sample]
    body = lines[min(len(lines) // 2, 10) :]  # below any title
    if body and all("\t" in line for line in body) and not _tabs_only_align(lines, body):
        return "\t"
    if all(_BLANK_ROW.fullmatch(line.strip()) for line in body):
        return " "
    if len(marks := _likeliest_marks(lines, body)) > 1:
        names = [name for name, mark in DELIMITERS.items() if mark in marks]
        fault = f"ambiguous: the delimiter may be the {' or the '.join(names)}"
        raise source.error(sample[-len(body)][0], fault, *(f"delimiter={name}" for name in names))
    return marks[0] if marks else " "


def _likeliest_marks(lines: list[str], body: list[str]) -> list[str]:
    """List the marks that half of the rows have, and keep those that pass each test that any do.

    `csv.Sniffer` cannot do this: it takes decimal commas for delimiters, and reports no tie.
    """
    marks = [mark for mark in ";,|" if 2 * sum(mark in line for line in body) >= len(body)]
    tests: list[Callable[[str], object]] = [
        lambda mark: all(mark in line for line in body),
        lambda mark: re.match(rf"\s*[0-9]+ *\{mark} *[0-9]+ *(\{mark}|$)", body[0]),
        lambda mark: any(re.fullmatch(rf"[\w \{mark}]+", top) for top in lines[:3]),  # a header
        lambda mark: mark != "," or "," in _PUNCTUATION.sub("", "".join(body)),
    ]
    for test in tests:
        marks = list(filter(test, marks)) or marks
    return marks


def _tabs_only_align(lines: list[str], body: list[str]) -> bool:
    """Tell tabs that indent or line columns up from tabs that each end a field."""
    if all(re.match(r"\s*[0-9]+ +[0-9]+(\s|$)", line) for line in body):
        return True
    if not any("\t" in line.strip() for line in lines):
        return True
    has_spaces = any(re.search(r"\S +\S", line) for line in body)
    uneven = len({line.count("\t") for line in lines}) > 1
    return uneven and not has_spaces and any(re.match(r"\t*[^\t]+\t\t+\S", line) for line in lines)
