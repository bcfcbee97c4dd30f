import signal
from pathlib import Path

import forks
import pytest
from hypothesis import HealthCheck, settings
from processes import COMMAND, run_forked, run_real

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# A shell's background job starts with Ctrl-C ignored, and the tests' processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish(session):
    """Fork the workers, unless speed is measured."""
    speed = Path(__file__).with_name("speed")
    if forks.AVAILABLE and not any(speed in item.path.parents for item in session.items):
        forks.fork_workers()


@pytest.fixture
def real_workers(monkeypatch):
    """Start each worker as a new Python, and as the command's own child."""
    monkeypatch.setenv("REAL_WORKERS", "1")  # a worker is forked only in the usual environment


@pytest.fixture
def launch(tmp_path):
    """Start the command as a user does: in a new Python, in its own folder, 80 columns wide."""

    def call(*arguments, cwd=tmp_path, env=None):
        return run_real([*COMMAND, *map(str, arguments)], cwd, env)

    return call


@pytest.fixture
def cli(tmp_path, launch):
    """Call the command without the wait for Python's start, unless `env` must be set before it."""

    def call(*arguments, cwd=tmp_path, env=None):
        if env:
            return launch(*arguments, cwd=cwd, env=env)
        return run_forked([*COMMAND, *map(str, arguments)], cwd)

    return call


@pytest.fixture
def refusal(cli):
    """Call the command with bad input, and return the one line that it must answer with."""

    def call(*arguments, **options):
        result = cli(*arguments, **options)
        assert result.returncode == 2, result.stdout + result.stderr
        (line,) = result.stderr.splitlines()
        return line

    return call
