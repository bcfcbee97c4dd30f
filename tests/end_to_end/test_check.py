"""`check`, as users call it."""

import shlex
import shutil
import sys
from pathlib import Path

import pytest

FAULTY = Path(__file__).parent / "fixtures" / "faulty.py"


@pytest.fixture
def plugin(tmp_path):
    return Path(shutil.copy(FAULTY, tmp_path / "my plugins.py")).name


def repeating(result):
    words = shlex.split(next(x for x in result.stdout.splitlines() if "chordalbench check" in x))
    return words[1:]


def test_the_printed_command_repeats_a_failure_word_for_word(cli, plugin):
    result = cli("check", "first_fit", "--plugin", plugin, "--seed", "5", "--timeout", "60")
    assert result.returncode == 1, result.stdout + result.stderr
    assert "FAILED coloring/first_fit" in result.stdout
    assert "cb.Graph.from_edges(4, [" in result.stdout
    again = cli(*repeating(result))
    assert (again.returncode, again.stdout) == (1, result.stdout)


def test_a_failure_that_needs_earlier_calls_is_not_blamed_on_its_size(cli, plugin):
    result = cli("check", "coloring/tires", "--plugin", plugin, "-n", "1,2,3")
    assert result.returncode == 1
    assert "chance or earlier calls" in result.stdout
    assert repeating(result)[-2:] == ["-n", "1,2,3"]


def test_a_hang_is_a_finding_with_its_input(cli, plugin):
    result = cli("check", "coloring/hangs", "--plugin", plugin, "-n", "2", "--timeout", "1")
    assert result.returncode == 1
    assert "no answer within 1 s" in result.stdout
    assert "cb.Graph.from_edges(2, [(0,1)])" in result.stdout


def test_a_suites_program_is_checked(cli, tmp_path):
    command = [sys.executable, "-S", "-c", "print(0)"]
    suite = f'[[program]]\nproblem = "connectivity"\nname = "zero"\ncommand = {command!r}\n'
    (tmp_path / "suite.toml").write_text(suite)
    result = cli("check", "--suite", "suite.toml", "-n", "2")
    assert result.returncode == 1, result.stdout + result.stderr
    assert "cb.Graph.from_edges(2, [(0,1)])" in result.stdout
    assert repeating(result) == ["check", "connectivity/zero", "--suite", "suite.toml", "-n", "2"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["andreu"], "did you mean 'andreou'?"),
        (["andreou:reach=2"], "reach must be from 0 to 1"),
        (["--plugin", "empty.py"], "empty.py registers no generator, problem or algorithm"),
    ],
)
def test_bad_input_is_refused(refusal, tmp_path, arguments, cause):
    (tmp_path / "empty.py").touch()
    assert cause in refusal("check", *arguments)
