"""`new`, whose files must work as they are."""

import json

import pytest
from repositories import commit, git, write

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


def workflow(folder, monkeypatch, suite="n = 5", **options):
    monkeypatch.chdir(write(folder, {"suite.toml": suite}))
    command("workflow", **options)
    return (folder / ".github/workflows/chordalbench.yml").read_text()


@pytest.mark.parametrize("metric", ["time", "instructions"])
def test_a_workflow_installs_what_its_suite_needs(tmp_path, monkeypatch, metric):
    text = workflow(tmp_path, monkeypatch, f'metric = "{metric}"\ninstall = "my lib"')
    assert ("valgrind" in text) == (metric == "instructions")
    assert "pip install -e 'my lib'" in text


def test_a_workflow_holds_the_address_that_it_is_given(tmp_path, monkeypatch):
    text = workflow(tmp_path, monkeypatch, source="git+https://example.org/cb@abc")
    assert 'CHORDALBENCH: "git+https://example.org/cb@abc"' in text
    assert "vars." not in text


@pytest.mark.parametrize(
    "source", ["", "-e .", "a\nb", "${{ x }}", "git+https://me:pw@example.org"]
)
def test_an_address_that_does_not_belong_in_a_file_is_refused(tmp_path, monkeypatch, source):
    with pytest.raises(InputError, match="--source"):
        workflow(tmp_path, monkeypatch, source=source)
    assert not (tmp_path / ".github").exists()


@pytest.mark.parametrize("is_pushed", [True, False])
def test_a_clone_gives_its_origin_or_else_forks_are_warned_of(
    tmp_path, monkeypatch, capsys, is_pushed
):
    clone = commit(tmp_path / "clone", {"a": ""})
    git(clone, "remote", "add", "origin", "https://example.org/cb")
    git(clone, "update-ref", "refs/remotes/origin/main", "HEAD")
    head = git(clone if is_pushed else commit(clone, {"b": ""}), "rev-parse", "HEAD").strip()
    origin = json.dumps({"url": clone.as_uri(), "dir_info": {}})
    write(tmp_path / "site/chordalbench-1.dist-info", {"direct_url.json": origin})
    monkeypatch.syspath_prepend(tmp_path / "site")
    text = workflow(tmp_path, monkeypatch)
    assert (f'"git+https://example.org/cb@{head}"' in text) == is_pushed
    assert ("fork" in capsys.readouterr().out) != is_pushed
