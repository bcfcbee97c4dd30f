"""Reading a graph file of any format."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import chain, islice
from pathlib import Path

from ..errors import InputError
from ..graph import Graph
from ..text import printable
from .detect import detect, is_plain_table, may_be_metis
from .files import format_by_name, split_name
from .formats import adjlist, dimacs, edgelist, gml, graph6, graphml, lgf, matrix_market, metis, npz
from .options import Limits, ReadOptions
from .parsing.compression import load
from .parsing.decoding import to_utf8
from .parsing.source import Reading, Source

_READERS: dict[str, Callable[[Source], Iterator[Reading]]] = {
    "dimacs": dimacs.read,
    "dimacs-binary": dimacs.read_binary,
    "pace-gr": dimacs.read,
    "metis": metis.read,
    "graph6": graph6.read,
    "sparse6": graph6.read,
    "mtx": matrix_market.read,
    "edgelist": edgelist.read,
    "tsv": edgelist.read,
    "csv": edgelist.read,
    "pairs": edgelist.read,
    "adjlist": adjlist.read,
    "lgf": lgf.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "npz": npz.read,
}
# In these a whole graph may be one line, so only the size of the file bounds it.
_UNLINED = {"dimacs-binary", "graph6", "sparse6", "graphml", "gml", "npz"}


def read_graph(path: str | Path, *, limits: Limits | None = None, **options: object) -> Graph:
    """Read the one graph in a file. Its `labels` are the file's names for the vertices.

    The format is detected. `options` are those of ``--read``, such as ``format="metis"`` or
    ``header=True``. A file that is faulty, ambiguous or past the `limits` raises `InputError`.
    """
    graph, *others = islice(read_graphs(path, limits=limits, **options), 2)
    if others:
        raise InputError(f"{printable(path)} holds several graphs; read them with read_graphs")
    return graph


def read_graphs(
    path: str | Path, *, limits: Limits | None = None, **options: object
) -> Iterator[Graph]:
    """Iterate over the graphs in a file, of which there is at least one. See `read_graph`."""
    settled = ReadOptions.from_mapping(asdict(limits or Limits()) | options)
    return (reading.graph for reading in read_file(path, settled))


def read_file(path: str | Path, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Iterate over the graphs in a file, each with its format and what was dropped from it."""
    source = load(Path(path), options or ReadOptions())
    name = source.options.format or _binary_format(source)
    if name not in ("npz", "dimacs-binary"):
        source = replace(
            source, data=to_utf8(source.data, printable(path), source.options.encoding)
        )
    if not source.data:
        raise source.error(None, "the file is empty")
    return _at_least_one(source, _read(source, name) if name else _read_detected(source))


def _binary_format(source: Source) -> str | None:
    named = format_by_name(source.path)
    if source.data.startswith(b"PK\3\4"):
        return "npz"
    if length := re.match(rb" *([0-9]{1,9})\r?\n(?=[cp]\s)", source.data):
        preamble = source.data[length.end() :][: int(length[1])]
        if re.search(rb"(?m)^p \w+ +[0-9]+ +[0-9]+\s*\Z", preamble):
            return "dimacs-binary"
    return named if named == "npz" else None


def _read(source: Source, name: str) -> Iterator[Reading]:
    if name == "pace-td":
        raise source.error(None, "this is a tree decomposition; its graph is in the .gr file")
    if name not in _UNLINED:
        source.require_short_lines()
    return _READERS[name](source)


def _read_detected(source: Source) -> Iterator[Reading]:
    """``.graph`` is METIS to some and an edge list to others, and ``.txt`` may be anything."""
    name = detect(source)
    if name == "metis":
        try:
            return iter(list(_read(source, name)))
        except InputError as error:
            if split_name(source.path)[1].lower() != ".graph":
                raise
            if not is_plain_table(source):
                raise InputError(f"{error} (as METIS; see --read format=edgelist)") from None
        return _read(source, "edgelist")
    is_neutral = format_by_name(source.path) is None or split_name(source.path)[1].lower() == ".txt"
    if name == "edgelist" and is_neutral and may_be_metis(source):
        with suppress(InputError):  # METIS says everything twice, so little else passes for it
            strict = replace(source, options=replace(source.options, check_counts=True))
            if (reading := next(_read(strict, "metis"))).graph.m:
                return iter([reading])
    return _read(source, name)


def _at_least_one(source: Source, readings: Iterator[Reading]) -> Iterator[Reading]:
    if (first := next(readings, None)) is None:
        raise source.error(None, "the file holds no graph")
    return chain([first], readings)
