"""Names in a table of edges that may be no vertices, or one vertex under two spellings."""

import re
from collections.abc import Hashable, Sequence
from unicodedata import normalize

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.source import Source, quoted
from .fields import NUMBER, comment_marks
from .layout import Layout, is_settled

_MISSING = {"na", "nan", "null", "none", "inf", "infinity"}
_TOTALS = {"total", "totals", "grand total", "sum"}
_SPREADSHEET_ERROR = re.compile(rb"#(?<![^\n]#)(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)[,;\t]")


def refuse_odd_names(
    source: Source, layout: Layout, edges: Offsets, labels: Sequence[Hashable]
) -> None:
    """Raise `InputError`, with the option that settles it, at the first doubtful name."""
    names = [str(label) for label in labels] if isinstance(labels[0], str) else []
    _refuse_false_comments(source, names)
    if is_settled(source):
        return
    if found := _stray_word(edges, names) or _total(edges, names) or _twin(names):
        name, doubt = found
        raise source.error(
            max(source.data.find(name.encode(), layout.body), layout.body),
            f"ambiguous: {doubt}; if it is a vertex of its own, use --read format=edgelist",
        )


def _refuse_false_comments(source: Source, names: list[str]) -> None:
    marks = comment_marks(source)
    if "#" in marks and (cell := _SPREADSHEET_ERROR.search(source.data)):
        raise source.error(cell.start(), f"the spreadsheet error #{cell[1].decode()} is no vertex")
    for mark in {name[0] for name in names if name[0] in marks}:
        if line := re.search(rb"(?m)^ *%s\w" % re.escape(mark.encode()), source.data):
            raise source.error(
                line.start(),
                f"ambiguous: some names start with {mark!r}, so this may be a comment or an edge; "
                "use --read comments= for no comments, or put a space after the mark",
            )


def _stray_word(edges: Offsets, names: list[str]) -> tuple[str, str] | None:
    """A word or two among numbers may be a source and a sink, or a footer or a damaged cell."""
    words = [vertex for vertex, name in enumerate(names) if not NUMBER.fullmatch(name)]
    if not 0 < len(words) <= 2 < len(names) - len(words):
        return None
    only_in_last_row = not np.isin(edges[:-1], words).any()
    for word in (names[vertex] for vertex in words):
        if not word.isidentifier() or word.lower() in _MISSING or (only_in_last_row and word[1:]):
            return word, f"the vertices are numbers but for {quoted(word)}"
    return None


def _total(edges: Offsets, names: list[str]) -> tuple[str, str] | None:
    for vertex, name in enumerate(names):
        if name.lower() in _TOTALS and vertex not in edges[:-1]:
            return name, f"{quoted(name)} may be the foot of the table"
    return None


def _twin(names: list[str]) -> tuple[str, str] | None:
    """An accent is part of its letter on one system, and a character of its own on another."""
    first: dict[str, str] = {}
    for name in names:
        if first.setdefault(normalize("NFC", name), name) != name:
            return name, f"{quoted(name)} is an earlier name with its accents stored differently"
    return None
