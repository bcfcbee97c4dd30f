"""Running the examples of a page of the manual, in a folder that holds a copy of `examples/`.

- A block with a `title` is written to the file of that name.
- A `pycon` block is a doctest.
- In a `console` block, each `$ chordalbench` line must exit with 0, or as ``# exits with 1`` at its
  end says. The lines below it are an excerpt of its output: see `lines_not_printed`.

Nothing else is run.
"""

import re
import shlex
import shutil
import sys
from pathlib import Path

from processes import COMMAND, run_forked

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(r"^\$ chordalbench (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)

FIGURE = re.compile(r"\S*\d\S*( ([nµm]?s|min|h|[kMGT]|([KMGT]i)?B)\b)?")
ABOUT_TIMING = re.compile(r"^ *[*^+~≈] .*|.*\b(noise|noisy|ties?|tied)\b.*", re.MULTILINE)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def has_examples(page):
    return any(kind == "pycon" or EXAMPLE.search(text) for kind, _, text in blocks(page))


def words(text):
    return "".join(f" {word}" for word in re.findall(r"[^\W_]+", FIGURE.sub("", text))) + " "


def lines_not_printed(shown, printed):
    """Give the shown lines whose words do not follow each other anywhere in what was printed.

    That leaves out what differs between runs: figures, units, marks, the order of rows, where
    lines wrap, and what is said of noise.
    """
    stream = words(printed)
    return [line for line in ABOUT_TIMING.sub("", shown).splitlines() if words(line) not in stream]


def run_examples(page, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    sessions = []
    for kind, title, text in blocks(page):
        if title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(text, encoding="utf-8")
        elif kind == "pycon":
            sessions.append(text)
        elif kind == "console":
            for line, shown in EXAMPLE.findall(text.replace("\\\n", " ")):
                result = run_forked([*COMMAND, *shlex.split(line, comments=True)], folder)
                printed = f"{result.stdout}\n{result.stderr}"
                status = re.search(r"# exits with (\d+)", line)
                assert result.returncode == (int(status[1]) if status else 0), f"{line}\n{printed}"
                stale = lines_not_printed(shown, printed)
                assert not stale, f"{line}\ndoes not print {stale}, but:\n{printed}"
    if sessions:  # in a process of its own, since a page may register plugins
        (folder / "page.txt").write_text("\n".join(sessions), encoding="utf-8")
        command = [sys.executable, "-m", "doctest", "-o", "ELLIPSIS", "page.txt"]
        result = run_forked(command, folder)
        assert result.returncode == 0, result.stdout + result.stderr
