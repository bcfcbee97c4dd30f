"""``chordalbench generate``: instances as files, for other programs."""

import os
import shlex
import sys
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from chordalbench.core.errors import InputError, describe, printable
from chordalbench.core.io.atomic import require_writable
from chordalbench.core.io.files import output_format, split_name
from chordalbench.core.io.formats import FORMATS, WRITTEN_FORMATS
from chordalbench.core.plugins.spec import format_spec, parse_spec

from .options import Force, NoShuffle, Plugins, format_flag, number

if TYPE_CHECKING:
    from chordalbench.core.instance import Instance
    from chordalbench.core.plugins.spec import Recipe


def command(
    generator: Annotated[
        str, Argument(metavar="NAME[:KEY=VALUE,…]", help="A generator; `list` shows them.")
    ],
    n: Annotated[str, Option("-n", metavar="N", help="The number of vertices.")],
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A file, whose extension gives the format, or a folder/. "
            "{seed} in the name stands for the seed.",
        ),
    ],
    density: Annotated[
        str | None, Option("--density", "-d", metavar="D", help="m over n(n − 1)/2.")
    ] = None,
    degree: Annotated[str | None, Option(metavar="D", help="The mean degree: 2m/n.")] = None,
    seed: Annotated[int, Option(metavar="S", help="The graphs get seeds S, S + 1, …")] = 0,
    count: Annotated[
        int,
        Option(
            metavar="K",
            min=1,
            max=10**6,
            help="Write K graphs: a file each, named by its seed, or one graph6 or sparse6 file.",
        ),
    ] = 1,
    form: Annotated[
        str | None,
        format_flag(", ".join(WRITTEN_FORMATS), "that of the extension; in a folder, dimacs"),
    ] = None,
    no_shuffle: NoShuffle = False,
    plugins: Plugins = None,
    force: Force = False,
) -> None:
    """Write random graphs with their vertex data, or their clique trees, to files."""
    is_folder = output.endswith(("/", os.sep)) or os.path.isdir(output)  # noqa: PTH112 - never raises
    form = output_format(Path(output), form or ("dimacs" if is_folder else None))
    flags = {
        "density": None if density is None else number(density, "-d"),
        "degree": None if degree is None else number(degree, "--degree"),
        "shuffle": False if no_shuffle else None,
    }
    recipe = _recipe(generator, n, flags, plugins or [], edges=form != "pace-td")
    pattern = Path(output)
    if is_folder:
        _make_folder(pattern)
        pattern /= f"{recipe.name}-{recipe.n}-{{seed}}{FORMATS[form].suffixes[0]}"
    files = _files(pattern, range(seed, seed + count), form)
    for path in files:
        require_writable(path, overwrite=force)

    instances = _draw(recipe, range(seed, seed + count), trees=form == "pace-td")
    for path, seeds in files.items():
        first, comment = next(instances), _comment(recipe, seeds[0], form, plugins or [])
        _write(first, islice(instances, len(seeds) - 1), path, form, comment, overwrite=force)
        holds = f"m = {first.m:,}" if len(seeds) == 1 else f"{len(seeds):,} graphs"
        print(f"{printable(path)}: n = {recipe.n:,}, {holds}")


def _write(
    first: "Instance",
    others: Iterator["Instance"],
    path: Path,
    form: str,
    comment: str,
    *,
    overwrite: bool,
) -> None:
    """Write one file, and warn of the data that it cannot hold. One with several holds none."""
    from chordalbench.core.instance import structure_of
    from chordalbench.core.io import can_hold
    from chordalbench.core.io.write import write_graphs
    from chordalbench.core.representation import SubtreeRepresentation

    data = {}
    for name, entry in first.data.entries.items():
        if isinstance(entry, str):
            warnings.warn(f"the vertex data {name} is left out: {entry}", stacklevel=1)
        elif can_hold(form, name, entry):
            data[name] = entry
        else:
            advice = "; .npz holds it" if can_hold("npz", name, entry) else ""
            warnings.warn(f"{form} cannot hold the vertex data {name}{advice}", stacklevel=1)
    structures = map(structure_of, chain([first], others))
    graphs = (s.contract() if isinstance(s, SubtreeRepresentation) else s for s in structures)
    write_graphs(graphs, path, form, comment, overwrite=overwrite, data=data)


def _recipe(
    spec: str, n: str, flags: dict[str, float | None], plugins: list[str], *, edges: bool
) -> "Recipe":
    from chordalbench.core.plugins.loading import load_plugin
    from chordalbench.generators.recipe import recipe

    for source in plugins:
        load_plugin(source)
    name, params = parse_spec(spec)
    given = {key: value for key, value in flags.items() if value is not None}
    if twice := sorted(params.keys() & given.keys()):
        raise InputError(f"{twice[0]} is given twice: in {spec!r} and as a flag")
    if not isinstance(size := number(n, "-n"), int):
        raise InputError(f"-n takes one whole number, not {n!r}")
    return recipe(name, size, params | given, edges=edges)


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


def _files(pattern: Path, seeds: range, form: str) -> dict[Path, range]:
    """Say which seeds go into which file.

    >>> [path.name for path in _files(Path("g.col.gz"), range(7, 9), "dimacs")]
    ['g-7.col.gz', 'g-8.col.gz']
    """
    name = pattern.name
    if "{seed}" not in name:
        if len(seeds) == 1 or FORMATS[form].holds_many:
            return {pattern: seeds}
        stem, extension, packed = split_name(pattern)
        name = f"{stem}-{{seed}}{extension}{packed}"
    return {
        pattern.parent / name.replace("{seed}", str(seed)): range(seed, seed + 1) for seed in seeds
    }


def _draw(recipe: "Recipe", seeds: range, *, trees: bool) -> Iterator["Instance"]:
    """Yield an instance for each seed. A generator that raises is a finding."""
    from chordalbench.generators.recipe import draw_instance, tune

    try:
        recipe = tune(recipe)
        for seed in seeds:
            yield draw_instance(recipe, seed, edges=not trees)[0]
    except (InputError, MemoryError):
        raise
    except (Exception, SystemExit) as error:  # noqa: BLE001 - a plugin may raise anything
        print(printable(f"error: {recipe.name} failed: {describe(error)}"), file=sys.stderr)
        raise Exit(1) from None


def _comment(recipe: "Recipe", seed: int, form: str, plugins: list[str]) -> str:
    """Give the command for this graph. It names no real file, so a copy has the same bytes."""
    spec = format_spec(recipe.name, recipe.params)
    words = ["chordalbench", "generate", spec, "-n", str(recipe.n), "--seed", str(seed)]
    words += [word for source in plugins for word in ("--plugin", source)]
    words += ["-o", "graph" + FORMATS[form].suffixes[0]]
    return f"To generate this graph again:\n{shlex.join(words)}"
