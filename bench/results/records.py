"""What a results file holds: one header, and then rows."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from msgspec import Meta

from ...core.validation import Int64
from .reasons import Status

Metric = Literal["time", "instructions"]
Better = Literal["less", "more"]
Average = Literal["first", "any", "mean", "median"]
Value = int | float  # an integer may have any size
Seconds = Annotated[float, Meta(gt=0, lt=1e12, description="a positive time")]

GENERATE = "generate"  # the problem of the row that records how an instance was built
FILE = "file"  # the generator of an instance that was read from a file

# A version 1 file records nothing of its own noise, so these stand in for it. On one shared
# machine, a kernel differed by up to 11% between two processes, and by 26% between two runs.
PROCESS_NOISE = 0.11
RUN_DRIFT = 0.26

SMALLEST_MEMORY = 2**20  # bytes; the kernel counts resident pages in batches


@dataclass(frozen=True)
class Summary:
    """How a column of `Row` is summed up over the instances of a cell, and over repeats.

    A column with a unit is a cost of a call. ``report --y`` can show it, and a cell with a
    failure has none.
    """

    how: Average
    unit: Literal["seconds", "bytes", "count"] | None = None
    name: str | None = None  # for ``--y``, if not that of the column


FIRST, ANY, MEAN, MEDIAN = Summary("first"), Summary("any"), Summary("mean"), Summary("median")


@dataclass(frozen=True)
class Header:
    """The circumstances of a run."""

    suite: dict[str, Any]  # with the keys of a suite file
    command: str  # the command line that repeats the run
    started: str  # ISO 8601, in UTC
    machine: dict[str, Any]  # name, cpu, cores, memory, system
    versions: dict[str, str]  # Python, chordalbench and the libraries that it times
    commit: str | None = None  # of the repository that the run started in; may end in "-dirty"
    plugins: dict[str, str] = field(default_factory=dict)  # a digest of each file of user code
    values: dict[str, str] = field(default_factory=dict)  # what `value` counts, by problem
    jobs: Int64 = 1  # instances measured at once on a machine
    scheduler: str | None = None
    better: dict[str, Better] = field(default_factory=dict)  # which values are, by problem
    threads: dict[str, str] = field(default_factory=dict)  # OMP_NUM_THREADS and the like, if set
    metric: Metric = "time"
    unshuffled: tuple[str, ...] = ()  # problems whose data kept every call on the instance itself
    data_parameters: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by problem
    output_shown: bool = False  # whether the times include passing on what was printed


@dataclass(frozen=True, slots=True)
class Row:
    """One algorithm on one instance, or the building of that instance.

    A field declares a column of the results file, the frames and the exports. One with a `Summary`
    is also a column of the cells.
    """

    generator: Annotated[str, FIRST]
    params: str  # "density=0.1,share=0.5" as after ``-g NAME:``, or a file's path
    n: Int64 | None  # None if a file could not be read
    seed: Int64
    problem: str
    algorithm: str  # "peo/mcs", "coloring/restarts:tries=4", or "generate/andreou"
    status: Status
    m: Annotated[Int64 | None, MEDIAN] = None  # None, like `instance`, if no graph was built
    instance: str | None = None  # the graph's fingerprint
    seconds: Seconds | None = None  # the median of `samples`; None unless the status is ok
    samples: tuple[Seconds, ...] = ()  # elapsed time per call, without waiting for a core
    loops: Int64 = 0  # calls in each sample
    # The resident memory that one call added; None where unknown.
    peak_bytes: Annotated[Int64 | None, Summary("median", "bytes", "memory")] = None
    value: Value | None = None  # the answer's size, such as colours used
    optimum: Value | None = None  # the best possible value, where it is known
    exact: Annotated[bool, FIRST] = True  # False for a heuristic
    complexity: Annotated[str | None, FIRST] = None  # as the plugin declares it, such as "n + m"
    self_reported: Annotated[bool, ANY] = False  # the time is an external program's own word
    fill: Int64 | None = None  # edges that ``--complete`` added
    message: str = ""
    machine: str = ""  # times from different machines are never ranked together
    process: str = ""  # the worker of the first sample
    # Version 2 added the fields below.
    reason: str = ""  # a key of `STATUS_OF`; empty if the status is ok
    cpu_seconds: float | None = None  # median per call, with threads and child processes
    instructions: float | None = None  # median per call, under ``--metric instructions``
    processes: tuple[str, ...] = ()  # the worker of each sample
    waited: float | None = None  # the share of the elapsed time spent waiting for a core
    first_call: Annotated[bool, ANY] = False  # only that is timed; a repeat was far faster
    draws: Annotated[Int64 | None, MEAN] = None  # in a generator's time, discarded ones too
    chordal: bool | None = None  # whether the instance is
    traceback: str = ""  # of an exception
    # Version 3 added the fields below.
    data: str = ""  # the parameters of the instance's vertex data, such as "size=2"
    data_fingerprint: str = ""  # of the vertex data of the row's problem, if it has any
    values: tuple[Value, ...] = ()  # of all checked calls, or of a fair sample of very many
    proven: bool = False  # the checker has shown each answer to be right or optimal
    concurrent: Annotated[bool, ANY] = False  # a call had several threads or processes
    call_spread: float | None = None  # the cost of a slow call over that of a typical one
    anytime: Annotated[float | None, FIRST] = None  # seconds until a call is told to answer
    unanswered: Int64 = 0  # calls that ended without an answer
    clique_number: Annotated[Int64 | None, MEDIAN] = None  # of a chordal instance
    maximal_cliques: Annotated[Int64 | None, MEDIAN] = None
    # Version 4 added the fields below.
    bound: Value | None = None  # no answer can be better, says the checker
    given: Annotated[str, FIRST] = ""  # the problem whose answer came with the graph, as "peo"
    own_input: str = ""  # the name of the user's own `input=` function, which is not timed
    recorded: dict[str, float] = field(default_factory=dict)  # means over the timed calls

    def __post_init__(self) -> None:
        if self.status == "ok" and self.seconds is None:
            raise ValueError("seconds must be a positive time, not None")

    @property
    def key(self) -> tuple[str, str, str, int | None, int, str]:
        """What tells this row from every other of its run."""
        size = None if self.generator == FILE else self.n
        return self.generator, self.params, self.data, size, self.seed, self.algorithm
