"""The one grouping under every table and figure: by these keys, along this axis, this measure.

What is neither a key nor the axis is pooled. Without keys, each family and size stands alone.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, format_spec, matches
from ..results.merge import Study, family_name
from ..results.records import FILE, GENERATE
from .axes import (
    FAMILY,
    FOLDER,
    POOL,
    PROPERTIES,
    SIZE,
    SOURCES,
    Variable,
    default_axis,
    place,
    variables,
)
from .measures import Measure, choose_measure
from .summary import Subject, grouped, parameters, typed_rows

CELL = ["machine", "problem", "family", "n", "algorithm"]  # the columns that name one


class _Pool(NamedTuple):
    """The columns that put a row into a pool, which takes the place of its family."""

    generator: str
    source: str  # with only the parameter on the axis, like `setting`
    setting: str
    family: str
    in_folder: bool
    n: int | None  # None if the pool has several sizes
    group: str = ""
    keys: Mapping[str, Any] = {}
    pooled: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True)
class Grouping:
    """The choices of ``--by``, ``--x``, ``--y`` and ``--baseline``, as they apply to a study."""

    by: tuple[Variable, ...]
    axis: Variable
    y: Measure
    baselines: Mapping[str, str]  # by problem
    sizes_apart: bool = False  # also those of files, since the user asked for the axis n

    @classmethod
    def of(
        cls, study: Study, by: Sequence[str], x: str | None, y: str | None, baseline: str | None
    ) -> "Grouping":
        """Look the names up in a study with its gaps, or raise `InputError`."""
        subjects = _subjects(study.combined)[0]
        known = {variable.name: variable for variable in SOURCES} | variables(subjects)
        if strangers := [name for name in by if name not in known]:
            raise unknown("grouping", strangers[0], known)
        keys = tuple(dict.fromkeys(known[name] for name in by))
        axis = _choose_axis(study, subjects, known, keys, x)
        baselines = _baselines(study, baseline) if baseline is not None else {}
        return cls(keys, axis, choose_measure(study, y), baselines, sizes_apart=x == SIZE.name)

    @property
    def pools(self) -> bool:
        """Whether it pools. ``--by folder`` alone only makes each folder a family."""
        return self.by not in ((), (FOLDER,)) or self.axis in SOURCES

    def rows(self, study: Study) -> pd.DataFrame:
        """Give the combined rows of a study with their `figure`, each in its group and pool.

        The median is taken within each `part` of a cell, and the parts are then averaged.
        """
        if not self.pools:
            return self.unpooled_rows(study).assign(group="")
        rows = self._with_figures(study.combined)
        parts = rows["graph"].mask(rows["problem"] == GENERATE, -1)
        rows = _in_pools(rows.assign(part=parts), self._pools_by_keys)
        return _on_shared_instances(rows)

    def unpooled_rows(self, study: Study) -> pd.DataFrame:
        """Give the combined rows of a study with their `figure`, their `group` and its `keys`."""
        return self.with_keys(self._with_figures(study.combined))

    def with_keys(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add each row's `keys`, and the `group` of its instance."""
        if not self.by:
            return rows.assign(group="", keys=pd.Series([{}] * len(rows), rows.index, object))
        subjects, numbers = _subjects(rows)
        keys = [{key.name: self._value(key, own) for key in self.by} for own in subjects]
        groups = [_label([k for k in self.by if k.owner != "algorithm"], own) for own in keys]
        return rows.assign(
            group=pd.Series([groups[at] for at in numbers], rows.index, str),
            keys=pd.Series([keys[at] for at in numbers], rows.index, object),
        )

    def overview_rows(self, study: Study) -> pd.DataFrame:
        """Pool the algorithms' rows on all generated families, on all files, and on each folder.

        Sizes stay apart, and so do the data and the values of the axis. But files of several sizes
        share one cell, which has no size.
        """
        rows = self._with_figures(study.combined)
        rows = rows[rows["problem"] != GENERATE]
        sizes = rows["n"].mask(rows["in_folder"])
        rows = rows.assign(part=rows.groupby([rows["family"], sizes], dropna=False).ngroup())
        return _in_pools(rows, self._pools_of_overview)

    def overview_family(self, subject: Subject) -> str:
        """Name the pool of the overview that covers a subject."""
        return family_name(self._overview_source(subject), subject.data)

    def _with_figures(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the figures, and leave out the problems that have none."""
        rows = rows.assign(
            figure=self.y.of(rows),
            own_family=rows["family"],
            own_size=rows["n"].astype(float) + rows["m"].astype(float),
            part=0,
            unshared=0,
            pooled=pd.Series([()] * len(rows), rows.index, object),
        )
        if self.y.is_time:
            return rows
        return rows[rows["problem"].isin(rows["problem"][rows["figure"].notna()].unique())]

    def _overview_source(self, subject: Subject) -> str:
        if subject.from_file:
            return subject.source if subject.in_folder else FILE
        return format_spec(POOL, self._on_axis(subject, "generator"))

    def _on_axis(self, subject: Subject, owner: str) -> dict[str, Any]:
        """Keep of an owner's parameters only the one on the axis."""
        own = subject.parameters(owner) if self.axis.owner == owner else {}
        return {key: x for key, x in own.items() if key == self.axis.key}

    def _pools_of_overview(self, subjects: Sequence[Subject]) -> Iterator[tuple[int, _Pool]]:
        sources = [self._overview_source(subject) for subject in subjects]
        for source, own in grouped(range(len(subjects)), sources.__getitem__).items():
            is_file = subjects[own[0]].from_file
            has_size = not is_file or len({subjects[at].n for at in own}) == 1
            for at in own:
                data, in_folder = subjects[at].data, subjects[at].in_folder
                n, family = subjects[at].n if has_size else None, family_name(source, data)
                yield at, _Pool(FILE if is_file else POOL, source, data, family, in_folder, n)

    def _pools_by_keys(self, subjects: Sequence[Subject]) -> Iterator[tuple[int, _Pool]]:
        """Give each subject's pools. The generators' own rows stay as they are."""
        members = []
        for at, keys in self._keys(subjects):
            own = subjects[at]
            if own.problem == GENERATE:
                facts = own.generator, own.source, own.data, own.family, own.in_folder, own.n
                yield at, _Pool(*facts, keys=keys)
            else:
                members.append((at, self._pool(own, keys)))
        for alike in grouped(members, lambda member: subjects[member[0]].problem).values():
            cells = grouped(alike, lambda member: (member[1].family, member[1].n)).values()
            pooled = _pooled_variables([[subjects[at] for at, _ in cell] for cell in cells])
            yield from ((at, pool._replace(pooled=pooled)) for at, pool in alike)

    def _keys(self, subjects: Sequence[Subject]) -> Iterator[tuple[int, dict[str, Any]]]:
        """Give the keys of each subject's groups.

        An algorithm that lacks a parameter of its rivals is in the group of each of their values.
        """
        of_algorithms = [key.name for key in self.by if key.owner == "algorithm"]
        keys = [{key.name: self._value(key, own) for key in self.by} for own in subjects]
        for rivals in grouped(range(len(subjects)), lambda at: subjects[at].problem).values():
            for_all = {
                name: {keys[at][name] for at in rivals} - {None} or {None} for name in of_algorithms
            }
            for at in rivals:
                groups = [keys[at]]
                for name in (name for name in of_algorithms if keys[at][name] is None):
                    groups = [own | {name: x} for own in groups for x in for_all[name]]
                yield from ((at, own) for own in groups)

    def _value(self, key: Variable, subject: Subject) -> Any:
        return place(subject, self.axis).fixed if key == FAMILY else key.of(subject)

    def _pool(self, subject: Subject, keys: dict[str, Any]) -> _Pool:
        group = _label(self.by, keys) or POOL
        source = format_spec(POOL, self._on_axis(subject, "generator"))
        if self.axis in SOURCES:
            source = self.axis.of(subject) or ""
        setting = format_params(self._on_axis(subject, "data"))
        along = family_name(source, setting).removeprefix(POOL)
        is_file = subject.from_file and self.axis not in SOURCES and not self.sizes_apart
        has_size = SIZE in self.by or (self.axis == SIZE and not is_file)
        family = group + (" (files)" if is_file and FOLDER not in self.by else "")
        return _Pool(
            FILE if is_file else POOL,
            source,
            setting,
            f"{family}, {along.lstrip(': ')}" if along else family,
            in_folder=False,
            n=subject.n if has_size else None,
            group=group,
            keys=keys,
        )


def _choose_axis(
    study: Study,
    subjects: Sequence[Subject],
    known: Mapping[str, Variable],
    keys: Sequence[Variable],
    wanted: str | None,
) -> Variable:
    """Find the axis that is wanted, or else choose among the variables that no key holds fixed."""
    if wanted is not None and wanted in known:
        if known[wanted] in keys:
            raise InputError(f"{wanted} cannot be both the axis and a key of the grouping")
        return known[wanted]
    owners = {"size", "algorithm"} if FAMILY in keys else {"size", "generator", "data", "algorithm"}
    if wanted is not None:
        if wanted not in PROPERTIES:
            raise unknown("variable", wanted, [*known, *PROPERTIES])
        if study.combined[wanted].isna().all():
            raise InputError(
                f"these results have no {wanted}: it is recorded for chordal instances, since "
                "release 0.3"
            )
        owners &= {"size", "generator"}
    free = (one for one in known.values() if one.owner in owners and one not in keys)
    return default_axis(subjects, free)


def _baselines(study: Study, wanted: str) -> dict[str, str]:
    """Find the baseline of each problem that has an algorithm of this name."""
    rows = study.combined[study.combined["problem"] != GENERATE]
    problem_of = dict(zip(rows["algorithm"].tolist(), rows["problem"].tolist(), strict=True))
    named = [name for name in problem_of if wanted in (name, name.partition("/")[2])]
    named = named or [name for name in problem_of if matches(wanted, [name, name.split(":")[0]])]
    if not named:
        raise unknown("baseline", wanted, problem_of)
    baselines = grouped(sorted(named), problem_of.__getitem__)
    if several := next((names for names in baselines.values() if len(names) > 1), None):
        raise InputError(f"the baseline {wanted} could be any of {', '.join(several)}")
    doubted = rows["algorithm"][rows["ever_wrong"] | rows["disputed"]]
    if unfit := sorted(set(named) & set(doubted.unique())):
        raise InputError(f"{unfit[0]} cannot be the baseline: its answers are wrong or in doubt")
    return {problem: names[0] for problem, names in baselines.items()}


def _label(by: Sequence[Variable], keys: Mapping[str, Any]) -> str:
    """Name a group, as in "k-tree, max_weight=10, n = 1,000"."""
    return ", ".join(key_label(key.name, keys[key.name]) for key in by)


def key_label(name: str, value: Any) -> str:
    """Name one value of a key. The name of a generator, family or folder stands alone."""
    if value is None:
        return f"no {name}"
    if name == SIZE.name:
        return f"n = {value:,}"
    return str(value) if any(name == source.name for source in SOURCES) else f"{name}={value}"


def _subjects(rows: pd.DataFrame) -> tuple[list[Subject], "pd.Series[int]"]:
    """List the subjects of some rows, and give the position of each row's."""
    numbers = rows.groupby(CELL, dropna=False, sort=False).ngroup()
    firsts = rows[~numbers.duplicated()]
    return typed_rows(firsts.assign(data=firsts["setting"]), Subject), numbers


def _in_pools(
    rows: pd.DataFrame, pools_of: Callable[[Sequence[Subject]], Iterator[tuple[int, _Pool]]]
) -> pd.DataFrame:
    """Replace the columns that say where a row belongs. A row in several pools is repeated."""
    subjects, numbers = _subjects(rows)
    members = [(at, *pool) for at, pool in pools_of(subjects)]
    pools = pd.DataFrame(members, columns=["subject", *_Pool._fields])
    pools = pools.astype({"subject": int, "n": "Int64", "in_folder": bool})
    others = rows.drop(columns=list(_Pool._fields), errors="ignore")
    return others.assign(subject=numbers).merge(pools, on="subject")


def _pooled_variables(cells: Sequence[Sequence[Subject]]) -> tuple[tuple[str, int], ...]:
    """Count the values that each variable has within one cell, where those are several."""
    most: dict[str, int] = {}
    for subjects in cells:
        values: dict[str, set[Any]] = {}
        for own in {(own.family, own.n): own for own in subjects}.values():
            named = {"file": own.source} if own.from_file else {"generator": own.generator}
            named |= (
                {"n": str(own.n)} | parameters(f"data:{own.data}") | own.parameters("generator")
            )
            for name, value in named.items():
                values.setdefault(name, set()).add(str(value))
        most |= {name: max(len(own), most.get(name, 0)) for name, own in values.items()}
    return tuple(sorted((name, count) for name, count in most.items() if count > 1))


def _on_shared_instances(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep in each pool the instances that all its algorithms were given, unless there is none.

    `unshared` counts the instances that a pool has lost.
    """
    pool = rows.groupby(CELL[:-1], dropna=False).ngroup()
    was_given = (rows["status"] == "ok") | rows["failed"]
    algorithms = rows["algorithm"].where(was_given)
    on_instance = was_given.groupby([pool, rows["graph"]]).transform("sum")
    is_shared = on_instance == algorithms.groupby(pool).transform("nunique")
    kept = is_shared | ~is_shared.groupby(pool).transform("any") | (rows["problem"] == GENERATE)
    lost = rows["graph"].where(~kept & (on_instance > 0)).groupby(pool).transform("nunique")
    return rows.assign(unshared=lost)[kept]
