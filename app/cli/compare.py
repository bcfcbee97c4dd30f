"""``chordalbench compare``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chordalbench.bench.results.records import RUN_DRIFT
from chordalbench.core.errors import InputError

from .options import Force, Output
from .verdict_options import Format, Threshold, checked_format, conclude, share


def command(
    base: Annotated[Path, Argument(metavar="BASE", help="The results file of the earlier run.")],
    new: Annotated[Path, Argument(metavar="NEW", help="That of the run to be judged.")],
    threshold: Threshold = "10%",
    drift: Annotated[
        str, Option(metavar="PERCENT", help="How far two runs of the same code may differ.")
    ] = f"{RUN_DRIFT:.0%}",
    form: Format = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Find regressions between two results files."""
    from chordalbench.bench.compare import Stored, compare

    limits = share(threshold, "--threshold"), share(drift, "--drift")
    form = checked_format(form, output, force=force)
    runs = Stored.read(base), Stored.read(new)
    if output is not None and output.exists() and any(map(output.samefile, (base, new))):
        raise InputError(f"{output} holds the results; write the comparison to another file")
    conclude(compare(*runs, *limits), form, output, force=force)
