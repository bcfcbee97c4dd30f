import math

import numpy as np
import pytest
from made_up import from_file, row, run
from scipy import stats

from chordalbench.bench.results.merge import merge
from chordalbench.bench.stats.complexity import evaluate
from chordalbench.reports.analysis import Report

SIZES = (1000, 2000, 4000, 8000, 16_000)


def fits(rows):
    return Report(merge([run(rows)])).fits


def curve(time, sizes=SIZES, edges=lambda n: 4 * n, **fields):
    return [row("peo/a", 1e-9 * time(n, edges(n)), n=n, m=edges(n), **fields) for n in sizes]


def fit(*arguments, **fields):
    return fits(curve(*arguments, **fields)).iloc[0]


@pytest.mark.parametrize("exponent", [0, 1, 1.5, 2, 3])
def test_power_of_the_size_gives_its_exponent(exponent):
    found = fit(lambda n, m: (n + m) ** exponent, edges=lambda n: n * n // 10, sizes=(9, 30, 99))
    assert found["exponent"] == pytest.approx(exponent, abs=1e-9)
    assert found["low"] < exponent < found["high"]


def test_fit_agrees_with_scipy_and_is_a_little_more_cautious():
    times = dict(zip(SIZES, (3.0, 9.0, 11.0, 40.0, 52.0), strict=True))
    line = stats.linregress(np.log(SIZES), np.log([*times.values()]))
    half = stats.t.ppf(0.975, 3) * line.stderr
    found = fit(lambda n, m: times[n])
    assert found["exponent"] == pytest.approx(line.slope)
    assert half < found["high"] - found["exponent"] < 1.02 * half


@pytest.mark.parametrize("sizes", [3, 5])
def test_interval_covers_the_true_exponent_and_linear_code_is_hardly_ever_flagged(sizes):
    rng = np.random.default_rng(sizes)

    def time(n, m):
        return (n + m) * rng.lognormal(0, 0.2)

    families = (
        curve(time, SIZES[:sizes], params=f"k={k}", complexity="n + m") for k in range(1000)
    )
    found = fits([one for family in families for one in family])
    assert 0.93 <= ((found["low"] <= 1) & (found["high"] >= 1)).mean() <= 0.985
    assert found["exceeds"].mean() <= 0.002


@pytest.mark.parametrize("sizes", [(1000,), (1000, 100_000), (1000, 1100, 1200, 1300)])
def test_too_few_or_too_close_sizes_fit_nothing(sizes):
    rows = [one for seed in range(9) for one in curve(lambda n, m: n * n, sizes, seed=seed)]
    found = fits(rows).iloc[0]
    assert math.isnan(found["exponent"])
    assert (found["sizes"], found["exceeds"]) == (len(sizes), False)


@pytest.mark.parametrize(
    ("declared", "time", "exceeds"),
    [
        ("n + m", lambda n, m: n * n, True),
        ("O(m log n)", lambda n, m: n * m, True),
        ("n^2", lambda n, m: n * n, False),
        ("n + m", lambda n, m: m * math.log(n), False),
        ("n + m", lambda n, m: m * (4 if n > 5000 else 1), False),  # it outgrew a cache
        ("n ω", lambda n, m: n * n, False),
        (None, lambda n, m: n * n, False),
    ],
)
def test_only_a_clear_excess_over_the_declared_complexity_is_flagged(declared, time, exceeds):
    assert fit(time, complexity=declared)["exceeds"] == exceeds


def test_quadratic_in_n_is_linear_in_the_size_of_dense_graphs():
    found = fit(lambda n, m: n * n, edges=lambda n: n * n // 4, complexity="n + m")
    assert (found["exponent"], found["exceeds"]) == (pytest.approx(1, abs=0.01), False)


def test_lucky_survivor_of_a_size_with_a_timeout_does_not_flatten_the_curve():
    rows = curve(lambda n, m: n * n, SIZES[:4])
    rows += [row("peo/a", 1e-9, n=16_000), row("peo/a", n=16_000, seed=1, status="timeout")]
    found = fits(rows).iloc[0]
    assert (found["exponent"], found["sizes"], found["failed"]) == (pytest.approx(2), 4, 1)


def test_algorithm_that_was_ever_wrong_has_no_exponent():
    rows = [*curve(lambda n, m: n), row("peo/a", generator="other", status="wrong")]
    assert fits(rows)["exponent"].isna().all()


def test_sizes_from_different_machines_make_no_curve():
    rows = curve(lambda n, m: n, SIZES[:2]) + curve(lambda n, m: n, SIZES[2:4], machine="laptop")
    assert fits(rows)["exponent"].isna().all()


@pytest.mark.parametrize(
    ("text", "value"),
    [("n + m", 80), ("nm", 1024), ("O(n²)", 256), ("m log^2 n", 1024), ("|E| √|V|", 256)],
)
def test_complexity_is_read_as_papers_write_it(text, value):
    assert evaluate(text, np.array([16.0]), np.array([64.0])).tolist() == [value]


@pytest.mark.parametrize("text", ["", "n +", "(n", "linear", "9^9^9^n", "exit()", "(" * 5000])
def test_what_is_no_formula_gives_no_bound(text):
    assert evaluate(text, np.array([16.0]), np.array([64.0])) is None


@pytest.mark.parametrize(
    ("sizes", "exceeds"),
    [
        ((100, 200, 400, 800, 1600), True),
        ((40, 400, 4000), True),
        ((16, 160, 1600), False),  # twice the linear time, which a cache could explain
    ],
)
def test_fixed_cost_does_not_hide_a_quadratic_large_end(sizes, exceeds):
    found = fit(lambda n, m: 3e6 + 30 * n * n, sizes, complexity="n + m")
    assert (found["bends"], found["exceeds"]) == (True, exceeds)
    assert found["end_exponent"] > 1.3 > found["exponent"]


def test_fixed_cost_bends_a_linear_curve_but_is_no_excess():
    found = fit(lambda n, m: 1e4 + m, (100, 1000, 10_000, 100_000), complexity="n + m")
    assert (found["bends"], found["exceeds"]) == (True, False)


def test_power_does_not_bend_and_a_cache_at_the_last_size_is_no_excess():
    assert not fit(lambda n, m: n * n)["bends"]
    assert not fit(lambda n, m: m * (3 if n > 9000 else 1), complexity="n + m")["exceeds"]


def test_files_have_an_exponent_only_as_a_folder_and_are_never_flagged():
    rows = [
        row("peo/a", 1e-9 * n * n, complexity="n + m", **from_file(f"roads/{n}.gr", n))
        for n in SIZES
    ]
    assert fits(rows).empty
    found = Report(merge([run(rows)]).by_folder()).fits.iloc[0]
    assert [*found[["family", "exponent", "exceeds"]]] == ["roads", pytest.approx(2), False]


def test_each_setting_of_the_data_has_its_own_exponent():
    rows = curve(lambda n, m: n, data="size=1") + curve(lambda n, m: n * n, data="size=2")
    assert [*fits(rows)["exponent"]] == pytest.approx([1, 2])
