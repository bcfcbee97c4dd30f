"""The report of a run, in the terminal."""

from collections.abc import Sequence

from ..bench.results.merge import merge
from ..bench.results.read import Run
from .renderers.console import plain_console, print_blocks
from .report import Report

__all__ = ["TERMINAL_SECTIONS", "plain_console", "print_report"]

# The end is what stays on the screen, so the conclusions come last.
TERMINAL_SECTIONS = ("timings", "brief scaling", "ranking", "failures", "summary")


def print_report(runs: Sequence[Run]) -> None:
    """Print the tables of these runs, with the failures explained below them."""
    print_blocks(Report(merge(runs)).blocks(TERMINAL_SECTIONS))
