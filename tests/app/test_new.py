"""`new`, whose files must work as they are."""

import pytest

from chordalbench.cli.new import command
from chordalbench.core.errors import InputError
from chordalbench.core.plugins.problems import PROBLEMS


def test_every_template_passes_check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written = cli("new", "generator", "my-paths")
    assert "chordalbench check --plugin my_paths.py" in written.stdout
    command("algorithm", "random")  # a file that must not shadow the standard library
    problems = [each.name for each in PROBLEMS if each.module.startswith("chordalbench.")]
    for problem in problems:
        command("algorithm", f"{problem}/my-{problem}")
    plugins = [word for path in tmp_path.glob("*.py") for word in ("--plugin", path.name)]
    result = cli("check", *plugins, "-n", "1,4,50")
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.endswith(f"\n{len(problems) + 2} ok\n")
    assert "meets density 0.05, 0.2, 0.6" in " ".join(result.stdout.split())


def test_a_file_is_never_overwritten(refusal, tmp_path):
    (tmp_path / "mine.py").write_text("precious")
    assert "mine.py exists" in refusal("new", "generator", "mine")
    assert (tmp_path / "mine.py").read_text() == "precious"


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        ("problem", "mine", "choose from algorithm, generator"),
        ("generator", "../mine", "a name is up to 60 letters"),
        ("generator", 'a"b', "a name is up to 60 letters"),
        ("generator", "tree", "there is a generator 'tree' already"),
        ("algorithm", "mcs", "there is an algorithm 'coloring/mcs' already"),
        ("algorithm", "colouring/mine", "did you mean 'coloring'?"),
    ],
)
def test_a_bad_name_is_refused_and_leaves_no_file(tmp_path, monkeypatch, kind, name, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        command(kind, name)
    assert not list(tmp_path.iterdir())
