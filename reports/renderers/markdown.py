"""Tables and listings as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable, Iterator

from ...core.errors import printable
from ..document import Block, Entry, Listing, Table

_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~#$]|(?<=\w):(?=//)|(?<=www)\.|@")
_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])")


def to_markdown(blocks: Iterable[Block]) -> str:
    """Render blocks. Markdown has no spans, so a span prefixes its first column's title."""
    parts = []
    for block in blocks:
        parts.append(f"## {escape(block.title)}")
        parts += _table(block) if isinstance(block, Table) else _listing(block)
    return "\n\n".join(parts) + "\n"


def escape(text: str) -> str:
    r"""Keep text from being read as markup, a link or mathematics.

    >>> print(escape("<b>a|b_c</b>"))
    \<b\>a\|b\_c\</b\>
    """
    return _SPECIAL.sub(r"\\\g<0>", printable(text).strip())


def _paragraph(text: str) -> str:
    return _LIST_MARK.sub(r"\1\\\2", escape(text))


def _table(table: Table) -> Iterator[str]:
    titles = [escape(column.title) for column in table.columns]
    for first, *_ in table.spans():
        if span := table.columns[first].span:
            titles[first] = f"{escape(span)}: {titles[first]}"
    lines = [titles, [":--" if column.align == "left" else "--:" for column in table.columns]]
    grouped = any(row.group for row in table.rows)
    if grouped:
        lines = [[escape(table.group_title), *titles], [":--", *lines[1]]]
    for group, rows in table.groups():
        texts = [[*map(_entry, row.entries)] for row in rows]
        if remarks := table.remarks_on(group):
            starts = {span[0]: text for span, text in zip(table.spans(), remarks, strict=True)}
            texts.insert(0, [escape(starts.get(at, "")) for at in range(len(table.columns))])
        if grouped:
            texts = [["" if at else escape(group), *row] for at, row in enumerate(texts)]
        lines += texts
    if table.caption:
        yield _paragraph(table.caption)
    yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
    yield from map(_paragraph, table.notes)


def _entry(entry: Entry) -> str:
    text = escape(entry.text)
    return f"**{text}**" if text and entry.tone == "best" else text


def _listing(listing: Listing) -> Iterator[str]:
    for item in listing.items:
        yield f"- {_paragraph(item.lead)}" + (f"\\\n  {_paragraph(item.text)}" if item.text else "")
        if item.literal:  # an indented block has no fence that its text could close
            yield "\n".join(f"      {printable(line)}" for line in item.literal)
