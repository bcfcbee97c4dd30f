"""Shows the progress of a run: on standard error, or below the cell of a notebook."""

import html
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, Task, TextColumn, TimeElapsedColumn
from rich.table import Column

from chordalbench.bench.worker.handle import Watcher
from chordalbench.core.errors import printable

_UPDATES_PER_SECOND = 4  # drawing takes processor time from what is being measured
_LOG_INTERVAL = 10.0  # seconds before a log's first line; each wait is half as long again
_LONGEST_LOG_INTERVAL = 120.0


class ProgressBar(Watcher):
    """A bar in a terminal. A log gets a line now and then."""

    def __init__(
        self, progress: Progress, changed: Callable[[Task], None], shows_output: bool = False
    ) -> None:
        self._progress, self._changed, self.shows_output = progress, changed, shows_output
        self._task = progress.add_task("starting", total=None)
        self._explained: set[str] = set()

    def note(self, text: str) -> None:
        """Say what is being done."""
        self._progress.update(self._task, description=printable(text))
        self._changed(self._progress.tasks[0])

    def count(self, done: int, total: int) -> None:
        """Say how much is done."""
        self._progress.update(self._task, completed=done, total=total)
        self._changed(self._progress.tasks[0])

    def explain(self, text: str) -> None:
        """Print a line that explains a long wait, unless it has been printed already."""
        if text not in self._explained:
            self._explained.add(text)
            self._progress.console.print(printable(text), style="dim")

    def show(self, line: str) -> None:
        """Pass on a line that a plugin or a program has printed."""
        self._progress.console.print(printable(line.expandtabs()), soft_wrap=True)


class _NotebookBar:
    """An output of a cell that is updated in place. rich's own needs ipywidgets."""

    def __init__(self) -> None:
        from IPython.display import DisplayHandle

        self._output = DisplayHandle()  # type: ignore[no-untyped-call]
        self._output.display({"text/plain": "starting"}, raw=True)  # type: ignore[no-untyped-call]
        self._due = 0.0

    def update(self, task: Task) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 1 / _UPDATES_PER_SECOND
            self.show(task, task.description)

    def show(self, task: Task, note: str = "") -> None:
        text = f"{task.percentage:.0f}% in {task.elapsed or 0:.0f} s  {note}".strip()
        bar = f'<progress max="100" value="{task.percentage:.0f}"></progress> {html.escape(text)}'
        formats = {"text/plain": text, "text/html": bar}
        self._output.update(formats, raw=True)  # type: ignore[no-untyped-call]


@contextmanager
def progress_bar(*, shown: bool = True, shows_output: bool = False) -> Iterator[ProgressBar]:
    """Show a bar until the block ends."""
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, quiet=not shown)
    note = Column(no_wrap=True, overflow="ellipsis", ratio=1)
    progress = Progress(
        BarColumn(16),
        TextColumn("{task.percentage:3.0f}%"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=note),
        console=console,
        expand=True,
        transient=True,
        refresh_per_second=_UPDATES_PER_SECOND,
        redirect_stdout=False,
        disable=console.is_jupyter or not console.is_interactive,
    )
    notebook = _NotebookBar() if shown and console.is_jupyter else None
    is_log = shown and not (console.is_jupyter or console.is_interactive)
    with progress, _logging(progress) if is_log else nullcontext():
        yield ProgressBar(progress, notebook.update if notebook else lambda _: None, shows_output)
    if notebook:
        notebook.show(progress.tasks[0])


@contextmanager
def _logging(progress: Progress) -> Iterator[None]:
    """Print a line of progress now and then, also during one long call."""
    ended = threading.Event()

    def log() -> None:
        wait = _LOG_INTERVAL
        with suppress(OSError):  # a full disk or a closed pipe must not stop the work
            while not ended.wait(wait):
                task = progress.tasks[0]
                share = f", {task.percentage:.0f}%" if task.total else ""
                line = f"{task.elapsed or 0:.0f} s{share}: {task.description}"
                progress.console.print(line, no_wrap=True, overflow="ellipsis")
                wait = min(1.5 * wait, _LONGEST_LOG_INTERVAL)

    threading.Thread(target=log, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
