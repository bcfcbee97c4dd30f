"""A machine that cannot count instructions says why."""

import platform

import pytest

import chordalbench as cb

RUN = {"generators": "tree", "n": 5, "metric": "instructions"}


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the processor is refused first")
def test_a_machine_without_valgrind_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(cb.InputError, match="needs Valgrind"):
        cb.run(**RUN)


def test_another_processor_is_refused(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    with pytest.raises(cb.InputError, match="needs Linux on an x86-64 processor"):
        cb.run(**RUN)


def test_an_unknown_metric_is_refused():
    with pytest.raises(cb.InputError, match="metric must be time or instructions"):
        cb.run(**RUN | {"metric": "cycles"})
