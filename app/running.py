"""`run`, for Python programs."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from chordalbench.bench.run.runner import Options, run_suite, suite_to_run
from chordalbench.bench.suite.definition import KEYS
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
    metric: str | None = None,
    processes: int | None = None,
    drop_after: float | None = None,
    repeats: int | None = None,
    data: Mapping[str, Any] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    output: _Path | None = None,
    resume: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Measure algorithms on instances, and check every answer.

    The arguments from `generators` to `data` override the keys of `suite`. Plugins that the
    calling script or notebook has defined take part like any other. A wrong answer, a timeout or a
    crash becomes a row, and the run goes on.

    Parameters
    ----------
    suite
        A TOML file, or a built-in suite: ``"first-look"``, ``"default"``, ``"paper"`` or
        ``"triangulation"``. With no suite and no key, the first of these is run.
    generators
        Names with any parameters, such as ``"k-tree:k=2,4"``. With neither these nor `graphs`, the
        five generators of the suite ``"default"`` are used.
    n
        Numbers of vertices. The default is 100, 200 and 400.
    density, degree
        Densities, m over n(n − 1)/2, or else mean degrees, 2m/n.
    graphs
        Graph files, folders or globs.
    algorithms
        Problems such as ``"peo"``, algorithms such as ``"peo/mcs"``, or globs. Parameters are given
        as for a generator. The default is three problems, and whatever plugins add.
    plugins
        Files or modules to import.
    instances
        Graphs of each family and size; 3 by default.
    seed
        The graphs get the seeds `seed`, `seed` + 1, and so on; 0 by default.
    timeout
        Seconds for one call; 10 by default.
    memory_limit
        Bytes for a worker, or text such as ``"2G"``. The default is 80% of what is free.
    complete
        Whether to make the graphs of files chordal by adding fill edges.
    shuffle
        Whether to number the vertices at random, as is done by default.
    read
        Options for reading the files, as `read_graph` takes them.
    metric
        ``"time"``, the default, or ``"instructions"``, which Valgrind counts.
    processes
        Over how many processes the samples are spread; 3 by default.
    drop_after
        Seconds. An algorithm whose call takes longer is left out of the larger sizes.
    repeats
        Checked calls that each row gets at least, however slow they are.
    data
        Parameters of the problems' vertex data, such as ``{"max_weight": [10, 1000]}``.
    jobs
        Instances to measure at once.
    scheduler
        The address of a Dask cluster to measure on.
    output
        A new results file to write.
    resume
        Whether to go on with the run in `output`.
    progress
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each instance and algorithm, with the columns of `load_results`.

    Raises
    ------
    InputError
        If an argument or a file is wrong. This is found before any timing.

    Examples
    --------
    >>> frame = run(generators="k-tree:k=3", n=50, instances=1, algorithms="coloring/mcs")
    >>> frame[["algorithm", "status", "value"]]
             algorithm status  value
    0  generate/k-tree     ok    NaN
    1     coloring/mcs     ok    4.0
    """
    keys = {name: value for name, value in locals().items() if name in KEYS}
    options = Options(None if output is None else Path(output), resume, jobs, scheduler)
    chosen = suite_to_run(suite, keys, options)
    with progress_bar(shown=progress) as watcher:
        return run_suite(chosen, options, watcher).frame
