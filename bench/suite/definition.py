"""A suite says what to measure. It comes from a TOML file, flags or keyword arguments alike."""

import os
import shlex
import tomllib
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta

from ...core.errors import InputError, unknown
from ...core.io.options import ReadOptions
from ...core.io.parsing.decoding import read_text
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.spec import format_params
from ...core.units import integers_of_any_size, parse_bytes, parse_share
from ...core.validation import checked, to_record
from ..results.records import Metric

if TYPE_CHECKING:
    from ...core.instance import Instance

_BUILT_IN = Path(__file__).parent / "data"
_SOURCES = "generators", "graphs", "in_memory", "instance_file"  # of instances
_DONE_BY_EXPORT = "density", "degree", "instances", "seed", "complete", "read"
_DEEPEST = 20  # levels of tables and lists in a file


def _whole(least: int, most: int) -> Any:
    description = f"a whole number from {least} to {most:,}"
    return Annotated[int, Meta(ge=least, le=most, description=description)]


_Text = Annotated[str, Meta(min_length=1, description="text")]
_Flag = Annotated[bool, Meta(description="true or false")]
_Seconds = Annotated[float, Meta(gt=0, lt=1e300, description="above 0")]
_Density = Annotated[float, Meta(ge=0, le=1, description="from 0 to 1")]
_Degree = Annotated[float, Meta(ge=0, lt=2**31, description="0 or more")]
_Size = Annotated[int, Meta(ge=1, le=2**62, description="a size such as 512M or 2G")]
_Metric = Annotated[Metric, Meta(description="time or instructions")]
_Table = Annotated[dict[str, Any], Meta(description="a table")]
_Optimum = int | Annotated[float, Meta(gt=-1e300, lt=1e300)]
_Optima = Annotated[
    dict[str, dict[str, _Optimum]],
    Meta(description='a table such as {"anna.col" = {treewidth = 12}}'),
]
_Reasons = Annotated[
    dict[_Text, Annotated[str, Meta(pattern=r"\S")]],
    Meta(description='a table with a reason for each pattern, such as {"coloring/mine" = "why"}'),
]
_Share = Annotated[float, Meta(ge=0, lt=1e4, description="a percentage such as 10%")]

# The commands that take a suite. The gates are `regress`, `history` and `bisect`.
Command = Literal["run", "gates", "pytest", "profile", "check"]
_RUN: tuple[Command, ...] = ("run",)
_GATES: tuple[Command, ...] = ("gates",)
_WORKERS = (*_RUN, *_GATES)
_TIMING: tuple[Command, ...] = (*_WORKERS, "pytest")
_DRAWING: tuple[Command, ...] = (*_TIMING, "profile")
_LIMITED: tuple[Command, ...] = (*_WORKERS, "profile", "check")
_ALL: tuple[Command, ...] = (*_DRAWING, "check")


@dataclass(frozen=True)
class Key:
    """The one declaration of a key of a suite."""

    kind: Any  # of one value
    commands: tuple[Command, ...]  # that honour it
    flag: str = ""  # as in the help: its names, and then the word for its value
    help: str = ""
    # Whether a time would mean something else without it. Any other key of a file is passed over
    # by a command that does not use it, so that one file can serve several commands.
    binding: bool = False

    @property
    def flags(self) -> list[str]:
        """The names of its flag, of which the first is the one that we write."""
        return [word for word in self.flag.split() if word.startswith("-")]


def _key(default: object, *declared: Any, binding: bool = False) -> Any:
    return field(default=default, metadata={"key": Key(*declared, binding=binding)})  # type: ignore[misc]


@dataclass(frozen=True)
class InstanceFile:
    """An ``[[instance_file]]`` table: an instance that `export` has written as it was measured."""

    file: _Text
    generator: str  # this and the next three are what its rows say
    params: str = ""
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    data: str = ""
    fingerprint: str = ""
    fill: int | None = None
    optimum: dict[str, _Optimum] = field(default_factory=dict)  # by problem
    arrays: dict[str, str] = field(default_factory=dict)  # their files, by [problem/]name
    n: int | None = None  # this and the next are written since release 0.4
    data_fingerprints: dict[str, str] = field(default_factory=dict)  # by problem


