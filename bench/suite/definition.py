"""A suite says what to measure. It comes from a TOML file, flags or keyword arguments alike."""

import os
import shlex
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from ...core.errors import InputError, unknown
from ...core.io.options import ReadOptions
from ...core.io.parsing.decoding import read_text
from ...core.plugins.loading import is_plugin_file
from ...core.units import parse_bytes
from ...core.validation import checked
from ..results.records import Metric

_BUILT_IN = Path(__file__).parent / "data"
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
_Optima = Annotated[
    dict[str, dict[str, Annotated[float, Meta(gt=-1e300, lt=1e300)]]],
    Meta(description='a table such as {"anna.col" = {treewidth = 12}}'),
]


def _key(kind: Any, flag: str | None, default: object) -> Any:
    return field(default=default, metadata={"kind": kind, "flag": flag})


@dataclass(frozen=True)
class Suite:
    """Each field is a key of a suite file. A tuple there may be a list or a single value."""

    generators: tuple[str, ...] = _key(_Text, "-g", ())
    n: tuple[int, ...] = _key(_whole(1, 2**31 - 1), "-n", (100, 200, 400))
    density: tuple[float, ...] = _key(_Density, "-d", ())
    degree: tuple[float, ...] = _key(_Degree, "--degree", ())
    graphs: tuple[str, ...] = _key(_Text, "--graph", ())
    algorithms: tuple[str, ...] = _key(_Text, "-a", ())
    plugins: tuple[str, ...] = _key(_Text, "--plugin", ())
    instances: int = _key(_whole(1, 1_000_000), "--instances", 3)
    seed: int = _key(_whole(0, 2**62), "--seed", 0)
    timeout: float = _key(_Seconds, "--timeout", 10.0)
    memory_limit: int | None = _key(_Size, "--memory-limit", None)
    complete: bool = _key(_Flag, "--complete", False)
    shuffle: bool = _key(_Flag, "--no-shuffle", True)
    read: Mapping[str, Any] | None = _key(_Table, "--read", None)
    metric: Metric = _key(_Metric, "--metric", "time")  # noqa: RUF009 (it is text)
    processes: int | None = _key(_whole(1, 64), "--processes", None)
    drop_after: float | None = _key(_Seconds, "--drop-after", None)
    build: str | None = _key(_Text, None, None)  # for the commands that compare versions
    program: tuple[Mapping[str, Any], ...] = _key(_Table, None, ())
    optimum: Mapping[str, Mapping[str, float]] | None = _key(_Optima, None, None)
    file: str | None = None  # the file that it came from, which is no key

    def to_mapping(self) -> dict[str, Any]:
        """Give the keys and their values as a suite file or JSON holds them."""
        values = {k: v for k, v in asdict(self).items() if k in _KEYS and v not in (None, ())}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    def command(self) -> str:
        """Spell the suite as a command line, defaults left out."""
        words = ["chordalbench", "run"]
        if self.file and (self.program or self.optimum):  # which have no flags
            words.append(self.file)
        for name, key in _KEYS.items():
            value, flag = getattr(self, name), key.metadata["flag"]
            if flag is None or value == key.default:
                continue
            if isinstance(value, bool):
                words.append(flag)
            else:
                words += [word for text in _spell(value) for word in (flag, text)]
        return shlex.join(words)


_KEYS = {key.name: key for key in fields(Suite) if key.metadata}


def _spell(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in value.items()]
    items = value if isinstance(value, tuple) else (value,)
    texts = [item if isinstance(item, str) else repr(item).removesuffix(".0") for item in items]
    return texts if any(isinstance(item, str) for item in items) else [",".join(texts)]


def load_suite(source: str | os.PathLike[str] | None, overrides: Mapping[str, Any]) -> Suite:
    """Read a file or a built-in suite, if one is named, and apply the overrides that are not None.

    >>> load_suite(None, {"generators": "andreou", "n": [50, 20], "degree": 4}).command()
    'chordalbench run -g andreou -n 20,50 --degree 4'
    """
    values = {} if source is None else _read(os.fspath(source))
    values = _overridden(values, _checked({k: v for k, v in overrides.items() if v is not None}))
    if not values.get("generators") and not values.get("graphs"):
        values.pop("generators", None)
        values = _overridden(_read("default"), values)
    suite = Suite(**values)
    if suite.density and suite.degree:
        raise InputError("give a density or a degree, not both")
    if suite.generators and not suite.n:
        raise InputError("n must hold at least one size")
    return suite


def _overridden(values: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """Plugins and reading options add up. Either of two rival keys replaces both."""
    merged = dict(values)
    for rivals in ("generators", "graphs"), ("density", "degree"):
        if any(overrides.get(key) for key in rivals):
            merged |= dict.fromkeys(rivals, ())
    plugins = dict.fromkeys((*values.get("plugins", ()), *overrides.get("plugins", ())))
    read = ReadOptions.from_mapping((values.get("read") or {}) | (overrides.get("read") or {}))
    return merged | overrides | {"plugins": tuple(plugins), "read": read.to_mapping() or None}


def _checked(values: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, given in values.items():
        if name not in _KEYS:
            raise unknown("suite key", name, _KEYS)
        many, kind = isinstance(_KEYS[name].default, tuple), _KEYS[name].metadata["kind"]
        listed = many and isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        items = [checked(name, _plain(each, kind), kind) for each in (given if listed else [given])]
        distinct = list({repr(item): item for item in items}.values())
        found[name] = tuple(sorted(distinct) if name == "n" else distinct) if many else items[0]
    return found


def _plain(value: Any, kind: Any) -> object:
    """Turn what a Python caller may pass into the values that a file holds."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, str):
        with suppress(InputError):
            return parse_bytes(value) if kind is _Size else str(value)
    if isinstance(value, Real) and not isinstance(value, int):
        return int(value) if abs(value) < 2**63 and value == int(value) else float(value)  # type: ignore[call-overload, operator]
    return value


def _require_shallow(values: Mapping[str, Any]) -> None:
    level: list[Any] = [values]
    for _ in range(_DEEPEST):
        tables = (each.values() if isinstance(each, dict) else each for each in level)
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
    plugins = values.get("plugins", ())
    values["plugins"] = tuple(beside(each) if is_plugin_file(each) else each for each in plugins)
    values["program"] = tuple(
        table | {"folder": beside(str(table.get("folder", ".")))}
        for table in values.get("program", ())
    )
    return values | {"file": source}
