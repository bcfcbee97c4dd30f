"""Reading a graph file of any format."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..errors import InputError, printable
from ..graph import Graph
from ..vertex_arrays import WEIGHTS
from .detect import binary_format, marked_format
from .files import format_by_name, split_name
from .formats import FORMATS, TABLES, adjlist, konect, matrix, neighbor_lists, pairs
from .options import Limits, ReadOptions
from .parsing.decoding import GUESSED_ENCODING, to_utf8
from .parsing.source import FileError, Reading, Source, advised, load


def read_graph(path: str | Path, *, limits: Limits | None = None, **options: object) -> Graph:
    r"""Read the one graph in a file, whose format is detected.

    Parameters
    ----------
    path
        The file: DIMACS, PACE, METIS, graph6, Matrix Market, GraphML, GML, ``.npz``, a table of
        edges, an adjacency matrix or adjacency lists. It may be compressed.
    limits
        The sizes past which the file is refused. See `Limits`.
    **options
        What cannot be detected: ``format``, ``encoding``, ``check_counts``, ``delimiter``,
        ``header``, ``columns``, ``weight``, ``skip`` and ``comments``. An error or a warning
        names the one that is needed. ``weights`` names the attribute of the vertex weights.

    Returns
    -------
    Graph
        Without directions, weights, loops or repeated edges. Its `labels` are the file's names.

    Raises
    ------
    InputError
        If the file is faulty, ambiguous or past a limit, or holds several graphs.

    Warns
    -----
    UserWarning
        If the file is a table that is not plainly a graph, or its encoding had to be guessed.

    See Also
    --------
    read_graphs, read_vertex_data, write_graph

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("km,from,to\n41,Truro,Bodmin\n31,Bodmin,Newquay\n")
    ...     graph = read_graph(path)
    >>> graph, graph.labels
    (Graph(n=3, m=2), ('Truro', 'Bodmin', 'Newquay'))
    """
    return _only_reading(path, _settled(limits, options)).graph


def read_graphs(
    path: str | Path, *, limits: Limits | None = None, **options: object
) -> Iterator[Graph]:
    r"""Iterate over the graphs in a file. graph6, sparse6, GML and GraphML can hold several.

    Parameters
    ----------
    path, limits, **options
        As for `read_graph`.

    Returns
    -------
    Iterator[Graph]
        At least one graph.

    Raises
    ------
    InputError
        If the file is faulty, ambiguous or past a limit. A fault in a later graph is raised when
        that graph is reached.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "two.g6")
    ...     _ = path.write_text("A_\nBw\n")
    ...     list(read_graphs(path))
    [Graph(n=2, m=1), Graph(n=3, m=3)]
    """
    return (reading.graph for reading in read_file(path, _settled(limits, options)))


def read_vertex_data(
    path: str | Path, *, limits: Limits | None = None, **options: object
) -> dict[str, NDArray[Any]]:
    r"""Read the arrays that a graph file holds for its vertices.

    Parameters
    ----------
    path, limits, **options
        As for `read_graph`.

    Returns
    -------
    dict
        Arrays by name, in the order of the vertices of `read_graph`. ``.npz`` can hold arrays of
        any name. DIMACS and METIS can hold ``"weights"``. In GraphML, GML and LGF those are the
        node attribute ``weight``, or the one that ``weights="NAME"`` names.

    Raises
    ------
    InputError
        If `read_graph` would, or if a weight is missing, negative or not a number.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edge.col")
    ...     _ = path.write_text("p edge 2 1\nn 1 7\nn 2 4\ne 1 2\n")
    ...     read_vertex_data(path)
    {'weights': array([7, 4])}
    """
    arrays = {}
    for name, array in _only_reading(path, _settled(limits, options)).data.items():
        if isinstance(array, InputError):
            raise array
        arrays[name] = array
    return arrays


def _settled(limits: Limits | None, options: dict[str, object]) -> ReadOptions:
    return ReadOptions.from_mapping(asdict(limits or Limits()) | options)


def _only_reading(path: str | Path, options: ReadOptions) -> Reading:
    reading, *others = islice(read_file(path, options), 2)
    if others:
        raise InputError(f"{printable(path)} holds several graphs; read them with read_graphs")
    return reading


def read_file(path: str | Path, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Iterate over the graphs in a file, each with notes on how it was read. Warn of any doubt."""
    source, encoding = load(Path(path), options or ReadOptions()), None
    if binary := None if source.options.format else binary_format(source):
        source = replace(source, options=replace(source.options, format=binary))
    if not source.options.format or FORMATS[source.options.format].content != "bytes":
        data, encoding = to_utf8(source.data, printable(path), source.options.encoding)
        source = replace(source, data=data)
    if not source.data:
        raise source.error(None, "the file is empty")
    try:
        readings = _readings(source)
    except FileError as error:
        raise InputError(advised(str(error), error.options)) from None
    readings = (_with_named_weights(source, reading) for reading in readings)
    return (_announced(source, reading, encoding) for reading in readings)


