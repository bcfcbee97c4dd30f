"""Making two versions ready for each other, and finding what both have.

A version that lacks a plugin or a program of the suite runs the file that it had before a renaming.
Failing that, it borrows the newer file, which then runs against the version's own library.
"""

import marshal
import os
import py_compile
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path, PurePosixPath
from typing import TypeVar

from ...core.errors import InputError
from ...core.plugins.dependencies import import_statements
from ...core.plugins.loading import is_plugin_file
from ..measure.catalog import AlgorithmInfo, Catalog, ListCatalog
from ..results.records import GENERATE
from ..stats.changes import differences, nothing_compared
from ..suite.definition import Suite
from ..suite.preparation import check_suite
from ..worker.handle import Worker, on_each
from ..worker.protocol import Failure, Request
from . import boot, checkout
from .versions import Tree, UnusableError, Version, program_paths, remedy_for

BASE, NEW = 0, 1

_Answer = TypeVar("_Answer")

# How Python and the system name a module or a shared library that they cannot find.
_NOT_FOUND = re.compile(
    r"No module named '([\w.]+)'|import name '(\w+)' from partially"
    r"|import name '(_\w+)'|([^\s:/]+): cannot open shared object"
)


@contextmanager
def paired(base: Version, new: Version, suite: Suite) -> Iterator[tuple[Version, Version]]:
    """Make two built versions ready to be compared within a block."""
    loans = _loan_for(base, new, suite), _loan_for(new, base, suite)
    with ExitStack() as stack:
        base, new = (_lend(*both, stack) for both in zip((base, new), loans, strict=True))
        _write_settings((base, new))
        yield base, new


def _write_settings(versions: Sequence[Version]) -> None:
    """Tell `boot` where each version's imports come from. No version gets another's module."""
    lacking = dict.fromkeys(name for v in versions if v.tree for name in v.tree.modules)
    for version in versions:
        version.folder.mkdir(exist_ok=True)
        if tree := version.tree:
            settings = tree.root, tree.top, lacking | dict(tree.modules)
            (version.folder / boot.SETTINGS).write_bytes(marshal.dumps(settings, 4))
            py_compile.compile(shutil.copy(boot.__file__, f"{version.folder}/sitecustomize.py"))


@dataclass(frozen=True)
class Loan:
    """What a version needs for the plugins and programs that it lacks."""

    files: Mapping[str, Path]  # to borrow, by their paths from the top
    renamed: Mapping[str, str]  # the path from the top of its own file, by the name in the suite


def plan_loan(
    suite: Suite, commit: str | None, has: Callable[[str], bool], lenders: Sequence[Tree]
) -> Loan:
    """Find what a commit lacks in the first lender that has it. `has` takes a path from the top."""

    def former(name: str, lender: Tree) -> str | None:
        root = Path(lender.root)
        names = checkout.former_names(root, name, commit, lender.commit) if commit else []
        return next(filter(has, names), None)

    files, renamed = {}, {}
    for source in (*suite.plugins, *(path for t in suite.program for path in program_paths(t))):
        is_plugin = source in suite.plugins
        found = ((_file_for(source, tree, is_plugin=is_plugin), tree) for tree in lenders)
        name, lender = next((both for both in found if both[0]), (None, None))
        if name is None or lender is None or has(name):
            continue
        if was := former(name, lender):
            renamed[source] = was
            continue
        top, root = Path(lender.top), Path(lender.root)
        is_private = is_plugin and checkout.is_ignored(root, name)
        for needed in _with_helpers(name, top, has):
            is_built = not is_private and checkout.is_ignored(root, needed)
            if not is_built and _is_text(top / needed) and not former(needed, lender):
                files[needed] = top / needed
    return Loan(files, renamed)


def _loan_for(version: Version, other: Version, suite: Suite) -> Loan:
    """Prefer the other version as the lender, so that both run the same plugin."""
    if version.tree is None:
        return Loan({}, {})
    lenders = [other.tree, *version.lenders] if version.commit and other.tree else version.lenders
    return plan_loan(suite, version.commit, version.tree.has, lenders)


def _lend(version: Version, loan: Loan, stack: ExitStack) -> Version:
    """Copy files into a version's tree until a stack is closed."""
    if version.tree is None:
        return version
    top, borrowed = Path(version.tree.top), []
    for name, source in loan.files.items():
        if not (target := top / name).resolve().is_relative_to(top):  # through a link
            continue
        if absent := [folder for folder in target.parents if not folder.exists()]:
            stack.callback(shutil.rmtree, absent[-1], ignore_errors=True)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, target)
        except OSError as error:
            raise UnusableError(version, f"cannot borrow {name}: {error.strerror}") from None
        stack.callback(target.unlink, missing_ok=True)
        borrowed.append(name)
    renamed = {source: str(top / name) for source, name in loan.renamed.items()}
    return replace(version, borrowed=borrowed, renamed=renamed)


