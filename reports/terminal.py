"""The report of a run, in the terminal."""

from collections.abc import Sequence

from ..bench.results.merge import merge
from ..bench.results.read import Run
from .renderers.console import plain_console, print_blocks
from .report import Report

__all__ = ["TERMINAL_SECTIONS", "plain_console", "print_report"]

# The end is what stays on the screen, so the warnings come last.
TERMINAL_SECTIONS = (
    "overview",
    "brief quality",
    "brief scaling",
    "brief failures",
    "brief summary",
)


def print_report(runs: Sequence[Run]) -> None:
    """Print the short answer of these runs, with the failures explained below it."""
    print_blocks(Report(merge(runs)).blocks(TERMINAL_SECTIONS))
