"""Profiles as text and as figures."""

import csv
import json
from dataclasses import replace

import pytest

import chordalbench as cb
from chordalbench.bench.profile.describing import statistics_of
from chordalbench.bench.profile.records import Profile
from chordalbench.reports.figures.histograms import histograms
from chordalbench.reports.figures.image import draw
from chordalbench.reports.output import Destination, write
from chordalbench.reports.sections.profile import bar_tables, profile_document


def export(profiles, seed, form, path):
    write(profile_document(profiles, seed), Destination(form, path))


def of_cliques(label, *sizes, target="density=0.5"):
    """Profile one graph that consists of these cliques, apart."""
    vertices = iter(range(sum(sizes)))
    cliques = [[next(vertices) for _ in range(size)] for size in sizes]
    tree = cb.CliqueTree(cliques, range(-1, len(sizes) - 1))
    return Profile(label, label, 1000, target, {}, [statistics_of(tree, None, 0.001)])


PAIR = [of_cliques("low", 1, 5, 5, 5, 6), of_cliques("=high", 16, 20)]
FAILED = Profile("slow", "slow", 1000, "density=0.5", {}, status="timeout", message="too slow")


def test_bars_at_a_size_and_density_of_the_paper_are_in_its_bins_over_one_axis():
    (table,) = bar_tables(PAIR)
    assert [row.entries[2].text for row in table.rows] == [
        "█████▂▂▂▂▂",
        "               █████",
        "1    6    11   16",
    ]


def test_small_cliques_get_a_bin_for_each_size():
    trees = [of_cliques("tree", 2, 2, target=""), of_cliques("4-tree", 5, 5, target="")]
    (table,) = bar_tables(trees)
    assert [row.entries[2].text for row in table.rows] == [
        "     █████",
        "                    █████",
        "1    2    3    4    5",
    ]
    heights = [axes.patches[0].get_data()[0].tolist() for axes in draw([*histograms(trees)]).axes]
    assert heights == [[0, 2], [0, 0, 0, 0, 2]]


def test_bins_are_merged_to_fit_80_columns_and_the_heading_says_so(tmp_path):
    export([of_cliques("contraction-minimal", 1, 9999), FAILED], 0, "table", tmp_path / "p.txt")
    text = (tmp_path / "p.txt").read_text("utf-8")
    assert max(map(len, text.splitlines())) <= 80
    assert "in bins of 200" in text
    assert "slow, n = 1,000, density 0.5: timeout" in text


def test_a_figure_has_a_row_for_each_generator_and_an_x_axis_for_each_density():
    sparse = [replace(of_cliques(each.label, 2, 3), target="density=0.1") for each in PAIR]
    low, low_sparse, high, high_sparse = draw([*histograms([*PAIR, *sparse])]).axes
    assert low.get_xlim() == high.get_xlim() != low_sparse.get_xlim() == high_sparse.get_xlim()
    values, edges, _ = low.patches[0].get_data()
    assert (values.tolist(), edges.tolist()) == ([4, 1], [0.5, 5.5, 10.5])


@pytest.mark.parametrize(("form", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_a_figure_is_written_although_a_generator_failed(tmp_path, form, mark):
    export([PAIR[0], FAILED], 0, form, tmp_path / "figure")
    assert mark in (tmp_path / "figure").read_bytes()[:400]


def test_csv_has_a_row_for_each_profile_and_no_formula(tmp_path):
    export([*PAIR, FAILED], 0, "csv", tmp_path / "p.csv")
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert [(row["label"], row["max_clique"], row["status"]) for row in rows] == [
        ("low", "6.0", "ok"),
        ("'=high", "20.0", "ok"),
        ("slow", "", "timeout"),
    ]


def test_json_keeps_the_form_of_version_1(tmp_path):
    export([PAIR[1]], 3, "json", tmp_path / "p.json")
    graph = {
        "m": 310, "density": 310 / 630, "components": 2, "maximal_cliques": 2, "min_clique": 16,
        "max_clique": 20, "mean_clique": 18, "sd_clique": 2, "diameter": 1, "leaves": 2,
        "min_separator": 0, "mean_separator": 0, "max_separator": 0, "minimal_size": 36 / 656,
        "drawn_size": None, "seconds": 0.001, "max_degree": 19,
    }  # fmt: skip
    profile = {
        "generator": "=high", "label": "=high", "n": 1000, "target": "density=0.5", "status": "ok",
        "message": "", "arguments": {}, "means": graph, "paper": None, "histogram": [0, 0, 0, 2],
        "clique_sizes": {"16": 1, "20": 1}, "coverage": None, "graphs": [{"seed": 3, **graph}],
    }  # fmt: skip
    document = {"format": "chordalbench-profile", "version": 1, "bin": 5, "profiles": [profile]}
    assert json.loads((tmp_path / "p.json").read_text()) == document
