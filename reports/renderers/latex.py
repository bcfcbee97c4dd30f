"""Tables and listings as LaTeX that compiles alone or by ``\\input``, with booktabs."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, zip_longest

from ...core.errors import printable
from ..document import Block, Column, Entry, Listing, Table, break_lines, split_spans

_OPENING = r"""% Compile this file as it is, or \input it in a document that uses booktabs.
\expandafter\ifx\csname @twoclasseserror\endcsname\documentclass
  \def\chordalbenchend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx,longtable}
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
_LONG_OPENING = r"""% The tables below run over pages, so the document must also use longtable.
% Switch to the largest of three sizes in which the argument fits.
\def\chordalbenchsize#1{%
  \footnotesize\setlength{\tabcolsep}{4pt}\sbox0{#1}%
  \ifdim\wd0>\linewidth\scriptsize\setlength{\tabcolsep}{2.5pt}\sbox0{#1}\fi
  \ifdim\wd0>\linewidth\fontsize{6}{7.5}\selectfont\setlength{\tabcolsep}{1.5pt}\fi}"""
_LONG_ROOM = 123  # characters across a table that runs over pages, which cannot be scaled
_ROOM = 170  # characters across a page, in the smallest size
_WIDEST_SPAN = 3  # columns; in a table that does not fit, a wider span takes two lines
_MOST_ROWS = 42  # on a page, with their headings
_MOST_FLOATS = 12  # LaTeX holds only so many back

_SYMBOLS = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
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
    """Render blocks. A table becomes several if it is too wide, or too long and has no label."""
    parts, floats = [_OPENING], 0
    for block in blocks:
        if isinstance(block, Listing):
            parts.append("\n".join(_listing(block)))
            continue
        if block.label:
            parts += [] if _LONG_OPENING in parts else [_LONG_OPENING]
            parts += _long_tables(block)
            continue
        for index, piece in enumerate(_pieces(block)):
            parts.append("\n".join(_table(piece, continued=index > 0)))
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


def _panels(table: Table) -> list[range]:
    """Deal the spans into as few tables as fit across a page."""

    def width(index: int) -> int:
        return 2 + max(
            [len(table.columns[index].title), *(len(r.entries[index].text) for r in table.rows)]
        )

    def extent(span: list[int]) -> int:
        return 2 + max(sum(map(width, span)), *map(len, table.above(span)))

    first = max([2 + width(0), *(len(group) for group, _ in table.remarks)])
    return split_spans([*map(extent, table.spans())], _ROOM - first)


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
    spans = table.spans()
    for panel in _panels(table):
        kept = [0, *(index for span in panel for index in spans[span])]
        rows = [replace(row, entries=[row.entries[index] for index in kept]) for row in table.rows]
        narrow = replace(table, columns=[table.columns[index] for index in kept], rows=rows)
        page, lines = rows[:0], 0
        for _, group in narrow.groups():
            for start in range(0, len(group), _MOST_ROWS):
                chunk = group[start : start + _MOST_ROWS]
                if page and lines + len(chunk) > _MOST_ROWS:
                    yield replace(narrow, rows=page)
                    page, lines = [], 0
                page, lines = page + chunk, lines + len(chunk) + 2
        yield replace(narrow, rows=page)


def _table(table: Table, *, continued: bool) -> Iterator[str]:
    title = f"{table.title} (continued)" if continued else table.title
    caption = f"{title}. {table.caption}".strip()
    yield r"\begin{table}[htbp]"
    yield r"\centering\footnotesize"
    yield rf"\caption{{{escape(caption)}}}\smallskip"
    yield r"\chordalbenchfit{%"
    yield rf"\begin{{tabular}}{{{_alignment(table)}}}"
    yield r"\toprule"
    yield from _span_lines(table)
    yield _line([escape(column.title) for column in table.columns])
    second = [c.below if isinstance(c, _TwoLineColumn) else "" for c in table.columns]
    if any(second):
        yield _line([*map(escape, second)])
    for index, (group, rows) in enumerate(table.groups()):
        yield r"\addlinespace" if index else r"\midrule"
        if group:
            yield _group_line(table, group)
        indent = r"\quad " if group else ""
        yield from (indent + _line([*map(_entry, row.entries)]) for row in rows)
    yield r"\bottomrule"
    yield r"\end{tabular}}"
    yield from (rf"\par\smallskip {escape(note)}" for note in table.notes)
    yield r"\end{table}"


def _long_tables(table: Table) -> Iterator[str]:
    """Give tables that run over pages. If there are several, each repeats the rows' names."""
    widest = [
        max((row.entries[index].text for row in table.rows), key=len)
        for index in range(len(table.columns))
    ]
    titles = [
        _folded(column.title, max(len(text), 8))
        for column, text in zip(table.columns, widest, strict=True)
    ]
    widths = [1 + max(map(len, [text, *lines])) for text, lines in zip(widest, titles, strict=True)]
    label = "tab:" + re.sub(r"[^A-Za-z0-9]+", "-", table.label).strip("-")
    naming = 1 + table.repeated
    panels = split_spans(widths[naming:], _LONG_ROOM - sum(widths[:naming]))
    for number, panel in enumerate(panels, 1):
        kept = [*range(naming), *(index + naming for index in panel)]
        narrow = replace(
            table,
            title=table.title + (f", part {number} of {len(panels)}" if len(panels) > 1 else ""),
            columns=[table.columns[index] for index in kept],
            rows=[replace(row, entries=[row.entries[i] for i in kept]) for row in table.rows],
            label=label if number == 1 else f"{label}-{number}",
        )
        yield "\n".join(_long_table(narrow, [titles[i] for i in kept], [widest[i] for i in kept]))


def _folded(title: str, width: int) -> list[str]:
    return break_lines(title, lambda line: len(line) <= width)


def _stacked(lines: list[str], letter: str) -> str:
    """Set the lines of a title one above the other."""
    text = r"\\".join(map(escape, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[b]{{@{{}}{letter}@{{}}}}{text}\end{{tabular}}"


def _long_table(table: Table, titles: list[list[str]], widest: list[str]) -> Iterator[str]:
    letters = [column.align[0] for column in table.columns]
    heading, alignment = _line([*map(_stacked, titles, letters)]), "".join(letters)
    sample = _line([rf"\textbf{{{escape(text)}}}" for text in widest])
    yield r"\begingroup\setlength{\LTcapwidth}{\linewidth}"
    yield rf"\chordalbenchsize{{\begin{{tabular}}{{{alignment}}}{heading}{sample}\end{{tabular}}}}"
    yield rf"\begin{{longtable}}{{{alignment}}}"
    yield rf"\caption{{{escape(f'{table.title}. {table.caption}')}}}\label{{{table.label}}} \\"
    yield rf"\toprule {heading} \midrule\endfirsthead"
    yield rf"\caption[]{{{escape(table.title)} (continued)}} \\"
    yield rf"\toprule {heading} \midrule\endhead"
    yield r"\bottomrule\endfoot"
    for is_total, rows in groupby(table.rows, lambda row: row.total):
        if is_total:
            yield r"\midrule"
        yield from (_line([*map(_entry, row.entries)]) for row in rows)
    yield r"\end{longtable}"
    yield from (rf"\noindent {escape(note)}\par" for note in table.notes)
    yield r"\endgroup"


def _alignment(table: Table) -> str:
    letters = [column.align[0] for column in table.columns]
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
