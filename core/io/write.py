"""Writing a graph file of any format."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from ..clique_tree import CliqueTree
from ..errors import InputError
from ..graph import Graph
from ..resources import require_memory
from .atomic import atomic_write
from .files import output_format, split_name
from .formats import (
    dimacs,
    edgelist,
    graph6,
    graphml,
    matrix,
    matrix_market,
    neighbor_lists,
    npz,
    pairs,
)
from .parsing.source import packer
from .vertex_data import Arrays, checked_data

# Each takes a graph and a comment, and as keywords the vertex data that its format can hold.
_WRITERS: dict[str, Callable[..., Iterator[bytes]]] = {
    "dimacs": dimacs.write,
    "pace-gr": dimacs.write_pace,
    "metis": neighbor_lists.write_metis,
    "graph6": graph6.write,
    "sparse6": graph6.write_sparse,
    "mtx": matrix_market.write,
    "edgelist": edgelist.write,
    "tsv": edgelist.write_tsv,
    "csv": edgelist.write_csv,
    "pairs": pairs.write,
    "matrix": matrix.write,
    "degree-lists": neighbor_lists.write_degree_lists,
    "graphml": graphml.write,
    "npz": npz.write,
}


def write_graph(
    graph: Graph | CliqueTree,
    path: str | Path,
    *,
    format: str | None = None,
    comment: str = "",
    overwrite: bool = False,
    data: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Write a graph to a file, whole or not at all.

    Edge lists, CSV, GraphML and ``.npz`` keep the labels. The other formats number the vertices.

    Parameters
    ----------
    graph
        A `Graph`, or a `CliqueTree`.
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
        Arrays by name, each with an entry for each vertex. DIMACS and METIS hold ``"weights"``,
        and ``.npz`` arrays of any name.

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
    if not isinstance(graph, Graph | CliqueTree):
        raise InputError(
            f"expected a Graph or a CliqueTree, not {type(graph).__module__}."
            f"{type(graph).__name__}; Graph.from_networkx and Graph.from_scipy convert"
        )
    if not overwrite and path.is_file():
        raise InputError(f"{path} exists; choose another name, or pass overwrite=True")
    arrays = None if data is None else checked_data(data, graph.n, name)
    write_graphs([graph], path, name, comment, overwrite=overwrite, data=arrays)


def write_graphs(
    graphs: Iterable[Graph | CliqueTree],
    path: Path,
    format: str,
    comment: str,
    *,
    overwrite: bool,
    data: Arrays | None = None,
) -> None:
    """Write graphs one after the other. Only the formats in `MANY_A_FILE` can hold several."""
    with atomic_write(path, overwrite=overwrite) as file, packer(file, split_name(path)[2]) as out:
        for graph in graphs:
            out.writelines(_content(graph, format, comment, data or {}))


def _content(graph: Graph | CliqueTree, format: str, comment: str, data: Arrays) -> Iterator[bytes]:
    if format == "pace-td":
        return dimacs.write_decomposition(graph, comment)
    if isinstance(graph, CliqueTree):
        require_memory(8 * graph.m, f"a graph with {graph.m:,} edges")
        graph = graph.to_graph()
    return _WRITERS[format](graph, comment, **data)
