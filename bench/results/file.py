"""A results file: JSON Lines with a header and then rows. A kill loses no finished row."""

import codecs
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from io import FileIO
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ...core.errors import InputError
from ...core.io.atomic import require_writable
from ...core.io.parsing.decoding import to_utf8
from ...core.units import integers_of_any_size
from ...core.validation import to_record
from .columns import COLUMNS, to_frame
from .reasons import STATUS_OF
from .records import Header, Row

FORMAT = "chordalbench-results"
VERSION = 4

# How a message started in version 1, by reason. The first that fits a row's status counts.
_VERSION_1_MESSAGES = {
    "earlier-timeout": "timed out at n = ",
    "no-instance": "the instance could not be built",
    "not-chordal": "the graph is not chordal",
    "crash": "the process ",
    "stalled": "gave up after ",
} | dict.fromkeys(("wrong-answer", "timeout", "memory-limit", "exception", "slow-conversion"), "")

_Record = TypeVar("_Record", Header, Row)


@dataclass(frozen=True)
class Run:
    """A results file in memory. The frame has a column for each field of `Row`."""

    header: Header
    frame: pd.DataFrame

    def __post_init__(self) -> None:
        # `report` needs the header, and may be given only the frame.
        self.frame.attrs["header"] = json.dumps(asdict(self.header))


def load_results(path: str | PathLike[str]) -> pd.DataFrame:
    """Read a results file of any release as a pandas frame.

    Parameters
    ----------
    path
        A file that ``chordalbench run -o`` or `run` wrote.

    Returns
    -------
    pandas.DataFrame
        A row for each instance and algorithm, and one with the problem ``"generate"`` for
        building each instance. The columns say:

        - which instance: `generator`, `params`, `n`, `m`, `seed`, `instance` (its fingerprint),
          `data` (the parameters of its vertex data), `data_fingerprint`, `chordal`,
          `clique_number`, `maximal_cliques`, and `fill` (the edges that completing it added);
        - which algorithm: `problem`, `algorithm`, `exact`, `complexity`, `anytime`, `given`
          and `own_input`;
        - how it ended: `status` (ok, wrong, timeout, memory, error or skipped), `reason` (a fixed
          code), `message` and `traceback`;
        - what a call cost: `seconds` (the median of `samples`, each a mean over `loops` calls),
          `cpu_seconds`, `instructions`, `peak_bytes` and `recorded` (a dict of means);
        - how to read that cost: `self_reported`, `first_call`, `waited`, `concurrent`,
          `call_spread` and `draws`;
        - how good the answers were: `value`, `values`, `optimum`, `bound`, `proven` and
          `unanswered`;
        - where it was measured: `machine`, `process` and `processes`.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or comes from a later release.

    Examples
    --------
    >>> import chordalbench as cb
    >>> import tempfile
    >>> path = tempfile.mkdtemp() + "/run.jsonl"
    >>> _ = cb.run(generators="tree", n=20, instances=1, algorithms="peo/mcs", output=path)
    >>> cb.load_results(path)["algorithm"].tolist()
    ['generate/tree', 'peo/mcs']
    """
    return read_run(Path(path)).frame


def read_run(path: Path) -> Run:
    """Read a results file with its header."""
    header, rows = read_records(path)
    return Run(header, to_frame(rows))


@integers_of_any_size()
def read_records(path: Path) -> tuple[Header, list[Row]]:
    """Read the header and the rows. A last line that a kill tore off is not a row."""
    lines = _objects(path)
    _, first = next(lines, (0, {}))
    if first.get("format") != FORMAT:
        raise InputError(f"{path} is not a chordalbench results file")
    if first.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{path} has format version {first.get('version')!r} and this release reads "
            f"up to version {VERSION}; upgrade chordalbench"
        )
    header = _record(first, Header, path, 1)
    rows = [_record(line, Row, path, number) for number, line in lines]
    return header, list(map(_from_version_1, rows)) if first["version"] == 1 else rows


def _objects(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if content.startswith(b'{"'):  # not UTF-16, so zeros at the end are what a power cut left
        content = content.rstrip(b"\0")
    try:
        text = to_utf8(content, str(path))[0]
    except InputError as error:
        raise InputError(f"{path} is not a chordalbench results file: {error}") from None
    for number, line in enumerate(text.splitlines(keepends=True), 1):
        if line.isspace():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        if isinstance(record, dict):
            yield number, record
        elif number == 1:
            return
        elif line.endswith(b"\n"):
            raise InputError(f"{path}, line {number}: not a JSON object")


def _record(values: dict[str, Any], record: type[_Record], path: Path, line: int) -> _Record:
    try:
        return to_record(values, record)
    except InputError as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _from_version_1(row: Row) -> Row:
    """Derive the reason, which version 1 gave only in words."""
    reasons = (
        reason
        for reason, start in _VERSION_1_MESSAGES.items()
        if STATUS_OF[reason] == row.status and row.message.startswith(start)
    )
    return row if row.status == "ok" else replace(row, reason=next(reasons))


_OPENING = json.dumps({"format": FORMAT})[:-1].encode()


@dataclass
class Journal:
    """The rows of a run so far, and the file that they go to, if any."""

    header: Header
    rows: list[Row] = field(default_factory=list)
    file: FileIO | None = None

    def append(self, row: Row) -> None:
        """Keep a finished measurement."""
        self.rows.append(row)
        self.write({column.name: getattr(row, column.name) for column in COLUMNS})

    @integers_of_any_size()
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
    with file, _locked(path):
        if has_header(path):
            journal = Journal(*read_records(path), file)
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


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep other runs from writing the file.

    The lock is on a hidden file beside it, since a lock on Windows also keeps readers out.
    """
    from filelock import FileLock, Timeout  # a report does not need it

    target = path.resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"), blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing {path}") from None
    except (OSError, NotImplementedError):  # the folder is read-only, or has no locks
        pass
    try:
        yield
    finally:
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()


def _require_same(old: Header, new: Header, path: Path) -> None:
    """Refuse to resume unless the old header is also true of the rows to come."""
    before, now = (
        {"jobs": header.jobs, "--show-output": header.output_shown}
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


@integers_of_any_size()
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
