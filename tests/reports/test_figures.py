import math
from collections import defaultdict

import made_up
import pytest
from made_up import from_file, heuristic, report, row
from matplotlib.text import Text

from chordalbench.reports.analysis import Report
from chordalbench.reports.figures.image import draw, figure_bytes
from chordalbench.reports.figures.plots import CHARTS
from chordalbench.reports.figures.scales import gap_axis


def curves(plot, rows, x=None):
    (chart,) = CHARTS[plot](Report(report(rows).study, x))
    (panel,) = chart.panels.values()
    return chart, panel


def test_algorithm_keeps_its_colour_in_every_plot_and_selection_and_shares_it_with_no_rival():
    whole = report(made_up.suite(instances=1))
    colours = defaultdict(set)
    for part in (whole, Report(whole.study.select(["*/lexbfs", "peo/igraph"]))):
        for chart in (chart for plot in CHARTS.values() for chart in plot(part)):
            legend = {name: style["color"] for name, style in chart.legend.items()}
            assert len(set(legend.values())) == len(legend)
            for name, colour in legend.items():
                colours[name].add(colour)
    assert {"mcs", "lexbfs", "igraph"} <= set(colours)
    assert all(len(found) == 1 for found in colours.values())


def test_scaling_plot_has_medians_against_size_and_a_timeout_at_the_limit():
    rows = [row("peo/a", time, seed=seed) for seed, time in enumerate((1.0, 2.0, 6.0))]
    _, (line, crosses) = curves("scaling", [*rows, row("peo/a", n=200, status="timeout")])
    assert (line.x.tolist(), line.y[0], crosses.y[1]) == ([500, 1000], 2, 10)
    assert math.isnan(line.y[1])


def test_points_have_error_bars_across_their_instances():
    rows = [row("peo/a", time, seed=seed) for seed, time in enumerate((1.0, 2.0, 6.0))]
    chart, _ = curves("scaling", [*rows, row("peo/a", 9.0, n=200)])
    (axes,) = draw([chart]).axes
    assert axes.collections[0].get_segments()[0].tolist() == [[500, 1], [500, 6]]


def test_very_many_panels_are_drawn_only_where_they_are_asked_for():
    algorithms = {f"problem{index}/a": 1e-9 for index in range(7)}
    study = report(made_up.suite(algorithms, (100, 200), (0.1, 0.5), 1)).study

    def panels(**choices):
        charts = CHARTS["scaling"](Report(study, **choices))
        return [len(chart.panels) for chart in charts if chart.title.startswith("problem")]

    assert panels() == [1] * 7
    assert panels(by=("family",)) == [10] * 7


def test_sweep_of_a_generators_parameter_is_one_line_in_one_panel():
    rows = [row("peo/a", k / 8, generator="k-tree", params=f"k={k}") for k in (16, 2, 4)]
    chart, (line,) = curves("scaling", rows)
    assert (chart.x.label, line.x.tolist(), line.y.tolist()) == ("k", [2, 4, 16], [0.25, 0.5, 2])


def test_sweep_of_an_algorithms_parameter_has_the_other_algorithms_as_levels():
    answer = {"exact": False, "optimum": 10}
    rows = [row(f"coloring/r:tries={k}", k, value=14 - k, **answer) for k in (1, 3)]
    chart, (level, line) = curves("scaling", [*rows, row("coloring/mcs", 0.5)])
    assert (chart.x.label, line.x.tolist(), line.y.tolist()) == ("tries", [1, 3], [1, 3])
    assert (level.x.tolist(), level.y.tolist()) == ([1, 3], [0.5, 0.5])
    assert [*chart.legend] == ["mcs (has no tries)", "r (10–30% off the optimum)"]


def test_values_that_are_words_are_ticks():
    chart, (line,) = curves("scaling", [row("peo/a:by=size", 2.0), row("peo/a:by=age", 1.0)])
    assert [*zip(map(chart.x.tick, line.x), line.y, strict=True)] == [("age", 1), ("size", 2)]


