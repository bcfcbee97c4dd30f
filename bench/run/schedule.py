"""Which task comes next, given the rows so far.

A family's sizes go in ascending order, and one starts only when the one before has ended. So what
is skipped after a timeout does not depend on the number of jobs, nor on where a run was resumed.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from itertools import groupby

from ...core.errors import InputError
from ..results.records import Row
from .tasks import Entrant, Instance, Task

_Family = tuple[str, str]


class Schedule:
    """Hands out each instance once, with the entrants that have no row for it yet."""

    def __init__(self, instances: Iterable[Instance], entrants: Sequence[Entrant]) -> None:
        self._entrants = entrants
        self._waiting: dict[_Family, deque[list[Instance]]] = {}
        for (family, _), size in groupby(instances, lambda each: (_family(each), each.n)):
            self._waiting.setdefault(family, deque()).append(list(size))
        self._running: Counter[_Family] = Counter()
        self._recorded: set[object] = set()
        self._fingerprints: dict[object, str] = {}
        self._timeouts: dict[_Family, dict[str, int]] = {}  # the least size, by algorithm

    @property
    def busy(self) -> bool:
        """Whether any task that was handed out is unfinished."""
        return self._running.total() > 0

    def record(self, row: Row) -> bool:
        """Take note of a row, and tell whether it is new."""
        first = row.instance and self._fingerprints.setdefault(row.key[:-1], row.instance)
        if first != row.instance:
            raise InputError(
                f"{row.generator} {row.params} with seed {row.seed} no longer gives the graph "
                "that the earlier rows were measured on; start a new results file"
            )
        if row.key in self._recorded:
            return False
        self._recorded.add(row.key)
        if row.status == "timeout" and row.n is not None:
            self._timeouts.setdefault(_family(row), {}).setdefault(row.algorithm, row.n)
        return True

    def start(self) -> list[Task]:
        """Hand out the first unfinished size of every family."""
        return [task for family in self._waiting for task in self._next_size(family)]

    def finish(self, task: Task) -> list[Task]:
        """Hand out whatever was waiting for this task."""
        self._running[_family(task.instance)] -= 1
        return self._next_size(_family(task.instance))

    def _next_size(self, family: _Family) -> list[Task]:
        tasks: list[Task] = []
        while not self._running[family] and self._waiting[family]:
            tasks = list(filter(None, map(self._task, self._waiting[family].popleft())))
            self._running[family] = len(tasks)
        return tasks

    def _task(self, instance: Instance) -> Task | None:
        def is_due(entrant: Entrant) -> bool:
            return instance.row(entrant, "skipped").key not in self._recorded

        entrants = tuple(filter(is_due, self._entrants))
        if not entrants and not is_due(instance.builder):
            return None
        timeouts = self._timeouts.get(_family(instance), {})
        skip = {name: f"timed out at n = {n:,}" for name, n in timeouts.items() if n < instance.n}
        return Task(instance, entrants, skip)


def _family(member: Instance | Row) -> _Family:
    return member.generator, member.params
