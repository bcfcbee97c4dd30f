"""A run says so where the code that it measures may not be the code that the user means."""

import importlib
import json
import sys
import warnings
from importlib.metadata import version

import pytest
from repositories import write

import chordalbench as cb
from chordalbench.catalog import ALGORITHMS
from chordalbench.core.plugins.sources import sources_of

KEYS = {"generators": "tree", "n": 10, "instances": 1, "processes": 1}
KNOBS = """
import multiprocessing, types
import jinja2, chordalbench as cb

LIMIT, TABLE, SETTINGS = 1, {"a": {1, 2}}, types.SimpleNamespace(quick=False)

def helper(graph): return range(graph.n)

@cb.algorithm("coloring", exact=False)
def mine(graph): return helper(graph)
"""


@pytest.fixture
def knobs(tmp_path, monkeypatch, registry):
    monkeypatch.chdir(write(tmp_path, {"site/knobs/__init__.py": KNOBS}))
    monkeypatch.syspath_prepend(tmp_path / "site")
    yield importlib.import_module("knobs")
    del sys.modules["knobs"]


def test_an_unchanged_module_gets_no_warning_and_its_libraries_are_recorded(knobs):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        header = json.loads(cb.run(algorithms="coloring/mine", **KEYS).attrs["header"])
    assert header["versions"]["jinja2"] == version("jinja2")
    assert list(header["plugins"]) == [knobs.__file__]


def test_each_variable_that_a_script_has_changed_is_named(knobs):
    knobs.LIMIT, knobs.SETTINGS.quick, knobs.helper = 2, True, lambda graph: [0] * graph.n
    knobs.TABLE["a"].add(3)
    with pytest.warns(UserWarning, match="module knobs .* LIMIT, TABLE, SETTINGS, helper;"):
        cb.run(algorithms="coloring/mine", **KEYS)


def test_a_package_in_the_folder_is_named_if_an_installed_copy_is_measured(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"src/networkx/__init__.py": ""}))
    with pytest.warns(UserWarning, match="holds the package networkx, but the installed copy"):
        cb.run(algorithms="coloring/networkx-greedy", **KEYS)


def test_the_library_that_carries_a_lambda_is_not_recorded_as_timed(registry):
    cb.algorithm("coloring", name="plain")(lambda graph: list(range(graph.n)))
    assert "cloudpickle" not in sources_of([ALGORITHMS["coloring/plain"]]).libraries
