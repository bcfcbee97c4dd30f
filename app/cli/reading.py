"""The option `--read`, which every command that reads graph files takes."""

from typing import Annotated, Any

from typer import Option

from chordalbench.core.errors import InputError
from chordalbench.core.io.options import ReadOptions

Read = Annotated[
    list[str] | None,
    Option(
        "--read",
        metavar="KEY=VALUE",
        help="How to read graph files: format, encoding, header, columns, delimiter, "
        "skip, comments, check_counts, or a limit such as max_vertices. Repeatable.",
    ),
]


def read_table(values: list[str] | None) -> dict[str, Any]:
    """Check the values of `--read`, and return them as a suite's ``[read]`` table has them.

    An option that is given its default is kept, so that it can override a suite's.

    >>> read_table(["format=METIS", "check-counts=yes"])
    {'format': 'metis', 'check_counts': True}
    """
    table = {}
    for setting in values or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--read takes KEY=VALUE, such as format=metis, not {setting!r}")
        table[key.strip().replace("-", "_")] = value
    options = ReadOptions.from_mapping(table)
    return {key: getattr(options, key) for key in table}
