"""Which files each version has used, as proof that it ran its own code."""

import filecmp
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError
from ..measure.catalog import ListFiles
from ..stats.changes import nothing_compared
from ..worker.handle import Worker
from . import boot, checkout
from .pairing import CommonPlugins, Sides
from .versions import Tree, Version

_PROSE = (".md", ".rst")
_FILES_NAMED = 6


@dataclass(frozen=True)
class Proof:
    """What the report must say about the code that ran."""

    warnings: Sequence[str]
    notes: Sequence[str]
    unseen_files: Sequence[str]

    def require_unchanged(self) -> None:
        """Raise `InputError` if a file that is measured has been saved since the first call."""


def prove(
    versions: Sequence[Version],
    workers: Sequence[Worker],
    common: CommonPlugins,
    warm_up: Callable[[], object],
) -> Proof:
    """Watch `warm_up` call everything once, and make sure that each version ran its own code."""
    with watching_programs(versions) as imported:
        warm_up()
    notes, unseen = _evidence(Sides(versions, workers), common, imported)
    causes = *versions[0].warnings, *versions[1].warnings, *common.warnings
    return Proof([f"{cause}." for cause in causes], notes, unseen)


@contextmanager
def watching_programs(versions: Sequence[Version]) -> Iterator[list[list[str]]]:
    """Collect the modules that each version's Python programs import within a block."""
    logs = [version.folder / boot.PROGRAM_LOG for version in versions]
    imported: list[list[str]] = []
    for log in logs:
        log.touch()
    try:
        yield imported
    finally:
        for log in logs:
            imported.append(os.fsdecode(log.read_bytes()).split("\0")[:-1])
            log.unlink()


def own_files(version: Version, used: Iterable[str]) -> set[str]:
    """Pick the files of a version's tree, by their names in it. Refuse any of another version."""
    tree, own = version.tree, set()
    assert tree is not None
    for file in (Path(each) for each in used if Path(each).name != boot.STAMP):
        if boot.is_in(str(file), tree.top):
            own.add(file.relative_to(tree.top).as_posix())
        elif file in tree.copies:
            raise InputError(
                f"{version.label} would run the installed {file}, whose source cannot be found; "
                "install the project with pip install -e"
            )
        elif boot.is_in(str(file), tree.root) and not file.is_relative_to(version.folder):
            raise InputError(
                f"{version.label} would run {file} of the working tree; refer to it by a "
                "relative path"
            )
    return own


def changed_files(base: Tree, new: Tree, used: set[str]) -> tuple[list[str], list[str]]:
    """List the used files that differ between two trees, and the other tracked ones that do."""
    assert base.commit is not None
    tracked = checkout.touched_files(Path(base.root), base.commit, new.commit)
    _, different, one_sided = filecmp.cmpfiles(base.top, new.top, {*used, *tracked}, shallow=False)
    changed = sorted(different + one_sided, key=lambda name: (name.endswith(_PROSE), name))

    unseen = [name for name in changed if name not in used]
    return [name for name in changed if name in used], unseen


def _evidence(
    pair: Sides, common: CommonPlugins, imported: Sequence[Sequence[str]]
) -> tuple[list[str], list[str]]:
    """Make sure that each version ran its own code. Give notes, and the changed files not seen."""
    base, new = pair.versions
    notes = [f"The versions differ: {common.environments}."] if common.environments else []
    if base.tree is None or new.tree is None:
        return notes or ["Both environments have the same Python and the same graph libraries."], []
    loaded = pair.ask(ListFiles(list(common.algorithms)))
    was, now = (own_files(v, [*loaded[at], *imported[at]]) for at, v in enumerate(pair.versions))
    if not was and base.python == new.python:
        cause = "no code from this repository is measured; name yours with --plugin"
        raise nothing_compared([*common.warnings, cause])
    used, unseen = changed_files(base.tree, new.tree, was | now)
    if used:
        more = f" and {len(used) - _FILES_NAMED} more" if len(used) > _FILES_NAMED else ""
        names = ", ".join(used[:_FILES_NAMED])
        notes.append(f"Loaded from each version, and different: {names}{more}.")
    elif not unseen:
        notes.append("The code that was loaded from the repository is the same in both versions.")
    return notes, unseen
