"""Finding which code each version has loaded, and refusing any that is not its own."""

import filecmp
import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import partial
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from ...core.errors import InputError
from ...core.plugins.dependencies import is_installed
from ...core.plugins.sources import Sources, program_files, sources_on_disk
from ..measure.catalog import ListFiles
from ..stats.decisions import nothing_compared
from ..worker.handle import Worker
from . import boot, checkout
from .catalogs import CommonPlugins, first_few
from .projects import COMPILED_LANGUAGES, remedy_for
from .versions import Tree, UnusableError, Version
from .workers import ask_both

Used = Mapping[str, str]  # the files that a version has used, each with its module's name or ""

_NOT_THE_USERS = {"", "__main__", "chordalbench", "sitecustomize", *sys.stdlib_module_names}
_LIKENESS = 0.5  # the share of their words from which two files of one name are taken for copies
_SCRIPT_LANGUAGES = {".jl", ".js", ".r", ".rb", ".pl", ".lua"}


class WrongCodeError(InputError):
    """The code that would be measured is not that of the version, whichever commit it is."""


@dataclass(frozen=True)
class LoadedCode:
    """What the report must say about the code that ran."""

    warnings: Sequence[str]
    notes: Sequence[str]
    unseen_files: Sequence[str]  # that differ and may matter, but were not seen to be used
    sources: Sources

    def require_unchanged(self) -> None:
        """Raise `WrongCodeError` if a file that is measured has been saved since the gate began."""
        if file := self.sources.changed_file():
            raise changed_meanwhile(file)


def changed_meanwhile(file: Path) -> WrongCodeError:
    """Make the error for a file that was saved while a gate ran."""
    return WrongCodeError(f"{file} changed while it was being measured; start again")


def check_loaded_code(
    versions: Sequence[Version],
    workers: Sequence[Worker],
    common: CommonPlugins,
    warm_up: Callable[[], object],
) -> LoadedCode:
    """Watch `warm_up` call everything once, and make sure that each version ran its own code."""
    list_files = partial(ask_both, versions, workers, ListFiles(list(common.algorithms)))
    at_start = list_files()
    early = sources_on_disk(_editable(at_start)).on_disk | versions[-1].sources.on_disk
    with watching_programs(versions) as imported:
        warm_up()
    # A worker that crashed was replaced by one that has loaded less.
    used = [a | b | c for a, b, c in zip(at_start, imported, list_files(), strict=True)]
    digests = sources_on_disk(_editable(used)).on_disk
    sources = Sources(on_disk={file: early.get(file, now) for file, now in digests.items()})
    plugins = {os.path.realpath(name) for worker in workers for name in worker.config.plugins}
    # If they have nothing in common, the new version is only checked.
    warnings, notes, unseen = ([], [], []) if common.why_none else examine(versions, used, plugins)
    if common.environments:
        notes.insert(0, f"The versions differ: {common.environments}.")
    elif versions[0].tree is None:
        notes.insert(0, "Both environments have the same Python and the same graph libraries.")
    causes = *versions[0].warnings, *versions[1].warnings, *common.warnings, *warnings
    loaded = LoadedCode([f"{cause}." for cause in dict.fromkeys(causes)], notes, unseen, sources)
    loaded.require_unchanged()
    return loaded


@contextmanager
def watching_programs(versions: Sequence[Version]) -> Iterator[list[dict[str, str]]]:
    """Collect the modules that each version's Python programs import within a block."""
    logs = [version.folder / boot.PROGRAM_LOG for version in versions]
    imported: list[dict[str, str]] = []
    for log in logs:
        log.touch()
    try:
        yield imported
    finally:
        for log in logs:
            fields = os.fsdecode(log.read_bytes()).split("\0")
            imported.append(dict(zip(fields[::2], fields[1::2], strict=False)))
            log.unlink(missing_ok=True)


def _editable(used: Sequence[Used]) -> set[Path]:
    """Pick the code that a user may save at any time: not a library, and no temporary copy."""
    named = {Path(file): name for files in used for file, name in files.items()}
    others = (file for file, name in named.items() if not name)  # a program may write to some
    code = {file for file, name in named.items() if name} | program_files(Path(os.devnull), *others)
    scratch = str(Path(tempfile.gettempdir()).resolve() / "chordalbench-")
    lasting = (file for file in code if file.is_file() and not str(file).startswith(scratch))
    return {file for file in lasting if not is_installed(str(file.parent))}


