"""Which files each version has used, as proof that it ran its own code."""

import filecmp
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import InputError
from . import boot, checkout
from .versions import Tree, Version

_PROSE = (".md", ".rst")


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
