"""The README's examples, and the manual's links. The other examples are in `tests/full/`."""

import re

import pytest
from manual import BLOCK, PAGES, ROOT, lines_not_printed, run_examples


def test_the_examples_of_the_readme_run_and_print_what_is_shown(tmp_path):
    run_examples(ROOT / "README.md", tmp_path)


def test_figures_marks_and_the_order_of_rows_may_differ_but_words_may_not():
    printed = "algorithm  time  ratio\nlexbfs +  1.2 ms  1.0×\nmcs  980 µs  ~1.1×\nall are\nok\n"
    shown = "algorithm time ratio\nmcs 3 s 1.0×\n...\nlexbfs 9 ns\nall are ok\n≈ within noise\n"
    assert lines_not_printed(shown, printed) == []
    stale = ["algorithm rank time", "lexdfs 9 ns", "all are right"]
    assert lines_not_printed("\n".join(stale), printed) == stale


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