def examine(
    versions: Sequence[Version], used: Sequence[Used], plugins: Collection[str] = ()
) -> tuple[list[str], list[str], list[str]]:
    """Refuse versions that ran other code. Else give warnings, notes and the unseen changes."""
    base, new = versions
    origins = list(_origins(versions, used, plugins))
    if base.tree is None or new.tree is None:
        return [], origins, []
    was, now = (_own_files(*side) for side in zip(versions, used, strict=True))
    different, unseen = _changed_files(base.tree, new.tree, was | now)
    _refuse_outside_copies(versions, used, unseen)
    if base.python == new.python:
        _require_own_code(versions, (was, now))
    unseen = _may_matter(unseen, versions, was & now)
    notes = []
    if different:
        names = [new.name_of(str(Path(new.tree.top, name))) for name in different]
        notes = [f"Loaded from each version, and different: {first_few(names)}."]
    elif not unseen:
        notes = ["The code that was loaded from the repository is the same in both versions."]
    warnings = list(_borrowing_warnings(versions))
    compiled = (name for name in sorted(now - was) if name.endswith(tuple(EXTENSION_SUFFIXES)))
    if not base.tree.built and (unbuilt := [name for name in compiled if not base.tree.has(name)]):
        remedy = "add --install FOLDER or --build COMMAND"
        warnings.append(
            f"{base.label} is not built, so it ran without {first_few(unbuilt)}; {remedy}"
        )
    return warnings, [*notes, *origins], unseen


def _own_files(version: Version, used: Used) -> set[str]:
    """Pick the files of a version's tree, by their names in it. Refuse any of another version."""
    tree, own = version.tree, set()
    assert tree is not None
    for file in (Path(path) for path in used if Path(path).name != boot.STAMP):
        if boot.is_in(str(file), tree.top):
            own.add(file.relative_to(tree.top).as_posix())
        elif file in tree.copies:
            raise WrongCodeError(
                f"{version.label} would run the installed {file}, and not its own copy; add "
                "--install FOLDER with the folder of that project"
            )
        elif boot.is_in(str(file), tree.root) and not file.is_relative_to(version.folder):
            raise WrongCodeError(
                f"{version.label} would run {file} of the working tree; refer to it by a "
                "relative path"
            )
    return own


def _require_own_code(versions: Sequence[Version], own: Sequence[set[str]]) -> None:
    """Refuse a version of which no file is measured, since both sides would be the same code."""
    for version, files in zip(versions, own, strict=True):
        assert version.tree is not None
        # A borrowed script may start what the build has made, which we would not see.
        is_unmeasured = files <= {*version.borrowed} and not version.tree.built
        if version.commit and version.borrowed and is_unmeasured:
            lack = f"the plugin {version.borrowed[0]} does not exist"
            cause = "and the newer one uses no code of that version"
            if versions[-1].commit:
                raise UnusableError(version, f"{lack}, {cause}")
            raise nothing_compared([f"{lack} at {version.label}, {cause}"])
    if not own[0] and not versions[0].borrowed:
        cause = "no code from this repository is measured; name yours with --plugin"
        raise nothing_compared([cause])


def _borrowing_warnings(versions: Sequence[Version]) -> Iterator[str]:
    """Say what each version borrows or has under another name."""
    for version in (version for version in versions if version.commit):
        # The words are the same for all commits of a range, so that a history shows them once.
        who = "Where a commit" if versions[-1].commit else f"Since {version.label}"
        if version.borrowed:
            names = first_few(version.borrowed)
            yield f"{who} lacks {names}, the newer benchmark is borrowed and run against its code"
        for name, file in version.renamed.items():
            yield f"{who} has {name} under its former name, {version.name_of(file)} is run"


def _changed_files(base: Tree, new: Tree, used: set[str]) -> tuple[list[str], list[str]]:
    """List the used files that differ between two trees, and the other tracked ones that do."""
    assert base.commit is not None
    tracked = checkout.touched_files(Path(base.root), base.commit, new.commit)
    _, different, one_sided = filecmp.cmpfiles(base.top, new.top, {*used, *tracked}, shallow=False)
    changed = sorted(different + one_sided)
    return [name for name in changed if name in used], [n for n in changed if n not in used]


def _package_of(file: Path) -> Path:
    """Give the outermost package that a file is part of, or else the file."""
    while (file.parent / "__init__.py").is_file() and file.parent.name.isidentifier():
        file = file.parent
    return file


def _import_name(package: Path) -> str:
    """Give the name of a package or a module, without that of any namespace package above it."""
    return package.name.partition(".")[0]


def _packages(used: Used) -> dict[Path, list[str]]:
    """List the packages and modules in use, apart from Python's and ours.

    Each comes with the namespace packages that it was imported through, such as ``["dwave"]``.
    """
    found = {}
    for file, name in used.items():
        if name.partition(".")[0] not in _NOT_THE_USERS:
            package = _package_of(Path(file))
            inside = len(Path(file).relative_to(package).parts) - (Path(file).stem == "__init__")
            above = name.split(".")[: -1 - inside]
            is_namespace = list(package.parts[-1 - len(above) : -1]) == above
            found[package] = above if is_namespace else []
    return found