def _file_for(source: str, tree: Tree, *, is_plugin: bool) -> str | None:
    """Find a tree's file for a path or a module of the suite. Give its path from the top."""
    if is_plugin and not is_plugin_file(source):
        package, *inner = source.split(".")
        known = tree.modules.get(package, "").removesuffix(".py").removesuffix(f"{os.sep}__init__")
        stems = [Path(folder, *inner) for folder in (package, known) if folder]
        paths = [path for stem in stems for path in (f"{stem}.py", str(stem / "__init__.py"))]
    else:
        paths = [source]
    for path in paths:
        with suppress(OSError, ValueError):  # a word of a command need not be a path
            file = Path(boot.moved(str(Path(path).resolve()), tree.root, tree.top))
            is_source = boot.is_in(str(file), tree.top) and not file.is_relative_to(tree.installed)
            if is_source and file.is_file():
                return file.relative_to(tree.top).as_posix()
    return None


def _with_helpers(name: str, top: Path, has: Callable[[str], bool]) -> list[str]:
    """List a file, and those beside it that it imports or names and that a version lacks.

    Nothing is added to a package or a subfolder that the version has, since that is its library.
    """
    folders = (folder for folder in PurePosixPath(name).parents[:-1] if not has(str(folder)))
    found = [name, *(f"{it}/__init__.py" for it in folders if (top / it / "__init__.py").is_file())]
    for script in found:  # the list grows meanwhile
        folder = PurePosixPath(script).parent
        for path in [] if has(str(folder / "__init__.py")) else _named_by(top / script):
            if not has(path.relative_to(top).as_posix()):
                inside = sorted(path.rglob("*")) if path.is_dir() else [path]
                names = (file.relative_to(top).as_posix() for file in inside if file.is_file())
                found += [helper for helper in names if helper not in found]
    return found


def _named_by(script: Path) -> list[Path]:
    """List the modules beside a script that it imports, and the files there that it names."""
    if not _is_text(script):
        return []
    text, imported = script.read_bytes(), set()
    with suppress(SyntaxError, ValueError, RecursionError):  # it may be in another language
        statements = import_statements(compile(text, script, "exec", dont_inherit=True))
        imported = {part for statement in statements for part in statement.split(".")}
    words = {os.fsdecode(word) for word in re.findall(rb"[\w\x80-\xff.-]+", text)}
    return [
        path
        for path in sorted(script.parent.iterdir())
        if path.name.removesuffix(".py") in imported or (path.name in words and path.is_file())
    ]


