"""Tables and listings as LaTeX that compiles alone or by ``\\input``, with booktabs."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, zip_longest

from ...core.errors import printable
from ..document import Block, Column, Entry, Listing, Table, break_lines, split_spans

_OPENING = r"""% Compile this file as it is, or \input it in a document that uses booktabs.
\expandafter\ifx\csname @twoclasseserror\endcsname\documentclass
  \def\chordalbenchend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx}
  \setlength{\textwidth}{6.5in}\setlength{\oddsidemargin}{0pt}
  \setlength{\textheight}{9in}\setlength{\topmargin}{-0.5in}
  \def\chordalbenchend{\end{document}}
  \begin{document}
\fi
% Set a table in the largest of three sizes that fits. With graphicx, scale it if none does.
\def\chordalbenchfit#1{%
  \def\chordalbenchtry##1##2{\sbox0{##1\setlength{\tabcolsep}{##2}#1}}%
  \chordalbenchtry{\footnotesize}{4pt}%
  \ifdim\wd0>\linewidth\chordalbenchtry{\scriptsize}{2pt}\fi
  \ifdim\wd0>\linewidth\chordalbenchtry{\fontsize{6}{7.5}\selectfont}{1.5pt}\fi
  \ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\box0}}\fi\fi
  \usebox0}"""
_COLUMN_ROOM = 60  # characters across one of a paper's two columns
_PAPER_ROOM = 123  # characters across a page, in a size that a paper can print
_ROOM = 170  # characters across a page, in the smallest size
_TITLE_ROOM = 10  # characters on a line of a title, unless its column is wider
_WIDEST_SPAN = 3  # columns; in a table that does not fit, a wider span takes two lines
_MOST_ROWS = 42  # on a page, with their headings
_MOST_FLOATS = 12  # LaTeX holds only so many back

_SYMBOLS = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"$\sim$",  # the tilde of text is a small accent
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # or it is an option of the \\ before it, as is a star
    "*": "{*}",
    "–": "--",
    "…": r"\dots{}",
    "†": r"\dag{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "ı": r"\i{}",
}
_MATHEMATICS = {"×": "times", "±": "pm", "µ": "mu", "≈": "approx", "≥": "geq", "≤": "leq"}
_MATHEMATICS |= {"·": "cdot", "κ": "kappa", "ω": "omega", "χ": "chi", "α": "alpha"}
_SYMBOLS |= {sign: f"$\\{name}$" for sign, name in _MATHEMATICS.items()}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0306\u0308\u030a\u030b\u030c\u0327", "`'^~u\"rHvc", strict=True)
)


def to_latex(blocks: Iterable[Block]) -> str:
    """Render blocks. A table becomes several if it is too wide or too long for a page."""
    parts, floats = [_OPENING], 0
    for block in blocks:
        if isinstance(block, Listing):
            parts.append("\n".join(_listing(block)))
            continue
        for index, piece in enumerate(_pieces(block)):
            parts.append("\n".join(_table(piece, number=index)))
            floats += 1
            if floats % _MOST_FLOATS == 0:
                parts.append(r"\clearpage")
    return "\n\n".join([*parts, r"\chordalbenchend"]) + "\n"


def escape(text: str) -> str:
    r"""Write any text in ASCII that pdfLaTeX sets; what it has no letter for becomes its number.

    >>> print(escape("Şeker_50% 中"))
    \c{S}eker\_50\% {[}U+4E2D]
    """
    return "".join(map(_character, printable(text).replace("--", "-\0-")))


@cache
def _character(character: str) -> str:
    if character == "\0":
        return "{}"  # parts the hyphens of an option, which would join into a dash
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}]"


@dataclass(frozen=True)
class _TwoLineColumn(Column):
    below: str = ""  # the title of the second line


def _titles(table: Table) -> list[list[str]]:
    """Give the lines of each column's title. Only a table for a paper has several."""
    titles = []
    for index, column in enumerate(table.columns):
        room = max([_TITLE_ROOM, *(len(row.entries[index].text) for row in table.rows)])
        titles.append(_folded(column.title, room) if table.label else [column.title])
    return titles


def _extents(table: Table) -> list[int]:
    """Count the characters of the column of names, and of each span."""
    widths = [
        2 + max(map(len, [*title, *(row.entries[index].text for row in table.rows)]))
        for index, title in enumerate(_titles(table))
    ]
    spans = (
        max(sum(widths[index] for index in span), *map(len, table.above(span)))
        + 2 * (len(span) > 1)
        for span in table.spans()
    )
    return [max([2 + widths[0], *(len(group) for group, _ in table.remarks)]), *spans]


def _panels(table: Table) -> list[list[int]]:
    """Deal the columns into as few tables as fit across a page. Each names the rows."""
    spans, extents, naming = [[0], *table.spans()], _extents(table), 1 + table.repeated
    room = (_PAPER_ROOM if table.label else _ROOM) - sum(extents[:naming])
    return [
        list(chain(*spans[:naming], *(spans[naming + index] for index in panel)))
        for panel in split_spans(extents[naming:], room)
    ]


