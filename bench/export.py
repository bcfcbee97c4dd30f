"""A run as a folder for a reviewer: its instances, plugins and results, and a suite to rerun."""

import os
import re
import shutil
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import tomli_w

from ..core.errors import InputError, printable
from ..core.io import write_graph
from ..core.io.atomic import draft_of
from ..core.plugins.algorithms import ALGORITHMS, algorithm_named
from ..core.plugins.dependencies import is_installed, is_own
from ..core.plugins.loading import is_plugin_file
from ..core.plugins.sources import Sources
from ..core.plugins.spec import format_spec
from ..core.units import integers_of_any_size
from .measure.catalog import AlgorithmInfo
from .results.file import read_records
from .results.records import FILE, GENERATE, Header, Row
from .suite.array_files import save_array
from .suite.code import load_plugins, worker_config
from .suite.definition import InstanceFile, Suite, load_suite
from .suite.instances import Loaded, plan
from .suite.preparation import Prepared, prepare
from .worker.cleanup import Scratch
from .worker.handle import Watcher, Worker
from .worker.host import description
from .worker.instance import attach, load_data, own_data
from .worker.protocol import Failure

# The keys that say how to measure. The others have done their work once the instances are files.
_KEPT_KEYS = (
    "timeout", "memory_limit", "shuffle", "metric", "processes", "repeats", "calls", "drop_after",
)  # fmt: skip
_IMPORTER = "import_modules.py"


def export(results: Path, folder: Path, plugins: Sequence[str], watcher: Watcher) -> int:
    """Write the folder, whole or not at all, and count its instances.

    The `plugins` are imported beside those of the run's suite.
    """
    header, rows = read_records(results)
    suite = load_suite(None, header.suite)
    suite = replace(suite, plugins=tuple(dict.fromkeys([*suite.plugins, *plugins])))
    with _new_folder(folder) as draft:
        load_plugins(suite)
        names = list(dict.fromkeys(row.algorithm for row in rows if row.problem != GENERATE))
        if absent := [name for name in names if name.partition(":")[0] not in ALGORITHMS]:
            advice = "name its file with --plugin"
            raise InputError(f"the run used {absent[0]}, which no plugin defines; {advice}")
        algorithms = [AlgorithmInfo(**description(algorithm_named(name))) for name in names]
        generators = [spec.partition(":")[0].strip() for spec in suite.generators]
        config = worker_config(suite, generators=generators, algorithms=names)
        sources = config.sources or Sources()
        _require_same_code(header, sources)
        with Worker(replace(config, metric="time"), watcher=watcher) as worker:
            files = list(_write_instances(suite, rows, algorithms, worker, draft))
        if not files or not names:
            raise InputError(f"{results} has no row of an algorithm on an instance")
        keys = {key: value for key, value in suite.to_mapping().items() if key in _KEPT_KEYS}
        keys |= {
            "algorithms": names,
            "plugins": _write_plugins(config.plugins, sources, draft),
            "program": [_with_absolute_folder(table) for table in suite.program],
            "instance_file": [_without_empty(asdict(file)) for file in files],
        }
        with integers_of_any_size():
            text = tomli_w.dumps(_without_empty(keys))
        (draft / "suite.toml").write_bytes(text.encode(errors="backslashreplace"))
        shutil.copyfile(results, draft / "results.jsonl")
        caveat = _caveat(suite, rows)
        readme = _readme(header, len(files), _not_copied(header, sources), caveat)
        (draft / "README.md").write_bytes(readme.encode(errors="backslashreplace"))
    if caveat:
        warnings.warn(caveat, stacklevel=2)
    return len(files)


@contextmanager
def _new_folder(folder: Path) -> Iterator[Path]:
    """Give a draft, which takes the folder's name only when the block ends without an error."""
    try:
        if os.path.lexists(folder) and not (folder.is_dir() and not any(folder.iterdir())):
            raise InputError(f"{folder} exists; name a new folder or an empty one")
        with draft_of(folder.absolute()) as draft:
            draft.mkdir()
            yield draft
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None


def _caveat(suite: Suite, rows: Sequence[Row]) -> str:
    """Name the algorithms whose values depend on how many calls fit into the time, if any do."""
    varying = sorted(
        {
            row.algorithm
            for row in rows
            if len(set(row.values)) > 1 or (suite.shuffle and row.values and not row.exact)
        }
    )
    if suite.calls or not varying:
        return ""
    return (
        f"the values of {', '.join(varying)} may not repeat, since each is a mean over as many "
        "labellings as fit into the time; for values that repeat, run the study with --calls N"
    )


