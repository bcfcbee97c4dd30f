"""The commands that compare versions: `regress`, `history`, `bisect` and `compare`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from chordalbench.bench.results.records import RUN_DRIFT
from chordalbench.core.errors import InputError
from chordalbench.core.units import integers_of_any_size, parse_share

from .options import Force, Output, SuiteFile, flag_of, format_flag, with_suite_flags

if TYPE_CHECKING:
    from chordalbench.bench.regress.gate import Gate
    from chordalbench.reports.document import Document
    from chordalbench.reports.output import Destination

FORMATS = ("table", "markdown", "json")

Span = Annotated[
    str, Argument(metavar="OLD..NEW", help="A range of commits, such as main~20..main.")
]
Budget = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="For further rounds on undecided cells. [default: three times what the first "
        "rounds took, and at least 30]",
    ),
]
Jobs = Annotated[int, Option(metavar="J", min=1, help="Cells to measure at once.")]
Format = Annotated[str | None, format_flag("table, markdown or json")]


@contextmanager
def open_gate(
    source: str | None,
    keys: dict[str, Any],
    budget: float | None,
    jobs: int,
    accept: Sequence[str] = (),
    output: Path | None = None,
) -> Iterator["Gate"]:
    """Make the gate that the options describe, and show its progress within a block.

    Counterexamples are saved beside the `output`, if there is one.
    """
    from chordalbench.bench.regress.gate import Gate
    from chordalbench.bench.regress.rounds import StopRule
    from chordalbench.bench.stats.changes import Rules
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar

    if budget is not None and not 0 <= budget < 1e9:
        raise InputError(f"--budget takes seconds, 0 or more, not {budget:g}")
    suite = load_suite(source, keys, "gates")
    rules = Rules.of(suite.metric, suite.threshold)
    counterexamples = output.parent / "counterexamples" if output else _cached("counterexamples")
    with progress_bar() as watcher:
        yield Gate(suite, rules, StopRule(budget), watcher, jobs, accept, counterexamples)


def _cached(name: str) -> Path:
    """Give a folder in the user's cache. Earlier releases had theirs in ~/.cache on any system."""
    from platformdirs import user_cache_path

    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (it never raises)
    earlier = Path(caches, "chordalbench", name).absolute()
    if os.path.isdir(earlier):  # noqa: PTH112 (it never raises)
        return earlier
    return user_cache_path("chordalbench", appauthor=False).absolute() / name


def conclude(document: "Document", to: "Destination", *, failed: bool = False) -> None:
    """Write a document. Print it too if it goes to a file, and exit with 1 after a regression."""
    from chordalbench.reports.output import Destination, write

    with integers_of_any_size():
        if to.path is not None:
            write(document, Destination())
        write(document, to)
    if failed:
        raise Exit(1)


@with_suite_flags("gates")
def regress_command(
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


@with_suite_flags("gates")
def history_command(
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
            help="Where results are kept for later calls. [default: in your cache folder]",
        ),
    ] = None,
    budget: Budget = None,
    jobs: Jobs = 1,
    form: Annotated[
        str | None, format_flag("table, markdown, latex, csv, json, html, png, svg or pdf")
    ] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Measure a range of commits, and name the steps where a cell changed."""
    from chordalbench.bench.regress.checkout import depth
    from chordalbench.bench.regress.history import even_sample, follow
    from chordalbench.bench.regress.ranges import CommitRange
    from chordalbench.bench.regress.store import Store
    from chordalbench.bench.worker.cleanup import Scratch
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.history import history_document

    to = choose_destination(form, output, overwrite=force)
    with open_gate(suite, keys, budget, jobs) as gate, Scratch() as scratch:
        whole = CommitRange(span, gate, scratch)
        sample = even_sample(whole.commits, depth(whole.root, whole.commits[0].id), commits)
        kept = Store(store or _cached("history"), gate, whole.compare, whole.foreign_files)
        history = follow(whole.commits, sample, kept.compare)
    conclude(history_document(replace(history, warnings=whole.warnings)), to)


@with_suite_flags("gates")
def bisect_command(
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
    from chordalbench.bench.regress.bisection import bisect
    from chordalbench.bench.regress.ranges import CommitRange
    from chordalbench.bench.worker.cleanup import Scratch
    from chordalbench.reports.output import choose_destination
    from chordalbench.reports.sections.history import bisection_document

    to = choose_destination(form, output, FORMATS, overwrite=force)
    with open_gate(suite, keys, budget, jobs, output=output) as gate, Scratch() as scratch:
        commits = CommitRange(span, gate, scratch)
        found = replace(bisect(commits.commits, commits.compare), warnings=commits.warnings)
    conclude(bisection_document(found), to, failed=bool(found.suspects))


def compare_command(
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
