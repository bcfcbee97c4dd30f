"""A suite says what to measure. It comes from a TOML file, flags or keyword arguments alike."""

import os
import shlex
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ...core.errors import InputError, unknown
from ...core.io.options import ReadOptions
from ...core.io.parsing.decoding import read_text
from ...core.plugins.loading import is_plugin_file
from ...core.units import parse_bytes

_BUILT_IN = Path(__file__).parent / "data"
_MAX_INSTANCES = 1_000_000


def _text(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError("text")
    return str(os.fspath(value))


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("true or false")
    return value


def _whole(least: int, most: int) -> Callable[[object], int]:
    def check(value: object) -> int:
        whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not whole or not least <= int(value) <= most:  # type: ignore[call-overload]
            raise InputError(f"a whole number from {least} to {most:,}")
        return int(value)  # type: ignore[call-overload, no-any-return]

    return check


def _number(wanted: str, allows: Callable[[float], bool]) -> Callable[[object], float]:
    def check(value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not allows(value):  # type: ignore[arg-type]
            raise InputError(wanted)
        return float(value)

    return check


def _size(value: object) -> int:
    try:
        return _whole(1, 2**62)(parse_bytes(value) if isinstance(value, str) else value)
    except InputError:
        raise InputError("a size such as 512M or 2G") from None


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("a table")
    return dict(value)


def _key(check: Callable[[Any], object], flag: str | None, default: object) -> Any:
    return field(default=default, metadata={"check": check, "flag": flag})


@dataclass(frozen=True)
class Suite:
    """Each field is a key of a suite file. A tuple there may be a list or a single value."""

    generators: tuple[str, ...] = _key(_text, "-g", ())
    n: tuple[int, ...] = _key(_whole(1, 2**31 - 1), "-n", (100, 200, 400))
    density: tuple[float, ...] = _key(_number("from 0 to 1", lambda x: 0 <= x <= 1), "-d", ())
    degree: tuple[float, ...] = _key(_number("0 or more", lambda x: 0 <= x < 2**31), "--degree", ())
    graphs: tuple[str, ...] = _key(_text, "--graph", ())
    algorithms: tuple[str, ...] = _key(_text, "-a", ())
    plugins: tuple[str, ...] = _key(_text, "--plugin", ())
    instances: int = _key(_whole(1, _MAX_INSTANCES), "--instances", 3)
    seed: int = _key(_whole(0, 2**62), "--seed", 0)
    timeout: float = _key(_number("above 0", lambda x: 0 < x < 1e300), "--timeout", 10.0)
    memory_limit: int | None = _key(_size, "--memory-limit", None)
    complete: bool = _key(_flag, "--complete", False)
    shuffle: bool = _key(_flag, "--no-shuffle", True)
    read: Mapping[str, Any] | None = _key(_table, "--read", None)
    program: tuple[Mapping[str, Any], ...] = _key(_table, None, ())
    file: str | None = None  # the file that it came from, which is no key

    def to_mapping(self) -> dict[str, Any]:
        """Give the keys and their values as a suite file or JSON holds them."""
        values = {k: v for k, v in asdict(self).items() if k in _KEYS and v not in (None, ())}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    def command(self) -> str:
        """Spell the suite as a command line, defaults left out."""
        words = ["chordalbench", "run", *([self.file] if self.program and self.file else [])]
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
    checked: dict[str, Any] = {}
    for name, given in values.items():
        if name not in _KEYS:
            raise unknown("suite key", name, _KEYS)
        many = isinstance(_KEYS[name].default, tuple)
        listed = many and isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        items: list[Any] = []
        for value in given if listed else [given]:
            try:
                item = _KEYS[name].metadata["check"](value)
            except InputError as wanted:
                raise InputError(f"{name} must be {wanted}, not {value!r}") from None
            if item not in items:
                items.append(item)
        checked[name] = tuple(sorted(items) if name == "n" else items) if many else items[0]
    return checked


def _read(source: str) -> dict[str, Any]:
    built_in = {path.stem: path for path in _BUILT_IN.glob("*.toml")}
    if source in built_in:
        return _checked(tomllib.loads(read_text(built_in[source])))
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, it never raises)
        raise InputError(f"no suite file {source}; the built-in suites are {', '.join(built_in)}")
    text = read_text(path)
    try:
        values = _checked(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    if not values:
        raise InputError(f"{path} has no keys")

    def beside(name: str) -> str:
        return str(path.parent / name)

    values["graphs"] = tuple(map(beside, values.get("graphs", ())))
    plugins = values.get("plugins", ())
    values["plugins"] = tuple(beside(each) if is_plugin_file(each) else each for each in plugins)
    values["program"] = tuple(
        table | {"folder": beside(str(table.get("folder", ".")))}
        for table in values.get("program", ())
    )
    return values | {"file": source}
