"""``chordalbench run``."""

import math
import sys
from typing import Annotated, Any

from typer import Exit, Option

from .options import Output, ShowOutput, SuiteFile, with_suite_flags

_INTERRUPTED = 130  # what a shell gives for Ctrl-C
_QUICK_REPORT = 10_000  # rows


@with_suite_flags("run")
def command(
    keys: dict[str, Any],
    suite: SuiteFile = None,
    jobs: Annotated[int, Option(metavar="J", help="Instances to measure at once.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Measure on this Dask cluster.")
    ] = None,
    output: Output = None,
    resume: Annotated[bool, Option("--resume", help="Go on with the run in -o FILE.")] = False,
    show_output: ShowOutput = False,
) -> None:
    """Time algorithms on instances and check every answer."""
    from chordalbench.bench.results.merge import merge
    from chordalbench.bench.run.runner import Interrupted, Options, run_suite, suite_to_run
    from chordalbench.progress import progress_bar
    from chordalbench.reports.report import print_report

    options = Options(output, resume, jobs, scheduler)
    chosen = suite_to_run(suite, keys, options)
    try:
        with progress_bar(shows_output=show_output) as watcher:
            run = run_suite(chosen, options, watcher)
    except Interrupted as interruption:
        # With very many rows the report takes long, and the file can give it later.
        if 0 < len(interruption.run.frame) <= (_QUICK_REPORT if output else math.inf):
            print_report(merge([interruption.run]))
        advice = "Add --resume to go on." if output else "With -o FILE, a run can be resumed."
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    print_report(study := merge([run]))
    if study.has_findings:
        raise Exit(1)
