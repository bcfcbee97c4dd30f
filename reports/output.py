"""Where a command's results go, and in which format."""

import io
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.errors import InputError, unknown
from ..core.io.atomic import atomic_write
from .renderers.console import plain_console, print_blocks
from .renderers.latex import to_latex
from .renderers.markdown import to_markdown
from .table import Block

BLOCK_FORMATS = ("table", "markdown", "latex")
FIGURE_FORMATS = ("png", "svg", "pdf")

_SUFFIXES = {"txt": "table", "md": "markdown", "tex": "latex", "htm": "html"}
_FILE_WIDTH = 80


def choose_format(name: str | None, path: Path | None, known: Sequence[str]) -> str:
    """Take the format that is named, else that of the file's ending, else a table.

    >>> choose_format(None, Path("paper.tex"), BLOCK_FORMATS)
    'latex'
    """
    ending = path.suffix[1:].lower() if path else ""
    implied = _SUFFIXES.get(ending, ending)
    if name is None and path is not None and implied not in known:
        raise InputError(f"the name {path} implies no format; give --format {'|'.join(known)}")
    name = name or implied or "table"
    if name not in known:
        raise unknown("format", name, known)
    if name in FIGURE_FORMATS and path is None:
        raise InputError(f"a figure needs a file; give -o plot.{name}")
    if name != implied and implied in known and {name, implied} & set(FIGURE_FORMATS):
        raise InputError(f"--format {name} does not suit the name {path}")
    return name


def write_blocks(
    blocks: Iterable[Block], form: str, path: Path | None, *, overwrite: bool = False
) -> None:
    """Write tables and listings in one of `BLOCK_FORMATS`, to a file or standard output."""
    if form != "table":
        render = {"markdown": to_markdown, "latex": to_latex}[form]
        write_text(render(blocks), path, overwrite=overwrite)
    elif path is None:
        print_blocks(blocks)
    else:
        text = io.StringIO()
        print_blocks(blocks, plain_console(file=text, width=_FILE_WIDTH))
        write_text(text.getvalue(), path, overwrite=overwrite)


def write_text(text: str, path: Path | None, *, overwrite: bool = False) -> None:
    """Write UTF-8, whatever the locale, to a file or standard output."""
    data = text.encode(errors="backslashreplace")
    if path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        with atomic_write(path, overwrite=overwrite) as stream:
            stream.write(data)
