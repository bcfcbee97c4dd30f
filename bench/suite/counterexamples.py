"""Saving the input on which an algorithm is wrong, with the command that shows it again."""

import re
from pathlib import Path

from ...core.data_fingerprint import data_fingerprint
from ...core.errors import InputError
from ...core.io import write_graph
from ...core.plugins.spec import parse_values
from ..measure.counterexamples import Counterexample
from .definition import Suite


def save_counterexample(
    example: Counterexample, algorithm: str, seed: int, suite: Suite, folder: Path, data: str = ""
) -> list[str]:
    """Write a counterexample into a folder. Give the lines that describe it and repeat it.

    `data` holds the parameters of the instance's vertex data.
    """
    graph = example.graph
    # Named for its content, so a file that is there already is this very input.
    name = re.sub("[^A-Za-z0-9]+", "-", algorithm)[:80]
    ending = f"-{data_fingerprint(example.data)[:8]}.npz" if example.data else ".gr"
    path = folder / f"{name}-{graph.fingerprint()[:8]}{ending}"
    setting = parse_values(f":{data}")[1]
    again = Suite(
        graphs=(str(path),),
        algorithms=(algorithm,),
        plugins=suite.plugins,
        seed=seed,
        timeout=suite.timeout,
        shuffle=False,
        data={key: setting[key] for key in setting if key in example.data_parameters} or None,
        program=suite.program,
        file=suite.file,
    ).command()
    found = [
        f"Counterexample with n = {graph.n:,} and m = {graph.m:,}:",
        *example.message.splitlines(),
    ]
    try:
        folder.mkdir(exist_ok=True)
        if not path.exists():
            comment = f"{algorithm} is wrong here: {example.message}"
            write_graph(graph, path, comment=comment, data=example.data)
    except (InputError, OSError) as error:
        return [*found, f"It could not be saved: {error}"]
    return [*found, f"Saved as {path}; repeat with:", again]
