"""``chordalbench run``."""

import sys
from typing import Annotated

from typer import Context, Exit, Option

from . import suite_options as flags
from .options import Output, Plugins
from .reading import Read

_INTERRUPTED = 130  # what a shell gives for Ctrl-C


def command(
    context: Context,
    suite: flags.SuiteFile = None,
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
    jobs: Annotated[int, Option(metavar="J", help="Instances to measure at once.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Measure on this Dask cluster.")
    ] = None,
    output: Output = None,
    resume: Annotated[bool, Option("--resume", help="Go on with the run in -o FILE.")] = False,
) -> None:
    """Time algorithms on instances and check every answer."""
    from chordalbench.bench.results.records import FINDINGS
    from chordalbench.bench.run.runner import Interrupted, Options, Watcher, run_suite, suite_to_run
    from chordalbench.progress import progress_bar
    from chordalbench.reports.terminal import print_report

    options = Options(output, resume, jobs, scheduler)
    chosen = suite_to_run(suite, flags.suite_keys(context), options)
    try:
        with progress_bar() as bar:
            run = run_suite(chosen, options, Watcher(bar.note, bar.count))
    except Interrupted as interruption:
        if not interruption.run.frame.empty:
            print_report([interruption.run])
        advice = "Add --resume to go on." if output else "With -o FILE, a run can be resumed."
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    print_report([run])
    if run.frame["status"].isin(FINDINGS).any():
        raise Exit(1)
