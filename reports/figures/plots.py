"""The charts of a run's report, by name. Gap against time and the profiles are made here."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...bench.stats.costs import ComparisonSet
from ...bench.stats.measures import TIMES
from ...bench.stats.quality import QualityRank
from ...bench.stats.summary import grouped
from ..analysis import Report
from ..sections.wording import count, extent, share, short
from .chart import Axis, Chart, Curve, Numbers, Rule, Style
from .curves import CALL_BARS, RANGE_BARS, gap_charts, known, measure_charts, memory_charts
from .legends import LEFT_OUT, label, marks, reference, styles_of, title
from .panels import arranged
from .scales import gap_axis, measure_axis, ratio_axis, times

_MOST_STEPS = 500  # of a profile: more cannot be seen

_NOISE = {"color": "#888888", "linestyle": ":", "linewidth": 0.8}
_FRONT = {"color": "#999999", "linewidth": 0.8, "drawstyle": "steps-post", "zorder": 1}
_DOT = {"linestyle": "none", "markersize": 6}
_FILLED = {"markerfacecolor": "auto"}


def quality_charts(report: Report) -> Iterator[Chart]:
    """Plot the quality along the variable that the user chose, or else against the time.

    Along a variable it is the gap, or with a baseline the ratio of the values.
    """
    ranked = {row.problem for row in report.qualities}
    if not ranked:
        return
    if not report.grouping.y.is_cost:
        yield from measure_charts(report)
    elif report.x is None:
        sets = grouped(report.qualities, lambda row: (row.site, row.problem, row.absolute))
        yield from (
            _gaps_by_time(report, rows) for rows in sets.values() if any(map(_has_dot, rows))
        )
    elif report.baseline:
        yield from measure_charts(replace(report, y="value"))
    else:  # along an algorithm's parameter, families are pooled
        cells = report.pools if report.axis.owner == "algorithm" else report.points
        yield from gap_charts(report, [cell for cell in cells if cell.problem in ranked])


def _has_dot(row: QualityRank) -> bool:
    return row.cost is not None and not math.isnan(known(row.gap))


def _gaps_by_time(report: Report, rows: Sequence[QualityRank]) -> Chart:
    """Plot the gap against the time in each group, and mark those that none beats in both."""
    first, styles = rows[0], styles_of(report)
    groups = grouped(filter(_has_dot, rows), lambda row: row.group)
    baseline = report.grouping.baselines.get(first.problem)
    bases = {row.group: row.cost for row in rows if row.algorithm == baseline and row.cost}
    has_ratios = bases.keys() >= groups.keys()
    marked = {
        group: [*_dots(own, bases[group] if has_ratios else 1.0, styles)]
        for group, own in groups.items()
    }
    curves = [curve for own in marked.values() for curve in own]
    time, costs = TIMES[report.study.metric], [x for curve in curves for x in curve.x]
    x = measure_axis(f"{time.noun} per call", time, costs)
    if has_ratios:
        x = ratio_axis(f"{time.noun}, ratio to {short(str(baseline))}", costs)
    y = gap_axis(
        f"mean gap to the\n{reference(rows)}",
        [abs(known(row.gap)) for row in rows],
        [curve.high[0] for curve in curves if curve.high is not None],
        report.labels.values.get(first.problem) or "value" if first.absolute else "",
    )
    titles, across = arranged({name: own[0].keys for name, own in groups.items()}, with_holes=True)
    return Chart(
        title(report, first.problem, first.site),
        x,
        y,
        {name: marked.get(name, []) for name in titles},
        _dots_legend(report, rows, styles),
        wide=True,
        across=across,
        caption=_dots_caption(rows, time.noun),
    )


def _dots(rows: Sequence[QualityRank], unit: float, styles: dict[str, Style]) -> Iterator[Curve]:
    front = []
    for row in rows:
        cost, gap = known(row.cost) / unit, abs(known(row.gap))
        low, high = sorted(abs(known(end)) for end in (row.gap_low, row.gap_high))
        if row.answered == 1 and row.spread:
            low, high = max(gap - row.spread, 0), gap + known(row.spread)
        style = styles[row.algorithm] | _DOT | (_FILLED if row.unbeaten else {})
        yield Curve(np.array([cost]), np.array([gap]), style, np.array([low]), np.array([high]))
        front += [(cost, gap)] if row.unbeaten else []
    if front:
        costs, gaps = np.array(sorted(front)).T
        yield Curve(costs, gaps, _FRONT)


def _dots_legend(
    report: Report, rows: Sequence[QualityRank], styles: dict[str, Style]
) -> dict[str, Style]:
    legend = {}
    for name, own in grouped(rows, lambda row: row.algorithm).items():
        filled = _FILLED if all(row.unbeaten for row in own) else {}
        style = styles[name] | _DOT | filled if any(map(_has_dot, own)) else LEFT_OUT
        legend[label(name, *_quality_remarks(own), *marks(report, [name]))] = style
    if any(row.unbeaten for row in rows):
        legend["filled: nothing beats it in both"] = _FRONT
    return legend


def _dots_caption(rows: Sequence[QualityRank], noun: str) -> str:
    least, most = min(row.instances for row in rows), max(row.instances for row in rows)
    instances = count(most, "instance") if least == most else f"{extent(least, most)} instances"
    which = " whose best value is 0" if rows[0].absolute else ""
    which += " of all sizes in each panel" if rows[0].group and "n" not in rows[0].keys else ""
    has_lone_bar = any(row.answered == 1 and row.spread for row in rows)
    means = f"Mean gap and geometric mean {noun}, over {instances}{which}."
    return f"{means} {RANGE_BARS} {CALL_BARS * has_lone_bar}".strip()


def _quality_remarks(rows: Sequence[QualityRank]) -> Iterator[str]:
    answered, instances = sum(row.answered for row in rows), sum(row.instances for row in rows)
    calls = min(1 if row.share_answered is None else row.share_answered for row in rows)
    if rows[0].ever_wrong:
        yield "wrong: left out"
    elif answered < instances:
        yield f"answered {answered:,} of {instances:,}"
    elif calls < 1:
        yield f"answered {'as few as ' * (len(rows) > 1)}{share(calls)} of its calls"
    if rows[0].exact:
        yield "claims to be exact, but is beaten" if rows[0].beaten else "exact"


def profile_charts(report: Report) -> Iterator[Chart]:
    """Plot the share of instances that each algorithm solved within a factor of the best cost."""
    for rivals in report.rivals:
        if len(rivals.entrants) > 1 and not rivals.profile().empty:
            yield _profile(report, rivals)


def _profile(report: Report, rivals: ComparisonSet) -> Chart:
    styles, cost = styles_of(report), report.ranked_by
    ratios = rivals.profile()
    end = max(2.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max()) ** 1.1
    parts, keys = {count(len(ratios), "instance"): ratios}, {}
    if report.by:
        rows = {row.graph: row for row in report.rows if row.problem == rivals.problem}
        groups = grouped(ratios.index, lambda graph: rows[graph].group).items()
        named = {
            ", ".join(filter(None, [g, count(len(own), "instance")])): own for g, own in groups
        }
        parts = {name: ratios.loc[own] for name, own in named.items()}
        keys = {name: rows[own[0]].keys for name, own in named.items()}
    titles, across = arranged({name: keys.get(name, {}) for name in parts}, with_holes=True)
    noise = [Rule(1 + rivals.noise, _NOISE)] if cost.is_time else []
    panels: dict[str, list[Curve | Rule]] = {name: [] for name in titles}
    for name, part in parts.items():
        steps = (_steps(part[one].to_numpy(), end, styles[one]) for one in rivals.entrants)
        panels[name] = [*noise, *steps]
    legend = {label(name, *marks(report, [name])): styles[name] for name in rivals.entrants}
    return Chart(
        title(report, rivals.problem, rivals.site),
        Axis(f"{cost.noun} over the best", times, limits=(end**-0.03, end)),
        Axis("share of instances", "{:.0%}".format, "linear", limits=(-0.03, 1.03)),
        panels,
        legend | ({"noise": _NOISE} if noise else {}),
        across=across,
    )


def _steps(ratios: Numbers, end: float, style: Style) -> Curve:
    solved = np.sort(ratios[np.isfinite(ratios)])
    kept = np.unique(np.linspace(0, len(solved) - 1, min(len(solved), _MOST_STEPS)).astype(int))
    x = np.concatenate([[1.0], solved[kept], [end]])
    y = np.concatenate([[0], kept + 1, [len(solved)]]) / len(ratios)
    marked = sorted({len(x) // 3, 2 * len(x) // 3})
    return Curve(x, y, style | {"drawstyle": "steps-post", "markevery": marked})


CHARTS: dict[str, Callable[[Report], Iterator[Chart]]] = {
    "scaling": measure_charts,
    "quality": quality_charts,
    "profile": profile_charts,
    "memory": memory_charts,
}
