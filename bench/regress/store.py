"""Keeping the comparisons of a history on disk, so that a later call measures only what is new."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec

from ...core.errors import InputError
from ...core.io import graph_files
from ...core.io.atomic import atomic_write
from ...core.plugins.sources import sources_on_disk
from ..results.environment import machine_name, versions
from ..stats.changes import CellChange, CellKey, Comparison
from ..worker.config import own_variables
from .checkout import Commit
from .gate import Gate
from .loaded_code import changed_meanwhile
from .ranges import Compare, Skip


class Store:
    """Keeps the comparisons of a history on disk, a file for each.

    `foreign_files` is as in `CommitRange`. With the settings, it makes up the key of a comparison.
    """

    def __init__(
        self,
        folder: Path,
        gate: Gate,
        compare: Compare,
        foreign_files: Callable[[Commit], Mapping[str, Path]],
    ) -> None:
        graphs = [file for pattern in gate.suite.graphs for file in graph_files(pattern)]
        self._graphs = sources_on_disk(graphs)
        suite = replace(gate.suite, accept=None)  # which a history does not use
        settings = suite.to_mapping(), gate.rules, gate.stop_rule, gate.jobs, own_variables()
        key = _digest(Path.cwd(), machine_name(), versions(), settings, self._graphs.on_disk)
        self.folder = folder / key
        self._compare, self._foreign_files = compare, cache(foreign_files)
        self._digests: dict[Path, str] = {}  # of each foreign file, when it was first used
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot keep results in {self.folder.parent}: {error.strerror}"
            raise InputError(f"{cause}; name another folder with --store") from None

    def compare(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool = True
    ) -> Comparison | Skip:
        """Give a stored comparison, or else measure it and store it at once.

        A skip is not kept, since its cause may be outside the commit.
        """
        foreign = {**self._foreign_files(base), **self._foreign_files(new)}
        self._digests = sources_on_disk(foreign.values()).on_disk | self._digests
        code = {name: self._digests[path] for name, path in sorted(foreign.items())}
        file = self.folder / f"{base.id}-{new.id}-{_digest(code, only, screen)}.json"
        with suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(file.read_bytes(), type=Comparison)
        found = self._compare(base, new, only, screen=screen)
        if isinstance(found, Skip):
            return found
        if doubted := [cell.key for cell in found.cells if _may_be_accident(cell)]:
            again = self._compare(base, new, doubted, screen=screen)
            if isinstance(again, Skip):
                return found
            repeated = {cell.key: cell for cell in again.cells if cell.key in doubted}
            found = replace(found, cells=[repeated.get(cell.key, cell) for cell in found.cells])
        inputs = replace(self._graphs, on_disk=self._graphs.on_disk | self._digests)
        if changed := inputs.changed_file():
            raise changed_meanwhile(changed)
        with suppress(UnicodeError, OverflowError), atomic_write(file, overwrite=True) as stream:
            stream.write(msgspec.json.encode(found))
        return found


def _may_be_accident(cell: CellChange) -> bool:
    """Tell whether a cell has a crash, or a limit that only one version has met."""
    statuses = {cell.failure.base.status, cell.failure.new.status} if cell.failure else set()
    return "error" in statuses or (len(statuses) > 1 and bool(statuses & {"timeout", "memory"}))


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
