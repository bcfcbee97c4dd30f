"""The limits of a worker, with a made-up process on a clock that only that process moves."""

from types import SimpleNamespace

import pytest

from chordalbench.bench.worker import handle
from chordalbench.bench.worker.channel import Position
from chordalbench.bench.worker.config import Started, WorkerConfig
from chordalbench.bench.worker.protocol import Failure, Reply, Stage

INTERVAL = 0.025  # seconds between two looks


class MadeUpProcess:
    """Its one call needs `work` seconds, and gets this `share` of a core or, with None, sleeps."""

    def __init__(self, work=0.0, share=1.0):
        self.now, self.work, self.share = 0.0, work, share
        self.requests, self.is_killed, self.pid = 0, False, None

    def send(self, request):
        self.requests += 1

    def receive(self):
        if self.requests == 1:
            return Reply(Started(0, {}), left_changed=False)
        self.now += INTERVAL
        return Reply("done", False) if self.now * (self.share or 1) >= self.work else None

    def activity(self):
        return self.share is not None, self.now * (self.share or 0)

    def position(self):
        return Position(1, Stage.CALL, compiling=False)

    def kill(self):
        self.is_killed = True

    follow = exceeds = ending = descendants = lambda *_: None


def ask(monkeypatch, process):
    monkeypatch.setattr(handle, "WorkerProcess", lambda *_: process)
    monkeypatch.setattr(handle, "time", SimpleNamespace(monotonic=lambda: process.now))
    with handle.Worker(WorkerConfig(timeout=1.0)) as worker:
        return worker.ask("a request")


@pytest.mark.parametrize("share", [1.0, 0.1, None])
def test_a_call_within_its_timeout_ends_however_long_it_waits_for_a_core(monkeypatch, share):
    assert ask(monkeypatch, MadeUpProcess(0.9, share)) == "done"


@pytest.mark.parametrize(
    ("share", "reason", "elapsed"),
    [(1.0, "timeout", 1.1), (None, "timeout", 1.1), (4.0, "timeout", 1.1), (0.1, "timeout", 11),
     (0.01, "starved", 60)],
)  # fmt: skip
def test_a_hang_ends_at_its_timeout_or_at_the_outer_limit(monkeypatch, share, reason, elapsed):
    with pytest.raises(Failure) as caught:
        ask(monkeypatch, process := MadeUpProcess(1000, share))
    assert (caught.value.reason, process.is_killed) == (reason, True)
    assert process.now == pytest.approx(elapsed, rel=0.1)
