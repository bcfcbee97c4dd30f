"""The variables of a report, which of them is its axis, and where cells lie along that."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ...core.plugins.spec import format_params, format_spec
from ..results.merge import family_name
from .summary import Cell, Subject, grouped, parameters


class Variable(NamedTuple):
    """What can be an axis or a key of ``--by``: the size, a parameter, or a name of the source."""

    name: str  # as the user gives it: the key, after its owner if another has the same key
    owner: str  # "size", "source", "generator", "data" or "algorithm"
    key: str

    def of(self, subject: Subject) -> Any:
        """Give its value as a number or as text; None if the subject has no such variable."""
        if self.owner == "size":
            return subject.n
        if self.key == "folder" and self.owner == "source":
            return subject.source if subject.in_folder else None
        if self.owner == "source":
            return getattr(subject, self.key)
        if self.key not in (known := subject.parameters(self.owner)):
            return None
        x = known[self.key]
        return x if type(x) in (int, float) else format_params({self.key: x}).partition("=")[2]


SIZE = Variable("n", "size", "n")
GENERATOR, FAMILY, FOLDER = SOURCES = tuple(
    Variable(name, "source", name) for name in ("generator", "family", "folder")
)
POOL = "all"  # the generator of cells that cover several families
PROPERTIES = ("clique_number", "maximal_cliques")  # a figure can show these in place of the size


def variables(subjects: Sequence[Subject]) -> dict[str, Variable]:
    """Find the size and the parameters, by name."""
    known = {SIZE.name: SIZE}
    for owner in ("generator", "data", "algorithm"):
        for key in sorted({key for subject in subjects for key in subject.parameters(owner)}):
            name = f"{owner}.{key}" if key in known else key
            known[name] = Variable(name, owner, key)
    return known


def default_axis(subjects: Sequence[Subject], candidates: Iterable[Variable]) -> Variable:
    """Choose n if it varies, else the candidate with most values; and n if none varies.

    A variable counts if it changes while all else stays fixed.
    """
    subjects = [subject for subject in subjects if subject.in_folder or not subject.from_file]
    counts = {SIZE: 1}
    for variable in candidates:
        points = {(subject.machine, place(subject, variable)) for subject in subjects}
        points = {point for point in points if point[1].x is not None}
        lines = grouped(points, lambda point: (point[0], point[1]._replace(x=None)))
        counts[variable] = max(map(len, lines.values()), default=0)
        if counts[SIZE] > 1:
            break
    return max(counts, key=counts.__getitem__)


def along(cells: Iterable[Cell], axis: Variable) -> list[Cell]:
    """Place cells along an axis, by setting `x`, `series`, `fixed` and `fixed_n`."""
    placed = []
    for cell in cells:
        own = _place_of_cell(cell, axis)
        is_there = own == (cell.x, cell.series, cell.fixed, cell.fixed_n)
        # With so many fields, `dataclasses.replace` would take a third of a large report's time.
        placed.append(cell if is_there else Cell(**vars(cell) | own._asdict()))
    return placed


class Place(NamedTuple):
    """The fields that `along` sets."""

    x: Any
    series: Any
    fixed: Any
    fixed_n: Any


def place(subject: Subject, axis: Variable) -> Place:
    """Give the value of a variable, and the names of the algorithm and the family without it."""
    x, series, source, data = axis.of(subject), subject.algorithm, subject.source, subject.data
    if axis == SIZE:
        return Place(x, series, subject.family, None)
    if x is None or axis.owner == "source":
        return Place(x, series, subject.family, subject.n)
    if axis.owner == "algorithm":
        series = without(series, [axis.key])
    elif axis.owner == "generator":
        source = without(source, [axis.key])
    else:
        data = without(f"data:{data}", [axis.key]).partition(":")[2]
    return Place(x, series, family_name(source, data), subject.n)


def _place_of_cell(cell: Cell, axis: Variable) -> Place:
    """Place a cell. What one of a group holds fixed is its keys."""
    own = place(cell, axis)
    if not cell.group:
        return own
    x = cell.source or None if axis.owner == "source" else own.x
    return Place(None if axis.name in cell.keys else x, own.series, cell.group, None)


def without(spec: str, keys: Sequence[str]) -> str:
    """Take parameters out of the name of a generator or algorithm.

    >>> without("k-tree:k=2,host=path", ["k"])
    'k-tree:host=path'
    """
    others = {name: value for name, value in parameters(spec).items() if name not in keys}
    return format_spec(spec.partition(":")[0], others)
