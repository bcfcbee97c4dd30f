"""What `compare` and `regress` share: the threshold, the formats and the exit status."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from chordalbench.core.errors import InputError

if TYPE_CHECKING:
    from chordalbench.bench.stats.changes import Comparison

_FORMATS = ("table", "markdown", "json")

Threshold = Annotated[str, Option(metavar="PERCENT", help="The least change that counts.")]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="FORMAT",
        help="table, markdown or json. By default, what the output's name implies, or table.",
    ),
]


def share(text: str, flag: str) -> float:
    """Read a percentage or a fraction. A bare 10 could be either, and is refused.

    >>> share("10%", "--threshold"), share("0.25", "--threshold")
    (0.1, 0.25)
    """
    percent = text.strip().endswith("%")
    try:
        value = float(text.strip().removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 <= value < (1e6 if percent else 1):
        raise InputError(f"{flag} takes a percentage such as 10%, not {text!r}")
    return value / 100 if percent else value


def checked_format(form: str | None, output: Path | None, *, force: bool) -> str:
    """Settle where and how a comparison is written, before any work goes into it."""
    from chordalbench.reports.output import choose_destination

    return choose_destination(form, output, _FORMATS, overwrite=force).format


def conclude(comparison: "Comparison", form: str, output: Path | None, *, force: bool) -> None:
    """Write a comparison, and print it too. Exit with status 1 on a regression."""
    from chordalbench.reports.document import Document
    from chordalbench.reports.output import Destination, write
    from chordalbench.reports.sections.comparison import comparison_blocks, comparison_document

    document = Document(
        f"{comparison.new} against {comparison.base}",
        sections={"changes": lambda: comparison_blocks(comparison)},
        data=lambda: comparison_document(comparison),
    )
    if output is not None:
        write(document, Destination())
    write(document, Destination(form, output, force))
    if comparison.regression:
        raise Exit(1)
