"""What `compare`, `regress`, `history` and `bisect` share: their options and their output."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from chordalbench.core.errors import InputError
from chordalbench.core.units import integers_of_any_size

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
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="FORMAT",
        help="table, markdown or json. By default, what the output's name implies, or table.",
    ),
]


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
    from chordalbench.bench.regress.rounds import Effort
    from chordalbench.bench.stats.changes import Rules
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar

    if budget is not None and not 0 <= budget < 1e9:
        raise InputError(f"--budget takes seconds, 0 or more, not {budget:g}")
    suite = load_suite(source, keys, "gates")
    rules = Rules.of(suite.metric, suite.threshold)
    counterexamples = output and output.parent / "counterexamples"
    with progress_bar() as watcher:
        yield Gate(suite, rules, Effort(budget), watcher, jobs, accept, counterexamples)


def conclude(document: "Document", to: "Destination", *, failed: bool = False) -> None:
    """Write a document. Print it too if it goes to a file, and exit with 1 after a regression."""
    from chordalbench.reports.output import Destination, write

    with integers_of_any_size():
        if to.path is not None:
            write(document, Destination())
        write(document, to)
    if failed:
        raise Exit(1)
