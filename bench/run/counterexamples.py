"""Saving the graph on which an algorithm is wrong, with the command that shows it again."""

import re
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.io import write_graph
from ..results.records import Row
from ..suite.definition import Suite
from .rows import Result


def with_counterexample(result: Result, suite: Suite, folder: Path) -> Row:
    """Save a result's counterexample, if it has one, and say so in its row."""
    if result.counterexample is None:
        return result.row
    row, graph, reason = result.row, result.counterexample.graph, result.counterexample.message
    # Named for its content, so a file that is there already is this very graph.
    name = re.sub("[^A-Za-z0-9]+", "-", row.algorithm)[:80]
    path = folder / f"{name}-{graph.fingerprint()[:8]}.gr"
    again = Suite(
        graphs=(str(path),),
        algorithms=(row.algorithm,),
        plugins=suite.plugins,
        seed=row.seed,
        timeout=suite.timeout,
        shuffle=False,
        program=suite.program,
        file=suite.file,
    ).command()
    found = f"Counterexample with n = {graph.n:,} and m = {graph.m:,}:\n{reason}"
    try:
        folder.mkdir(exist_ok=True)
        if not path.exists():
            write_graph(graph, path, comment=f"{row.algorithm} is wrong here: {reason}")
    except (InputError, OSError) as error:
        return replace(row, message=f"{row.message}\n{found}\nIt could not be saved: {error}")
    return replace(row, message=f"{row.message}\n{found}\nSaved as {path}; repeat with:\n{again}")
