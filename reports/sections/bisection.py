"""What a bisection has found, for readers and for programs."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ...bench.regress.bisect import Bisection
from ...bench.regress.commits import Skip
from ..document import Document
from ..table import Block, Item, Listing
from .comparison import comparison_blocks, comparison_data, findings
from .wording import count

FORMAT = "chordalbench-bisection"
VERSION = 1


def bisection_document(found: Bisection) -> Document:
    """Describe a bisection for any format. Its last line names the commit."""
    return Document(
        f"{found.whole.base}..{found.whole.new}",
        sections={"bisection": lambda: _blocks(found)},
        data=lambda: _data(found),
    )


def skipped_blocks(skipped: Sequence[Skip]) -> Iterator[Block]:
    """List the commits that could not be measured, if there are any."""
    by_cause: dict[str, list[str]] = {}
    for skip in skipped:
        by_cause.setdefault(skip.cause, []).append(skip.commit.label)
    items = [Item(", ".join(labels), cause, tone="warning") for cause, labels in by_cause.items()]
    if items:
        yield Listing(f"{count(len(skipped), 'commit')} passed over", items)


def skipped_data(skipped: Sequence[Skip]) -> list[dict[str, str]]:
    """Give the same as JSON values."""
    return [{"commit": skip.commit.id, "cause": skip.cause} for skip in skipped]


def _blocks(found: Bisection) -> Iterator[Block]:
    whole = found.whole
    *table_and_remarks, outcome = comparison_blocks(found.step or whole)
    yield from table_and_remarks
    yield from skipped_blocks(found.skipped)
    if not found.suspects:
        yield outcome
        yield Listing("Result", [Item(f"No regression found from {whole.base} to {whole.new}.")])
        return
    items = [Item(str(c.key), findings(c, whole.rules), tone="bad") for c in found.cells]
    yield Listing(f"{found.suspects[-1].label} against {whole.base}", items)
    changes = {cell.change for cell in found.cells}
    kind = next((each for each in ("broken", "worse") if each in changes), "slower")
    if all(cell.more_memory and cell.change not in ("slower", kind) for cell in found.cells):
        kind = "larger"
    items = [Item(f"{each.label} {each.date} {each.subject}") for each in found.suspects]
    if not found.confirmed:
        doubt = "By itself, this step is no clear change. The cost may have risen bit by bit."
        items.append(Item(doubt, tone="warning"))
    if len(found.suspects) == 1:
        items.append(Item(f"First {kind} commit: {found.suspects[0].id}", tone="bad"))
    else:
        first, *_, last = found.suspects
        items.append(Item("Commits were passed over, so the range could only be narrowed."))
        among = f"{len(found.suspects)}, from {first.label} to {last.label}"
        items.append(Item(f"The first {kind} commit is one of {among}.", tone="bad"))
    yield Listing("Result", items)


def _data(found: Bisection) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "commit": found.suspects[0].id if len(found.suspects) == 1 else None,
        "suspects": [asdict(commit) for commit in found.suspects],
        "confirmed": found.confirmed,
        "skipped": skipped_data(found.skipped),
        "whole": comparison_data(found.whole),
        "step": found.step and comparison_data(found.step),
    }