@dataclass(frozen=True)
class Suite:
    """Each field is a key of a suite file. A tuple there may be a list or a single value."""

    # fmt: off
    generators: tuple[str, ...] = _key(
        (), _Text, _DRAWING, "-g --generator NAME[:KEY=VALUE,…]",
        "A generator. A parameter may have several values, as in k-tree:k=2,4. Repeatable.",
    )
    n: tuple[int, ...] = _key(
        (100, 200, 400), _whole(1, 2**31 - 1), _ALL, "-n N,…",
        "Numbers of vertices, such as 1000,2500.",
    )
    density: tuple[float, ...] = _key(
        (), _Density, _DRAWING, "-d --density D,…", "Densities: m over n(n − 1)/2."
    )
    degree: tuple[float, ...] = _key((), _Degree, _DRAWING, "--degree D,…", "Mean degrees: 2m/n.")
    graphs: tuple[str, ...] = _key(
        (), _Text, _DRAWING, "--graph FILE", "A graph file, a folder or a glob. Repeatable."
    )
    algorithms: tuple[str, ...] = _key(
        (), _Text, _WORKERS, "-a --algorithm PROBLEM|ID|GLOB",
        "What to measure, with any parameters as for a generator. Repeatable.",
    )
    plugins: tuple[str, ...] = _key(
        (), _Text, _ALL, "--plugin FILE_OR_MODULE", "Import a plugin first. Repeatable."
    )
    instances: int = _key(
        3, _whole(1, 1_000_000), _DRAWING, "--instances K",
        "Graphs of each family and size. [default: 3]",
    )
    seed: int = _key(
        0, _whole(0, 2**62), _ALL, "--seed S", "The graphs get seeds S, S + 1, … [default: 0]"
    )
    timeout: float = _key(
        10.0, _Seconds, _LIMITED, "--timeout SECONDS", "For one call. [default: 10]"
    )
    memory_limit: int | None = _key(
        None, _Size, _LIMITED, "--memory-limit SIZE",
        "For a worker, such as 2G. [default: 80% of what is free]",
    )
    complete: bool = _key(
        False, _Flag, _DRAWING, "--complete", "Make graph files chordal by adding fill edges."
    )
    shuffle: bool = _key(
        True, _Flag, _TIMING, "--no-shuffle",
        "Keep the vertex numbers, which may hint at an answer.",
    )
    read: Mapping[str, Any] | None = _key(
        None, _Table, _DRAWING, "--read KEY=VALUE",
        "How to read graph files, such as format=metis or weight=COLUMN. Repeatable.",
    )
    data: Mapping[str, Any] | None = _key(
        None, _Table, (*_TIMING, "check"), "--data KEY=VALUE,…",
        "Parameters of the problems' data. Each value makes a family. Repeatable.",
    )
    metric: Metric = _key(  # noqa: RUF009 (it is text)
        "time", _Metric, _WORKERS, "--metric time|instructions",
        "What to measure. Instructions are counted by Valgrind. [default: time]", binding=True,
    )
    processes: int | None = _key(
        None, _whole(1, 64), _RUN, "--processes P",
        "Processes over which the samples are spread. [default: 3, or 1 for instructions]",
    )
    repeats: int | None = _key(
        None, _whole(1, 1_000_000), _RUN, "--repeats N",
        "Checked calls that each row gets at least, however slow they are.", binding=True,
    )
    calls: int | None = _key(
        None, _whole(1, 1_000_000), _RUN, "--calls N",
        "Exactly this many timed calls for each row, so that values repeat.", binding=True,
    )
    drop_after: float | None = _key(
        None, _Seconds, _RUN, "--drop-after SECONDS",
        "Leave an algorithm out of larger sizes once a call takes longer.",
    )
    build: str | None = _key(
        None, _Text, _GATES, "--build COMMAND",
        "A shell command to run in each version's tree beforehand.",
    )
    install: tuple[str, ...] = _key(
        (), _Text, _GATES, "--install FOLDER",
        "Have pip install this folder of each version into a place of its own. Repeatable.",
        binding=True,
    )
    cores: int | None = _key(
        None, _whole(1, 4096), _GATES, "--cores N",
        "The cores that each version gets. [default: 1]", binding=True,
    )
    threshold: float | None = _key(
        None, _Share, _GATES, "--threshold PERCENT",
        "The least change that counts. [default: 10% of time, 2% of instructions]",
    )
    accept: Mapping[str, str] | None = _key(None, _Reasons, _GATES)
    program: tuple[Mapping[str, Any], ...] = _key((), _Table, _ALL)
    optimum: Mapping[str, Mapping[str, float]] | None = _key(None, _Optima, _TIMING)
    instance_file: tuple[Mapping[str, Any], ...] = _key((), _Table, _TIMING)
    in_memory: str | None = _key(None, _Text, _RUN, binding=True)  # a digest of the `objects`
    # fmt: on
    # These two are no keys.
    file: str | None = None  # the file that it came from
    objects: Mapping[str, "Instance"] = field(default_factory=dict)  # that `run` was given, by name

    @property
    def process_count(self) -> int:
        """Over how many processes a run spreads its samples. A count needs only one."""
        return self.processes or (3 if self.metric == "time" else 1)

    def to_mapping(self) -> dict[str, Any]:
        """Give the keys and their values as a suite file or JSON holds them."""
        values = {key: value for key in KEYS if (value := getattr(self, key)) not in (None, ())}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    def command(self) -> str:
        """Spell the suite as a command line. What the command would have anyway is left out."""
        if self.in_memory:  # which no command can name
            return self._python_call()
        words, plain = ["chordalbench", "run"], Suite()
        needs_its_file = self.program or self.optimum or self.instance_file  # which have no flags
        if self.file and needs_its_file:
            words.append(self.file)
            with suppress(InputError):
                plain = Suite(**_read(self.file))
        for name, key in KEYS.items():
            value = getattr(self, name)
            is_implied = value == getattr(plain, name) == getattr(Suite, name)
            if not key.flag or "run" not in key.commands or is_implied:
                continue
            if isinstance(value, bool):
                words += key.flags if value != getattr(Suite, name) else []
            elif value not in (None, ()):
                words += [word for text in spell(value) for word in (key.flags[0], text)]
        return shlex.join(words)

    def _python_call(self) -> str:
        values = {key: getattr(self, key) for key in KEYS if key not in ("graphs", "in_memory")}
        given = [f"{key}={each!r}" for key, each in values.items() if each != getattr(Suite, key)]
        return f"cb.run({', '.join(['graphs=…', *given])})"


