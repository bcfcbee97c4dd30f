"""Tables and listings as LaTeX that needs only booktabs, and compiles alone or by ``\\input``."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from ...core.text import printable
from ..table import Block, Entry, Listing, Table, split_spans

_OPENING = r"""% Compile this file as it is, or \input it in a document that uses booktabs.
\expandafter\ifx\csname @twoclasseserror\endcsname\documentclass
  \def\chordalbenchend{}
\else
  \documentclass{article}
  \usepackage{booktabs}
  \setlength{\textwidth}{6.5in}\setlength{\oddsidemargin}{0pt}
  \setlength{\textheight}{9in}\setlength{\topmargin}{-0.5in}
  \def\chordalbenchend{\end{document}}
  \begin{document}
\fi"""
_ROOM = 118  # characters across a page, in \footnotesize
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
    """Render blocks. A table too wide or long for a page becomes several."""
    parts, floats = [_OPENING], 0
    for block in blocks:
        if isinstance(block, Listing):
            parts.append("\n".join(_listing(block)))
            continue
        for at, piece in enumerate(_pieces(block)):
            parts.append("\n".join(_table(piece, continued=at > 0)))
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


def _pieces(table: Table) -> Iterator[Table]:
    def width(at: int) -> int:
        return 2 + max(
            [len(table.columns[at].title), *(len(r.entries[at].text) for r in table.rows)]
        )

    def extent(span: list[int]) -> int:
        return 2 + max(sum(map(width, span)), *map(len, table.above(span)))

    spans = table.spans()
    first = max([2 + width(0), *(len(group) for group, _ in table.remarks)])
    for panel in split_spans([*map(extent, spans)], _ROOM - first):
        kept = [0, *(at for span in panel for at in spans[span])]
        rows = [replace(row, entries=[row.entries[at] for at in kept]) for row in table.rows]
        narrow = replace(table, columns=[table.columns[at] for at in kept], rows=rows)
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
    caption = f"{table.title}{' (continued)' * continued}. {table.caption}".strip()
    yield r"\begin{table}[htbp]"
    yield r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"
    yield rf"\caption{{{escape(caption)}}}\smallskip"
    yield rf"\begin{{tabular}}{{{_alignment(table)}}}"
    yield r"\toprule"
    yield from _span_lines(table)
    yield _line([escape(column.title) for column in table.columns])
    for at, (group, rows) in enumerate(table.groups()):
        yield r"\addlinespace" if at else r"\midrule"
        if group:
            yield _group_line(table, group)
        indent = r"\quad " if group else ""
        yield from (indent + _line([*map(_cell, row.entries)]) for row in rows)
    yield r"\bottomrule"
    yield r"\end{tabular}"
    yield from (rf"\par\smallskip {escape(note)}" for note in table.notes)
    yield r"\end{table}"


def _alignment(table: Table) -> str:
    letters = [column.align[0] for column in table.columns]
    spans = ("".join(letters[at] for at in span) for span in table.spans())
    return r"@{\hspace{14pt}}".join([letters[0], *spans])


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


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Entry) -> str:
    return rf"\textbf{{{escape(cell.text)}}}" if cell.tone == "best" else escape(cell.text)


def _listing(listing: Listing) -> Iterator[str]:
    yield rf"\subsection*{{{escape(listing.title)}}}"
    if listing.items:
        yield r"\begin{itemize}\raggedright"
        for item in listing.items:
            literal = [rf"\texttt{{\small {escape(line)}}}" for line in item.literal]
            lines = [escape(item.lead), escape(item.text), *literal]
            yield r"\item " + "\\par\n  ".join(filter(None, lines))
        yield r"\end{itemize}"
