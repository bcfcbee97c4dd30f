"""`new`, whose files must work as they are."""

import pytest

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
