"""Reading a results file: JSON Lines, a header and then one row on each line."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ...core.errors import InputError
from ...core.validation import to_record
from .reasons import STATUS_OF
from .records import Header, Row

FORMAT = "chordalbench-results"
VERSION = 2

_DTYPES = dict.fromkeys(("seed", "loops"), "int64") | {"chordal": "boolean"}
_DTYPES |= dict.fromkeys(("exact", "self_reported", "first_call"), "bool")
_DTYPES |= dict.fromkeys(("n", "m", "peak_bytes", "fill", "draws"), "Int64")
_DTYPES |= dict.fromkeys(
    ("seconds", "value", "optimum", "cpu_seconds", "instructions", "waited"), "float64"
)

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
          `chordal`, and `fill` (the edges that completing it added);
        - which algorithm: `problem`, `algorithm`, `exact` and `complexity`;
        - how it ended: `status` (ok, wrong, timeout, memory, error or skipped), `reason` (a fixed
          code), `message` and `traceback`;
        - what a call cost: `seconds` (the median of `samples`, each a mean over `loops` calls),
          `cpu_seconds`, `instructions` and `peak_bytes`;
        - how to read that cost: `self_reported`, `first_call`, `waited` and `draws`;
        - how good the answer was: `value` and `optimum`;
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


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Put rows into a frame, whose column types do not depend on the rows."""
    columns = [field.name for field in fields(Row)]
    return pd.DataFrame(map(attrgetter(*columns), rows), columns=columns).astype(_DTYPES)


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
        text = path.read_bytes()
        text = text.decode(json.detect_encoding(text)).encode()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError as error:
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
        elif line.endswith((b"\n", b"\r")):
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
