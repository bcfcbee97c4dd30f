"""``chordalbench run``."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from chordalbench.bench.suite.definition import Suite, load_suite

from .options import Output, ShowOutput, SuiteFile, with_suite_flags

_INTERRUPTED = 130  # what a shell gives for Ctrl-C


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
    from chordalbench.bench.worker.handle import launched_early

    # The workers start while this process imports what it needs.
    given = load_suite(suite, keys, "run")
    is_plain = jobs == 1 and scheduler is None and given.metric == "time"
    with launched_early(given.process_count if is_plain else 0):
        _run(given if suite else None, keys, jobs, scheduler, output, resume, show_output)


def _run(
    suite: Suite | None,
    keys: dict[str, Any],
    jobs: int,
    scheduler: str | None,
    output: Path | None,
    resume: bool,
    show_output: bool,
) -> None:
    from chordalbench.bench.results.merge import merge
    from chordalbench.bench.run.runner import Interrupted, Options, run_suite, suite_to_run
    from chordalbench.progress import progress_bar
    from chordalbench.reports.report import print_report

    options = Options(output, resume, jobs, scheduler)
    chosen = suite or suite_to_run(None, keys, options)
    try:
        with progress_bar(shows_output=show_output) as watcher:
            run = run_suite(chosen, options, watcher)
    except Interrupted as interruption:
        if not interruption.run.frame.empty:
            print_report(merge([interruption.run]))
        advice = "Add --resume to go on." if output else "With -o FILE, a run can be resumed."
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    print_report(study := merge([run]))
    if study.has_findings:
        raise Exit(1)
