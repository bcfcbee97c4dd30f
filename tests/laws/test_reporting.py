"""The laws of reports, on random results and with random groupings."""

import warnings
from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import permutations

import pandas as pd
import pytest
from laws.simulation import random_case, simulate
from laws.studies import path_and_cycle, random_options, random_runs

import chordalbench as cb
from chordalbench.bench.results.file import Run
from chordalbench.reports.figures.image import draw_plot
from chordalbench.reports.renderers.console import to_text
from chordalbench.reports.renderers.latex import to_latex
from chordalbench.reports.renderers.markdown import to_markdown

SEEDS = range(12)  # each has several problems
TABLES = ["timings", "ranking", "quality", "scaling", "instances"]
INSTANCE = ["generator", "params", "data", "n", "seed"]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Give the runs of a seed: made-up ones, or else one or two simulated ones."""
    folder = tmp_path_factory.mktemp("laws")

    def of(seed):
        if seed == 0:
            return [path_and_cycle()]
        if seed % 3:
            return random_runs(seed)
        seeds = [seed, seed + 1000] if seed % 4 == 3 else [seed]
        return [simulate(random_case(own, most_algorithms=4), folder).run for own in seeds]

    return cache(of)


@pytest.fixture(scope="module")
def reports(runs):
    """Give a seed's report, without options or with as many random ones as suit its results."""

    def of(seed, grouped):
        frames, options = [run.frame for run in runs(seed)], {}
        for name, choice in random_options(seed).items() if grouped else ():
            with suppress(cb.InputError):
                cb.report(frames, **options | {name: choice})
                options[name] = choice
        return cb.report(frames, **options), options

    return cache(of)


@cache
def table(report, name):
    try:
        return report.table(name)
    except cb.InputError:
        return pd.DataFrame()


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


@pytest.mark.parametrize("seed", SEEDS)
def test_totality_any_rows_give_every_table_figure_and_format(seed, reports, tmp_path):
    report, _ = reports(seed, grouped=seed % 4 > 0)
    document = report._document
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        blocks = [*document.blocks(), *document.sections["instances"]()]
        texts = [to_text(document.short_blocks()), to_markdown(blocks), to_latex(blocks)]
        assert not {"nan", "inf", "None"} & set(" ".join(texts).replace("|", " ").split())
        for form in ("json", "csv", "pytest-benchmark"):
            report.save(tmp_path / form, format=form)
        table(report, "instances")
        for name, plot in document.plots.items():
            if [*plot.drawings()] and seed % 64 == 1 and name == "scaling":  # drawing is slow
                draw_plot(name, plot)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_order_of_rows_and_files_changes_no_figure(seed, runs, reports):
    report, options = reports(seed, grouped=seed % 4 > 0)
    shuffled = [Run(run.header, run.frame.sample(frac=1, random_state=0)) for run in runs(seed)]
    other = cb.report([run.frame for run in reversed(shuffled)], **options)
    for name in TABLES:
        pd.testing.assert_frame_equal(table(other, name), table(report, name), rtol=1e-9)
    for name in ("overview", *TABLES):
        one, two = (to_markdown(view._document.sections[name]()) for view in (report, other))
        assert one == two


def calls_by_instance(frames, column):
    """Give the samples or values of each algorithm on each instance; None is a failure."""
    found = defaultdict(lambda: defaultdict(list))
    for row in records(pd.concat(frames).query("problem != 'generate'")):
        if row["status"] != "skipped" or row["reason"] == "earlier-timeout":
            instance = tuple(row[name] for name in INSTANCE)
            own = row[column] if row["status"] == "ok" else ()
            found[row["algorithm"]][instance] += own or [None]
    return found


def twice_as_bad(worse, better, instances, more_is_better=False):
    """Tell whether each call of one algorithm is twice as bad as each of another, on them all."""
    if more_is_better:
        worse, better = better, worse
    return bool(instances) and all(
        instance in worse
        and instance in better
        and None not in worse[instance] + better[instance]
        and min(worse[instance]) >= 2 * max(better[instance]) >= 0
        and min(worse[instance]) > 0
        for instance in instances
    )


def standings(report, keys=()):
    """Give each table's places: what it compares, which instances it covers, and the algorithms."""
    for name, column in (("ranking", "samples"), ("quality", "values")):
        contests = defaultdict(dict)
        for row in records(table(report, name)):
            if row["rank"] is not None:
                where = tuple((key, row[key]) for key in keys)
                contest = row["problem"], row.get("given"), row.get("absolute"), where
                contests[contest][row["algorithm"]] = row["rank"]
        yield from ((name, column, key[0], dict(key[3]), own) for key, own in contests.items())
    cells = defaultdict(dict)
    for row in records(table(report, "timings")):
        if row["ratio"] is not None and row["problem"] != "generate":
            where = {key: row[key] for key in keys or ("family", "n")}
            place = 1 if row["fastest"] or row["tied"] else None
            cells[row["problem"], row.get("given"), *where.items()][row["algorithm"]] = place
    for (problem, _, *where), own in cells.items():
        yield "timings", "samples", problem, dict(where), own
    for row in records(table(report, "instances")):
        column = "values" if row["measure"] == "value" else "samples"
        places = dict.fromkeys(row["winners"].split(), 1)
        yield "instances", column, row["problem"], {key: row[key] for key in INSTANCE}, places


