"""Writing a results file, so that a kill at any moment loses no finished measurement."""

import codecs
import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from io import FileIO
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.io.atomic import require_writable
from .read import FORMAT, VERSION, read_records
from .records import Header, Row

_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
# A lock on Windows also keeps readers out, so the locked byte lies beyond the end of the file.
_LOCKED_BYTE = 2**40


@dataclass
class Journal:
    """The rows of a run so far, and the file that they go to, if any."""

    header: Header
    rows: list[Row] = field(default_factory=list)
    file: FileIO | None = None

    def append(self, row: Row) -> None:
        """Keep a finished measurement."""
        self.rows.append(row)
        self.write(asdict(row))

    def write(self, record: dict[str, Any]) -> None:
        """Write one line, unbuffered."""
        line = json.dumps(record).encode() + b"\n"
        try:
            while self.file and line:
                line = line[self.file.write(line) :]
        except OSError as error:
            raise InputError(f"cannot write the results: {error.strerror}") from None


def require_free(path: Path | None, *, resume: bool) -> None:
    """Refuse an output that cannot be used, before any work is done."""
    if path is None:
        if resume:
            raise InputError("--resume needs the results file: name it with -o")
        return
    require_writable(path, overwrite=True)
    if path.exists() and not resume:
        raise InputError(f"{path} exists; choose another name, or go on with it with --resume")


def has_header(path: Path) -> bool:
    """Tell whether there is more than a run leaves when it is killed during its first write."""
    try:
        with path.open("rb") as stream:
            first = stream.readline()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return first.endswith(b"\n") or not _OPENING.startswith(first[: len(_OPENING)])


@contextmanager
def open_journal(path: Path | None, header: Header, *, resume: bool) -> Iterator[Journal]:
    """Start a results file, or go on with one of the same suite."""
    if path is None:
        yield Journal(header)
        return
    require_free(path, resume=resume)
    try:
        file = FileIO(path, "a+" if resume else "x")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with file:
        _lock(file, path)
        if has_header(path):
            journal = Journal(*read_records(path), file)
            if _is_version_1(file):  # it records no threads, and only the plugins' own files
                known = header.plugins.keys() & journal.header.plugins
                plugins = {name: header.plugins[name] for name in known}
                header = replace(header, plugins=plugins, threads={})
            _require_same(journal.header, header, path)
            _repair_last_line(file, path)
        else:
            file.truncate(0)
            journal = Journal(header, [], file)
            journal.write({"format": FORMAT, "version": VERSION} | asdict(header))
        try:
            yield journal
        except InputError:
            if not journal.rows:  # it would only stand in the way of the corrected command
                file.close()  # Windows does not delete an open file
                with suppress(OSError):
                    path.unlink()
            raise


def _lock(file: FileIO, path: Path) -> None:
    """Keep other runs from writing the file, until it is closed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other error means that the file system has no locks
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise InputError(f"another run is writing {path}") from None
    finally:
        file.seek(0, os.SEEK_END)


def _is_version_1(file: FileIO) -> bool:
    file.seek(0)
    return _OPENING + b', "version": 1,' in file.read(100)


def _require_same(old: Header, new: Header, path: Path) -> None:
    """Refuse to resume unless the old header is also true of the rows to come."""
    before, now = (
        {"jobs": header.jobs}
        | header.suite
        | header.threads
        | {f"the version of {name}": version for name, version in header.versions.items()}
        | {f"the content of {name}": digest for name, digest in header.plugins.items()}
        for header in (old, new)
    )
    for key in before | now:
        if before.get(key) != now.get(key):
            was, has_become = before.get(key, "absent"), now.get(key, "absent")
            raise InputError(f"cannot resume {path}: {key} was {was} and is now {has_become}")


def _repair_last_line(file: FileIO, path: Path) -> None:
    """Remove or complete a last line that a kill has cut short."""
    file.seek(0)
    content = file.readall()
    if not content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b'{"'):
        raise InputError(f"cannot resume {path}: it is no longer in UTF-8")
    whole = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1
    try:
        json.loads(content[whole:])
    except (ValueError, RecursionError):
        file.truncate(whole)
    else:
        file.write(b"\n")  # only the line end was lost, and the row has been read