def _require_same_code(header: Header, sources: Sources) -> None:
    """Refuse Python code that is not the code that gave the results."""
    for name, digest in header.plugins.items():
        if name.endswith(".py") and digest not in sources.digests.values():
            if name in sources.digests:
                raise InputError(f"{name} has changed since the run; restore it, or run again")
            raise InputError(f"the run used {name}, which no plugin loads; name it with --plugin")


def _write_instances(
    suite: Suite,
    rows: Sequence[Row],
    algorithms: Sequence[AlgorithmInfo],
    worker: Worker,
    folder: Path,
) -> Iterator[InstanceFile]:
    """Build again each instance that has a row, and write it if it is the same graph."""
    wanted = {row.key[:-1]: row for row in rows if row.instance}
    data: dict[tuple[object, str], str] = {
        (row.key[:-1], row.problem): row.data_fingerprint for row in rows
    }
    total, names = len(wanted), set[str]()
    (folder / "instances").mkdir()
    with Scratch() as scratch:
        for group in plan(suite):
            for planned in group.tuned(worker).instances():
                if (row := wanted.pop(planned.key, None)) is None:
                    continue
                worker.watcher.note(str(planned))
                worker.watcher.count(total - len(wanted), total)
                prepared = prepare(planned, algorithms, worker, scratch.path, shuffle=False)
                if isinstance(prepared, Failure):
                    raise InputError(f"{planned} cannot be built again: {prepared.message}")
                _require_as_measured(prepared, row.instance, data)
                yield _write_instance(prepared, folder, _free_name(row, names))
                prepared.discard()
    for row in wanted.values():
        raise InputError(f"the run's suite no longer gives {row.params or row.generator}")


def _require_as_measured(
    prepared: Prepared, graph: str | None, data: Mapping[tuple[object, str], str]
) -> None:
    """Refuse an instance unless it has the fingerprints of its rows."""
    planned = prepared.instance
    for problem, stored in prepared.stored.items():
        if not stored.fingerprint:
            raise InputError(
                f"the data of {problem} cannot be exported, since a change in it could not be "
                "seen; make it of numbers, text, lists, sets, dicts or dataclasses"
            )
        if not stored.matches(data.get((planned.key, problem), "")):
            raise InputError(
                f"{planned} is no longer the instance that was measured: its data differ"
            )
    if prepared.built.fingerprint != graph:
        raise InputError(f"{planned} is no longer the instance that was measured")


def _free_name(row: Row, taken: set[str]) -> str:
    """Name an instance's files so that any file system tells them from all others."""
    parts = [format_spec(row.generator, row.params), row.data, f"n={row.n}", f"seed={row.seed}"]
    if row.generator == FILE:
        parts = [Path(row.params).name, row.data]
    name = _plain("_".join(filter(None, parts)))
    while name.lower() in taken:
        name += f"_{len(taken)}"
    taken.add(name.lower())
    return name


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9=.+-]+", "_", text).lstrip(".-")[:100]


def _write_instance(prepared: Prepared, folder: Path, name: str) -> InstanceFile:
    planned, graph_file = prepared.instance, f"instances/{name}.gr"
    write_graph(attach(prepared.path), folder / graph_file)
    return InstanceFile(
        graph_file,
        planned.generator,
        planned.params,
        planned.seed,
        planned.data,
        prepared.built.fingerprint,
        planned.source.fill if isinstance(planned.source, Loaded) else None,
        dict(prepared.optima),
        _write_arrays(prepared, folder, name),
        planned.n,
        {problem: stored.fingerprint for problem, stored in prepared.stored.items()},
    )


def _write_arrays(prepared: Prepared, folder: Path, name: str) -> dict[str, str]:
    """Write the instance's own arrays and the drawn ones, and give their files.

    A drawn one that no file can hold is drawn again by the next run, which checks its fingerprint.
    """
    entries = own_data(prepared.path).entries
    own = {key: array for key, array in entries.items() if not isinstance(array, str)}
    drawn = {
        f"{problem}/{key}": array
        for problem, stored in prepared.stored.items()
        for key, array in load_data(stored.path).items()
        if key in stored.drawn
    }
    files = {}
    for number, (key, array) in enumerate((own | drawn).items(), 1):
        stem = folder / "instances" / f"{name}.{number}.{_plain(key.rpartition('/')[2])}"
        if path := save_array(array, stem, is_drawn=key in drawn):
            files[key] = path.relative_to(folder).as_posix()
        elif key in own:
            raise InputError(
                f"the vertex data {key} of {prepared.instance} cannot be exported, since it holds "
                "Python objects; make it an array of numbers or text"
            )
    return files


