"""A worker without a process, for tests of what decides which requests are sent."""

from chordalbench.bench.worker.config import WorkerConfig
from chordalbench.bench.worker.handle import Watcher


class FakeWorker:
    """Answers each request with a function of it. Without one, it runs the request here."""

    def __init__(self, answer=lambda request: request.run(), name="fake", timeout=10.0):
        self.name, self.config, self.watcher = name, WorkerConfig(timeout), Watcher()
        self._answer = answer

    def ask(self, request, listen=None):
        return self._answer(request)
