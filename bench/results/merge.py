"""Results files merged into one study, in which nothing counts twice."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, matches, parse_spec
from .file import Run
from .reasons import FINDINGS
from .records import FILE, GENERATE, Better, Header, Metric, Value

WORST_FIRST = ("wrong", "error", "memory", "timeout", "ok", "skipped")
COLUMN_OF: dict[Metric, str] = {"time": "seconds", "instructions": "instructions"}

INSTANCE = ["generator", "params", "data", "n", "seed"]  # the columns that name one

EXACT_FLOATS = 2**53  # a float holds every integer up to this


@dataclass(frozen=True)
class Study:
    """One or more runs.

    `rows` has every distinct measurement. `combined` has one row for each algorithm on each
    instance and machine, however often that was measured. Both add these columns:

    run             the position of its header
    limit           the run's timeout in seconds
    cost            what a call took, in the study's metric: seconds or instructions
    cores           CPU time over elapsed time
    source          "andreou:density=0.1", or a file's path
    setting         the parameters of the vertex data that the row's problem takes
    family          the source with its setting
    in_folder       the source is a folder of files; see `by_folder`
    graph           a number for the instance on its machine: only costs that share it make a ratio
    question        a number for the problem and the instance, on any machine
    site            the machine, or the machines of a cluster run
    ever_wrong      the algorithm gave a wrong answer somewhere
    not_applicable  skipped through no fault of the algorithm, as on a graph that is not chordal
    failed          not ok, although the algorithm applies and the suite did not drop it
    too_slow        it timed out, here or at a smaller size
    best            the optimum of the instance, or else the best value among the valid answers
    settled         the optimum or the right value of the instance is known
    beaten_here     the algorithm claims to be exact, and a valid answer on this instance is better
    beaten          it is beaten somewhere
    disagrees       it claims to be exact, and another that does has another value on this instance
    disputed        it disagrees somewhere
    """

    headers: tuple[Header, ...]
    rows: pd.DataFrame
    combined: pd.DataFrame
    algorithms: tuple[str, ...]  # all of the files', sorted; `select` keeps them, and so colours

    @property
    def metric(self) -> Metric:
        """What the column `cost` measures."""
        return self.headers[0].metric

    @property
    def value_names(self) -> dict[str, str]:
        """What the value of an answer counts, by problem."""
        return {problem: name for run in self.headers for problem, name in run.values.items()}

    @property
    def has_findings(self) -> bool:
        """Whether an algorithm was wrong or broke, or its claim to be exact is in doubt."""
        rows = self.rows
        return bool((rows["status"].isin(FINDINGS) | rows["beaten"] | rows["disputed"]).any())

    def by_folder(self) -> "Study":
        """Make the graph files of each folder one family."""
        if not (self.rows["generator"] == FILE).any():
            raise InputError("cannot group by folder: these results have no graph files")
        return replace(self, rows=_in_folders(self.rows), combined=_in_folders(self.combined))

    def select(self, algorithms: Sequence[str] = (), families: Sequence[str] = ()) -> "Study":
        """Keep what matches a name or glob: of a problem or algorithm, of a generator or family."""
        frames = [self.rows, self.combined]
        for kind, patterns, columns in (
            ("algorithm", algorithms, ["problem", "algorithm"]),
            ("generator", families, ["generator", "source", "family"]),
        ):
            if patterns:
                known = {name for column in columns for name in self.rows[column].unique()}
                names = _matching(kind, patterns, known)
                frames = [frame[frame[columns].isin(names).any(axis=1)] for frame in frames]
        return replace(self, rows=frames[0], combined=frames[1])


def merge(runs: Sequence[Run]) -> Study:
    """Merge runs. A file given twice, or with a copy made before it was resumed, counts once."""
    if len({run.header.metric for run in runs}) > 1:
        raise InputError("times and instruction counts cannot be merged; report them separately")
    headers: list[Header] = []
    frames = []
    for run in runs:
        if run.header not in headers:
            headers.append(run.header)
        frames.append(
            run.frame.assign(
                machine=_machines(run, [other.header for other in runs]),
                run=headers.index(run.header),
                limit=_limit(run.header),
                setting=_settings(run),
                cost=run.frame[COLUMN_OF[run.header.metric]].where(run.frame["status"] == "ok"),
            )
        )
    rows = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    rows.attrs = {}  # pandas would copy the header in every step
    same = [
        *INSTANCE,
        "instance",
        "data_fingerprint",
        "algorithm",
        "machine",
        "process",
        "status",
        "seconds",
        "limit",
    ]
    rows = rows.drop_duplicates(same, ignore_index=True)
    rows = _with_best(_annotated(rows, timed=headers[0].metric == "time"), headers)
    return Study(tuple(headers), rows, _combined(rows), tuple(sorted(rows["algorithm"].unique())))


def family_name(source: str, setting: str) -> str:
    """Name the instances of a source that have data with these parameters.

    >>> family_name("tree", "size=2"), family_name("tree", "")
    ('tree with size=2', 'tree')
    """
    return f"{source} with {setting}" if setting else source


def exact_column(numbers: Iterable[Value | None], index: "pd.Index[int]") -> "pd.Series[float]":
    """Make a column of floats, or of Python's own numbers if a float would lose a digit."""
    known = [math.nan if number is None else number for number in numbers]
    is_large = any(isinstance(number, int) and abs(number) > EXACT_FLOATS for number in known)
    return pd.Series(known, index, dtype=object if is_large else float)


