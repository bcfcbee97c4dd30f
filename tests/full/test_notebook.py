"""The example notebook, in a real kernel."""

from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "examples" / "study.ipynb"


def test_notebook_goes_from_a_plugin_in_a_cell_to_tables_and_figures(tmp_path):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    progress, *_, frame, report, quality, figure = (output.data for output in outputs)
    assert '<progress max="100" value="100">' in progress["text/html"]
    assert "coloring/restarts:tries=16" in frame["text/plain"] + quality["text/plain"]
    assert "tries = 16" in report["text/html"]
    assert "<img" in report["text/html"]
    assert figure["image/png"]
    assert (tmp_path / "quality.pdf").read_bytes().startswith(b"%PDF")
    assert "restarts" in (tmp_path / "study.tex").read_text()
