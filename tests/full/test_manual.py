"""The examples in the manual."""

import pytest
from manual import PAGES, has_examples, run_examples


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    run_examples(page, tmp_path)
