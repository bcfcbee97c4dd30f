import math
from collections import defaultdict

import made_up
import pytest
from made_up import report, row

from chordalbench.reports.figures.image import draw, figure_bytes
from chordalbench.reports.figures.plots import PLOTS
from chordalbench.reports.report import Report


def curves(plot, rows):
    (chart,) = PLOTS[plot](report(rows))
    (panel,) = chart.panels.values()
    return chart, panel


def test_algorithm_keeps_its_colour_in_every_plot_and_selection_and_shares_it_with_no_rival():
    whole = report(made_up.suite(instances=1))
    colours = defaultdict(set)
    for part in (whole, Report(whole.study.select(["*/lexbfs", "peo/igraph"]))):
        for chart in (chart for plot in PLOTS.values() for chart in plot(part)):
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
