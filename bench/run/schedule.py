"""Which task comes next, given the rows so far.

A family's sizes go in ascending order, and one starts only when the one before has ended. So what
is skipped after a timeout does not depend on the number of jobs, nor on where a run was resumed.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

from ...core.errors import InputError
from ..measure.catalog import AlgorithmInfo
from ..results.records import GENERATE, Row
from ..suite.definition import Suite
from ..suite.instances import Family, Group, Planned
from ..suite.preparation import builder_of
from ..worker.protocol import Failure
from .rows import Task


class Schedule:
    """Hands out each instance once, with the algorithms that have no row for it yet."""

    def __init__(
        self, suite: Suite, groups: Iterable[Group], algorithms: Sequence[AlgorithmInfo]
    ) -> None:
        self._suite, self._algorithms = suite, algorithms
        self._sizes: dict[Family, deque[Group]] = {}  # that have not begun
        for group in groups:
            self._sizes.setdefault(group.family, deque()).append(group)
        self._ready = deque(self._sizes)  # families whose next size may begin
        self._open: Family | None = None  # the family whose instances are being handed out
        self._instances: Iterator[Planned] = iter(())
        self._running: Counter[Family] = Counter()
        self._recorded: set[object] = set()
        self._fingerprints: dict[object, str] = {}
        self._too_slow: dict[Family, dict[str, tuple[int, Failure]]] = {}  # from which size on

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
        if row.n is not None and (why := self._ends_its_series(row)):
            self._too_slow.setdefault(_family(row), {}).setdefault(row.algorithm, (row.n, why))
        return True

    def next_task(self) -> Task | None:
        """Give a task that can start now, if there is one."""
        while True:
            for instance in self._instances:
                if task := self._task(instance):
                    self._running[_family(instance)] += 1
                    return task
            ended, self._open = self._open, None
            if ended:
                self._allow_next_size(ended)
            if not self._ready:
                return None
            self._open = self._ready.popleft()
            self._instances = self._sizes[self._open].popleft().instances()

    def finish(self, task: Task) -> None:
        """Take note that a task has ended."""
        family = _family(task.instance)
        self._running -= Counter([family])  # which forgets a family that reaches 0
        self._allow_next_size(family)

    def _allow_next_size(self, family: Family) -> None:
        if family != self._open and not self._running[family] and self._sizes.get(family):
            self._ready.append(family)

    def _ends_its_series(self, row: Row) -> Failure | None:
        if row.status == "timeout" and row.reason != "no-answer":  # which costs only its budget
            return Failure("earlier-timeout", f"timed out at n = {row.n:,}")
        limit = self._suite.drop_after
        if limit and row.problem != GENERATE and (row.seconds or 0) > limit:
            return Failure("dropped", f"took more than {limit:g} s at n = {row.n:,}")
        return None

    def _task(self, instance: Planned) -> Task | None:
        def is_due(algorithm: AlgorithmInfo) -> bool:
            return (*instance.key, algorithm.name) not in self._recorded

        algorithms = tuple(filter(is_due, self._algorithms))
        if not algorithms and not (instance.has_own_row and is_due(builder_of(instance))):
            return None
        too_slow = self._too_slow.get(_family(instance), {})
        skip = {name: why for name, (n, why) in too_slow.items() if n < instance.n}
        suite = self._suite
        return Task(instance, algorithms, suite.shuffle, skip, suite.repeats or 1, suite.calls)


def _family(member: Planned | Row) -> Family:
    return member.generator, member.params, member.data
