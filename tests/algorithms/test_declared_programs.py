"""Declaring a program, in Python and in a suite."""

import inspect
import shutil
import sys
from functools import reduce
from pathlib import Path

import pytest

import chordalbench as cb
from chordalbench.algorithms import selection
from chordalbench.core.plugins.algorithms import ALGORITHMS


def test_a_program_that_is_not_there_says_how_to_get_it(registry):
    cb.program("peo", "unbuilt", ["./solver"])
    assert ALGORITHMS["peo/unbuilt"].missing == f"build {Path(__file__).parent / 'solver'}"
    cb.program("peo", "absent", ["no-such-solver"])
    assert shutil.which("no-such-solver") is None
    with pytest.raises(cb.InputError, match="put no-such-solver on the PATH"):
        cb.solve("peo/absent", cb.Graph.from_edges(1, []))


@pytest.mark.skipif(sys.platform != "linux", reason="the causes are those of Linux")
@pytest.mark.parametrize(
    ("word", "content", "mode", "cause"),
    [
        ("./solver", b"#!/bin/sh\n", 0o644, "solver is not executable; run chmod [+]x"),
        ("solver", b"#!/bin/sh\n", 0o755, "write ./solver in the command"),
        ("./solver", b"#!/bin/sh\r\necho 1\r\n", 0o755, "first line ends in CRLF"),
        ("./solver", b"#!/usr/bin/env sh\r\necho 1\r\n", 0o755, "first line ends in CRLF"),
        ("./solver", b"\xef\xbb\xbf#!/bin/sh\n", 0o755, "byte order mark"),
        ("./solver", b"#!/no/python -u\n", 0o755, "/no/python, the interpreter in its first line"),
        ("./solver", b"echo 1\n", 0o755, "nor a script that starts with #!"),
    ],
)
def test_a_program_that_cannot_start_gets_the_true_cause(
    registry, tmp_path, word, content, mode, cause
):
    (tmp_path / "solver").write_bytes(content)
    (tmp_path / "solver").chmod(mode)
    cb.program("peo", "mine", [word], folder=tmp_path)
    with pytest.raises((cb.InputError, RuntimeError), match=cause):
        cb.solve("peo/mine", cb.Graph.from_edges(1, []))


def test_a_missing_folder_is_not_blamed_on_the_executable(registry, tmp_path):
    cb.program("peo", "mine", [sys.executable], folder=tmp_path / "gone")
    with pytest.raises(RuntimeError, match="there is no folder"):
        cb.solve("peo/mine", cb.Graph.from_edges(1, []))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"command": "./solver --fast"}, "must be a list of words"),
        ({"command": []}, "must be a list of words"),
        ({"command": ["./solver", 3]}, "must be a list of words"),
        ({"format": "xml"}, "unknown program format 'xml'"),
        ({"problem": "colouring"}, "did you mean 'coloring'"),
        ({"name": "mcs"}, "registered twice"),
        ({"exact": "no"}, "exact must be true or false"),
        ({"folder": 3}, "folder must be a path"),
        ({"folder": "a\0b"}, "folder must be a path"),
        ({"stdin": "yes"}, "stdin must be true or false"),
        ({"first_vertex": 2}, "first_vertex must be 0 or 1"),
        ({"first_vertex": True}, "first_vertex must be 0 or 1"),
        ({"anytime": 0}, "anytime must be a number of seconds"),
        ({"anytime": True}, "anytime must be a number of seconds"),
        ({"anytime": float("nan")}, "anytime must be a number of seconds"),
        ({"translate": "parse"}, "translate must be a Python function"),
        ({"parameters": ["effort"]}, "parameters must be names with values"),
        ({"parameters": {"effort": 1}}, "effort has no effect; put {effort} in the command"),
        ({"parameters": {"effort": [1, 2]}}, "effort must be a number, text, true or false"),
        ({"parameters": {"anytime": 5}}, "cannot be called 'anytime'; give it as a key"),
        ({"parameters": {"a b": 5}}, "cannot be called 'a b'"),
        ({"problem": "weighted-independent-set"}, "would not get weights; put {weights} in"),
    ],
)
def test_a_bad_declaration_is_named(registry, changes, message):
    with pytest.raises(cb.InputError, match=message):
        cb.program(**{"problem": "peo", "name": "mine", "command": ["./solver"]} | changes)


@pytest.mark.parametrize("key", inspect.signature(cb.program).parameters)
def test_a_deeply_nested_value_is_refused_in_one_short_line(registry, key):
    nested = reduce(lambda inner, _: {"a": [inner]}, range(5000), 1)
    with pytest.raises(cb.InputError, match=r"^.{,200}$"):
        cb.program(**{"problem": "peo", "name": "mine", "command": ["./solver"], key: nested})


def test_a_suites_program_runs_when_no_algorithm_is_named(registry, monkeypatch):
    monkeypatch.setattr(selection, "_programs_of_last_suite", set())
    table = {"problem": "connectivity", "name": "mine", "command": [sys.executable]}
    selection.register_plugins([], [table])
    chosen = {each.name for each in selection.select_algorithms([])}
    assert {"connectivity/mine", "connectivity/mcs"} <= chosen
    selection.register_plugins([], [table | {"command": ["./unbuilt"]}])
    with pytest.raises(cb.InputError, match="connectivity/mine is not available: build"):
        selection.select_algorithms([])


def test_a_suites_program_is_swept_over_its_parameters_and_its_time(registry, monkeypatch):
    def selected(setting):
        chosen = selection.select_algorithms([f"treewidth/mine{setting}"])
        return [(algorithm.name.partition(":")[2], algorithm.anytime) for algorithm in chosen]

    monkeypatch.setattr(selection, "_programs_of_last_suite", set())
    command = [sys.executable, "{effort}", "{anytime}"]
    table = {"problem": "treewidth", "name": "mine", "command": command}
    selection.register_plugins([], [table | {"parameters": {"effort": 1}}])
    swept = [("anytime=1,effort=2", 1), ("anytime=0.5,effort=2", 0.5)]
    assert selected(":anytime=1,0.5,effort=2") == swept
    for setting, message in [
        ("", "anytime has no default"),
        (":anytime=0", "anytime must be at least"),
        (":anytime=1,effort=high", "effort must be a whole number"),
        (":anytime=1,efort=1", "did you mean 'effort'"),
    ]:
        with pytest.raises(cb.InputError, match=message):
            selected(setting)


def test_the_executable_is_found_in_its_folder_without_the_systems_help(
    registry, tmp_path, monkeypatch
):
    def start(arguments, **options):
        started.append(arguments[0])
        raise OSError(2, "No such file")

    started = []
    monkeypatch.setattr("subprocess.Popen", start)
    for name in "solver", "settings":
        (tmp_path / name).touch(0o755)
    cb.program("peo", "mine", ["./solver", "settings", "--fast"], folder=tmp_path)
    assert ALGORITHMS["peo/mine"].files == (tmp_path / "solver", tmp_path / "settings")
    with pytest.raises(RuntimeError, match=r"cannot start \./solver: No such file"):
        cb.solve("peo/mine", cb.Graph.from_edges(1, []))
    assert started == [str(tmp_path / "solver")]


def test_an_executable_is_found_without_the_ending_that_windows_gives_it(
    registry, tmp_path, monkeypatch
):
    (tmp_path / "solver.EXE").touch(0o755)
    cb.program("peo", "mine", ["./solver"], folder=tmp_path)
    monkeypatch.setenv("PATHEXT", ".COM;.EXE")
    assert ALGORITHMS["peo/mine"].files == (tmp_path / "solver.EXE",)