def _is_text(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as stream:
        return b"\0" not in stream.read(8000)
    return False


@dataclass(frozen=True)
class CommonPlugins:
    """The algorithms and generators to measure on both sides, and those that only one side has."""

    algorithms: Mapping[str, AlgorithmInfo]
    generators: Sequence[str]
    added: Sequence[str]
    removed: Sequence[str]
    warnings: Sequence[str]
    environments: str  # how their libraries differ


@dataclass(frozen=True)
class Sides:
    """Two versions, each with a worker that has started."""

    versions: Sequence[Version]
    workers: Sequence[Worker]

    def ask(self, request: Request[_Answer]) -> list[_Answer]:
        """Send both a request without whose answer there is no comparison."""

        def ask_one(worker: Worker) -> _Answer:
            try:
                return worker.ask(request)
            except Failure as failure:
                if failure.refused and worker is self.workers[NEW]:
                    raise InputError(failure.message) from None
                version = self.versions[self.workers.index(worker)]
                raise UnusableError(version, failure.message) from None

        return on_each(self.workers, ask_one)


def common_plugins(
    versions: Sequence[Version], workers: Sequence[Worker], suite: Suite
) -> CommonPlugins:
    """Ask both sides what the suite means to them."""
    pair = Sides(versions, workers)
    request = ListCatalog(suite.algorithms, list(filterfalse(is_plugin_file, suite.plugins)))
    was, now = pair.ask(request)
    _require_plugins(pair, suite, was, now)
    check_suite(suite, list(now.algorithms.values()), now.problems)
    used = {spec.partition(":")[0] for spec in suite.generators} & set(now.generators)
    before, after = was.algorithms, now.algorithms
    if was.home == now.home and pair.versions[BASE].python == pair.versions[NEW].python:
        # Both sides share our built-ins, which could only add time and the chance of a false alarm.
        used = {name for name in used if not now.generators[name]}
        own = {name for name, info in (before | after).items() if not info.builtin}
        if not suite.algorithms and (used or own):
            before, after = ({k: v for k, v in s.items() if k in own} for s in (before, after))
    new_generators = sorted(used - set(was.generators))
    common = CommonPlugins(
        algorithms={name: info for name, info in after.items() if name in before},
        generators=sorted(used & set(was.generators)),
        added=[*sorted(after.keys() - before), *(f"{GENERATE}/{name}" for name in new_generators)],
        removed=sorted(before.keys() - after),
        warnings=list(_gaps(pair, suite, was, now)),
        environments=_library_differences(was, now),
    )
    if not common.algorithms and not common.generators:
        label = pair.versions[BASE].label
        sides = [f"{name} is new" for name in common.added]
        sides += [f"{name} is removed" for name in common.removed]
        if pair.versions[NEW].commit:
            side = BASE if after else NEW
            faults = _failed_plugins(pair, side, suite, (was, now)[side]).values()
            cause = next(filter(None, faults), "it has none of the algorithms to measure")
            raise UnusableError(pair.versions[side], cause)
        raise nothing_compared([*common.warnings, f"since {label}, {', '.join(sides)}"])
    return common


def _require_plugins(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> None:
    """Raise if the present code, or either of two commits, cannot load a plugin of its own."""
    faults = [fault for fault in now.broken_entry_points if fault not in was.broken_entry_points]
    if pair.versions[NEW].commit is None:
        failed = _failed_plugins(pair, NEW, suite, now)
        faults = [*filter(None, failed.values()), *pair.workers[NEW].faults.values(), *faults]
    else:
        for side, catalog in (BASE, was), (NEW, now):
            version, failed = pair.versions[side], _failed_plugins(pair, side, suite, catalog)
            own = (fault for name, fault in failed.items() if not _is_borrowed(name, version))
            causes = [*filter(None, own), *(faults if side == NEW else ())]
            if catalog.unmatched or len(failed) == len(suite.plugins):
                causes += [it or f"the plugin {name} does not exist" for name, it in failed.items()]
            if causes:
                raise UnusableError(version, causes[0])
    faults += [fault for pattern, fault in now.unmatched.items() if pattern in was.unmatched]
    if faults:
        raise InputError(faults[0])


def _is_borrowed(plugin: str, version: Version) -> bool:
    tree = version.tree
    return tree is not None and _file_for(plugin, tree, is_plugin=True) in version.borrowed


def _failed_plugins(
    pair: Sides, side: int, suite: Suite, catalog: Catalog
) -> dict[str, str | None]:
    """Say why each plugin could not be loaded, by the suite's name for it; None if it is absent."""
    version = pair.versions[side]
    names = {version.plugin(name): name for name in suite.plugins}
    failed: dict[str, str | None] = {}
    for source, fault in pair.workers[side].faults.items():
        name = names.get(source, source)
        is_file = is_plugin_file(source)
        is_absent = not Path(source).exists() if is_file else name in catalog.absent_modules
        failed[name] = None if is_absent else _explained(fault.replace(source, name, 1), version)
    return failed


def _explained(fault: str, version: Version) -> str:
    """Shorten the paths in an error, and add the remedy if a build seems to be missing."""
    if (tree := version.tree) is None:
        return fault
    fault = fault.replace(f"{tree.top}{os.sep}", "")
    if not (match := _NOT_FOUND.search(fault)):
        return fault
    missing = next(filter(None, match.groups()))
    module = missing.rpartition(".")[2]
    for file in checkout.source_files(Path(tree.root)):
        source = (file.parent if file.name == "__init__.py" else file).relative_to(tree.root)
        if source.name == (module if file.name == "__init__.py" else f"{module}.py"):
            # It is Python code, which is either not on the path or newer than this version.
            is_off_path = module == missing and tree.has(str(source))
            return f"{fault}; {remedy_for(source, tree)}" if is_off_path else fault
    if tree.built:
        return f"{fault}; if a build makes {missing}, then that of this version did not"
    remedy = "add --install FOLDER or --build COMMAND, since each version needs its own"
    return f"{fault}; if a build makes {missing}, {remedy}"


def _gaps(pair: Sides, suite: Suite, was: Catalog, now: Catalog) -> Iterator[str]:
    """Say what either version lacks."""
    base, new = pair.versions
    for side, catalog in (BASE, was), (NEW, now):
        version = pair.versions[side]
        for name, fault in _failed_plugins(pair, side, suite, catalog).items():
            if fault is None:
                yield f"the plugin {name} does not exist at {version.label}"
            elif _is_borrowed(name, version):
                yield f"the newer benchmark cannot run at {version.label} ({fault})"
            else:
                yield f"at {version.label}, {fault}"
    yield from (f"at {base.label}, {fault}" for fault in was.broken_entry_points)
    for version, lacking, other in (base, was, now), (new, now, was):
        for name in sorted(lacking.unavailable.keys() & other.algorithms):
            advice = lacking.unavailable[name]
            if version.tree and version.commit:
                advice = advice.replace(version.tree.top, "")
                advice += "" if suite.build else "; --build can make what git does not track"
            yield f"{name} is not available to {version.label}: {advice}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Join the first few names, and count the others.

    >>> listed(["a.py", "b.py", "c.py"], most=2)
    'a.py, b.py and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def _library_differences(was: Catalog, now: Catalog) -> str:
    """Name the libraries that differ. A release before protocol 2 lists only a few."""
    if was.problems is not None and now.problems is not None:
        return differences(was.libraries, now.libraries)
    common = was.libraries.keys() & now.libraries
    base, new = ({k: v for k, v in side.libraries.items() if k in common} for side in (was, now))
    return differences(base, new)
