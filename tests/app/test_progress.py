"""Progress in a log."""

import re

from processes import wait_until

from chordalbench import progress


def test_a_log_gets_a_line_of_progress_even_during_one_long_step(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LOG_INTERVAL", 0.01)
    seen = []
    with progress.progress_bar() as watcher:
        watcher.count(1, 4)
        watcher.note("[red]tree")
        wait_until(lambda: seen.append(capsys.readouterr().err) or "tree" in "".join(seen))
    assert re.search(r"^\d+ s, 25%: \[red\]tree$", "".join(seen), re.MULTILINE)
