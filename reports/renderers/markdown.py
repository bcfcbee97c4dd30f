"""Tables and listings as GitHub-flavoured Markdown."""

import html
import re
from collections.abc import Iterable, Iterator

from ...core.errors import printable
from ..document import Block, Listing, Table, Tone

_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~#$]|(?<=\w):(?=//)|(?<=www)\.|@")
_LIST_MARK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])")


def to_markdown(blocks: Iterable[Block], level: int = 2) -> str:
    """Render blocks, each under a heading of this level."""
    parts = []
    for block in blocks:
        parts.append(f"{'#' * level} {escape(block.title)}")
        parts += _table(block) if isinstance(block, Table) else _listing(block)
    return "\n\n".join(parts) + "\n"


def folded(summary: str, blocks: Iterable[Block]) -> str:
    """Render blocks that stay hidden until the reader opens their summary."""
    label = html.escape(printable(summary))
    return f"<details>\n<summary>{label}</summary>\n\n{to_markdown(blocks, level=3)}\n</details>\n"


def escape(text: str) -> str:
    r"""Keep text from being read as markup, a link or mathematics.

    >>> print(escape("<b>a|b_c</b>"))
    \<b\>a\|b\_c\</b\>
    """
    return _SPECIAL.sub(r"\\\g<0>", printable(text).strip())


def _paragraph(text: str) -> str:
    return _LIST_MARK.sub(r"\1\\\2", escape(text))


def _table(table: Table) -> Iterator[str]:
    """Markdown has no spans, so a span prefixes its first column's title."""
    titles = [escape(column.title) for column in table.columns]
    for first, *_ in table.spans():
        if span := table.columns[first].span:
            titles[first] = f"{escape(span)}: {titles[first]}"
    lines = [titles, [":--" if column.align == "left" else "--:" for column in table.columns]]
    grouped = any(row.group for row in table.rows)
    if grouped:
        lines = [[escape(table.group_title), *titles], [":--", *lines[1]]]
    for group, rows in table.groups():
        texts = [[_stressed(escape(e.text), e.tone) for e in row.entries] for row in rows]
        if remarks := table.remarks_on(group):
            starts = {span[0]: text for span, text in zip(table.spans(), remarks, strict=True)}
            texts.insert(0, [escape(starts.get(index, "")) for index in range(len(table.columns))])
        if grouped:
            texts = [["" if index else escape(group), *row] for index, row in enumerate(texts)]
        lines += texts
    if table.caption:
        yield _paragraph(table.caption)
    yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
    yield from map(_paragraph, table.notes)


def _stressed(text: str, tone: Tone) -> str:
    """Markdown has no colours, so good and bad news are both bold."""
    return f"**{text}**" if text and tone in ("best", "bad") else text


def _listing(listing: Listing) -> Iterator[str]:
    for item in listing.items:
        lead = _stressed(_paragraph(item.lead), item.tone)
        yield f"- {lead}" + (f"\\\n  {_paragraph(item.text)}" if item.text else "")
        if item.literal:  # an indented block has no fence that its text could close
            yield "\n".join(f"      {printable(line)}" for line in item.literal)
