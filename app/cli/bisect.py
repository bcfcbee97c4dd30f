"""``chordalbench bisect``."""

from dataclasses import replace
from typing import Any

from .gate_options import FORMATS, Budget, Format, Jobs, Span, conclude, open_gate
from .options import Force, Output, SuiteFile, with_suite_flags


@with_suite_flags("gates")
def command(
    keys: dict[str, Any],
    span: Span,
    suite: SuiteFile = None,
    budget: Budget = None,
    jobs: Jobs = 1,
    form: Format = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Find the first commit that is slower, worse or broken."""
    from chordalbench.bench.regress.ranges import CommitRange, bisect
    from chordalbench.bench.worker.cleanup import Scratch
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.history import bisection_document

    to = choose_destination(form, output, FORMATS, overwrite=force)
    with open_gate(suite, keys, budget, jobs, output=output) as gate, Scratch() as scratch:
        commits = CommitRange(span, gate, scratch)
        found = replace(bisect(commits.commits, commits.compare), warnings=commits.warnings)
    conclude(bisection_document(found), to, failed=bool(found.suspects))