KEYS: dict[str, Key] = {item.name: item.metadata["key"] for item in fields(Suite) if item.metadata}


def spell(value: object) -> list[str]:
    """Write a key's value as the values of its flag, one for each time that it is given."""
    if isinstance(value, Mapping):
        return [f"{key}={_spell_entry(entry)}" for key, entry in value.items()]
    items = value if isinstance(value, tuple) else (value,)
    texts = [item if isinstance(item, str) else repr(item).removesuffix(".0") for item in items]
    return texts if any(isinstance(item, str) for item in items) else [",".join(texts)]


def _spell_entry(entry: object) -> str:
    if isinstance(entry, list):
        return ",".join(format_params({"": part})[1:] for part in entry)
    return str(entry).lower() if isinstance(entry, bool) else str(entry)


def load_suite(
    source: str | os.PathLike[str] | None,
    overrides: Mapping[str, Any],
    command: Command | None = None,
) -> Suite:
    """Read a file or a built-in suite, if one is named, and apply the overrides that are not None.

    A `command` refuses the keys that it cannot honour.

    >>> load_suite(None, {"generators": "andreou", "n": [50, 20], "degree": 4}).command()
    'chordalbench run -g andreou -n 20,50 --degree 4'
    """
    values = {} if source is None else _read(os.fspath(source))
    given = _checked({name: value for name, value in overrides.items() if value is not None})
    if command:
        _require_honoured(command, given, values if "file" in values else {})
    is_export = values.get("instance_file") and not any(map(given.get, _SOURCES))
    values = _overridden(values, given)
    if is_export and not (values.get("generators") or values.get("graphs")):
        values["instance_file"] = _chosen_of_export(values["instance_file"], given)
    if not any(map(values.get, _SOURCES)):
        values.pop("generators", None)
        values = _overridden(_read("default"), values)
    suite = Suite(**values)
    if suite.density and suite.degree:
        raise InputError("give a density or a degree, not both")
    if suite.calls and suite.repeats:
        raise InputError("give calls, which is exact, or repeats, which is a minimum, not both")
    if suite.generators and not suite.n:
        raise InputError("n must hold at least one size")
    return suite


def _chosen_of_export(
    tables: tuple[Mapping[str, Any], ...], given: Mapping[str, Any]
) -> tuple[Mapping[str, Any], ...]:
    """Keep the exported instances of the given sizes. Warn of keys that can have no effect."""
    for name in sorted(given.keys() & _DONE_BY_EXPORT):
        warnings.warn(f"{name} is not used, since exported instances are in files", stacklevel=4)
    if "n" not in given:
        return tables
    if any("n" not in table for table in tables):
        raise InputError("n cannot be set, since this export does not list its sizes")
    sizes = sorted({table["n"] for table in tables})
    if absent := [n for n in given["n"] if n not in sizes]:
        listed = ", ".join(map(str, sizes))
        raise InputError(f"no exported instance has n = {absent[0]}; their sizes are {listed}")
    return tuple(table for table in tables if table["n"] in given["n"])


