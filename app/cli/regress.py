"""``chordalbench regress``."""

from typing import Annotated, Any

from typer import Option

from .gate_options import FORMATS, Budget, Format, Jobs, conclude, open_gate
from .options import Force, Output, SuiteFile, with_suite_flags


@with_suite_flags("gates")
def command(
    keys: dict[str, Any],
    suite: SuiteFile = None,
    base: Annotated[
        str | None, Option(metavar="GIT_REF", help="Compare the working tree with this commit.")
    ] = None,
    base_python: Annotated[
        str | None, Option(metavar="PYTHON", help="Run the base in this other environment.")
    ] = None,
    accept: Annotated[
        list[str] | None,
        Option(
            metavar="PROBLEM|ID|GLOB",
            help="Report its changes of cost, memory and quality, but do not fail on them. "
            "Repeatable.",
        ),
    ] = None,
    budget: Budget = None,
    jobs: Jobs = 1,
    form: Format = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Measure two versions in turns, and fail on a regression."""
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.comparison import comparison_document

    to = choose_destination(form, output, FORMATS, overwrite=force)
    with open_gate(suite, keys, budget, jobs, accept or (), output) as gate:
        comparison = gate.regress(base, base_python)
    conclude(comparison_document(comparison), to, failed=comparison.regression)
