"""A document as HTML that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Iterator

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...core.errors import printable
from ..document import Document, Plot, Table
from ..figures.image import draw, figure_bytes

_PIXELS_PER_INCH = 140


def to_page(document: Document) -> str:
    """Render each section and plot that has something to show."""
    names = [name for name in document.sections if name not in document.on_request]
    sections = {name: list(document.sections[name]()) for name in names}
    return _render(
        "page.html",
        document,
        above={name: sections[name] for name in document.opening if sections[name]},
        below={name: b for name, b in sections.items() if b and name not in document.opening},
    )


def to_notebook(document: Document) -> str:
    """Render what a terminal shows, and the plots, with no script and no style for other cells."""
    return _render("notebook.html", document, blocks=list(document.short_blocks()))


def _render(template: str, document: Document, **parts: object) -> str:
    environment = Environment(
        loader=PackageLoader("chordalbench.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.tests["table"] = lambda block: isinstance(block, Table)
    plots = [(plot, images) for plot in document.plots.values() if (images := [*_images(plot)])]
    page = environment.get_template(template).render(title=document.title, plots=plots, **parts)
    return page.strip() + "\n"


def _images(plot: Plot) -> Iterator[dict[str, object]]:
    """Give an image for each drawing, so that a narrow screen can put one below the other."""
    for drawing in plot.drawings():
        yield {
            "title": drawing.title,
            "svg": b64encode(figure_bytes(draw([drawing]), "svg")).decode(),
            "size": [round(inches * _PIXELS_PER_INCH) for inches in drawing.size],
        }
