"""``chordalbench history``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .gate_options import Budget, Jobs, Span, conclude, open_gate
from .options import Force, Output, SuiteFile, with_suite_flags


@with_suite_flags("gates")
def command(
    keys: dict[str, Any],
    span: Span,
    suite: SuiteFile = None,
    commits: Annotated[
        int, Option(metavar="K", min=2, help="Of a longer range, measure an even sample.")
    ] = 40,
    store: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Where results are kept for later calls. [default: ~/.cache/chordalbench/history]",
        ),
    ] = None,
    budget: Budget = None,
    jobs: Jobs = 1,
    form: Annotated[
        str | None,
        Option(
            "--format",
            metavar="FORMAT",
            help="table, markdown, latex, csv, json, html, png, svg or pdf. By default, what the "
            "output's name implies, or table.",
        ),
    ] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Measure a range of commits, and name the steps where a cell changed."""
    from chordalbench.bench.regress.checkout import depth
    from chordalbench.bench.regress.ranges import CommitRange, Store, even_sample, follow
    from chordalbench.bench.worker.cleanup import Scratch
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.history import history_document

    to = choose_destination(form, output, overwrite=force)
    with open_gate(suite, keys, budget, jobs) as gate, Scratch() as scratch:
        whole = CommitRange(span, gate, scratch)
        sample = even_sample(whole.commits, depth(whole.root, whole.commits[0].id), commits)
        kept = Store(store, gate, whole.compare, whole.foreign_files)
        history = follow(whole.commits, sample, kept.compare)
    conclude(history_document(replace(history, warnings=whole.warnings)), to)
