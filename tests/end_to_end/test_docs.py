"""The examples in the manual run, page by page, in a folder that holds a copy of `examples/`.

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

import pytest
from processes import run_forked

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ chordalbench (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)

FIGURE = re.compile(r"\S*\d\S*( ([nµm]?s|min|h|[kMGT]|([KMGT]i)?B)\b)?")
ABOUT_TIMING = re.compile(r"^ *[*^+~≈] .*|.*\b(noise|noisy|ties?|tied)\b.*", re.MULTILINE)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def has_examples(page):
    return any(kind == "pycon" or COMMAND.search(text) for kind, _, text in blocks(page))


def words(text):
    return "".join(f" {word}" for word in re.findall(r"[^\W_]+", FIGURE.sub("", text))) + " "


def lines_not_printed(shown, printed):
    """Give the shown lines whose words do not follow each other anywhere in what was printed.

    That leaves out what differs between runs: figures, units, marks, the order of rows, where
    lines wrap, and what is said of noise.
    """
    stream = words(printed)
    return [line for line in ABOUT_TIMING.sub("", shown).splitlines() if words(line) not in stream]


def test_figures_marks_and_the_order_of_rows_may_differ_but_words_may_not():
    printed = "algorithm  time  ratio\nlexbfs +  1.2 ms  1.0×\nmcs  980 µs  ~1.1×\nall are\nok\n"
    shown = "algorithm time ratio\nmcs 3 s 1.0×\n...\nlexbfs 9 ns\nall are ok\n≈ within noise\n"
    assert lines_not_printed(shown, printed) == []
    stale = ["algorithm rank time", "lexdfs 9 ns", "all are right"]
    assert lines_not_printed("\n".join(stale), printed) == stale


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sessions = []
    for kind, title, text in blocks(page):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif kind == "pycon":
            sessions.append(text)
        elif kind == "console":
            for line, shown in COMMAND.findall(text.replace("\\\n", " ")):
                result = cli(*shlex.split(line, comments=True))
                printed = f"{result.stdout}\n{result.stderr}"
                status = re.search(r"# exits with (\d+)", line)
                assert result.returncode == (int(status[1]) if status else 0), f"{line}\n{printed}"
                assert lines_not_printed(shown, printed) == [], f"{line}\n{printed}"
    if sessions:  # in a process of its own, since a page may register plugins
        (tmp_path / "page.txt").write_text("\n".join(sessions), encoding="utf-8")
        command = [sys.executable, "-m", "doctest", "-o", "ELLIPSIS", "page.txt"]
        result = run_forked(command, tmp_path)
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
