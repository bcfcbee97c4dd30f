"""``chordalbench compare``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chordalbench.bench.results.records import RUN_DRIFT
from chordalbench.core.units import parse_share

from .gate_options import FORMATS, Format, conclude
from .options import Force, Output, flag_of


def command(
    base: Annotated[Path, Argument(metavar="BASE", help="The results file of the earlier run.")],
    new: Annotated[Path, Argument(metavar="NEW", help="The results file of the run to judge.")],
    threshold: flag_of("threshold") = None,  # type: ignore[valid-type]
    drift: Annotated[
        str | None,
        Option(
            metavar="PERCENT",
            help="How far the machine's speed may differ between the runs. "
            f"[default: {RUN_DRIFT:.0%} for time, 0% for instructions]",
        ),
    ] = None,
    form: Format = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Find regressions between two results files."""
    from chordalbench.bench.compare import ResultsFile, compare
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.comparison import comparison_document

    given = {"--threshold": threshold, "--drift": drift}
    limits = [None if text is None else parse_share(text, flag) for flag, text in given.items()]
    to = choose_destination(form, output, FORMATS, overwrite=force, inputs=(base, new))
    comparison = compare(ResultsFile.read(base), ResultsFile.read(new), *limits)
    conclude(comparison_document(comparison), to, failed=comparison.regression)