def _write_plugins(plugins: Sequence[str], sources: Sources, folder: Path) -> list[str]:
    """Copy the user's Python files as they lie to each other. List what the suite must import."""
    texts = {Path(p): text for p, text in sources.texts.items() if not is_installed(p)}
    files = [*dict.fromkeys(Path(plugin).resolve() for plugin in filter(is_plugin_file, plugins))]
    modules = [plugin for plugin in plugins if not is_plugin_file(plugin)]
    importers = _importers(sources, texts.keys() - files, files, modules)
    modules = [name for name in modules if not any(name in each for each in importers.values())]
    for path, names in importers.items():
        lines = ['"""Lets the suite import the modules in this folder."""\n']
        texts[path] = "".join([*lines, *(f"import {name}\n" for name in names)]).encode()
    if not texts:
        return modules
    top = os.path.commonpath([path.parent for path in texts])
    copies = {path: Path("plugins", path.relative_to(top)) for path in texts}
    for path, text in texts.items():
        (folder / copies[path]).parent.mkdir(parents=True, exist_ok=True)
        (folder / copies[path]).write_bytes(text)
    return [*(copies.get(path, path).as_posix() for path in (*importers, *files)), *modules]


def _importers(
    sources: Sources, copied: Collection[Path], plugin_files: Sequence[Path], modules: Sequence[str]
) -> dict[Path, list[str]]:
    """Plan a plugin file for each other folder that modules came from, with what it must import.

    A plugin file can import what lies beside it, so these stand in for the run's search path.
    """
    importers: dict[Path, list[str]] = {}
    plugin_folders = {file.parent for file in plugin_files}
    for name, file in sorted(filter(is_own, sources.modules)):
        if name and (path := Path(file).resolve()) in copied:
            root = path.parents[name.count(".") + (path.stem == "__init__")]
            if name in modules:
                importers.setdefault(root / _IMPORTER, []).append(name)
            elif name.isidentifier() and root not in plugin_folders:
                importers.setdefault(root / _IMPORTER, [])
    return importers


def _with_absolute_folder(table: Mapping[str, Any]) -> dict[str, Any]:
    return {**table, "folder": str(Path(table.get("folder", ".")).resolve())}


def _without_empty(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value not in (None, "", [], {})}


def _not_copied(header: Header, sources: Sources) -> dict[str, str]:
    """Give the digests of the executables, their scripts and the compiled modules of a run."""
    copied = {digest for name, digest in sources.digests.items() if name.endswith(".py")}
    copied -= set(sources.on_disk.values())
    return {name: digest for name, digest in header.plugins.items() if digest not in copied}


def _readme(header: Header, instances: int, not_copied: Mapping[str, str], caveat: str) -> str:
    def block(lines: Sequence[str]) -> str:
        return "".join(f"    {printable(line)}\n" for line in lines)  # indented, so it is no markup

    machine = f"{header.machine.get('cpu')}, {header.machine.get('cores')} cores"
    parts = [
        "# A study made with chordalbench\n",
        "Show the results, or measure them again, from this folder:\n",
        block(["chordalbench report results.jsonl", "chordalbench run suite.toml -o again.jsonl"]),
        f"`instances/` holds the {instances:,} graphs in PACE's format, and any vertex data, as "
        "text or .npy.\n`suite.toml` gives the family, seed, fingerprints and known optima of "
        "each.\nA problem's other data is drawn again, and the run stops if it differs.\n"
        "`plugins/` holds the Python code, if there is any.\n",
        "The results were made by this command, at this time, on this machine:\n",
        block([header.command, header.started, machine]),
        "These were the versions:\n",
        block([f"{name} {version}" for name, version in header.versions.items()]),
    ]
    if caveat:
        parts += ["The run was made without `--calls`:\n", block([caveat])]
    if not_copied:
        parts += [
            "These programs and compiled files are not included. Each comes with the first 16 "
            "digits of its SHA-256.\nBuild them, and set `folder` in `suite.toml` to their place, "
            "or put them beside the plugin that declares them.\n",
            block([f"{digest}  {name}" for name, digest in not_copied.items()]),
        ]
    return "\n".join(parts)