def _require_honoured(command: Command, given: Mapping[str, Any], filed: Mapping[str, Any]) -> None:
    for name, key in KEYS.items():
        value = given.get(name, filed.get(name, getattr(Suite, name)))
        if command in key.commands or value == getattr(Suite, name):
            continue
        users = " and ".join("the gates" if user == "gates" else user for user in key.commands)
        if name in given or (key.binding and command in _TIMING):
            raise InputError(f"the key {name!r} cannot be honoured here; it is for {users}")
        if command in _WORKERS:
            warnings.warn(
                f"the suite's key {name!r} is not used here; it is for {users}", stacklevel=4
            )


def _overridden(values: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """Plugins, reading options and data add up. One of some rival keys replaces all."""
    merged = dict(values)
    for rivals in _SOURCES, ("density", "degree"):
        if any(overrides.get(key) for key in rivals):
            merged |= {key: getattr(Suite, key) for key in rivals}
    plugins = dict.fromkeys((*values.get("plugins", ()), *overrides.get("plugins", ())))
    read = ReadOptions.from_mapping((values.get("read") or {}) | (overrides.get("read") or {}))
    data = (values.get("data") or {}) | (overrides.get("data") or {})
    data = {key: item if isinstance(item, list) else [item] for key, item in sorted(data.items())}
    if empty := [key for key, choices in data.items() if not choices]:
        raise InputError(f"data: {empty[0]} has no value")
    added = {"plugins": tuple(plugins), "read": read.to_mapping() or None, "data": data or None}
    return merged | overrides | added


def _checked(values: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, given in values.items():
        if name not in KEYS:
            raise unknown("suite key", name, KEYS)
        many, kind = isinstance(getattr(Suite, name), tuple), KEYS[name].kind
        listed = many and isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        items = [checked(name, _plain(item, kind), kind) for item in (given if listed else [given])]
        distinct = list({repr(item): item for item in items}.values())
        found[name] = tuple(sorted(distinct) if name == "n" else distinct) if many else items[0]
    return found


def _plain(value: Any, kind: Any) -> object:
    """Turn what a Python caller may pass into the values that a file holds."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {k: list(v) if isinstance(v, tuple | range) else v for k, v in value.items()}
    if kind is _Share and not isinstance(value, bool):
        return parse_share(str(value), "threshold")
    if isinstance(value, str):
        with suppress(InputError):
            return parse_bytes(value) if kind is _Size else str(value)
    if isinstance(value, Real) and not isinstance(value, int):
        return int(value) if abs(value) < 2**63 and value == int(value) else float(value)  # type: ignore[call-overload, operator]
    return value


def _require_shallow(values: Mapping[str, Any]) -> None:
    level: list[Any] = [values]
    for _ in range(_DEEPEST):
        tables = (item.values() if isinstance(item, dict) else item for item in level)
        level = [part for parts in tables for part in parts if isinstance(part, dict | list)]
    if level:
        raise InputError(f"its tables or lists are nested more than {_DEEPEST} deep")


def _read(source: str) -> dict[str, Any]:
    built_in = {path.stem: path for path in _BUILT_IN.glob("*.toml")}
    if source in built_in:
        return _checked(tomllib.loads(read_text(built_in[source])))
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, it never raises)
        raise InputError(f"no suite file {source}; the built-in suites are {', '.join(built_in)}")
    text = read_text(path)
    try:
        with integers_of_any_size():
            _require_shallow(values := tomllib.loads(text))
        values = _checked(values)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    if not values:
        raise InputError(f"{path} has no keys")

    def beside(name: str) -> str:
        return str(path.parent / name)

    values["graphs"] = tuple(map(beside, values.get("graphs", ())))
    if optima := values.get("optimum"):
        values["optimum"] = {beside(name): optimum for name, optimum in optima.items()}
    values["install"] = tuple(map(beside, values.get("install", ())))
    plugins = values.get("plugins", ())
    values["plugins"] = tuple(beside(name) if is_plugin_file(name) else name for name in plugins)
    values["program"] = tuple(
        table | {"folder": beside(str(table.get("folder", ".")))}
        for table in values.get("program", ())
    )
    values["instance_file"] = tuple(
        table
        | {"file": beside(entry.file), "arrays": {k: beside(v) for k, v in entry.arrays.items()}}
        for table in values.get("instance_file", ())
        for entry in [instance_file(table)]
    )
    return values | {"file": source}


def instance_file(table: Mapping[str, Any]) -> InstanceFile:
    """Check an ``[[instance_file]]`` table."""
    known = [entry.name for entry in fields(InstanceFile)]
    if strays := sorted(table.keys() - known):
        raise unknown("[[instance_file]] key", strays[0], known)
    try:
        return to_record(table, InstanceFile)
    except InputError as error:
        raise InputError(f"in an [[instance_file]], {error}") from None
