import pytest

from chordalbench import InputError
from chordalbench.core.io import ReadOptions, read_file
from chordalbench.core.io.parsing import scanning


@pytest.fixture(params=["python", "kernel"])
def either_scanner(request, monkeypatch):
    """Small files are scanned in Python, so the compiled scanners must be asked for."""
    if request.param == "kernel":
        monkeypatch.setattr(scanning, "COMPILE_FROM_BYTES", 0)


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and return the one reading of that file."""

    def call(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        (reading,) = read_file(path, ReadOptions.from_mapping(options))
        return reading

    return call


@pytest.fixture
def edges_of(read):
    """Return what a file holds as text: its edges and then its isolated vertices, by label."""

    def call(name, content, **options):
        graph = read(name, content, **options).graph
        names = [str(label) for label in graph.labels]
        edges = sorted("-".join(sorted((names[u], names[v]))) for u, v in graph.edges())
        return " ".join(edges + [names[v] for v in range(graph.n) if not len(graph.neighbors(v))])

    return call


@pytest.fixture
def fault(read, tmp_path):
    """Return the message that a file is refused with, after the name of the file."""

    def call(name, content, **options):
        with pytest.raises(InputError) as refusal:
            read(name, content, **options)
        (message,) = str(refusal.value).splitlines()
        assert message.startswith(str(tmp_path / name))
        return message.removeprefix(str(tmp_path / name)).lstrip(",: ")

    return call
