"""`--install` with the real pip, and a build backend that needs no download."""

import json

from repositories import commit, contents, write

BACKEND = """
import pathlib, zipfile

def build_wheel(folder, config_settings=None, metadata_directory=None):
    pathlib.Path("leftover").touch()
    info, name = "mylib-1.dist-info", "mylib-1-py3-none-any.whl"
    with zipfile.ZipFile(pathlib.Path(folder, name), "w") as wheel:
        wheel.write("mylib/__init__.py")
        wheel.write("core.in", "mylib/_core.py")
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\\nName: mylib\\nVersion: 1")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true")
        wheel.writestr(f"{info}/RECORD", "")
    return name
"""
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]'
PLUGIN = """
import chordalbench as cb
import mylib

@cb.algorithm("coloring", name=__name__.rpartition(".")[2], exact=False)
def mine(graph):
    return list(range(graph.n)) if mylib.WASTEFUL else cb.solve("coloring", graph)
"""


def test_borrowed_plugins_run_against_each_versions_own_installation(cli, tmp_path):
    """One plugin lies beside the package's source, which lacks the built module."""
    project = {"pyproject.toml": PROJECT, "backend.py": BACKEND, "core.in": "WASTEFUL = False"}
    write(tmp_path / "repo/odd/place", project | {"mylib/__init__.py": "from ._core import *"})
    repo = commit(tmp_path / "repo", {"path.gr": "p tw 3 2\n1 2\n2 3\n"})
    write(repo, {"far.py": PLUGIN, "odd/place/near.py": PLUGIN})
    write(repo, {"odd/place/core.in": "WASTEFUL = True"})
    site = write(tmp_path / "site", {"mylib/__init__.py": "WASTEFUL = False"})
    before = contents(repo)
    arguments = "--base HEAD --plugin far.py --plugin odd/place/near.py --graph path.gr"
    arguments += " --install odd/place --threshold 900% --format json"
    result = cli("regress", *arguments.split(), cwd=repo, env={"PYTHONPATH": str(site)})
    assert result.returncode == 1, result.stderr
    report = json.loads(result.stdout)
    verdicts = {cell["algorithm"]: cell["verdict"] for cell in report["cells"]}
    assert verdicts == {"coloring/far": "worse", "coloring/near": "worse"}
    assert "lacks far.py, odd/place/near.py" in report["warnings"][0]
    assert report["unseen_files"] == []
    assert contents(repo) == before
