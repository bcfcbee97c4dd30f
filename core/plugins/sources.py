"""The files that make up the plugins of a run, so that its results name the code that ran.

Python files are read once, and every worker runs that text, whatever is saved later. Executables
and compiled modules run from the disk, so the run stops if one of them changes.
"""

import hashlib
import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..errors import InputError
from . import dependencies
from .dependencies import Module, is_installed, is_own, modules_named, own_files, reached
from .loading import is_plugin_file, load_plugin
from .registry import Plugin

# Any other file among a program's arguments may be one that it writes, such as a log.
_CODE_SUFFIXES = {".py", ".sh", ".jar", ".class", ".dll", ".so", ".jl", ".js", ".rb", ".pl", ".r"}


@dataclass(frozen=True)
class Sources:
    """The user's code, as it was when a run began."""

    digests: dict[str, str] = field(default_factory=dict)  # by a file's name, for the header
    texts: dict[str, bytes] = field(default_factory=dict)  # of imported Python files, by path
    compiled: frozenset[Path] = frozenset()  # the other imported files
    on_disk: dict[Path, str] = field(default_factory=dict)  # the digests of those, and of programs
    modules: frozenset[Module] = frozenset()  # the user's own, and the libraries that they import
    _stamps: dict[Path, object] = field(default_factory=dict)  # with which they were last read

    @property
    def libraries(self) -> set[str]:
        """The top-level names of the installed packages that the code imports or is part of."""
        names = (m.name for m in self.modules if is_installed(str(Path(m.file).parent)))
        return {name.partition(".")[0] for name in names} - {"", *sys.stdlib_module_names}

    def changed_file(self) -> Path | None:
        """Find a file that runs from the disk and is no longer the same."""
        for path, digest in self.on_disk.items():
            if (stamp := _stamp(path)) != self._stamps.get(path):
                if _file_digest(path) != digest:
                    return path
                self._stamps[path] = stamp
        return None

    def require_unchanged(self) -> None:
        """Raise `InputError` if `changed_file` finds one."""
        if path := self.changed_file():
            advice = "restore it and --resume, or start again"
            raise InputError(f"{path} changed during the run; {advice}")

    def freeze(self) -> None:
        """In a worker, have every import of the Python files run the text that was read."""
        for path in self.texts:
            if not Path(path).is_file():  # an import might find another module of its name
                raise InputError(f"{path} was removed during the run; restore it and --resume")
        get_data, get_code = SourceFileLoader.get_data, SourceFileLoader.get_code

        def read(loader: SourceFileLoader, path: str) -> bytes:
            text = self.texts.get(os.path.realpath(path))
            return get_data(loader, path) if text is None else text

        def code(loader: SourceFileLoader, name: str) -> CodeType | None:
            if (text := self.texts.get(os.path.realpath(loader.path))) is None:
                return get_code(loader, name)
            return loader.source_to_code(text, loader.path)

        if self.texts:
            SourceFileLoader.get_data, SourceFileLoader.get_code = read, code  # type: ignore[method-assign, assignment]
            dependencies.keep_kernels_fresh()


def sources_of(plugins: Iterable[Plugin], loaded: Sequence[str] = ()) -> Sources:
    """Read the files that make up some plugins.

    Parameters
    ----------
    plugins
        The generators, problems and algorithms of the user's that will run.
    loaded
        The files and modules that were given to `load_plugin`.
    """
    loaded_with = (name for source in loaded for name in load_plugin(source).modules)
    modules = list(filter(is_own, modules_named(loaded_with)))
    programs: set[Path] = set()
    digests = {}
    for plugin in plugins:
        if plugin.files:
            programs |= program_files(*plugin.files)
        parts = _Parts(plugin)
        modules += modules_named([plugin.module, *parts.modules])
        if parts.code:
            digests[plugin.name] = _digest(repr(sorted(parts.code)).encode())
    used = frozenset(reached(modules))
    imported = {Path(module.file).resolve() for module in used if is_own(module)}
    texts = {str(path): dependencies.content(path) for path in imported if path.suffix == ".py"}
    compiled = frozenset(path for path in imported if path.suffix != ".py")
    on_disk = {path: _file_digest(path) for path in programs | compiled}
    by_path = on_disk | {Path(path): _digest(text) for path, text in texts.items()}
    digests |= {_name(path, loaded): digest for path, digest in sorted(by_path.items())}
    return Sources(digests, texts, compiled, on_disk, used)


def sources_on_disk(files: Iterable[Path]) -> Sources:
    """Note the present content of files that will run from the disk."""
    return Sources(on_disk={path: _file_digest(path) for path in files})


class _Parts(cloudpickle.Pickler):  # type: ignore[misc]
    """Lists what a plugin refers to, by following it as it would be sent to a worker."""

    def __init__(self, plugin: Plugin) -> None:
        super().__init__(io.BytesIO())
        self.modules: set[str] = set()
        self.code: set[str] = set()  # of the functions of a script or a notebook
        with suppress(Exception):  # such a plugin reaches a worker only through its module
            self.dump(plugin)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif isinstance(value, CodeType):
            self.modules.update(dependencies.imports_of(value))
        elif isinstance(value, FunctionType | type | type(sys.exit)):
            if not str(value.__module__).startswith("cloudpickle."):  # which only carries the code
                self.modules.add(str(value.__module__))
            if isinstance(value, FunctionType) and value.__module__ == "__main__":
                self.code.update(_contents(value))
        return super().reducer_override(value)


def _contents(function: FunctionType) -> Iterator[str]:
    """Describe a function's code and the plain values that it uses, but not its line numbers."""
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    yield repr(_plain([*cells, *defaults]))
    for code in dependencies.code_objects(function.__code__):
        values = [*code.co_consts, *map(function.__globals__.get, code.co_names)]
        yield repr([code.co_code, code.co_names, _plain(values)])


def _plain(value: object) -> object:
    """Keep what has the same `repr` in every process."""
    if isinstance(value, frozenset):
        return sorted(repr(_plain(item)) for item in value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value if isinstance(value, int | float | str | bytes) else None


def program_files(executable: Path, *arguments: Path) -> set[Path]:
    """Pick an executable, the scripts that it is given, and the modules beside Python scripts."""
    code = [
        path
        for path in arguments
        if path.suffix.lower() in _CODE_SUFFIXES or (os.name != "nt" and os.access(path, os.X_OK))
    ]
    files = {path.absolute() for path in (executable, *code)}
    return files | own_files(Module("", str(path)) for path in files) - {p.resolve() for p in files}


def files_named(plugins: Sequence[str], commands: Iterable[Sequence[str]]) -> set[Path]:
    """Find the files of plugins and programs, and of all that they import, without running any."""
    modules = list(modules_named(name for name in plugins if not is_plugin_file(name)))
    files = own_files(modules) | {Path(module.file) for module in modules}
    for command in *([name] for name in plugins if is_plugin_file(name)), *commands:
        if named := [Path(word) for word in command if os.path.isfile(word)]:  # noqa: PTH113 (it never raises)
            files |= program_files(*named)
    return files


def _name(path: Path, loaded: Sequence[str]) -> str:
    """Name a file as the user named the plugin beside it, so that the folder may be moved."""
    files = [source for source in loaded if is_plugin_file(source)]
    for source in files:
        if Path(source).resolve() == path:
            return source
    for folder in (Path(source).parent for source in files):
        if path.is_relative_to(folder.resolve()):
            return str(folder / path.relative_to(folder.resolve()))
    return str(path)


def _stamp(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return "missing"


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    except OSError:
        return "unreadable"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
