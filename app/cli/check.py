"""``chordalbench check``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from chordalbench.reports.document import Item, Listing

from .options import ShowOutput, with_suite_flags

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
    any_nodes: Annotated[
        bool,
        Option(
            "--any-nodes",
            help="Require the empty graph, and give networkx algorithms nodes that are strings, "
            "tuples and a mix.",
        ),
    ] = False,
    show_output: ShowOutput = False,
) -> None:
    """Test generators, problems and algorithms on many small graphs."""
    from chordalbench.bench.check.runner import check_plugins, select_candidates
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar
    from chordalbench.reports.renderers.console import print_blocks

    sources = load_suite(suite, {key: keys.pop(key) for key in ("plugins", "data")})
    flagged = load_suite(None, keys)
    chosen = replace(
        flagged,
        n=flagged.n if keys["n"] else (),
        plugins=sources.plugins,
        program=sources.program,
        data=sources.data,
        file=sources.file,
    )
    candidates = select_candidates(names or (), chosen)
    findings = []
    with progress_bar(shows_output=show_output) as watcher:
        for finding in check_plugins(candidates, chosen, watcher, any_nodes=any_nodes):
            findings.append(finding)
            watcher.count(len(findings), len(candidates))
    print_blocks(_listings(findings))
    if any(finding.is_fault for finding in findings):
        raise Exit(1)


def _listings(findings: Sequence[Finding]) -> Iterator[Listing]:
    if others := [finding for finding in findings if not finding.is_fault]:
        yield Listing("", [item for finding in others for item in _summary(finding)])
    for finding in findings:
        if finding.is_fault:
            yield Listing("", list(_explanation(finding)))
    counts = Counter(finding.status for finding in findings)
    yield Listing(", ".join(f"{counts[status]} {status}" for status in sorted(counts)), [])


def _summary(finding: Finding) -> Iterator[Item]:
    yield Item(f"{finding.status} {finding.name}: {finding.text}")
    for remark in finding.remarks:
        yield Item(f"note {finding.name}: {remark}")


def _explanation(finding: Finding) -> Iterator[Item]:
    yield Item(f"{finding.status.upper()} {finding.name}", finding.text, tone="bad")
    if finding.lines:
        yield Item("Smallest failing input found:", literal=finding.lines)
    lead = "Repeat with:"
    if not finding.steady:
        lead = (
            "That size alone then passed, so chance or earlier calls play a part. Try again with:"
        )
    yield Item(lead, literal=[finding.command])
