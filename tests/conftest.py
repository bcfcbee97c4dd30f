import os
import signal
import subprocess

import pytest
from hypothesis import HealthCheck, settings
from processes import COMMAND, TERMINAL, run_forked

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# A shell's background job starts with Ctrl-C ignored, and the tests' processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def launch(tmp_path):
    """Start the command as a user does: in a new Python, in its own folder, 80 columns wide."""

    def call(*arguments, cwd=tmp_path, env=None):
        return subprocess.run(
            [*COMMAND, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | TERMINAL | (env or {}),
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )

    return call


@pytest.fixture
def cli(tmp_path, launch):
    """Call the command without the wait for Python's start, unless `env` must be set before it."""

    def call(*arguments, cwd=tmp_path, env=None):
        if env or not hasattr(os, "fork"):
            return launch(*arguments, cwd=cwd, env=env)
        return run_forked(list(map(str, arguments)), cwd)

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