def _in_two_lines(table: Table) -> Table:
    """Move the second half of each wide span below its first half."""
    pairs: list[tuple[int, int | None]] = [(0, None)]
    for span in table.spans():
        half = math.ceil(len(span) / 2) if len(span) > _WIDEST_SPAN else len(span)
        pairs += zip_longest(span[:half], span[half:])
    columns = [
        _TwoLineColumn(
            **vars(table.columns[index]), below=table.columns[below].title if below else ""
        )
        for index, below in pairs
    ]
    rows = []
    for row in table.rows:
        rows.append(replace(row, entries=[row.entries[index] for index, _ in pairs]))
        second = [row.entries[below] if below else Entry() for _, below in pairs]
        if any(entry.text for entry in second):
            rows.append(replace(row, entries=second))
    return replace(table, columns=columns, rows=rows)


def _pieces(table: Table) -> Iterator[Table]:
    if len(_panels(table)) > 1:
        table = _in_two_lines(table)
    for kept in _panels(table):
        rows = [replace(row, entries=[row.entries[index] for index in kept]) for row in table.rows]
        narrow = replace(table, columns=[table.columns[index] for index in kept], rows=rows)
        page, lines = rows[:0], 0
        for _, group in narrow.groups():
            even = math.ceil(len(group) / math.ceil(len(group) / _MOST_ROWS))
            for start in range(0, len(group), even):
                chunk = group[start : start + even]
                if page and lines + len(chunk) > _MOST_ROWS:
                    yield replace(narrow, rows=page)
                    page, lines = [], 0
                page, lines = page + chunk, lines + len(chunk) + 2
        yield replace(narrow, rows=page)


def _table(table: Table, *, number: int) -> Iterator[str]:
    """Give a float, which spans both columns of a paper if it is wide.

    The pieces of a table with a label share its number. longtable is not used, since it cannot be
    set in two columns.
    """
    title = f"{table.title} (continued)" if number else table.title
    caption = escape(f"{title}. {table.caption}".strip())
    kind = "table*" if sum(_extents(table)) > _COLUMN_ROOM else "table"
    yield rf"\begin{{{kind}}}[htbp]"
    yield r"\centering\footnotesize"
    if table.label and number:
        yield r"\addtocounter{table}{-1}"
    yield rf"\caption{{{caption}}}\smallskip"
    if table.label and not number:
        yield rf"\label{{tab:{re.sub('[^A-Za-z0-9]+', '-', table.label).strip('-')}}}"
    yield r"\chordalbenchfit{%"
    yield rf"\begin{{tabular}}{{{_alignment(table)}}}"
    yield r"\toprule"
    yield from _span_lines(table)
    yield _line([*map(_stacked, _titles(table), (column.align[0] for column in table.columns))])
    second = [c.below if isinstance(c, _TwoLineColumn) else "" for c in table.columns]
    if any(second):
        yield _line([*map(escape, second)])
    for index, (group, rows) in enumerate(table.groups()):
        yield r"\addlinespace" if index else r"\midrule"
        if group:
            yield _group_line(table, group)
        indent = r"\quad " if group else ""
        for before, row in zip([rows[0], *rows], rows, strict=False):
            if row.total and not before.total:
                yield r"\midrule"
            yield indent + _line([*map(_entry, row.entries)])
    yield r"\bottomrule"
    yield r"\end{tabular}}"
    yield from (rf"\par\smallskip {escape(note)}" for note in table.notes)
    yield rf"\end{{{kind}}}"


def _folded(title: str, width: int) -> list[str]:
    return break_lines(title, lambda line: len(line) <= width)


def _stacked(lines: list[str], letter: str) -> str:
    """Set the lines of a title one above the other."""
    text = r"\\".join(map(escape, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[b]{{@{{}}{letter}@{{}}}}{text}\end{{tabular}}"


def _alignment(table: Table) -> str:
    letters = [column.align[0] for column in table.columns]
    if not any(column.span for column in table.columns):
        return "".join(letters)
    spans = ("".join(letters[index] for index in span) for span in table.spans())
    return r"@{\hspace{3.5\tabcolsep}}".join([letters[0], *spans])


def _span_lines(table: Table) -> Iterator[str]:
    spans = [(span, table.columns[span[0]].span) for span in table.spans()]
    if any(heading for _, heading in spans):
        yield _across(table, "", [escape(heading) for _, heading in spans])
        yield "".join(rf"\cmidrule(r){{{s[0] + 1}-{s[-1] + 1}}}" for s, h in spans if h)


def _group_line(table: Table, group: str) -> str:
    heading = rf"\emph{{{escape(group)}}}"
    if remarks := table.remarks_on(group):
        return _across(table, heading, [rf"\emph{{{escape(remark)}}}" for remark in remarks])
    return _line([rf"\multicolumn{{{len(table.columns)}}}{{l}}{{{heading}}}"])


def _across(table: Table, first: str, texts: Sequence[str]) -> str:
    pairs = zip(table.spans(), texts, strict=True)
    return _line([first, *(rf"\multicolumn{{{len(span)}}}{{c}}{{{text}}}" for span, text in pairs)])


def _line(texts: Sequence[str]) -> str:
    return " & ".join(texts) + r" \\"


def _entry(entry: Entry) -> str:
    return rf"\textbf{{{escape(entry.text)}}}" if entry.tone == "best" else escape(entry.text)


def _listing(listing: Listing) -> Iterator[str]:
    yield rf"\subsection*{{{escape(listing.title)}}}"
    if listing.items:
        yield r"\begin{itemize}\raggedright"
        for item in listing.items:
            literal = [rf"\texttt{{\small {escape(line)}}}" for line in item.literal]
            lines = [escape(item.lead), escape(item.text), *literal]
            yield r"\item " + "\\par\n  ".join(filter(None, lines))
        yield r"\end{itemize}"