def test_quality_plot_fills_the_markers_of_those_that_nothing_beats_in_both():
    answers = {"quick": (1.0, 15), "good": (9.0, 11), "poor": (10.0, 12)}
    rows = [
        row(f"coloring/{name}", time, value=value, optimum=10, exact=False)
        for name, (time, value) in answers.items()
    ]
    chart, (*points, front) = curves("quality", rows)
    found = {(round(p.x[0]), round(p.y[0], 9)): "markerfacecolor" in p.style for p in points}
    assert found == {(1, 0.5): True, (9, 0.1): True, (10, 0.2): False}
    assert front.y.tolist() == pytest.approx([0.5, 0.1])
    assert "optimum" in chart.y.label


def test_counted_run_is_plotted_in_instructions_with_no_cross_at_a_time_limit():
    rows = [row("peo/a", 1.0, instructions=2e6), row("peo/a", n=200, status="timeout")]
    (chart,) = CHARTS["scaling"](report(rows, metric="instructions"))
    ((line,),) = chart.panels.values()
    assert (chart.y.label, chart.y.tick(line.y[0])) == ("instructions per call", "2 M")


def test_algorithm_that_was_ever_wrong_is_named_but_not_drawn():
    rows = [row("peo/a", 1.0), row("peo/b", 0.1), row("peo/b", n=200, status="wrong")]
    chart, (line,) = curves("scaling", rows)
    assert ([*chart.legend], line.y.tolist()) == (["a", "b (wrong: left out)"], [1.0])


def test_profile_ends_below_the_top_by_the_share_of_failures():
    rows = [row("peo/a", 1.0, seed=seed) for seed in range(4)]
    rows += [row("peo/b", time, seed=seed) for seed, time in enumerate((0.5, 2.0, 4.0))]
    _, (_, _, b) = curves("profile", [*rows, row("peo/b", seed=3, status="timeout")])
    assert [*zip(b.x, b.y, strict=True)][1:4] == [(1, 0.25), (2, 0.5), (4, 0.75)]
    assert b.y[-1] == 0.75


