"""`run`, for Python programs."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from chordalbench.bench.run.runner import Options, Watcher, run_suite, suite_to_run
from chordalbench.progress import progress_bar

_Path = str | PathLike[str]


def run(
    suite: _Path | None = None,
    *,
    generators: Iterable[str] | None = None,
    n: int | Iterable[int] | None = None,
    density: float | Iterable[float] | None = None,
    degree: float | Iterable[float] | None = None,
    graphs: _Path | Iterable[_Path] | None = None,
    algorithms: Iterable[str] | None = None,
    plugins: _Path | Iterable[_Path] | None = None,
    instances: int | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    memory_limit: int | str | None = None,
    complete: bool | None = None,
    shuffle: bool | None = None,
    read: Mapping[str, Any] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    output: _Path | None = None,
    resume: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Measure algorithms on instances, and return a row for each pair, as `load_results` does.

    The arguments up to `read` are the keys of a suite file, and override those of `suite`. Plugins
    that the calling script or notebook has defined take part like any other. Bad input raises
    `InputError`; a wrong answer, a timeout or a crash is a row.
    """
    keys = {
        "generators": generators, "n": n, "density": density, "degree": degree, "graphs": graphs,
        "algorithms": algorithms, "plugins": plugins, "instances": instances, "seed": seed,
        "timeout": timeout, "memory_limit": memory_limit, "complete": complete,
        "shuffle": shuffle, "read": read,
    }  # fmt: skip
    options = Options(None if output is None else Path(output), resume, jobs, scheduler)
    chosen = suite_to_run(suite, keys, options)
    with progress_bar(shown=progress) as bar:
        return run_suite(chosen, options, Watcher(bar.note, bar.count)).frame
