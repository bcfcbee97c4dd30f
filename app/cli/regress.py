"""``chordalbench regress``."""

from typing import Annotated

from typer import Context, Option

from chordalbench.core.errors import InputError

from . import suite_options as flags
from .options import Force, Output, Plugins
from .reading import Read
from .verdict_options import Format, Threshold, checked_format, conclude, share


def command(
    context: Context,
    suite: flags.SuiteFile = None,
    base: Annotated[
        str | None, Option(metavar="GIT_REF", help="Compare the working tree with this commit.")
    ] = None,
    base_python: Annotated[
        str | None, Option(metavar="PYTHON", help="Run the base in this other environment.")
    ] = None,
    generators: flags.Generators = None,
    n: flags.Sizes = None,
    density: flags.Densities = None,
    degree: flags.Degrees = None,
    graphs: flags.Graphs = None,
    algorithms: flags.Algorithms = None,
    plugins: Plugins = None,
    instances: flags.Instances = None,
    seed: flags.Seed = None,
    timeout: flags.Timeout = None,
    memory_limit: flags.MemoryLimit = None,
    complete: flags.Complete = False,
    no_shuffle: flags.NoShuffle = False,
    read: Read = None,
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
    with progress_bar() as bar:
        comparison = run_gate(
            load_suite(suite, flags.suite_keys(context)), options, bar.note, bar.count
        )
    conclude(comparison, form, output, force=force)
