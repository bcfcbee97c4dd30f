"""Writing a document in any format. A new format is a renderer and a line in `_FORMATS`."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from ..core.errors import InputError, unknown
from ..core.io.atomic import atomic_write, require_writable
from .document import Document
from .renderers.console import print_blocks, to_text
from .renderers.data import to_csv, to_json
from .renderers.latex import to_latex
from .renderers.markdown import to_markdown


def _csv(document: Document) -> str:
    first, *_ = document.frames.values()
    return to_csv(first())


def _page(document: Document) -> str:
    from .renderers.page import to_page  # Jinja and Matplotlib are slow to import

    return to_page(document)


def _image(form: str, document: Document) -> bytes:
    from .figures.image import draw_plot, figure_bytes

    return figure_bytes(draw_plot(*next(iter(document.plots.items()))), form)


class _Format(NamedTuple):
    render: Callable[[Document], str | bytes]
    chooses: Literal["sections", "frames", "plots"]  # what --table or --figure names
    endings: Sequence[str]


_FORMATS = {
    "table": _Format(lambda document: to_text(document.short_blocks()), "sections", ["txt"]),
    "markdown": _Format(lambda document: to_markdown(document.blocks()), "sections", ["md"]),
    "latex": _Format(lambda document: to_latex(document.blocks()), "sections", ["tex"]),
    "csv": _Format(_csv, "frames", []),
    "json": _Format(lambda document: to_json(document.data(), document.frames), "frames", []),
    "html": _Format(_page, "sections", ["htm"]),
    **{name: _Format(partial(_image, name), "plots", []) for name in ("png", "svg", "pdf")},
}
FORMATS = tuple(_FORMATS)
FIGURE_FORMATS = tuple(name for name, known in _FORMATS.items() if known.chooses == "plots")


@dataclass(frozen=True)
class Destination:
    """A format, and a file or else standard output."""

    format: str = "table"
    path: Path | None = None
    overwrite: bool = False


def choose_destination(
    form: str | None,
    path: Path | None,
    known: Sequence[str] = FORMATS,
    *,
    overwrite: bool = False,
    inputs: Iterable[Path] = (),
) -> Destination:
    """Check `--format`, `-o` and `--force`. Call it before any long work.

    The format is the one that is named, else that of the file's ending, else a table. A file among
    `inputs` is never overwritten.

    >>> choose_destination(None, Path("paper.tex")).format
    'latex'
    """
    ending = path.suffix[1:].lower() if path else ""
    implied = next((name for name in _FORMATS if ending in _FORMATS[name].endings), ending)
    if form is None and path is not None and implied not in known:
        raise InputError(f"the name {path} implies no format; give --format {'|'.join(known)}")
    form = form or implied or "table"
    if form not in known:
        raise unknown("format", form, known)
    if form in FIGURE_FORMATS and path is None:
        raise InputError(f"a figure needs a file; give -o plot.{form}")
    if form != implied and implied in known and {form, implied} & set(FIGURE_FORMATS):
        raise InputError(f"--format {form} does not suit the name {path}")
    if path is not None:
        require_writable(path, overwrite=True)
        if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{path} holds the results; write to another file")
        require_writable(path, overwrite=overwrite)
    return Destination(form, path, overwrite)


def write(
    document: Document, to: Destination, *, table: str | None = None, figure: str | None = None
) -> None:
    """Write a document, or one table or figure of it. A file is written whole or not at all."""
    document = _narrowed(document, to.format, table, figure)
    if to.path is None and to.format == "table":
        print_blocks(document.short_blocks())  # in colour, and as wide as the terminal
        return
    own = document.exports.get(to.format)
    content = own() if own else _FORMATS[to.format].render(document)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    if to.path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)  # UTF-8, whatever the locale
        sys.stdout.buffer.flush()
    else:
        with atomic_write(to.path, overwrite=to.overwrite) as stream:
            stream.write(data)


def _narrowed(document: Document, form: str, table: str | None, figure: str | None) -> Document:
    """Keep only the chosen table or figure."""
    chooses = _FORMATS[form].chooses if form in _FORMATS else None
    if figure is not None:
        if figure not in document.plots:
            raise unknown("figure", figure, document.plots)
        if chooses != "plots":
            raise InputError("--figure needs -o with a name that ends in .png, .svg or .pdf")
        document = replace(document, plots={figure: document.plots[figure]})
    if table is None:
        frames = {
            name: document.frames[name]
            for name in document.frames
            if name not in document.on_request
        }
        return replace(document, frames=frames)
    if chooses not in ("sections", "frames"):
        raise InputError(f"--table does not apply to the format {form}")
    if table not in (known := getattr(document, chooses)):
        choices = ", ".join(known)
        raise InputError(f"the format {form} has no table {table!r}; choose from {choices}")
    if chooses == "frames":
        return replace(document, frames={table: partial(document.frame, table)})
    sections = {table: partial(document.section, table)}
    return replace(document, sections=sections, terminal=None, plots={}, opening=(), on_request=())
