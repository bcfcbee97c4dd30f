"""What formats are called, what the name of a file says about it, and finding graph files."""

import glob
import os
from pathlib import Path

from ..errors import InputError, printable

SUFFIXES = {
    "dimacs": (".col", ".clq", ".dimacs", ".mis"),
    "dimacs-binary": (".b",),
    "pace-gr": (".gr", ".pace"),
    "pace-td": (".td",),
    "metis": (".graph", ".metis", ".chaco"),
    "graph6": (".g6", ".graph6"),
    "sparse6": (".s6", ".sparse6"),
    "mtx": (".mtx", ".mm"),
    "edgelist": (".edgelist", ".edges", ".el", ".txt"),
    "tsv": (".tsv",),
    "csv": (".csv",),
    "pairs": (".pairs",),
    "matrix": (".matrix",),
    "degree-lists": (".degree-lists",),
    "adjlist": (".adjlist", ".adj"),
    "lgf": (".lgf",),
    "graphml": (".graphml",),
    "gml": (".gml",),
    "npz": (".npz",),
}
READ_ONLY = ("dimacs-binary", "adjlist", "lgf", "gml")
WRITTEN_FORMATS = tuple(name for name in SUFFIXES if name not in READ_ONLY)
MANY_A_FILE = ("graph6", "sparse6")
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_FORMAT_OF = {suffix: name for name, suffixes in SUFFIXES.items() for suffix in suffixes}
_NOT_GRAPHS = {"readme", "license", "licence", "copying", "notice", "changelog", "citation"}


def format_named(name: str) -> str:
    """Return the format that a user means by its name or by one of its extensions.

    >>> format_named("METIS"), format_named("g6")
    ('metis', 'graph6')
    """
    key = name.lower().lstrip(".")
    if key not in SUFFIXES and f".{key}" not in _FORMAT_OF:
        raise InputError(f"unknown format {name!r}; choose from {', '.join(SUFFIXES)}")
    return key if key in SUFFIXES else _FORMAT_OF[f".{key}"]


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
    if chosen is None or chosen in READ_ONLY:
        cause = f"{chosen} is only read" if chosen else "its extension names no format"
        known = " ".join(SUFFIXES[form][0] for form in WRITTEN_FORMATS)
        raise InputError(f"cannot write {printable(path)}: {cause}; choose from {known}")
    return chosen


def graph_files(pattern: str | Path) -> list[Path]:
    """List a file, the graph files in a folder, or the files that match a glob, sorted.

    A folder's graph files are those with the extension of a format that we read. Its subfolders
    are not searched; the glob ``**`` does that. Hidden files and READMEs are never listed.
    """
    path = Path(os.path.expanduser(pattern))  # noqa: PTH111 - pathlib's raises on an unknown user
    shown = printable(pattern)
    try:
        if path.is_dir():
            found = [file for file in path.iterdir() if format_by_name(file)]
            problem = f"the folder {shown} has no file with the extension of a graph format"
        elif path.exists():
            return [path]
        else:
            found = [Path(name) for name in glob.glob(str(path), recursive=True)]  # noqa: PTH207
            is_glob = glob.escape(shown) != shown
            problem = f"no graph file matches {shown}" if is_glob else f"there is no file {shown}"
        files = sorted(filter(_may_be_graph, found))
    except OSError as error:
        raise InputError(f"cannot read {shown}: {error.strerror}") from None
    if not files:
        raise InputError(problem)
    return files


def _may_be_graph(path: Path) -> bool:
    is_other = path.name.startswith(".") or split_name(path)[0].lower() in _NOT_GRAPHS
    return not is_other and not path.is_dir() and format_by_name(path) != "pace-td"
