"""``chordalbench inspect``: what is in a graph file."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import Complete, Read, read_table


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A graph file of any format.")],
    as_json: Annotated[
        bool, Option("--json", help="Print an object, or for many graphs an array of them.")
    ] = False,
    complete: Complete = False,
    read: Read = None,
) -> None:
    """Show a graph file's format and size, and its cliques or a hole."""
    from chordalbench.core.io import ReadOptions, read_file

    readings = read_file(file, ReadOptions.from_mapping(read_table(read)))

    from chordalbench.bench.inspect import inspect_reading
    from chordalbench.reports.document import Document
    from chordalbench.reports.output import Destination, write
    from chordalbench.reports.sections.inspection import inspection_blocks

    graphs = [inspect_reading(reading, completed=complete) for reading in readings]
    records = [{"file": str(file)} | asdict(graph) for graph in graphs] if as_json else []
    document = Document(
        str(file),
        sections={"graphs": lambda: inspection_blocks(str(file), graphs)},
        data=lambda: records[0] if len(records) == 1 else records,
    )
    write(document, Destination("json" if as_json else "table"))
