"""Writing a graph file of any format."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..clique_tree import CliqueTree
from ..conversion import graph_of
from ..errors import InputError
from ..graph import Graph
from ..instance import Instance, converted_with_data
from ..resources import require_memory
from .atomic import atomic_write
from .files import output_format, split_name
from .formats import FORMATS
from .parsing.source import packer
from .vertex_data import Arrays, can_hold, checked_data


def write_graph(
    graph: Graph | CliqueTree | Instance | Any,
    path: str | Path,
    *,
    format: str | None = None,
    comment: str = "",
    overwrite: bool = False,
    data: Mapping[str, Any] | None = None,
) -> None:
    """Write a graph to a file, whole or not at all.

    Edge lists, CSV, GraphML and ``.npz`` keep the labels. The other formats number the vertices.

    Parameters
    ----------
    graph
        A `Graph`, a `CliqueTree`, or a graph of networkx, igraph, rustworkx or SciPy, whose node
        weights are written if the format holds them. The data of an `Instance` counts as `data`.
    path
        The file. Its extension chooses the format, such as ``.gr``, ``.col``, ``.csv`` or ``.td``
        (the clique tree of a chordal graph). A further ``.gz``, ``.bz2`` or ``.xz`` compresses it.
    format
        A format's name, such as ``"pairs"`` or ``"matrix"``, which overrides the extension.
    comment
        Text for the top of the file, where the format has comments.
    overwrite
        Whether to replace a file that exists.
    data
        Arrays by name, each with an entry for each vertex. Beside another library's graph, a dict
        by node or the name of a node attribute does too. DIMACS, METIS and GraphML hold
        ``"weights"``, and ``.npz`` arrays of any name.

    Raises
    ------
    InputError
        If the file exists or cannot be written, or the format cannot hold the labels or the data.

    See Also
    --------
    read_graph, read_vertex_data

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.gr")
    ...     write_graph(Graph.from_edges(3, [(0, 1), (1, 2)]), path)
    ...     print(path.read_text(), end="")
    p tw 3 2
    1 2
    2 3
    """
    path = Path(path)
    name = output_format(path, format)
    converted, carried = converted_with_data(graph)
    if not overwrite and path.is_file():
        raise InputError(f"{path} exists; choose another name, or pass overwrite=True")
    structure = converted.structure
    if isinstance(data, Mapping) and graph is not structure:  # ours have no nodes to look up
        data = {key: converted.by_vertex(key, values) for key, values in data.items()}
    arrays = dict(checked_data({} if data is None else data, structure.n, name))
    unset = [key for key in carried if key not in arrays]
    if isinstance(graph, Instance):
        arrays |= checked_data({key: carried[key] for key in unset}, structure.n, name)
    else:
        with suppress(InputError):  # weights that only some nodes have
            arrays |= {key: carried[key] for key in unset if can_hold(name, key, carried[key])}
    written = structure if isinstance(structure, CliqueTree) else graph_of(structure)
    write_graphs([written], path, name, comment, overwrite=overwrite, data=arrays)


def write_graphs(
    graphs: Iterable[Graph | CliqueTree],
    path: Path,
    format: str,
    comment: str,
    *,
    overwrite: bool,
    data: Arrays | None = None,
) -> None:
    """Write graphs one after the other. Only a format that `holds_many` takes several."""
    with atomic_write(path, overwrite=overwrite) as file, packer(file, split_name(path)[2]) as out:
        for graph in graphs:
            out.writelines(_content(graph, format, comment, data or {}))


def _content(graph: Graph | CliqueTree, format: str, comment: str, data: Arrays) -> Iterator[bytes]:
    if isinstance(graph, CliqueTree) and format != "pace-td":
        require_memory(8 * graph.m, f"a graph with {graph.m:,} edges")
        graph = graph.to_graph()
    return FORMATS[format].write(graph, comment, **data)
