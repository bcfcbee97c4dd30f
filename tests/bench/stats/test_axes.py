import pytest
from made_up import report, row

from chordalbench import InputError
from chordalbench.reports.analysis import Report


def along(x=None, params=("k=2",), algorithms=("peo/a",), sizes=(100,)):
    where = [{"generator": "k-tree", "params": p, "n": n} for p in params for n in sizes]
    return Report(report([row(name, 1.0, **one) for one in where for name in algorithms]).study, x)


@pytest.mark.parametrize(
    ("study", "axis"),
    [
        ({}, "n"),
        ({"params": ("k=2", "k=4")}, "k"),
        ({"params": ("k=2", "k=4", "k=8"), "sizes": (10, 20)}, "n"),
        ({"params": ("density=0.1,k=2", "density=0.2,k=2")}, "density"),
        ({"algorithms": ("peo/a:tries=1", "peo/a:tries=4", "peo/b")}, "tries"),
        ({"algorithms": ("peo/a:tries=1", "peo/b:tries=4")}, "n"),
        ({"algorithms": ("peo/a:k=1", "peo/a:k=4")}, "algorithm.k"),
    ],
)
def test_axis_is_what_varies_while_all_else_is_fixed(study, axis):
    assert along(**study).axis.name == axis


def test_unknown_axis_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match="density"):
        _ = along("densty", ["density=0.1"]).axis


def test_variable_leaves_the_name_that_held_it():
    def places(name):
        placed = along(name, ["host=path,k=2"], ["peo/a:depth=3,tries=4", "peo/b"]).points
        return [(cell.x, cell.series, cell.fixed, cell.fixed_n) for cell in placed]

    assert places("tries") == [
        (4, "peo/a:depth=3", "k-tree:host=path,k=2", 100),
        (None, "peo/b", "k-tree:host=path,k=2", 100),
    ]
    assert places("host")[1] == ("path", "peo/b", "k-tree:k=2", 100)


def test_parameter_of_the_data_is_a_variable_even_if_a_generator_has_its_name():
    where = {"generator": "k-tree", "params": "k=2"}
    found = report([row("peo/a", 1.0, data=f"k={k},top=9", **where) for k in (3, 5)])
    assert found.axis.name == "data.k"
    assert [(cell.x, cell.fixed) for cell in found.points] == [
        (k, "k-tree:k=2 with top=9") for k in (3, 5)
    ]


def test_declared_budget_places_a_program_beside_those_that_are_swept():
    rows = [
        row("fill/a", 5.0, anytime=5),
        *(row(f"fill/b:anytime={t}", t, anytime=t) for t in (1, 5)),
    ]
    placed = [(cell.series, cell.x) for cell in report(rows).points]
    assert placed == [("fill/a", 5), ("fill/b", 1), ("fill/b", 5)]