def _refuse_outside_copies(
    versions: Sequence[Version], used: Sequence[Used], unseen: Sequence[str]
) -> None:
    """Refuse if a changed file was not loaded, while a copy outside the version's tree was."""
    scripts = ({Path(f) for f, name in files.items() if name in ("", "__main__")} for files in used)
    code = [_packages(files).keys() | run for files, run in zip(used, scripts, strict=True)]
    if versions[0].python != versions[1].python:  # each environment is meant to have its own copy
        code = [code[0] & code[1]] * 2
    for version, loaded in zip(versions, code, strict=True):
        assert version.tree is not None
        top = Path(version.tree.top)
        outside = [path for path in sorted(loaded) if not boot.is_in(str(path), str(top))]
        names = defaultdict(list)
        for path in outside:
            names[_import_name(path)].append(path)
        for name in filter(version.tree.has, unseen):
            own = _package_of(top / name)
            for other in names[_import_name(own)]:
                if own not in loaded and _is_copy(own, other):
                    raise WrongCodeError(
                        f"{name} has changed, but {version.label} would run {other} in its place; "
                        + remedy_for(own.relative_to(top), version.tree.root, str(top))
                    )


def _is_copy(own: Path, outside: Path) -> bool:
    """Tell a copy or a compiled module from a file that only has the same name."""
    if own.is_dir() or outside.is_dir():
        return own.is_dir() and outside.is_dir()
    if outside.name.endswith(tuple(EXTENSION_SUFFIXES)):
        return own.suffix.lower() in {".py", *COMPILED_LANGUAGES}
    if own.name != outside.name:
        return False
    return (
        SequenceMatcher(None, _text(own).split(), _text(outside).split()).quick_ratio() > _LIKENESS
    )


def _may_matter(unseen: Sequence[str], versions: Sequence[Version], own: set[str]) -> list[str]:
    """Pick the changed files that may have had the same effect on both versions.

    Those are sources in other languages of which no product is in use, and files that the code
    reaches by a path into the working tree. `own` has the files that both versions have used.
    """
    tree = versions[-1].tree
    assert tree is not None
    suffixes = {Path(name).suffix.lower() for name in own}
    unused = _SCRIPT_LANGUAGES - suffixes
    if not (tree.built and suffixes - {".py", ".sh", *_SCRIPT_LANGUAGES}):
        unused |= COMPILED_LANGUAGES
    scripts = (Path(tree.top, name) for name in own if name.endswith((".py", ".sh")))
    code = "".join(map(_text, scripts)) if unseen else ""
    variables = {name: Path(value) for name, value in os.environ.items() if value}

    def is_reached(name: str) -> bool:
        file = Path(tree.root, name)
        named = (key for key, path in variables.items() if path in file.parents)
        is_rooted = tree.root in code or any(f'"{k}"' in code or f"'{k}'" in code for k in named)
        return file in variables.values() or (is_rooted and file.name in code)

    return [name for name in unseen if Path(name).suffix.lower() in unused or is_reached(name)]


def _text(file: Path) -> str:
    with suppress(OSError):
        return file.read_text("utf-8", errors="replace")
    return ""


def _origins(
    versions: Sequence[Version], used: Sequence[Used], plugins: Collection[str]
) -> Iterator[str]:
    """Say where each of the user's packages came from in each version."""
    base, new = versions
    tracked: Collection[str] = ()
    if base.tree and base.commit:
        tracked = checkout.paths_in(Path(base.tree.root), base.commit)
    folders = {Path(name).parent for name in tracked if Path(name).name == "__init__.py"}
    ours = {folder.name for folder in folders if folder.parent not in folders}
    places: list[dict[str, str]] = []
    for version, files in zip(versions, used, strict=True):
        places.append({})
        for package, above in sorted(_packages(files).items()):
            is_users = package.name in ours or not is_installed(str(package.parent))
            if is_users and str(package) not in plugins:
                name = ".".join([*above, _import_name(package)])
                places[-1][name] = _place(package.parents[len(above)], version)
    groups = defaultdict(list)
    for name in sorted(places[0] | places[1]):
        groups[places[0].get(name), places[1].get(name)].append(name)
    for (was, now), names in groups.items():
        if was == now:
            yield f"Each version imported {first_few(names)} from {was}."
        else:
            both = (base, was), (new, now)
            sources = ", and ".join(f"by {v.label} from {place}" for v, place in both if place)
            yield f"{first_few(names)}: imported {sources}."


def _place(folder: Path, version: Version) -> str:
    if version.tree is None:
        return str(folder)
    if folder.is_relative_to(version.tree.installed):
        return "its own installation"
    if not boot.is_in(str(folder), version.tree.top):
        return f"{folder}, outside its tree"
    name = version.name_of(str(folder))
    return "its own tree" if name == "." else f"{name}/ in its own tree"
