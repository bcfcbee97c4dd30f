"""Comparing the commits of a range, each of which is exported and built when it is needed."""

import shutil
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

from ...core.errors import InputError
from ..stats.changes import CellKey, Comparison
from .checkout import Commit, commits_in
from .gate import Gate
from .versions import Repository, UnusableError, Version, build

_TREES_KEPT = 4


@dataclass(frozen=True)
class Skip:
    """A commit that cannot be measured."""

    commit: Commit
    cause: str


class Compare(Protocol):
    """Compares two commits, on all cells or only on some. `screen` is as for `Effort`."""

    def __call__(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""


class CommitRange:
    """The commits of ``OLD..NEW``, with OLD."""

    def __init__(self, span: str, gate: Gate, scratch: Path) -> None:
        self._gate, self._repository = gate, Repository(scratch)
        self.root = self._repository.root
        self.commits = commits_in(self.root, span)
        self._built: dict[Commit, Version] = {}  # the one that was used last is last

    def compare(
        self, base: Commit, new: Commit, only: Collection[CellKey] = (), *, screen: bool
    ) -> Comparison | Skip:
        """Give the comparison, or the one of the two that cannot be measured."""
        gate = replace(self._gate, effort=replace(self._gate.effort, screen=screen))
        try:
            return gate.compare(self._version(base), self._version(new), only)
        except UnusableError as error:
            return Skip(base if error.version.commit == base.id else new, error.cause)
        except InputError as error:
            # The suite may name what only later commits have. If they refuse it too, it is wrong.
            if self._last_refusal:
                raise self._last_refusal from None
            return Skip(base if new == self.commits[-1] else new, str(error))

    @cached_property
    def _last_refusal(self) -> InputError | None:
        try:
            self._gate.check(self._version(self.commits[-1]))
        except InputError as error:
            return None if isinstance(error, UnusableError) else error
        return None

    def _version(self, commit: Commit) -> Version:
        if (version := self._built.pop(commit, None)) is None:
            version = self._repository.export(commit.id, commit.label)
            try:
                build(version, self._gate.suite.build, self._gate.watcher)
            except UnusableError:
                shutil.rmtree(version.folder, ignore_errors=True)
                raise
        self._built[commit] = version
        if len(self._built) > _TREES_KEPT:
            shutil.rmtree(self._built.pop(next(iter(self._built))).folder, ignore_errors=True)
        return version


def nothing_measured(skipped: Collection[Skip]) -> InputError:
    """Make the error for a range in which no two commits could be compared."""
    *_, last = skipped
    return InputError(f"no two commits could be compared; at {last.commit.label}, {last.cause}")
