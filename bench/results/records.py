"""What a results file holds: one header, then measurements."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

Status = Literal["ok", "wrong", "timeout", "memory", "error", "skipped"]
STATUSES: tuple[Status, ...] = get_args(Status)
FINDINGS: tuple[Status, ...] = ("wrong", "error")  # these make a command exit with status 1

GENERATE = "generate"  # the problem of the row that records how an instance was built
FILE = "file"  # the generator of an instance that was read from a file

# One kernel, timed in two interleaved processes on a shared machine, differs by up to 11%, and
# by up to 26% from one run to the next. Smaller differences are no evidence.
PROCESS_NOISE = 0.11
RUN_DRIFT = 0.26


@dataclass(frozen=True)
class Header:
    """The circumstances of a run."""

    suite: dict[str, Any]  # with the keys of a suite file
    command: str  # the command line that repeats the run
    started: str  # ISO 8601, in UTC
    machine: dict[str, Any]  # name, cpu, cores, memory, system
    versions: dict[str, str]  # Python, chordalbench and the libraries that it times
    commit: str | None = None  # of the repository that the run started in; may end in "-dirty"
    plugins: dict[str, str] = field(default_factory=dict)  # a digest of each plugin file
    values: dict[str, str] = field(default_factory=dict)  # what `value` counts, by problem
    jobs: int = 1  # instances measured at once on a machine
    scheduler: str | None = None


@dataclass(frozen=True)
class Row:
    """One algorithm on one instance, or the building of that instance."""

    generator: str
    params: str  # "density=0.1,share=0.5" as after ``-g NAME:``, or a file's path
    n: int | None  # None if a file could not be read
    seed: int
    problem: str
    algorithm: str  # "peo/mcs", or "generate/andreou"
    status: Status
    m: int | None = None  # None, like `instance`, if the graph could not be built
    instance: str | None = None  # the graph's fingerprint
    seconds: float | None = None  # the median of `samples`; None unless the status is ok
    samples: tuple[float, ...] = ()  # seconds per call, all from one machine
    loops: int = 0  # calls in each sample
    peak_bytes: int | None = None  # resident memory that one call added; None where unknown
    value: float | None = None  # the answer's size, such as colours used
    optimum: float | None = None  # the best possible value, for an optimisation problem
    exact: bool = True  # False for a heuristic
    complexity: str | None = None  # as the plugin declares it, such as "n + m"
    self_reported: bool = False  # the time is an external program's own word
    fill: int | None = None  # edges that ``--complete`` added
    message: str = ""
    machine: str = ""  # times from different machines are never ranked together
    process: str = ""  # the worker; rows from one process share its luck

    @property
    def key(self) -> tuple[str, str, int | None, int, str]:
        """What tells this row from every other of its run."""
        size = None if self.generator == FILE else self.n
        return self.generator, self.params, size, self.seed, self.algorithm
