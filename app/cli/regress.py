"""``chordalbench regress``."""

from typing import Annotated, Any

from typer import Option

from chordalbench.core.errors import InputError

from .options import Force, Output
from .suite_options import MEASURING, SuiteFile, with_suite_flags
from .verdict_options import Format, Threshold, checked_format, conclude, share


@with_suite_flags(*MEASURING)
def command(
    keys: dict[str, Any],
    suite: SuiteFile = None,
    base: Annotated[
        str | None, Option(metavar="GIT_REF", help="Compare the working tree with this commit.")
    ] = None,
    base_python: Annotated[
        str | None, Option(metavar="PYTHON", help="Run the base in this other environment.")
    ] = None,
    threshold: Threshold = "10%",
    budget: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="For further rounds on undecided cells. [default: three times what the first "
            "four rounds took, and at least 30]",
        ),
    ] = None,
    form: Format = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Measure two versions in turns, and fail on a regression."""
    from chordalbench.bench.regress.gate import Options, run_gate
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar

    if budget is not None and not 0 <= budget < 1e9:
        raise InputError(f"--budget takes seconds, 0 or more, not {budget:g}")
    options = Options(base, base_python, share(threshold, "--threshold"), budget)
    form = checked_format(form, output, force=force)
    with progress_bar() as watcher:
        comparison = run_gate(load_suite(suite, keys), options, watcher)
    conclude(comparison, form, output, force=force)
