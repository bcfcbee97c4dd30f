"""The examples in the manual run, page by page, in a folder that holds a copy of `examples/`.

A `pycon` block is a doctest. In a `console` block, each `$ chordalbench` line must succeed. A block
with a `title` is written to the file of that name. Nothing else is run.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ chordalbench (.*)", re.MULTILINE)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def has_examples(page):
    return any(kind == "pycon" or COMMAND.search(text) for kind, _, text in blocks(page))


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sessions = []
    for kind, title, text in blocks(page):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif kind == "pycon":
            sessions.append(text)
        elif kind == "console":
            for line in COMMAND.findall(text.replace("\\\n", " ")):
                result = cli(*shlex.split(line, comments=True))
                assert result.returncode == 0, f"{line}\n{result.stdout}{result.stderr}"
    if sessions:  # in a process of its own, since a page may register plugins
        (tmp_path / "page.txt").write_text("\n".join(sessions), encoding="utf-8")
        command = [sys.executable, "-m", "doctest", "-o", "ELLIPSIS", "page.txt"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