def count_graphs(path: Path, options: ReadOptions) -> int:
    """Count the lines of a graph6 or sparse6 file, to show progress. Any other file counts as 1."""
    name = options.format or format_by_name(path)
    if not (name and FORMATS[name].holds_many):
        return 1
    return sum(1 for _ in load(path, options).content_lines(0))


def _announced(source: Source, reading: Reading, encoding: str | None) -> Reading:
    """Note an encoding that was assumed, and give each doubt as a warning."""
    if encoding:
        note, labels = f"the text is not UTF-8, and was read as {encoding}", reading.graph.labels
        has_accents = not isinstance(labels, range) and not "".join(map(str, labels)).isascii()
        if encoding == GUESSED_ENCODING and has_accents:
            note += "; if names are garbled, give the right one with --read encoding=NAME"
            reading = replace(reading, doubts=(*reading.doubts, note))
        else:
            reading = replace(reading, remarks=(note, *reading.remarks))
    for doubt in reading.doubts:
        warnings.warn(printable(f"{source.path}: {doubt}"), stacklevel=2)
    return reading


def _with_named_weights(source: Source, reading: Reading) -> Reading:
    """Take the weights from the array that the user names. A name that is not found is a fault."""
    name = source.options.weights
    if name is None or (WEIGHTS in reading.data and FORMATS[reading.format].data != "any"):
        return reading
    fault = source.error(None, f"the vertices have no attribute {name!r} to take as weights")
    return replace(reading, data={**reading.data, WEIGHTS: reading.data.get(name, fault)})


def _read(source: Source, name: str) -> Iterator[Reading]:
    if name == "pace-td":
        raise source.error(None, "this is a tree decomposition; its graph is in the .gr file")
    if FORMATS[name].content == "lines":
        source.require_short_lines()
    return FORMATS[name].read(source)


def _readings(source: Source) -> Iterator[Reading]:
    """Read the first graph at once, so that a fault in it is raised here."""
    name = source.options.format or marked_format(source)
    readings = _read(source, name) if name else _read_unmarked(source)
    if (first := next(readings, None)) is None:
        raise source.error(None, "the file holds no graph")
    return chain([first], readings)


def _read_unmarked(source: Source) -> Iterator[Reading]:
    """Follow the extension if that explains the file. Otherwise take the format that does."""
    name, suffix = format_by_name(source.path), split_name(source.path)[1].lower()
    if name and FORMATS[name].content != "lines":
        return _read(source, name)
    source.require_short_lines()
    if name == "adjlist":  # igraph's .adj is a matrix
        found = neighbor_lists.recognize_degree_lists(source) or matrix.recognize(source)
        return iter([found]) if found and not adjlist.are_whole(source) else _read(source, name)
    if name and name not in TABLES:
        return iter(_read_or_recognized(source, name, suffix))
    found = neighbor_lists.recognize_metis(source) if name is None or suffix == ".txt" else None
    found = _metis_or_pairs(source, found) if found else _recognized(source)
    return iter([found]) if found else _read(source, "edgelist")


def _read_or_recognized(source: Source, name: str, suffix: str) -> list[Reading]:
    """Read the format of the extension. If that fails, read one that the content confirms."""
    try:
        readings = list(_read(source, name))
        return [_metis_or_pairs(source, readings[0])] if name == "metis" else readings
    except FileError as error:
        found = _recognized(source) if name != "lgf" else None
        if found and not (name == "metis" and found.repeats):
            return [found]
        if neighbor_lists.is_plain_table(source):
            if suffix == ".graph":  # which is METIS to some, and a list of edges to others
                return list(_read(source, "edgelist"))
            error.options += ("format=edgelist",)
        raise


def _recognized(source: Source) -> Reading | None:
    """Try the formats that have no mark, but whose content confirms them."""
    if source.options.columns or konect.has_header(source):
        return None
    found = neighbor_lists.recognize_degree_lists(source)
    return found or pairs.recognize(source) or matrix.recognize(source)


def _metis_or_pairs(source: Source, as_metis: Reading) -> Reading:
    """METIS has no loops, so pairs explain a file better than METIS with loops does."""
    return (pairs.recognize(source) if as_metis.loops else None) or as_metis
