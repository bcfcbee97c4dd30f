"""`new`, whose files must work as they are."""

import pytest
from repositories import commit

from chordalbench.cli.new import command
from chordalbench.core.errors import InputError


def test_a_file_is_never_overwritten(refusal, tmp_path):
    (tmp_path / "mine.py").write_text("precious")
    assert "mine.py exists" in refusal("new", "generator", "mine")
    assert (tmp_path / "mine.py").read_text() == "precious"


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        ("problem", "mine", "choose from algorithm, generator"),
        ("generator", None, "give the generator a name"),
        ("workflow", "../suite.toml", "the suite must be"),
        ("workflow", "${{ github.token }}", "the suite must be"),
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


def test_a_workflow_goes_to_the_top_of_the_repository_and_is_never_overwritten(
    tmp_path, monkeypatch, capsys
):
    commit(tmp_path, {"bench/my suite.toml": "", "pyproject.toml": "[project]"})
    monkeypatch.chdir(tmp_path / "bench")
    command("workflow", "my suite.toml")
    text = (tmp_path / ".github/workflows/chordalbench.yml").read_text()
    assert "chordalbench regress 'bench/my suite.toml' --base " in text
    assert "check --suite 'bench/my suite.toml'" in text
    assert "pip install -e ." in text
    assert "pip install chordalbench" not in text  # anyone could publish that name
    assert "Wrote ../.github/workflows/chordalbench.yml" in capsys.readouterr().out
    with pytest.raises(InputError, match="exists and is left as it is"):
        command("workflow")
