"""What an installation holds."""

import ast
import tomllib
from pathlib import Path

import chordalbench as cb

ROOT = Path(__file__).parent.parent
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def test_every_source_folder_is_packaged():
    folders = {
        ".".join([package, *path.parent.relative_to(ROOT / folder).parts])
        for package, folder in SETTINGS["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert folders == set(SETTINGS["packages"])


def test_every_public_name_is_there_and_described():
    assert {"Graph", "CliqueTree", "generate", "solve", "verify", "run"} <= set(cb.__all__)
    assert all(getattr(cb, name).__doc__ for name in cb.__all__)


def test_the_command_tells_its_version(cli):
    assert cli("--version").stdout == f"chordalbench {cb.__version__}\n"


def test_no_kernel_holds_an_assert():
    """pytest rewrites those of any installed package that has a plugin, into what Numba refuses."""
    folders = SETTINGS["package-dir"].values()
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    assert not [
        f"{file.name}:{node.lineno}"
        for file in files
        for function in ast.walk(ast.parse(file.read_bytes()))
        if any("kernel" in ast.unparse(each) for each in getattr(function, "decorator_list", ()))
        for node in ast.walk(function)
        if isinstance(node, ast.Assert)
    ]
