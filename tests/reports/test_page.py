from html.parser import HTMLParser

import made_up
import pytest

from chordalbench.core.errors import printable
from chordalbench.reports.renderers.page import to_page
from chordalbench.reports.report import report_document


@pytest.mark.filterwarnings("error::UserWarning")
def test_hostile_text_adds_no_element_or_attribute():
    tags, attributes, texts = [], set(), set()

    class Reader(HTMLParser):
        def handle_starttag(self, tag, pairs):
            tags.append(tag)
            attributes.update(name for name, _ in pairs)

        def handle_data(self, text):
            texts.add(text)

    Reader().feed(to_page(report_document(made_up.hostile())))
    assert (tags.count("script"), tags.count("img")) == (1, tags.count("figure"))
    assert not any(name.startswith("on") for name in attributes)
    assert set(map(printable, made_up.HOSTILE)) <= texts