def covers(where, instance):
    facts = dict(zip(INSTANCE, instance, strict=True))
    source = facts["params"] if facts["generator"] == "file" else ":".join(instance[:2]).rstrip(":")
    facts["family"] = f"{source} with {facts['data']}" if facts["data"] else source
    return all(facts[key] == value for key, value in where.items())


@pytest.mark.parametrize("seed", SEEDS)
def test_dominance_no_table_ties_one_that_is_twice_as_bad_in_every_call(seed, runs, reports):
    frames = [run.frame for run in runs(seed)]
    given = dict(pd.concat(frames)[["algorithm", "given"]].to_numpy())
    ways = runs(seed)[0].header.better
    calls = {column: calls_by_instance(frames, column) for column in ("samples", "values")}
    keys = [(), ("generator", "n"), ("family", "n")][seed // 3 % 3]
    report = cb.report(frames, by=keys) if keys else reports(seed, grouped=False)[0]
    for name, column, problem, where, places in standings(report, keys):
        for worse, better in permutations(places, 2):
            own, other = calls[column][worse], calls[column][better]
            instances = [one for one in {*own, *other} if covers(where, one)]
            more = column == "values" and ways.get(problem) == "more"
            is_far = twice_as_bad(own, other, instances, more)
            if is_far and given[worse] == given[better] and places[worse] is not None:
                assert places[worse] > (places[better] or 1e9), (name, where, worse, better)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_answer_tables_that_compare_the_same_rows_name_the_same_winners(seed, runs):
    """The rows are those of one instance, or else of one family and size, so all tables agree."""
    same = INSTANCE if seed % 2 else INSTANCE[:-1]
    chosen = runs(seed)[0].frame.iloc[-1][same]
    frames = [run.frame[(run.frame[same] == chosen).all(axis=1)] for run in runs(seed)]
    calls = calls_by_instance(frames, "samples")
    given = dict(pd.concat(frames)[["algorithm", "given"]].to_numpy())
    found = [*standings(cb.report(frames))]
    if seed % 4 == 0:
        found += standings(cb.report(frames, by="family,n"), ("family", "n"))
    named = defaultdict(dict)
    for name, column, problem, where, places in found:
        rivals = [own for algorithm, own in calls.items() if algorithm.startswith(f"{problem}/")]
        instances = frozenset(one for own in rivals for one in own if covers(where, one))
        if all(instances <= own.keys() for own in rivals):  # or else tables differ in their rows
            for alike in {given[algorithm] for algorithm in places}:
                first = {a for a in places if places[a] == 1 and given[a] == alike}
                if first and (len(places) > 1 or name == "instances"):
                    named[column, problem, alike, instances][name, *where.items()] = first
    for tables in named.values():
        assert len(set(map(frozenset, tables.values()))) == 1, tables


@pytest.mark.parametrize("seed", SEEDS[1::3])
def test_one_answer_a_group_has_the_same_winners_in_its_cells_and_its_ranking(seed, runs):
    frames, y = [run.frame for run in runs(seed)], random_options(seed)["y"]
    keys = ["generator", "n", *(["top"] if frames[0]["data"].any() else [])]
    try:
        report = cb.report(frames, by=keys, x="tries" if seed % 2 else None, y=y)
    except cb.InputError:
        report, y = cb.report(frames, by=keys), None
    cells, ranks = (table(report, name) for name in ("timings", "ranking"))
    if y in ("value", "gap"):
        ranks = table(report, "quality")
        ranks = ranks[:0] if len(ranks) and ranks["absolute"].any() else ranks
    if "k" in cells:  # the axis, so that a group has several cells
        return
    places = {
        tuple(row[key] for key in (*keys, "algorithm")): row["rank"] for row in records(ranks)
    }
    contest = [cells[key] for key in ("problem", "given", *keys) if key in cells]
    names_winners = (cells["fastest"] | cells["tied"]).groupby(contest).transform("sum") > 0
    cells = cells[names_winners]
    for row in records(cells[cells["ratio"].notna() | cells["fastest"] | cells["tied"]]):
        place = places.get(tuple(row[key] for key in (*keys, "algorithm")))
        if place is not None and row["generator"] != "file":
            assert (place == 1) == (row["fastest"] or row["tied"]), row
