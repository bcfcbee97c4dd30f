"""`run` and `load_instance`, for Python programs."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from chordalbench.algorithms.data import problem_data
from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.results.records import FILE, GENERATE
from chordalbench.bench.run.runner import Options, run_suite, suite_to_run
from chordalbench.bench.suite.definition import KEYS, Suite, instance_file
from chordalbench.bench.suite.instances import instances_of
from chordalbench.bench.suite.preparation import ThisProcess, prepare
from chordalbench.bench.worker.cleanup import Scratch
from chordalbench.bench.worker.instance import attach, load_data
from chordalbench.bench.worker.protocol import Failure
from chordalbench.core.errors import InputError
from chordalbench.core.graph import Graph, trusted_graph
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.core.plugins.generators import GENERATORS
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.core.plugins.spec import format_spec, parse_values
from chordalbench.objects import digest, names_in, split_graphs
from chordalbench.progress import progress_bar

_Path = str | PathLike[str]
_Plugin = str | Callable[..., Any]


def run(
    suite: _Path | None = None,
    *,
    generators: _Plugin | Iterable[_Plugin] | None = None,
    n: int | Iterable[int] | None = None,
    density: float | Iterable[float] | None = None,
    degree: float | Iterable[float] | None = None,
    graphs: Any = None,
    algorithms: _Plugin | Iterable[_Plugin] | None = None,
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
    calls: int | None = None,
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
        Names with any parameters, such as ``"k-tree:k=2,4"``, or registered functions. With
        neither these nor `graphs`, the instances of the suite ``"default"`` are used.
    n
        Numbers of vertices. The default is 100, 200 and 400.
    density, degree
        Densities, m over n(n − 1)/2, or else mean degrees, 2m/n.
    graphs
        Graph files, folders or globs; or objects, alone, in a list or in a dict by name. An object
        is an `Instance`, or any graph that `Instance` takes.
    algorithms
        Problems such as ``"peo"``, algorithms such as ``"peo/mcs"``, globs, or registered
        functions. Parameters are given as for a generator. The default is three problems, and
        whatever plugins add.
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
        Whether to make `graphs` chordal by adding fill edges.
    shuffle
        Whether to number the vertices at random, as is done by default.
    read
        Options for reading the files, as `read_graph` takes them. ``weights`` also names the node
        attribute of an object that is not an `Instance`.
    metric
        ``"time"``, the default, or ``"instructions"``, which Valgrind counts.
    processes
        Over how many processes the samples are spread; 3 by default, or 1 for instructions.
    drop_after
        Seconds. An algorithm whose call takes longer is left out of the larger sizes.
    repeats
        Checked calls that each row gets at least, however slow they are.
    calls
        Exactly this many timed calls for each row, in place of `repeats`. A deterministic algorithm
        then gives the same `values` on any machine.
    data
        Parameters of the problems' data, such as ``{"max_weight": [10, 1000]}``.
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
    keys["graphs"], objects = split_graphs(graphs, read)
    keys["in_memory"] = digest(objects)
    keys["generators"] = names_in(GENERATORS, generators)
    keys["algorithms"] = names_in(ALGORITHMS, algorithms)
    options = Options(None if output is None else Path(output), resume, jobs, scheduler)
    chosen = replace(suite_to_run(suite, keys, options), objects=objects)
    with progress_bar(shown=progress) as watcher:
        return run_suite(chosen, options, watcher).frame


def load_instance(row: "pd.Series[Any]") -> tuple[Graph, dict[str, Any]]:
    """Build again the instance that a row was measured on, with its problem's data.

    A user's own generator or problem must be registered in this process. The path of a graph file
    starts from the folder in which the run was made.

    Parameters
    ----------
    row
        A row of the frame that `run` or `load_results` gives, such as ``frame.iloc[3]``.

    Returns
    -------
    graph : Graph
        The instance, with the numbering under which the row's `value` was found.
    data : dict
        The keyword arguments that the row's algorithm got, such as ``weights``.

    Raises
    ------
    InputError
        If the instance cannot be built, is no longer the one that was measured, or was an object
        in memory.

    Examples
    --------
    >>> frame = run(generators="k-tree:k=3", n=50, instances=1, algorithms="coloring/mcs")
    >>> load_instance(frame.iloc[1])
    (Graph(n=50, m=144), {})
    """
    if not isinstance(row, pd.Series) or not {"generator", "instance"} <= set(row.index):
        raise InputError("expected one row of results, such as frame.iloc[0]")
    if not isinstance(row["instance"], str):
        raise InputError(f"the row has no instance: {row['message']}")
    problem = None if row["problem"] == GENERATE else PROBLEMS[row["problem"]]
    algorithms = [AlgorithmInfo("", problem.name, vertex_data=True)] if problem else []
    name = row["params"], row["data"]
    with Scratch() as scratch:
        for planned in instances_of(_suite_of(row)):
            if (planned.params, planned.data) != name:
                continue
            prepared = prepare(planned, algorithms, ThisProcess(), scratch.path, shuffle=False)
            if isinstance(prepared, Failure) or prepared.built.fingerprint != row["instance"]:
                break
            shared = attach(prepared.path)
            graph = trusted_graph(shared.indptr.copy(), shared.indices.copy())
            if problem is None:
                return graph, {}
            if (stored := prepared.stored[problem.name]).matches(row["data_fingerprint"]):
                arrays = load_data(stored.path)
                return graph, problem_data(problem, graph, planned.seed, arrays, stored.params)
    raise InputError(f"{row['params'] or row['generator']} no longer gives the row's instance")


def _suite_of(row: "pd.Series[Any]") -> Suite:
    """Give a suite with a row's instance. The run's header says how a file was read."""
    keys = json.loads(row.attrs.get("header", "{}")).get("suite", {})
    for table in keys.get("instance_file", ()):
        stored = instance_file(table)
        name = [stored.generator, stored.params, stored.seed, stored.data, stored.fingerprint]
        if name == row[["generator", "params", "seed", "data", "instance"]].tolist():
            return Suite(instance_file=(table,))
    suite = Suite(seed=int(row["seed"]), data=parse_values(f":{row['data']}")[1])
    if row["generator"] != FILE:
        spec = format_spec(row["generator"], row["params"])
        return replace(suite, generators=(spec,), n=(int(row["n"]),))
    path = row["params"] if Path(row["params"]).exists() else re.sub(r"#\d+$", "", row["params"])
    if keys.get("in_memory") and not Path(path).exists():
        raise InputError(f"{row['params']} was an object in memory, which results do not keep")
    reading = {"read": keys.get("read"), "shuffle": keys.get("shuffle", True)}
    return replace(suite, graphs=(path,), complete=bool(pd.notna(row["fill"])), **reading)
