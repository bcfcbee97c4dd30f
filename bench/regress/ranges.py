"""A range of commits, of which any two can be compared."""

import shutil
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

from ...core.errors import InputError
from ...core.plugins.sources import files_named
from ..stats.changes import CellKey, Comparison
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.protocol import AccidentError
from . import boot, checkout
from .building import build, installed_folders, is_built
from .checkout import Commit
from .gate import Gate
from .loaded_code import WrongCodeError
from .pairing import find_missing_files
from .versions import Repository, UnusableError, Version, program_paths

_TREES_KEPT = 4


@dataclass(frozen=True)
class Skip:
    """A commit that cannot be measured."""

    commit: Commit
    cause: str


class Compare(Protocol):
    """Compares two commits, on all cells or only on some. `screen` is as for `StopRule`."""

    def __call__(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""


class CommitRange:
    """The commits of ``OLD..NEW``, with OLD. Each is exported and built when it is needed."""

    def __init__(self, span: str, gate: Gate, scratch: Scratch) -> None:
        self._gate, self._scratch, self._repository = gate, scratch, Repository(scratch.path)
        self.root = self._repository.root
        self.commits, self.warnings = checkout.commits_in(self.root, span)
        installed_folders(str(self.root), gate.suite)  # which refuses one outside the repository
        last = self._repository.export(self.commits[-1].id, self.commits[-1].label)
        assert last.tree is not None
        self._lenders = [*last.lenders, last.tree]
        self._built: dict[Commit, Version] = {}  # the one that was used last is last

    def compare(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""
        gate = replace(self._gate, stop_rule=replace(self._gate.stop_rule, screen=screen))
        try:
            return gate.compare(self._version(base), self._version(new), only)
        except (AccidentError, WrongCodeError):
            raise
        except UnusableError as error:
            return Skip(base if error.version.commit == base.id else new, error.cause)
        except InputError as error:
            # The suite may name what only later commits have. If they refuse it too, it is wrong.
            if self._last_refusal:
                raise self._last_refusal from None
            return Skip(base if new == self.commits[-1] else new, str(error))

    def foreign_files(self, commit: Commit) -> dict[str, Path]:
        """List the code that a commit runs but does not hold, by names that stay the same."""
        suite, has = self._gate.suite, checkout.paths_in(self.root, commit.id).__contains__
        outside = (file for file in _code_of(suite) if not boot.is_in(str(file), str(self.root)))
        borrowed = find_missing_files(suite, commit.id, has, self._lenders).files
        return {str(file): file for file in outside} | dict(borrowed)

    @cached_property
    def _last_refusal(self) -> InputError | None:
        try:
            self._gate.check(self._version(self.commits[-1]))
        except InputError as error:
            return None if isinstance(error, UnusableError) else error
        return None

    def _version(self, commit: Commit) -> Version:
        if (version := self._built.pop(commit, None)) is None:
            export = self._repository.export(
                commit.id, commit.label, to_build=is_built(self._gate.suite)
            )
            export = replace(export, lenders=self._lenders)
            try:
                version = build(export, self._gate.suite, self._gate.watcher, self._scratch)
            except UnusableError:
                shutil.rmtree(export.folder, ignore_errors=True)
                raise
        self._built[commit] = version
        if len(self._built) > _TREES_KEPT:
            shutil.rmtree(self._built.pop(next(iter(self._built))).folder, ignore_errors=True)
        return version


def _code_of(suite: Suite) -> set[Path]:
    """Find the files of a suite's plugins and programs, and of the modules that those import."""
    commands = []
    for table in suite.program:
        if paths := program_paths(table):
            name = str(table["command"][0])
            on_path = shutil.which(name) if Path(name).name == name else None
            commands.append([on_path or paths[0], *paths[1:]])
    return files_named(suite.plugins, commands)


def nothing_measured(skipped: Collection[Skip]) -> InputError:
    """Make the error for a range in which no two commits could be compared."""
    *_, last = skipped
    return InputError(f"no two commits could be compared; at {last.commit.label}, {last.cause}")
