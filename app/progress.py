"""Showing on standard error how a run is getting on."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from chordalbench.bench.worker.handle import Watcher
from chordalbench.core.text import printable


class ProgressBar(Watcher):
    """A bar in a terminal. A log gets only the notes that explain a long wait, once each."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._task = progress.add_task("starting", total=None)
        self._explained: set[str] = set()

    def note(self, text: str) -> None:
        """Say what is being done."""
        self._progress.update(self._task, description=printable(text))

    def explain(self, text: str) -> None:
        """Print a line that explains a long wait, unless it has been printed already."""
        if text not in self._explained:
            self._explained.add(text)
            self._progress.console.print(printable(text), style="dim")

    def count(self, done: int, total: int) -> None:
        """Say how much is done."""
        self._progress.update(self._task, completed=done, total=total)


@contextmanager
def progress_bar(*, shown: bool = True) -> Iterator[ProgressBar]:
    """Show a bar for the length of a block."""
    console = Console(stderr=True, markup=False, highlight=False, quiet=not shown)
    note = Column(no_wrap=True, overflow="ellipsis", ratio=1)
    progress = Progress(
        BarColumn(16),
        TextColumn("{task.percentage:3.0f}%"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=note),
        console=console,
        expand=True,
        transient=True,
        refresh_per_second=4,  # drawing takes processor time from what is being measured
        redirect_stdout=False,
        disable=not (console.is_interactive or console.is_jupyter),
    )
    with progress:
        yield ProgressBar(progress)
