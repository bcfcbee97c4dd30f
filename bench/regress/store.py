"""Keeps the comparisons of a history on disk, a file for each pair of commits."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec

from ...core.errors import InputError
from ...core.io import graph_files
from ...core.io.atomic import atomic_write
from ..results.environment import machine_name, versions
from ..stats.changes import Comparison
from ..suite.definition import Suite
from . import boot
from .checkout import Commit
from .commits import Compare, Skip
from .gate import Gate


class Store:
    """Gives a stored comparison, or else measures it and stores it at once."""

    def __init__(self, folder: Path | None, root: Path, gate: Gate, compare: Compare) -> None:
        caches = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
        self.folder = (folder or Path(caches, "chordalbench", "history")) / _digest(root, gate)
        self._compare = compare
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot keep results in {self.folder.parent}: {error.strerror}"
            raise InputError(f"{cause}; name another folder with --store") from None

    def compare(self, base: Commit, new: Commit) -> Comparison | Skip:
        """Compare two commits. A skip is not kept, since its cause may be outside the commit."""
        file = self.folder / f"{base.id}-{new.id}.json"
        with suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(file.read_bytes(), type=Comparison)
        found = self._compare(base, new, screen=True)
        if isinstance(found, Comparison):
            with suppress(UnicodeError), atomic_write(file, overwrite=True) as stream:
                stream.write(msgspec.json.encode(found))
        return found


def _digest(root: Path, gate: Gate) -> str:
    """Sum up what a comparison depends on, apart from its commits."""
    settings = gate.suite.to_mapping(), gate.rules, gate.effort
    digest = hashlib.sha256(ascii((Path.cwd(), machine_name(), versions(), settings)).encode())
    for file in _shared_files(gate.suite, root):
        with suppress(OSError), file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:16]


def _shared_files(suite: Suite, root: Path) -> Iterator[Path]:
    """Yield the files that all commits use as they are now: graphs, and code that is elsewhere."""
    for pattern in suite.graphs:
        yield from graph_files(pattern)
    code = [Path(plugin) for plugin in suite.plugins]
    for table in suite.program:
        words = table.get("command", ())
        listed = words if isinstance(words, list) else str(words).split()
        code += [Path(table.get("folder", "."), str(word)) for word in listed]
    for file in code:
        if os.path.isfile(file) and not boot.is_in(str(file), str(root)):  # noqa: PTH113 (it never raises)
            yield from sorted(file.parent.glob("*.py")) if file.suffix == ".py" else [file]
