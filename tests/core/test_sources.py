"""Which files make up a plugin, and when one counts as changed."""

import os
from types import SimpleNamespace

import pytest

from chordalbench import InputError
from chordalbench.core.plugins.registry import Plugin
from chordalbench.core.plugins.sources import Sources, sources_of


def program(*files):
    return SimpleNamespace(name="mine", module="", files=files)


def test_a_program_is_its_executable_its_script_and_the_modules_beside_that(tmp_path):
    texts = {"python": "", "main.py": "import near", "near.py": "", "unused.py": "", "log.txt": ""}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    sources = sources_of([program(*(tmp_path / name for name in ("python", "main.py", "log.txt")))])
    assert {path.name for path in sources.on_disk} == {"python", "main.py", "near.py"}


def test_an_executable_may_be_touched_but_not_changed(tmp_path):
    (path := tmp_path / "solver").write_text("old")
    sources = sources_of([program(path)])
    os.utime(path, (0, 0))
    sources.require_unchanged()
    path.write_text("newer")
    with pytest.raises(InputError, match="solver changed during the run"):
        sources.require_unchanged()


def test_a_worker_does_not_start_without_a_file_that_the_run_began_with(tmp_path):
    with pytest.raises(InputError, match=r"gone\.py was removed"):
        Sources(texts={str(tmp_path / "gone.py"): b""}).freeze()


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("TRIES", "TRIES", True),
        ("def", "\n\ndef", True),
        ("+", "-", False),
        ("TRIES = 1", "TRIES = 2", False),
        ("k=3", "k=4", False),
    ],
)
def test_a_function_of_a_script_or_notebook_has_a_digest(old, new, is_same):
    def digests(code):
        exec(code, names := {"__name__": "__main__"})
        return sources_of([Plugin("mine", names["mine"])]).digests

    code = "TRIES = 1\ndef mine(graph, k=3): return TRIES + k"
    assert (digests(code) == digests(code.replace(old, new))) == is_same