@pytest.mark.parametrize(
    ("form", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figure_has_its_format_and_the_same_bytes_each_time(form, start):
    chart, _ = curves("memory", [row("peo/$a_^$", 1.0, peak_bytes=5000)])
    first, second = (figure_bytes(draw([chart]), form) for _ in range(2))
    assert first.startswith(start)
    assert first == second


def test_quality_along_a_budget_is_a_curve_over_all_files_with_their_range():
    rows = [
        heuristic(
            f"fill/a:anytime={t}",
            [(v + extra) * best for v in values],
            optimum=10 * best,
            **from_file(f"{best}.gr", best),
        )
        for t, values in ((1, [14, 15, 16]), (5, [11, 11, 11]))
        for best, extra in ((1, -1), (100, 1))
    ]
    chart, (line,) = curves("quality", rows, "anytime")
    assert (chart.x.label, line.x.tolist()) == ("anytime", [1, 5])
    assert [*line.y, line.low[0], line.high[0]] == pytest.approx([0.5, 0.1, 0.4, 0.6])


def test_mean_of_only_some_instances_is_not_on_the_curve():
    rows = [
        heuristic(f"fill/a:anytime={t}", [11], optimum=10, seed=seed)
        for t, seed in ((1, 0), (5, 0), (5, 1))
    ]
    rows.append(row("fill/a:anytime=1", seed=1, status="timeout", reason="no-answer", exact=False))
    chart, (line, crosses) = curves("quality", rows, "anytime")
    assert (math.isnan(line.y[0]), crosses.y[0]) == (True, pytest.approx(0.1))
    assert "a (answered as few as 50% of its calls)" in chart.legend


@pytest.mark.parametrize("x", ["clique_number", "maximal_cliques"])
def test_property_of_the_instances_takes_the_place_of_the_swept_parameter(x):
    rows = [row("peo/a", k / 2, generator="k-tree", params=f"k={k}", **{x: k + 1}) for k in (8, 2)]
    chart, (line,) = curves("scaling", rows, x)
    assert (chart.x.label, line.x.tolist(), line.y.tolist()) == (x, [3, 9], [1, 4])


def charts(plot, rows, **options):
    return [*CHARTS[plot](Report(report(rows, better={"fill": "less"}).study, **options))]


def on_families(sizes=(100, 200), generators="ab", tops=(1, 2, 3)):
    """Times of n·top on "a", and of four times that on "b". The slow one takes twice as long."""
    return [
        row(
            f"peo/{name}",
            factor * n * top * (4 if g == "b" else 1),
            n=n,
            generator=g,
            data=f"top={top}",
        )
        for name, factor in (("fast", 1.0), ("slow", 2.0))
        for g in generators
        for top in tops
        for n in sizes
    ]


def test_group_has_the_geometric_mean_and_range_of_what_it_pools_and_says_so():
    (chart,) = charts("scaling", on_families(), by=("top",), x="n")
    fast, _ = chart.panels["top=3"]
    assert (chart.x.label, fast.x.tolist()) == ("n", [100, 200])
    assert [fast.y[0], fast.low[0], fast.high[0]] == pytest.approx([600, 300, 1200])
    assert "2 generators" in chart.caption
    assert chart.caption in [
        text.get_text().replace("\n", " ") for text in draw([chart]).findobj(Text)
    ]


@pytest.mark.parametrize("by", [(), ("generator", "top"), ("top", "generator")])
def test_panels_of_two_keys_form_rows_and_columns(by):
    (chart,) = charts("scaling", on_families(), by=by)
    assert chart.across == 3
    assert [panel[0].y[0] for panel in chart.panels.values()] == [100, 200, 300, 400, 800, 1200]


def test_missing_group_leaves_its_place_in_the_grid_empty():
    rows = on_families(generators="a") + on_families(generators="b", tops=(1, 3))
    (chart,) = charts("scaling", rows, by=("generator", "top"))
    assert [name for name, panel in chart.panels.items() if not panel] == ["b, top=2"]
    assert [*chart.panels].index("b, top=2") == 4


@pytest.mark.parametrize("by", [(), ("generator",)])
def test_study_at_one_size_has_its_generators_side_by_side(by):
    (chart,) = charts("scaling", on_families(sizes=[100], tops=[1]), by=by)
    ((fast, slow),) = chart.panels.values()
    assert [*map(chart.x.tick, chart.x.ticks)] == ["a", "b"]
    assert (fast.y.tolist(), slow.y.tolist()) == ([100, 400], [200, 800])
    assert (fast.x < slow.x).all()


def test_baseline_turns_times_into_ratios():
    (chart,) = charts("scaling", on_families(), by=("generator",), baseline="slow")
    assert "slow" in chart.y.label
    assert [curve.y[0] for curve in chart.panels["b"]] == pytest.approx([0.5, 1])


@pytest.mark.parametrize(("least", "scale"), [(1, "log"), (0, "linear")])
def test_recorded_number_is_drawn_even_where_it_is_0(least, scale):
    rows = [row("peo/a", 1.0, n=n, recorded={"steps": k}) for n, k in ((10, least), (20, 400))]
    (chart,) = charts("scaling", rows, y="steps")
    ((line,),) = chart.panels.values()
    assert (chart.y.label, chart.y.scale, line.y.tolist()) == (
        "steps per call",
        scale,
        [least, 400],
    )


@pytest.mark.parametrize(
    "options", [{}, {"x": "n"}, {"y": "gap"}, {"by": ("generator",), "x": "n"}]
)
def test_bar_of_a_gap_is_the_range_of_its_instances(options):
    rows = [heuristic("fill/a", [v], optimum=10, seed=v) for v in (10, 11, 18)]
    (chart,) = charts("quality", rows, **options)
    ((curve, *_),) = chart.panels.values()
    assert [curve.y[0], curve.low[0], curve.high[0]] == pytest.approx([0.3, 0, 0.8])


@pytest.mark.parametrize(
    ("gaps", "scale"),
    [
        ([0, 0.003, 0.05, 0.1, 0.3, 0.75], "linear"),
        ([0.0001, 0.01, 1, 100], "log"),
        ([0], "linear"),
    ],
)
def test_gaps_have_a_linear_axis_unless_they_span_orders_of_magnitude(gaps, scale):
    assert gap_axis("gap", gaps, []).scale == scale


def test_profile_has_a_panel_for_each_group():
    (chart,) = charts("profile", on_families(), by=("generator",))
    assert [*chart.panels] == ["a, 6 instances", "b, 6 instances"]


def test_legend_marks_an_algorithm_that_is_given_more():
    (chart,) = charts("scaling", [row("coloring/a", 1.0, given="peo"), row("coloring/b", 2.0)])
    assert [*chart.legend] == ["a (given peo, untimed)", "b"]
