"""A worker without a process, for tests of what decides which requests are sent."""

from chordalbench.bench.worker.config import WorkerConfig
from chordalbench.bench.worker.handle import Watcher
from chordalbench.bench.worker.protocol import as_failure


def run_here(request):
    try:
        return request.run()
    except Exception as error:  # noqa: BLE001 (as a worker's loop does)
        raise as_failure(error) from None


class FakeWorker:
    """Answers each request with a function of it. Without one, it runs the request here."""

    def __init__(self, answer=run_here, name="fake", timeout=10.0, counter=None):
        self.name, self.config, self.watcher = name, WorkerConfig(timeout), Watcher()
        self.counter, self._answer = counter, answer

    def ask(self, request, listen=None):
        return self._answer(request)

    def stop(self):
        self.name += "+"
