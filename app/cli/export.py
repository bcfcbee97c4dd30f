"""``chordalbench export``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chordalbench.core.errors import printable

from .options import Plugins


def command(
    results: Annotated[Path, Argument(metavar="RESULTS", help="The results file of a run.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new folder.")],
    plugins: Plugins = None,
) -> None:
    """Write a run's instances, plugins and results to a folder, with a suite that repeats it."""
    from chordalbench.bench.export import export
    from chordalbench.progress import progress_bar

    with progress_bar() as watcher:
        count = export(results, output, plugins or (), watcher)
    print(
        printable(f"Wrote {count:,} instance{'s' * (count != 1)} to {output}; see its README.md.")
    )
