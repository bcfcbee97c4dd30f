"""`cb.record` runs inside the timer, so it must cost little more than any call."""

import chordalbench as cb
from chordalbench.core.recording import RECORDER

CALLS = 100_000


def nothing(**numbers):
    pass


def test_recording_costs_about_as_much_as_an_empty_call(ratio, figure, monkeypatch):
    monkeypatch.setattr(RECORDER, "numbers", {})

    def recording():
        for count in range(CALLS):
            cb.record(steps=count)

    def calling():
        for count in range(CALLS):
            nothing(steps=count)

    figure(times := ratio(recording, calling), "at most 4")
    assert times <= 4
