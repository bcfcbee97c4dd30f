"""What plugins and programs print is passed on only when that is asked for."""

import pytest

PLUGIN = r"""
import os, sys
import chordalbench as cb

@cb.algorithm("max-clique", exact=False)
def talks(graph):
    print("[red]from print\x1b[2J")
    print("from stderr", file=sys.stderr)
    os.write(1, b"from C\n")
    return [0]

script = "echo c from the program; echo its complaint >&2; echo 1"
cb.program("max-clique", "program", ["sh", "-c", script], exact=False)
cb.program("max-clique", "hangs", ["sh", "-c", "echo before the hang; exec sleep 60"], exact=False)
"""
LINES = [r"[red]from print\x1b[2J", "from stderr", "from C", "c from the program", "its complaint"]
RUN = ["run", "--plugin", "mine.py", "-g", "tree", "-n", 5, "--instances", 1, "--processes", 1]
BOTH = ["-a", "max-clique/talks", "-a", "max-clique/program"]


@pytest.fixture(autouse=True)
def _plugin(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)


def test_a_run_passes_it_on_as_text_and_its_report_says_so(cli, refusal):
    result = cli(*RUN, *BOTH, "--show-output", "-o", "run.jsonl")
    assert result.returncode == 0, result.stderr
    assert set(LINES) <= set(result.stderr.splitlines())
    assert not any(line in result.stdout for line in LINES)
    assert "times include" in " ".join(cli("report", "run.jsonl").stdout.split())
    assert "--show-output" in refusal(*RUN, *BOTH, "-o", "run.jsonl", "--resume")


def test_without_the_flag_nothing_is_passed_on(cli):
    result = cli(*RUN, *BOTH)
    assert result.returncode == 0
    assert not any(line in result.stdout + result.stderr for line in [*LINES, "--show-output"])


def test_a_program_that_hangs_shows_what_it_printed_before(cli):
    result = cli(*RUN, "-a", "max-clique/hangs", "--timeout", 1, "--show-output")
    assert "before the hang" in result.stderr


def test_check_passes_it_on_too(cli):
    result = cli("check", "max-clique/talks", "--plugin", "mine.py", "-n", 3, "--show-output")
    assert set(LINES[:3]) <= set(result.stderr.splitlines())
