"""What the name of a file says about its format, and finding graph files."""

import glob
import os
import warnings
from pathlib import Path

from ..errors import InputError, printable
from .formats import FORMATS, WRITTEN_FORMATS

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_FORMAT_OF = {suffix: name for name, format in FORMATS.items() for suffix in format.suffixes}
_DOCUMENTS = {"readme", "license", "licence", "copying", "changelog"}
_NOT_GRAPHS = _DOCUMENTS | {"notice", "citation"}
_MOST_NAMED = 10  # files, in a warning


def format_named(name: str) -> str:
    """Return the format that a user means by its name or by one of its extensions.

    >>> format_named("METIS"), format_named("g6")
    ('metis', 'graph6')
    """
    key = name.lower().lstrip(".")
    if key not in FORMATS and f".{key}" not in _FORMAT_OF:
        raise InputError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return key if key in FORMATS else _FORMAT_OF[f".{key}"]


def split_name(path: Path) -> tuple[str, str, str]:
    """Split a file's name into its stem, its extension and the extension of its compression.

    >>> split_name(Path("DSJC125.1.col.gz")), split_name(Path("g.gr"))
    (('DSJC125.1', '.col', '.gz'), ('g', '.gr', ''))
    """
    packed = path.suffix if path.suffix.lower() in PACKED_SUFFIXES else ""
    inner = Path(path.name.removesuffix(packed))
    return inner.stem, inner.suffix, packed


def format_by_name(path: Path) -> str | None:
    """Return the format that a file's extension stands for, if any."""
    return _FORMAT_OF.get(split_name(path)[1].lower())


def output_format(path: Path, name: str | None) -> str:
    """Return the format to write: the one that is named, or else that of the extension."""
    chosen = format_named(name) if name else format_by_name(path)
    if chosen is None or chosen not in WRITTEN_FORMATS:
        cause = f"{chosen} is only read" if chosen else "its extension names no format"
        known = " ".join(FORMATS[form].suffixes[0] for form in WRITTEN_FORMATS)
        raise InputError(f"cannot write {printable(path)}: {cause}; choose from {known}")
    return chosen


def graph_files(pattern: str | Path) -> list[Path]:
    """List a file, the graph files in a folder, or the files that match a glob, sorted.

    A folder's graph files are those with the extension of a format that we read. Its subfolders
    are not searched; the glob ``**`` does that. A warning names what was left out, apart from
    hidden files and documents such as a README.
    """
    path = Path(os.path.expanduser(pattern))  # noqa: PTH111 - pathlib's raises on an unknown user
    shown = printable(pattern)
    try:
        if path.is_dir():
            found = list(path.iterdir())
            files = [file for file in found if format_by_name(file) and _may_be_graph(file)]
            problem = f"the folder {shown} has no file with the extension of a graph format"
        elif path.exists():
            return [path]
        else:
            matches = map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
            found = [file for file in matches if not file.is_dir()]
            files = list(filter(_may_be_graph, found))
            is_glob = glob.escape(shown) != shown
            problem = f"no graph file matches {shown}" if is_glob else f"there is no file {shown}"
        left_out = _listed({*found} - {*files})
    except OSError as error:
        raise InputError(f"cannot read {shown}: {error.strerror}") from None
    note = f"left out {left_out}; to read one, name it or use a glob"
    if not files:
        raise InputError(f"{problem}; {note}" if left_out else problem)
    if left_out:
        warnings.warn(f"{shown}: {note}", stacklevel=2)
    return sorted(files)


def _may_be_graph(path: Path) -> bool:
    is_other = path.name.startswith(".") or split_name(path)[0].lower() in _NOT_GRAPHS
    name = format_by_name(path)
    return not is_other and not path.is_dir() and (name is None or bool(FORMATS[name].reader))


def _listed(paths: set[Path]) -> str:
    """Name the first of these files and folders, but no hidden ones and no documents."""
    names = sorted(
        printable(path.name) + "/" * path.is_dir()
        for path in paths
        if not path.name.startswith(".") and split_name(path)[0].lower() not in _DOCUMENTS
    )
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