def exact_numbers(column: "pd.Series[float]") -> list[Value | None]:
    """Read a column like that of `exact_column`. Whole numbers become integers."""
    return [
        None if missing else int(number) if type(number) is float and number % 1 == 0 else number
        for number, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _matching(kind: str, patterns: Sequence[str], known: set[str]) -> list[str]:
    names = []
    for pattern in patterns:
        found = [name for name in known if matches(pattern, [name, name.partition(":")[0]])]
        if not found:
            raise unknown(kind, pattern, known)
        names += found
    return names


def _limit(header: Header) -> float:
    limit = header.suite.get("timeout")
    return float(limit) if isinstance(limit, int | float) and 0 < limit < 1e12 else np.nan


def _settings(run: Run) -> "pd.Series[str]":
    """Keep of each row's `data` what makes a difference. Rows that differ in the rest are repeats.

    That is what its problem takes, and nothing for a file that has its own data.
    """
    taken = run.header.data_parameters | {GENERATE: ()}

    @cache
    def setting(problem: str, data: str) -> str:
        if problem not in taken or not data:
            return data
        given = parse_spec(f":{data}")[1]
        return format_params({key: given[key] for key in given if key in taken[problem]})

    frame = run.frame
    kept = list(map(setting, frame["problem"].tolist(), frame["data"].tolist()))
    frame = frame.assign(data=pd.Series(kept, frame.index, dtype=str))
    files = frame[(frame["generator"] == FILE) & (frame["data_fingerprint"] != "")]
    counts = files.groupby(["params", "problem"])[["data", "data_fingerprint"]].nunique()
    fixed = counts.index[(counts["data"] > 1) & (counts["data_fingerprint"] == 1)]
    has_own = pd.MultiIndex.from_frame(frame[["params", "problem"]]).isin(fixed)
    return frame["data"].mask(has_own, "")


def _machines(run: Run, headers: Sequence[Header]) -> "pd.Series[str]":
    """Name each row's machine, with its hardware if another machine has the same name."""
    frame, own = run.frame, run.header.machine
    name = str(own.get("name", "unknown"))
    machine = frame["machine"].astype(str)
    if (unnamed := machine == "").any():  # such a row takes the machine of its instance
        instances = machine.groupby([frame[key] for key in INSTANCE], dropna=False).ngroup()
        named = dict(zip(instances[~unnamed][::-1], machine[~unnamed][::-1], strict=True))
        machine = machine.mask(unnamed, instances.map(lambda key: named.get(key, name)))
    same_name = [h.machine for h in headers if h.machine.get("name") == own.get("name")]
    if any(_hardware(other) != _hardware(own) for other in same_name):
        return machine.replace(name, f"{name} ({_hardware(own)})")
    return machine


def _hardware(machine: dict[str, object]) -> str:
    return f"{machine.get('cpu')}, {machine.get('cores')} cores"


def _annotated(rows: pd.DataFrame, *, timed: bool) -> pd.DataFrame:
    generator, params = rows["generator"].astype(str), rows["params"].astype(str)
    source = (generator + ":" + params).str.removesuffix(":")
    source = source.mask(generator == FILE, params.str.replace(r"#\d+$", "", regex=True))
    identity = rows.assign(data=rows["setting"], data_fingerprint=_data_numbers(rows))
    keys = [*INSTANCE, "instance", "data_fingerprint"]
    rows = _with_families(rows.assign(source=source, in_folder=False)).assign(
        question=identity.groupby([*keys, "problem"], dropna=False).ngroup(),
        graph=identity.groupby(["machine", *keys], dropna=False).ngroup(),
        site=rows["machine"].map(_sites(rows)),
        ever_wrong=rows["algorithm"].isin(rows["algorithm"][rows["status"] == "wrong"].unique()),
        exact=rows.groupby("algorithm")["exact"].transform("all"),
        cores=(rows["cpu_seconds"] / rows["seconds"]).where(timed & ~rows["self_reported"]),
    )
    too_slow, dropped = (rows["reason"] == reason for reason in ("earlier-timeout", "dropped"))
    skipped = (rows["status"] == "skipped") & ~dropped
    by_all = ((skipped & ~too_slow) | dropped).groupby([rows["graph"], rows["problem"]])
    unusable = by_all.transform("all") | rows["instance"].isna()
    not_applicable = skipped & unusable & (rows["problem"] != GENERATE)
    timed_out = (rows["status"] == "timeout") & (rows["reason"] != "no-answer")
    return rows.assign(
        not_applicable=not_applicable,
        failed=(rows["status"] != "ok") & ~not_applicable & ~dropped,
        too_slow=(too_slow | timed_out) & ~not_applicable,
    )


def _data_numbers(rows: pd.DataFrame) -> "pd.Series[int]":
    """Number the vertex data. A row that has no fingerprint of it takes that of its rivals."""
    numbers = pd.Series(pd.factorize(rows["data_fingerprint"], sort=True)[0], rows.index)
    if not numbers.any():
        return numbers
    rivals = [rows[name] for name in ("run", *INSTANCE, "problem")]
    return numbers.groupby(rivals, dropna=False).transform("max")


def _with_families(rows: pd.DataFrame) -> pd.DataFrame:
    names = map(family_name, rows["source"].tolist(), rows["setting"].tolist())
    return rows.assign(family=pd.Series(list(names), rows.index, dtype=str))


def _in_folders(rows: pd.DataFrame) -> pd.DataFrame:
    is_file = rows["generator"] == FILE
    folders = {path: re.sub(r"[^/\\]*$", "", path) for path in rows["source"][is_file].unique()}
    folders = {path: folder.rstrip("/\\") or folder or "." for path, folder in folders.items()}
    source = rows["source"].mask(is_file, rows["source"].map(folders))
    return _with_families(rows.assign(source=source, in_folder=is_file))


class _Claim(NamedTuple):
    """What a row says of the value of its instance."""

    value: Value | None
    values: tuple[Value, ...]  # empty before version 3, which is also the first with `proven`
    optimum: Value | None
    proven: bool
    exact: bool
    ever_wrong: bool
    status: str
    reason: str


class _Judgement(NamedTuple):
    best: Value | None = None
    settled: bool = False
    beaten: bool = False
    disagrees: bool = False


def _with_best(rows: pd.DataFrame, headers: Sequence[Header]) -> pd.DataFrame:
    """Compare the answers to each problem on each instance, from all runs and machines."""
    better = {problem: way for header in headers for problem, way in header.better.items()}
    columns = [
        exact_numbers(rows[name]) if name in ("value", "optimum") else rows[name].tolist()
        for name in _Claim._fields
    ]
    claims = list(map(_Claim, *columns))
    rivals = defaultdict(list)
    for position, key in enumerate(
        zip(rows["question"].tolist(), rows["problem"].tolist(), strict=True)
    ):
        rivals[key].append(position)
    judged = [_Judgement()] * len(rows)
    for (_, problem), positions in rivals.items():
        judgements = _judge([claims[position] for position in positions], better.get(problem))
        for position, judgement in zip(positions, judgements, strict=True):
            judged[position] = judgement
    marks = pd.DataFrame(
        [judgement[1:] for judgement in judged], None, _Judgement._fields[1:], bool
    )
    somewhere = marks.groupby(rows["algorithm"]).transform("any")
    return rows.assign(
        best=exact_column((judgement.best for judgement in judged), rows.index),
        settled=marks["settled"],
        beaten_here=marks["beaten"],
        beaten=somewhere["beaten"],
        disagrees=marks["disagrees"],
        disputed=somewhere["disagrees"],
    )


def _judge(claims: Sequence[_Claim], better: Better | None) -> Iterable[_Judgement]:
    """Find the best value among the answers to one question, and the exact claims in doubt."""
    optimum = next((claim.optimum for claim in claims if claim.optimum is not None), None)
    if any(claim.reason == "contradiction" for claim in claims):
        optimum = None
    valid = [c for c in claims if c.status == "ok" or c.reason == "contradiction"]
    best = optimum
    if best is None and better:
        values = chain.from_iterable((claim.value, *claim.values) for claim in valid)
        known = [value for value in values if value is not None and value == value]
        best = (min if better == "less" else max)(known, default=None)
    settled = optimum is not None or any(claim.proven for claim in valid)
    exact = [c.value for c in valid if c.exact and not c.ever_wrong and c.value is not None]
    undecidable = best is None and bool(exact) and not same_value(min(exact), max(exact))
    for claim in claims:
        value, is_exact = claim.value, claim.exact and claim.status == "ok"
        if value is None:
            yield _Judgement(best, settled)
        elif best is None:
            unproven = bool(claim.values) and not claim.proven and not claim.ever_wrong
            yield _Judgement(None, settled, disagrees=undecidable and is_exact and unproven)
        elif same_value(value, best):
            yield _Judgement(value, settled)
        else:
            is_worse = better == ("less" if value > best else "more")
            yield _Judgement(best, settled, beaten=is_exact and is_worse)


def same_value(one: Value, other: Value) -> bool:
    """Compare integers exactly, and other numbers up to rounding."""
    if isinstance(one, int) and isinstance(other, int):
        return one == other
    return one == other or (max(abs(one), abs(other)) < 1e308 and math.isclose(one, other))


def _sites(rows: pd.DataFrame) -> dict[str, str]:
    """Put machines together that shared a run, in which each had whole instances to itself."""
    together: dict[str, set[str]] = {}
    for _, machines in rows.groupby("run")["machine"]:
        site = set[str]().union(*(together.get(name, {name}) for name in machines.unique()))
        together |= dict.fromkeys(site, site)
    return {
        name: name if len(site) == 1 else f"{min(site)} and {len(site) - 1} more"
        for name, site in together.items()
    }


def _combined(rows: pd.DataFrame) -> pd.DataFrame:
    """Combine repeats into their median, or into their worst failure."""
    key = ["graph", "algorithm"]
    if not rows.duplicated(key).any():
        return rows
    repeats = rows.groupby(key)
    seconds = repeats["seconds"].transform("median")
    timed_out = (rows["status"] == "timeout") & (rows["reason"] != "no-answer")
    answered_later = timed_out & (rows["limit"] <= seconds)  # under a longer limit
    marks = ("self_reported", "first_call", "concurrent")
    rows = rows.assign(
        cost=repeats["cost"].transform("median"),
        **{mark: repeats[mark].transform("any") for mark in marks},
        **_pooled_calls(rows, repeats.ngroup().tolist()),
    )[~answered_later]
    severity = rows["status"].map(WORST_FIRST.index)
    kept = rows.iloc[np.lexsort((-rows["limit"], severity))].drop_duplicates(key).sort_index()
    return kept.assign(cost=kept["cost"].where(kept["status"] == "ok"))


def _pooled_calls(rows: pd.DataFrame, repeat_of: list[int]) -> dict[str, "pd.Series[int]"]:
    """Give each row the calls of all its repeats. Runs that gave the very same count once."""
    calls: dict[int, dict[tuple[tuple[Value, ...], int], None]] = defaultdict(dict)
    for repeat, values, unanswered in zip(
        repeat_of, rows["values"].tolist(), rows["unanswered"].tolist(), strict=True
    ):
        calls[repeat][tuple(values), unanswered] = None
    pooled = [tuple(chain(*(values for values, _ in calls[repeat]))) for repeat in repeat_of]
    missing = [sum(unanswered for _, unanswered in calls[repeat]) for repeat in repeat_of]
    return {
        "values": pd.Series(pooled, rows.index, dtype=object),
        "unanswered": pd.Series(missing, rows.index, dtype=int),
    }
