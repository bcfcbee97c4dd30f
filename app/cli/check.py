"""``chordalbench check``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from chordalbench.reports.document import Item, Listing

from .options import with_suite_flags

if TYPE_CHECKING:
    from chordalbench.bench.check.runner import Finding


@with_suite_flags("check")
def command(
    keys: dict[str, Any],
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME]...",
            help="Generators, problems, algorithms or globs. By default, what --plugin and --suite "
            "add, or else everything.",
        ),
    ] = None,
    suite: Annotated[
        str | None, Option(metavar="FILE", help="Take the plugins and programs of this suite.")
    ] = None,
) -> None:
    """Test generators, problems and algorithms on many small graphs."""
    from chordalbench.bench.check.runner import check_plugins, select_candidates
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar
    from chordalbench.reports.renderers.console import print_blocks

    sources = load_suite(suite, {"plugins": keys.pop("plugins")})
    flagged = load_suite(None, keys)
    chosen = replace(
        flagged,
        n=flagged.n if keys["n"] else (),
        plugins=sources.plugins,
        program=sources.program,
        file=sources.file,
    )
    candidates = select_candidates(names or (), chosen)
    findings = []
    with progress_bar() as watcher:
        for finding in check_plugins(candidates, chosen, watcher):
            findings.append(finding)
            watcher.count(len(findings), len(candidates))
    print_blocks(_listings(findings))
    if any(finding.status == "failed" for finding in findings):
        raise Exit(1)


def _listings(findings: Sequence[Finding]) -> Iterator[Listing]:
    if others := [each for each in findings if each.status != "failed"]:
        yield Listing("", [Item(f"{each.status} {each.name}: {each.text}") for each in others])
    for finding in findings:
        if finding.status == "failed":
            yield Listing("", list(_explanation(finding)))
    counts = Counter(finding.status for finding in findings)
    yield Listing(", ".join(f"{counts[status]} {status}" for status in sorted(counts)), [])


def _explanation(finding: Finding) -> Iterator[Item]:
    yield Item(f"FAILED {finding.name}", finding.text, tone="bad")
    if finding.lines:
        yield Item("Smallest failing input found:", literal=finding.lines)
    lead = "Repeat with:"
    if not finding.steady:
        lead = (
            "That size alone then passed, so chance or earlier calls play a part. Try again with:"
        )
    yield Item(lead, literal=[finding.command])
